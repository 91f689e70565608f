"""The lessons that come with the program, in chapters, and those in a lecturer's folder."""

import re
from functools import cache
from pathlib import Path

from ..errors import InputError
from ..files import bundled
from ..scenario.scenario import Scenario
from . import navigation

# Each name is a file in assets/lessons.
CHAPTERS: dict[str, tuple[str, ...]] = {
    "First steps": (
        "what-is-p",
        "prior-draws",
        "one-point",
        "many-points",
        "what-lambda-does",
        "first-guess",
        "summing-up",
    ),
    "Smoothness": ("two-points", "mass", "parzen", "regression", "outliers"),
    "Templates and experts": ("mixture", "two-experts", "symmetry", "periodicity"),
    "The posterior": ("most-probable", "two-weights", "occam"),
    "Finding the minimum": ("fifty-points", "metastable", "phase-transition", "trial-spaces"),
    "Priors that adapt": ("moving-template", "edges", "regimes"),
    "Other models": ("clusters", "classification", "quantum"),
    "With a class": ("whole-class",),
}
NAMES = tuple(name for names in CHAPTERS.values() for name in names)
# A lesson that was merged into another. Links and scripts may still give its name.
FORMER_NAMES = {"overfitting": "what-lambda-does"}
# The environment variable that names a lecturer's folder to the dashboard.
FOLDER_VARIABLE = "BFTCORE_LESSONS"
_LONGEST_TITLE = 200  # that a scenario accepts


@cache
def lesson(name: str) -> Scenario:
    if name in FORMER_NAMES:
        return lesson(FORMER_NAMES[name])
    if name not in NAMES:
        quoted = name[: navigation.QUOTED_CHARACTERS]
        raise InputError(f"there is no lesson {quoted!r}; there are {', '.join(NAMES)}")
    return Scenario.load(bundled("assets") / "lessons" / f"{name}.json")


def read_folder(folder: str | Path) -> tuple[dict[str, Scenario], list[str]]:
    """The lessons in a folder by their files' names, and a line for each file that is none."""
    try:
        paths = sorted(path for path in Path(folder).iterdir() if path.suffix.lower() == ".json")
    except OSError as error:
        raise InputError(f"cannot read the folder {str(folder)!r}: {error.strerror}") from None
    lessons: dict[str, Scenario] = {}
    faults = []
    for path in paths:
        try:
            if not re.fullmatch(r"\w[\w .-]*", path.stem):
                raise InputError("a name may hold only letters, digits, spaces, dots and hyphens")
            if path.stem in (*NAMES, *FORMER_NAMES, *lessons):
                raise InputError("another lesson has this name; rename the file")
            scenario = Scenario.load(path)
            navigation.check(scenario)
            title = scenario.title or path.stem[:_LONGEST_TITLE]
            lessons[path.stem] = scenario.edit({"title": title})
        except InputError as error:
            faults.append(f"{path.name!r} is left out: {error}")
    return lessons, faults

"""A scenario's plots as pictures, and its lesson as a page. The dashboard's own code draws them."""

from pathlib import Path

from ..errors import InputError
from ..files import app_module, write_file
from ..scenario import Scenario
from .catalogue import FORMER_NAMES, NAMES, lesson

_SIDES = range(200, 4001)


def save_plot(
    scenario: Scenario | str | Path,
    plot: str,
    path: str | Path,
    width: int = 640,
    height: int = 440,
) -> None:
    """Solve a scenario, and write one of the dashboard's plots to a file.

    Args:
        scenario: A `Scenario`, the path of a scenario file, or a lesson's name.
        plot: The plot's name, such as "density" or "slice".
        path: The file to write. It must end in .png or .svg.
        width: The width in pixels of a screen. A PNG has twice as many each way.
        height: The height, likewise.

    >>> axis = {"start": 0, "stop": 4, "points": 5}
    >>> scenario = Scenario(mesh={"x": axis, "y": axis}, data={"x": [1, 3], "y": [1, 3]})
    >>> save_plot(scenario, "density", "density.png")  # doctest: +SKIP
    """
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in ("png", "svg"):
        raise InputError(f"a picture's file must end in .png or .svg, not {Path(path).name!r}")
    if width not in _SIDES or height not in _SIDES:
        raise InputError(
            f"the width and height must be whole numbers from {_SIDES[0]} to {_SIDES[-1]}"
        )
    drawn = app_module("export.plots").plot_of(as_scenario(scenario), plot)
    write_file(path, app_module("export.picture").picture_of(drawn, kind, width, height))


def save_lesson(scenario: Scenario | str | Path, path: str | Path) -> None:
    """Write a lesson as one HTML file that needs no network.

    Every variant and step is solved beforehand.

    Args:
        scenario: A `Scenario`, the path of a scenario file, or a lesson's name.
        path: The file to write. It must end in .html.

    >>> from bftcore.teaching.catalogue import lesson
    >>> scenario = lesson("two-points").edit({"title": "Week 1"})
    >>> save_lesson(scenario, "week-1.html")  # doctest: +SKIP
    """
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"a lesson's file must end in .html, not {Path(path).name!r}")
    write_file(path, app_module("export.lesson").lesson_page(as_scenario(scenario)))


def as_scenario(given: Scenario | str | Path) -> Scenario:
    """A file comes before a lesson of the same name."""
    if isinstance(given, Scenario):
        return given
    if not isinstance(given, str | Path):
        raise InputError(
            f"expected a scenario, a file or a lesson's name, not {type(given).__name__}"
        )
    is_lesson = given in (*NAMES, *FORMER_NAMES) and not Path(given).is_file()
    return lesson(str(given)) if is_lesson else Scenario.load(given)

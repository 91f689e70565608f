"""A scenario's plots as pictures, and its lesson as a page. The dashboard's own code draws them."""

from pathlib import Path

from .errors import InputError
from .files import app_module, bundled, write_file
from .scenario import Scenario

_SIDES = range(200, 4001)


def save_plot(
    scenario: Scenario | str | Path,
    plot: str,
    path: str | Path,
    width: int = 640,
    height: int = 440,
) -> None:
    """Solve the scenario, and write one of the dashboard's plots to a .png or .svg file.

    `scenario` may also be a file or a lesson's name. `plot` is a name such as "density" or "slice".
    `width` and `height` are in pixels of a screen; a PNG has twice as many each way.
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
    """Write one HTML file that needs no network, with every variant and step solved beforehand.

    `scenario` may also be a file or a lesson's name.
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
    lessons = {path.stem: path for path in (bundled("assets") / "lessons").glob("*.json")}
    is_lesson = given in lessons and not Path(given).is_file()
    return Scenario.load(lessons[str(given)] if is_lesson else given)

"""Write a lesson as one offline page, or a plot as a picture."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..errors import InputError
from ..teaching.export import save_lesson, save_plot


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a scenario file, or a lesson's name")
    parser.add_argument(
        "file", metavar="FILE", help=".html for the lesson, .png or .svg for a plot"
    )
    parser.add_argument("--plot", metavar="NAME", help="which plot; default: density")


def run(options: Namespace) -> None:
    suffix = Path(options.file).suffix.lower()
    if suffix in (".png", ".svg"):
        save_plot(options.scenario, options.plot or "density", options.file)
    elif suffix not in (".html", ".htm"):
        raise InputError(f"the file must end in .html, .png or .svg, not {options.file!r}")
    elif options.plot:
        raise InputError("--plot needs a file that ends in .png or .svg")
    else:
        save_lesson(options.scenario, options.file)

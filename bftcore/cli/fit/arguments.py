"""The flags of `bft fit`, and the checks on them that need no table."""

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from ...errors import InputError
from ...prediction.values.scales import SCALES

_OUTPUTS = {
    "scenario": "write a scenario for the dashboard",
    "csv": "write a table of the density and its quantiles",
    "html": "write a plot that opens offline",
}
_MAX_LEVELS = 999
_LEVEL_DECIMALS = 9
# An error repeats at most this many letters of what was typed.
_MOST_LETTERS = 60


def add_arguments(parser: ArgumentParser) -> None:
    """Add the arguments of `bft fit` to a parser.

    Args:
        parser: the parser of the command.

    >>> from argparse import ArgumentParser
    >>> from bftcore.cli.fit import add_arguments
    >>> add_arguments(parser := ArgumentParser())
    >>> parser.parse_args(["flats.csv", "--x", "area", "--x", "town"]).x
    ['area', 'town']
    """
    parser.add_argument("table", metavar="TABLE", help="CSV, TSV, spaced text, xlsx, xls or ods")
    add = parser.add_argument_group("columns, each by its name or its number from 1").add_argument
    add("--y", metavar="COLUMN", help="what to predict")
    add("--x", action="append", default=[], metavar="COLUMN", help="a covariate; may be repeated")
    add(
        "--category",
        action="append",
        default=[],
        metavar="COLUMN",
        help="a covariate whose numbers are codes, not amounts; may be repeated",
    )
    add("--weight", metavar="COLUMN", help="how much each row counts")

    add = parser.add_argument_group("what you know of them").add_argument
    scales = ", ".join(SCALES)
    add(
        "--x-period",
        action="append",
        default=[],
        type=_named_period,
        metavar="[NAME=]LENGTH",
        help="make an x periodic",
    )
    add(
        "--x-scale",
        action="append",
        default=[],
        type=_named_scale,
        metavar="[NAME=]SCALE",
        help=f"the scale of an x: {scales}",
    )
    add("--y-period", type=float, metavar="LENGTH", help="make y periodic")
    add("--y-scale", choices=SCALES, default="auto", metavar="SCALE", help="the scale of y")
    add("--y-min", type=float, metavar="BOUND", help="y is never below this")
    add("--y-max", type=float, metavar="BOUND", help="y is never above this")

    add = parser.add_argument_group("results").add_argument
    add("--json", action="store_true", help="print the summary as JSON")
    add("--along", metavar="COLUMN", help="the x to show y along; default: the most relevant")
    add(
        "--hold",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="where to hold another x; default: at a typical value; may be repeated",
    )
    for name, description in _OUTPUTS.items():
        add(f"--{name}", metavar="FILE", help=description)

    add = parser.add_argument_group("predictions for new rows").add_argument
    add("--predict", metavar="TABLE", help="a second table with the same x columns")
    add("--out", metavar="FILE", help="write its rows here as CSV, with means and quantiles")
    add("--levels", type=_levels, metavar="LIST", help="default: 0.05,0.25,0.5,0.75,0.95")
    add("--predict-sheet", metavar="SHEET", help="default: the first that has the x columns")

    add = parser.add_argument_group("if the table is ambiguous").add_argument
    add("--encoding", metavar="NAME")
    add("--decimal", metavar="MARK", help=". or ,")
    add("--date-order", metavar="ORDER", help="dmy or mdy")
    add("--sheet", help="a name, or a number from 1")
    add("--header-row", type=int, metavar="LINE", help="the line of the names, or 0 for none")
    add(
        "--missing",
        metavar="CODES",
        help='what means "no value", as in --missing=-999,M; --missing= keeps every number',
    )


def _named_period(text: str) -> tuple[str, float]:
    name, _, length = text.rpartition("=")
    try:
        return name, float(length)
    except ValueError:
        raise ArgumentTypeError(f"{length!r} is not a number") from None


def _named_scale(text: str) -> tuple[str, str]:
    name, _, scale = text.rpartition("=")
    if scale not in SCALES:
        raise ArgumentTypeError(f"invalid choice: {scale!r}; choose from {', '.join(SCALES)}")
    return name, scale


def _levels(text: str) -> list[float]:
    try:
        levels = [
            float(word[:-1]) / 100 if word.endswith("%") else float(word)
            for word in text.replace(",", " ").split()
        ]
    except ValueError:
        levels = []
    levels = [round(level, _LEVEL_DECIMALS) for level in levels]
    if not 0 < len(levels) <= _MAX_LEVELS or not all(0 < level < 1 for level in levels):
        raise ArgumentTypeError(
            f"give up to {_MAX_LEVELS} levels between 0 and 1, as in 0.1,0.5,0.9 or 10%,50%,90%, "
            f"not {text[:_MOST_LETTERS]!r}"
        )
    return sorted(set(levels))


def check_arguments(options: Namespace) -> None:
    if options.predict and not options.out:
        raise InputError("--predict needs --out FILE, for the rows with their quantiles")
    for name in ("out", "levels", "predict_sheet"):
        if getattr(options, name) is not None and not options.predict:
            raise InputError(f"--{name.replace('_', '-')} needs --predict TABLE")
    if options.out and Path(options.out).suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"--out writes CSV, so {options.out!r} needs another ending, such as .csv")
    taken = [Path(each) for each in (options.table, options.predict) if each]
    for name in (*_OUTPUTS, "out"):
        given = getattr(options, name)
        if given:
            _check_writable(given)
            if any(_is_same_file(Path(given), other) for other in taken):
                raise InputError(f"--{name} {given!r} would overwrite a table or another output")
            taken.append(Path(given))


def _is_same_file(path: Path, other: Path) -> bool:
    try:
        return path.samefile(other)
    except OSError:
        return os.path.realpath(path) == os.path.realpath(other)


def _check_writable(given: str) -> None:
    path = Path(given)
    try:
        if path.is_dir():
            reason = "it is a folder"
        elif not path.parent.is_dir():
            reason = "its folder does not exist"
        elif not os.access(path if path.exists() else path.parent, os.W_OK):
            reason = "Permission denied"
        else:
            return
    except OSError as error:
        reason = str(error.strerror)
    raise InputError(f"cannot write {given!r}: {reason}")

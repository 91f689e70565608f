"""Fit p(y|x) to two columns of a table, with no further settings."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import numpy as np

from ..autofit.scales import SCALES
from ..errors import InputError
from ..estimator import ConditionalDensity
from ..files import read_file, write_file
from ..reports.summary import LEVELS
from ..tables import Pairs, read_table

_OUTPUTS = {
    "scenario": "write a scenario for the dashboard",
    "csv": "write a table of the density and its quantiles",
    "html": "write a plot that opens offline",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("table", metavar="TABLE", help="CSV, TSV, spaced text, xlsx, xls or ods")
    for axis in "xy":
        parser.add_argument(f"--{axis}", metavar="COLUMN", help="a name, or a number from 1")
        parser.add_argument(
            f"--{axis}-period", type=float, metavar="LENGTH", help=f"make {axis} periodic"
        )
        parser.add_argument(
            f"--{axis}-scale", choices=SCALES, default="auto", help=f"the scale of {axis}"
        )
    parser.add_argument("--y-min", type=float, metavar="BOUND", help="y is never below this")
    parser.add_argument("--y-max", type=float, metavar="BOUND", help="y is never above this")
    parser.add_argument("--json", action="store_true", help="print the summary as JSON")
    for name, description in _OUTPUTS.items():
        parser.add_argument(f"--{name}", metavar="FILE", help=description)
    reading = parser.add_argument_group("if the table is ambiguous")
    reading.add_argument("--encoding", metavar="NAME")
    reading.add_argument("--decimal", metavar="MARK", help=". or ,")
    reading.add_argument("--date-order", metavar="ORDER", help="dmy or mdy")
    reading.add_argument("--sheet", help="a name, or a number from 1")
    reading.add_argument(
        "--header-row", type=int, metavar="LINE", help="the line of the names, or 0 for none"
    )
    reading.add_argument(
        "--missing",
        metavar="CODES",
        help='what means "no value", as in --missing=-999,M; --missing= keeps every number',
    )


def run(options: Namespace) -> None:
    _check_outputs(options)
    pairs = read_table(
        read_file(options.table),
        encoding=options.encoding,
        decimal=options.decimal,
        date_order=options.date_order,
        sheet=options.sheet,
        header_row=options.header_row,
        missing=options.missing,
    ).pairs(options.x, options.y)
    model = ConditionalDensity(
        options.x_period,
        options.y_period,
        x_scale=options.x_scale,
        y_scale=options.y_scale,
        y_bounds=(options.y_min, options.y_max),
    ).fit(pairs.x, pairs.y)
    model.labels_ = pairs.x_label or "x", pairs.y_label
    if options.scenario:
        model.scenario().save(options.scenario)
    if options.csv or options.html:
        summary = model.summary()
        if options.csv:
            write_file(options.csv, summary.to_csv())
        if options.html:
            write_file(options.html, summary.to_html())
    result = _result(model, pairs)
    print(json.dumps(result, allow_nan=False) if options.json else _in_words(result))


def _check_outputs(options: Namespace) -> None:
    taken = [Path(options.table)]
    for name in _OUTPUTS:
        if given := getattr(options, name):
            path = Path(given)
            linked = path.exists() and taken[0].exists() and path.samefile(taken[0])
            if linked or path.resolve() in [other.resolve() for other in taken]:
                raise InputError(f"--{name} {given!r} would overwrite the table or another output")
            taken.append(path)


def _result(model: ConditionalDensity, pairs: Pairs) -> dict[str, Any]:
    at = np.unique(np.quantile(pairs.x, [0.1, 0.3, 0.5, 0.7, 0.9]))
    some = slice(None, None, len(pairs.x) // 20_000 + 1)
    return {
        "x": pairs.x_label,
        "y": pairs.y_label,
        "points": len(pairs.x),
        "skipped": pairs.skipped,
        "notes": pairs.notes,
        "description": model.description_,
        "rounding": model.ensemble_.rounding,
        "train_error": -model.score(pairs.x[some], pairs.y[some]),
        "left_out_error": model.ensemble_.left_out_error,
        "weights": model.ensemble_.weights,
        "at": at.tolist(),
        "mean": model.predict(at).tolist(),
        "levels": LEVELS.tolist(),
        "quantiles": model.quantile(at[:, None], LEVELS[None]).tolist(),
        "masses": [
            {"value": mass, "probability": model.pdf(at, mass).tolist()}
            for mass in model.ensemble_.outcome.repeats.masses
        ],
    }


def _in_words(result: dict[str, Any]) -> str:
    subject = result["y"] + (f" given {result['x']}" if result["x"] else "")
    skipped = "1 row" if result["skipped"] == 1 else f"{result['skipped']:,} rows"
    lines = [f"{subject}: {result['points']:,} points, {skipped} skipped", *result["notes"]]
    lines += result["description"]
    lines.append(
        f"Log-loss per point: {result['train_error']:.4f} fitted, "
        f"about {result['left_out_error']:.4f} left out"
    )
    rows = [["x", "mean", *(f"{level:.0%}" for level in LEVELS)]]
    digits = _digits(np.array(result["at"])), _digits(np.array(result["quantiles"]))
    for x, mean, quantiles in zip(result["at"], result["mean"], result["quantiles"], strict=True):
        rows.append([f"{x:.{digits[0]}g}", *(f"{y:.{digits[1]}g}" for y in (mean, *quantiles))])
    for mass in result["masses"]:
        cells = [f"P({mass['value']:g})", *(f"{p:.3f}" for p in mass["probability"])]
        rows = [[*row, cell] for row, cell in zip(rows, cells, strict=True)]
    width = max(len(cell) for row in rows for cell in row) + 2
    shown = rows if result["x"] else [row[1:] for row in rows]
    table = ["".join(cell.rjust(width) for cell in row) for row in shown]
    # A name from the file must not steer the terminal.
    lines = ["".join(c if c.isprintable() else " " for c in line) for line in lines]
    return "\n".join([*lines, "", *table])


def _digits(values: np.ndarray) -> int:
    """Enough to tell the values apart, however far they are from 0."""
    spread = np.ptp(values)
    return 4 + int(np.log10(max(np.abs(values).max() / spread, 1))) if spread else 6

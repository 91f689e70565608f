"""The result of a fit, for a terminal."""

from typing import Any

import numpy as np

from ...reports.calibration import IN_PART
from ...tables.cells import count_of
from ..terminal import aligned, printable

# Significant digits: for a value on its own, and for the spread of several.
_DIGITS = 6
_SPREAD_DIGITS = 4
# From here on, a number is written with an exponent.
_LARGEST_IN_FULL = 1e12

Result = dict[str, Any]


def in_words(result: Result) -> str:
    given = ", ".join(result.get("covariates", ())) or result["x"]
    subject = result["y"] + (f" given {given}" if given else "")
    weighted = f", weighted by {result['weight']}" if result.get("weight") else ""
    skipped = count_of(result["skipped"], "row")
    lines = [f"{subject}: {result['points']:,} points{weighted}, {skipped} skipped"]
    lines += [*result["notes"], *result["description"]]
    lines += _of_several_x(result) if "covariates" in result else _of_one_x(result)
    if "predictions" in result:
        lines += ["", *_of_predictions(result["predictions"])]
    if result["masses"] and ("coverage" in result or result.get("predictions", {}).get("scored")):
        lines.append(IN_PART)
    return printable(lines)


def _of_one_x(result: Result) -> list[str]:
    rows = _quantile_rows(result, "x", in_full=False)
    width = max(len(cell) for row in rows for cell in row) + 2
    shown = rows if result["x"] else [row[1:] for row in rows]
    return [
        f"Log-loss per point: {result['train_error']:.4f} fitted, "
        f"about {result['left_out_error']:.4f} left out",
        "",
        *("".join(cell.rjust(width) for cell in row) for row in shown),
    ]


def _of_several_x(result: Result) -> list[str]:
    relevance = [
        [name, result["covariates"][name], f"{value:.2f}"]
        for name, value in result["relevance"].items()
    ]
    held = ", ".join(
        f"{name} = {_written(value, _DIGITS)}" for name, value in result["held"].items()
    )
    return [
        f"Log-loss per left-out point (lower is better): {result['left_out_error']:.4f}",
        f"Of left-out points, {_coverage(result['coverage'])}.",
        "",
        "Relevance is 0 for no effect, and about 1 for an x that decides y alone.",
        *_table([["x", "kind", "relevance"], *relevance]),
        "",
        f"{result['y']} along {result['x']}" + (f", with {held}:" if held else ":"),
        *_table(_quantile_rows(result, result["x"])),
    ]


def _of_predictions(result: Result) -> list[str]:
    lines = [
        f"Wrote {count_of(result['rows'], 'row')} to {result['file']}, "
        f"with the new columns {', '.join(result['columns'])}.",
        *result["notes"],
    ]
    if result["scored"]:
        loss = "infinite" if result["error"] is None else f"{result['error']:.4f} per point"
        lines.append(
            f"On its {count_of(result['scored'], 'row')} with a y, the log-loss is {loss}, "
            f"{_coverage(result['coverage'], ', and ')}."
        )
    return lines


def _coverage(shares: dict[str, float], joint: str = " and ") -> str:
    return joint.join(
        f"the {float(level):.0%} interval holds {share:.1%}" for level, share in shares.items()
    )


def _quantile_rows(result: Result, heading: str, in_full: bool = True) -> list[list[str]]:
    rows = [[heading, *result["statistics"], *(f"{level:.0%}" for level in result["levels"])]]
    x_digits = _digits([x for x in result["at"] if isinstance(x, float)])
    y_digits = _digits(result["quantiles"])
    for row, (x, quantiles) in enumerate(zip(result["at"], result["quantiles"], strict=True)):
        statistics = [result[name][row] for name in result["statistics"]]
        ys = (_written(y, y_digits, in_full) for y in (*statistics, *quantiles))
        rows.append([_written(x, x_digits, in_full), *ys])
    for mass in result["masses"]:
        cells = [f"P({mass['value']:g})", *(f"{p:.3f}" for p in mass["probability"])]
        rows = [[*row, cell] for row, cell in zip(rows, cells, strict=True)]
    return rows


def _table(rows: list[list[str]]) -> list[str]:
    return [f"  {line}" for line in aligned(rows)]


def _written(value: float | str | None, digits: int, in_full: bool = True) -> str:
    if value is None or isinstance(value, str):
        return value or "missing"
    # A price reads better as 12345 than as 1.234e+04.
    if in_full and 10**digits <= abs(value) < _LARGEST_IN_FULL:
        return f"{value:.0f}"
    return f"{value:.{digits}g}"


def _digits(values: list[Any]) -> int:
    """Enough to tell the values apart, however far they are from 0."""
    spread = np.ptp(values) if values else 0
    if not spread:
        return _DIGITS
    return _SPREAD_DIGITS + int(np.log10(max(np.abs(values).max() / spread, 1)))

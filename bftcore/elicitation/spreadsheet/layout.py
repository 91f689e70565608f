"""The columns of the table, and its cells as text and numbers."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from ...errors import InputError
from ...scenario import Scenario
from ...tables.cells import STORED, Column, is_missing, join_cells, quote
from ...tables.numbers import proven_marks, read_numbers
from ...tables.rows import read_rows
from .. import words

CONSENSUS = "Consensus"
STEPS = ("lowest", "highest", "best", "sure")
LIMITS, X_RANGE = ("lower limit", "upper limit"), ("x from", "x to")
BEFORE_LEVELS = ("expert", "round", "seed", "statement", "x", *LIMITS)
AFTER_LEVELS = (
    *STEPS, "confidence", "reasoning", "truth", "question", "unit", "scale", "weight", "join",
    "statement weight", *X_RANGE, "shape",
)  # fmt: skip
_TEXT = {"expert", "seed", "reasoning", "question", "unit", "scale", "join", "shape"}
_OTHER_NAMES: dict[str, str | float] = {
    "lower": "lower limit", "upper": "upper limit", "best guess": "best", "how sure": "sure",
    "worth": "confidence", "note": "reasoning", "true value": "truth", "median": 0.5,
    "lower quartile": 0.25, "upper quartile": 0.75, "lower tertile": 1 / 3, "upper tertile": 2 / 3,
}  # fmt: skip
_MOST_ROWS = 20_000
# A spreadsheet would run such a cell as a formula, or drop its apostrophe.
_NEEDS_APOSTROPHE = re.compile(r"'*[=+\-@＝＋－＠]")


@dataclass(frozen=True)
class Row:
    """The cells that are filled, by their column's name or level."""

    line: int
    cells: dict[str | float, Any]

    @property
    def quantiles(self) -> dict[float, float]:
        levels = sorted(key for key in self.cells if isinstance(key, float))
        return {level: self.cells[level] for level in levels}


def as_text(text: str) -> str:
    text = text.strip()
    return f"'{text}" if _NEEDS_APOSTROPHE.match(text) else text


def level_name(level: float) -> str:
    return f"{(Decimal(repr(level)) * 100).normalize():f}%"


def rows_of(content: bytes | str, scenario: Scenario, decimal: str | None) -> list[Row]:
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {quote(str(decimal))}")
    found, delimiter = read_rows(content, "expert", _MOST_ROWS)
    if len(found) < 2:
        raise InputError("the table has no rows below its header")
    (top, names), *body = found
    for line, cells in body:
        if any(cell for k, cell in enumerate(cells) if k >= len(names) or not names[k]):
            raise InputError(f"row {line}: a cell has no heading; quote any text that has commas")
    columns: dict[str | float, list[str]] = {}
    for place, name in enumerate(names):
        if name:
            if (key := _key(name, top, scenario)) in columns:
                raise InputError(f"row {top}: the column {quote(name)} is there twice")
            columns[key] = [cells[place] if place < len(cells) else "" for _, cells in body]
    numeric = (cells for key, cells in columns.items() if key not in _TEXT)
    marks = {mark for cells in numeric for mark in proven_marks(join_cells(cells))}
    rows, lines = [Row(line, {}) for line, _ in body], np.array([line for line, _ in body])
    for key, cells in columns.items():
        if key in _TEXT:
            for row, cell in zip(rows, cells, strict=True):
                if cell:
                    row.cells[key] = _text(cell)
            continue
        name = key if isinstance(key, str) else level_name(key)
        values = read_numbers(Column(name, join_cells(cells), lines), decimal, marks, delimiter)[0]
        for row, cell, value in zip(rows, cells, values.tolist(), strict=True):
            if np.isfinite(value):
                row.cells[key] = value
            elif not is_missing(cell):
                raise InputError(f"row {row.line}: {quote(cell)} under {quote(name)} is no number")
    return [row for row in rows if row.cells]


def _text(cell: str) -> str:
    if cell.startswith(STORED):
        return cell[1:].removesuffix(".0")
    return cell.removeprefix("'") if _NEEDS_APOSTROPHE.match(cell) else cell


def _key(name: str, line: int, scenario: Scenario) -> str | float:
    plain = " ".join(name.removeprefix(STORED).replace("_", " ").casefold().split())
    if plain in (*BEFORE_LEVELS, *AFTER_LEVELS):
        return plain
    if plain in (title(scenario, "x").casefold() for title in (words.quantity, words.axis_title)):
        return "x"
    if plain in _OTHER_NAMES:
        return _OTHER_NAMES[plain]
    if match := re.fullmatch(r"([qp]?)(\d*[.,]?\d+) ?(%?)", plain):
        level = Decimal(match[2].replace(",", ".")) / (100 if match[1] or match[3] else 1)
        if 0 < level < 1:
            return float(level)
    raise InputError(
        f"row {line}: the column {quote(name)} is not known; use levels such as 25%, or "
        + ", ".join((*BEFORE_LEVELS, *AFTER_LEVELS))
    )

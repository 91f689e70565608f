"""Write a table's rows again, with columns of numbers added."""

import csv
import io
import math
import re
from collections.abc import Sequence

import numpy as np

from .cells import STORED, Floats, Row
from .names import fold
from .new_rows import NewRows

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
_SIGNED_NUMBER = re.compile(r"\s*[+-]+[$€£¥₹]?[\d.,' \xa0\u202f]*(?:[eE][+-]?\d+)?[%$€£¥₹]?\s*")


def free_names(names: Sequence[str], rows: NewRows) -> list[str]:
    """The names, all with a prefix if the table already has one of them."""
    taken = set(map(fold, rows.header))
    while taken.intersection(map(fold, names)):
        names = [f"new {name}" for name in names]
    return list(names)


def with_columns(rows: NewRows, names: Sequence[str], values: Floats) -> str:
    """CSV in the table's own delimiter and decimal mark. `values` has a row for each record."""
    every = np.full((len(rows.cells), len(names)), np.nan)
    every[rows.is_data] = values
    width = len(rows.header)
    out = io.StringIO()
    writer = csv.writer(out, delimiter=rows.delimiter, lineterminator="\n")
    writer.writerow([*map(_as_text, rows.header), *names])
    for cells, numbers in zip(rows.cells, every, strict=True):
        added = (
            "" if math.isnan(number) else f"{number:.12g}".replace(".", rows.decimal)
            for number in numbers.tolist()
        )
        writer.writerow([*map(_as_text, _of_width(cells, width, rows.delimiter)), *added])
    return out.getvalue()


def _of_width(cells: Row, width: int, delimiter: str) -> Row:
    if "".join(cells[width:]).strip():  # only a comment can be longer than the header
        cells = [delimiter.join(cells)]
    return cells[:width] + [""] * (width - len(cells))


def _as_text(cell: str) -> str:
    """A spreadsheet would run a cell that begins like a formula; an apostrophe keeps it text."""
    cell = cell.removeprefix(STORED)
    return f"'{cell}" if _FORMULA.match(cell) and not _SIGNED_NUMBER.fullmatch(cell) else cell

"""Tell from a sample of its cells what a column holds."""

import re
from typing import Literal

from .cells import BREAK, Column, is_missing
from .dates import are_compact_dates, is_date
from .numbers import is_infinite, is_number

Kind = Literal["numbers", "dates", "text"]
_FILLED_CELL = re.compile(r"[^\0]+")


def sample_cells(column: Column, size: int) -> list[str]:
    """Cells from all along the column that are not missing."""
    if len(column.lines) <= size:
        return [cell for cell in column.cells() if not is_missing(cell)]
    text, cells, end = column.text, [], 0
    for place in range(0, len(text), len(text) // size):
        start = text.find(BREAK, max(place, end))
        if start < 0 or not (match := _FILLED_CELL.search(text, start)):
            break
        cells.append(match[0])
        end = match.end()
    present = [cell for cell in cells if not is_missing(cell)]
    # A few values may hide among many NA markers.
    return (
        present or [cell for cell in dict.fromkeys(column.cells()) if not is_missing(cell)][:size]
    )


def kind_of(name: str, sample: list[str]) -> Kind:
    if are_compact_dates(name, sample):
        return "dates"
    numbers, dates = sum(map(is_number, sample)), sum(map(is_date, sample))
    if max(numbers, dates) < max(1, sum(not is_infinite(cell) for cell in sample) / 2):
        return "text"
    return "dates" if dates > numbers else "numbers"

"""Tell from a sample of its cells what a column holds."""

import re
from typing import Literal

from .cells import BREAK, Column, is_missing
from .clock import are_minutes, is_time
from .compass import is_coordinate
from .dates import are_compact_dates, is_date
from .flags import is_beyond_limit, is_flagged, is_plainly_flagged
from .numbers import is_infinite, is_number

Kind = Literal["numbers", "dates", "times", "minutes", "text"]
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


def kind_of(name: str, sample: list[str], unit: str = "") -> Kind:
    if are_minutes(f"{name} {unit}", sample):
        return "minutes"
    if are_compact_dates(name, sample):
        return "dates"
    others = [cell for cell in sample if not is_number(cell)]
    numbers = len(sample) - len(others)
    flagged = is_flagged if numbers else is_plainly_flagged
    numbers += sum(flagged(cell) or is_coordinate(cell, name) for cell in others)
    counts: dict[Kind, int] = {
        "numbers": numbers,
        "dates": sum(map(is_date, others)),
        "times": sum(map(is_time, others)),
    }
    kind = max(counts, key=counts.__getitem__)
    judged = sum(not (is_infinite(cell) or is_beyond_limit(cell)) for cell in sample)
    return kind if counts[kind] >= max(1, judged / 2) else "text"

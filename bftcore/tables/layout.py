"""Find the header and the first row of data among the top rows of a table."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from .cells import STORED, Row, is_missing
from .dates import is_date
from .numbers import is_infinite, is_number

COMMENT_MARKS = ("#", "%", "//")
_UNIT = re.compile(
    r"[(\[]\D.*[)\]]|[kcmµn]?(?:m|g|s|l|V|A|W|Pa|Hz|mol)(?:/[a-zL]{1,3}[²³^\d]*)?"
    r"|°.?|%|min|h|sec|years?|days?|K|USD|EUR|[$€£]|:?[-=][-=+]*:?"
)
# Metadata above a header may look like data for this many rows.
_METADATA_ROWS = 40


@dataclass(frozen=True)
class Layout:
    """`header` and `start` count the rows handed to `find_layout`."""

    names: Row
    header: int | None
    start: int
    width: int


def is_value(cell: str) -> bool:
    return len(cell) <= 400 and _is_short_value(cell)


@lru_cache(maxsize=4096)
def _is_short_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def is_text(cell: str) -> bool:
    return not (is_missing(cell) or is_value(cell) or is_infinite(cell))


def is_comment(row: Row) -> bool:
    return bool(row) and row[0].startswith(COMMENT_MARKS) and not is_missing(row[0])


def filled_width(row: Row) -> int:
    return next((place for place in range(len(row), 0, -1) if row[place - 1]), 0)


def find_layout(rows: list[Row]) -> Layout | None:
    """Return None if no row holds a number or a date."""
    with_values = [index for index, row in enumerate(rows) if any(map(is_value, row))]
    # A # may also start every label in the first column.
    candidates = [index for index in with_values if not is_comment(rows[index])] or with_values
    if not candidates:
        return None
    body = [rows[index] for index in candidates]
    width = Counter(len(row) for row in reversed(body)).most_common(1)[0][0]
    places = _value_places([row for row in body if len(row) == width])
    start = next((i for i in candidates if _is_data(rows[i], places)), candidates[0])
    if _numbers_are_names(rows, start):
        return Layout(rows[start], start, start + 1, width)
    header = _header_above(rows, start, places, width)
    if header is None:
        header = _header_below_metadata(rows, start, places)
    if header is None:
        first = min(start, *(i for i in [*candidates, start] if len(rows[i]) == width))
        return Layout([], None, first if is_value(rows[first][0]) else start, width)
    has_units = header + 1 < len(rows) and _is_units(rows[header + 1])
    return Layout(_names(rows[header], width), header, header + 1 + has_units, width)


def layout_with_header(rows: list[Row], header: int) -> Layout | None:
    """The layout if the user names the header; None if no values follow it."""
    below = layout_without_header(rows[header + 1 :])
    if below is None:
        return None
    names = _names(rows[header], below.width)
    return Layout(names, header, header + 1 + below.start, below.width)


def layout_without_header(rows: list[Row]) -> Layout | None:
    found = find_layout(rows)
    if found is None:
        return None
    numbered = found.header is not None and all(map(is_value, filter(None, found.names[1:])))
    start = found.header if numbered and len(found.names) > 1 else None
    return Layout([], None, found.start if start is None else start, found.width)


def _value_places(body: list[Row]) -> list[int]:
    return [
        place
        for place, cells in enumerate(zip(*body, strict=True))
        if sum(map(is_value, cells)) >= max(1, sum(map(is_text, cells)))
    ]


def _is_data(row: Row, places: list[int]) -> bool:
    cells = [row[place] for place in places if place < len(row)]
    complete = len(cells) == len(places) and not row[0].endswith((":", "="))
    return complete and any(map(is_value, cells)) and not any(map(is_text, cells))


def _names(row: Row, width: int) -> Row:
    """Take the comment mark off a header such as NumPy's '# x y'."""
    if not is_comment(row):
        return row
    first = row[0].lstrip("#/ ") if row[0][0] != "%" or len(row) > width else row[0]
    if first.strip("%"):
        return [first, *row[1:]]
    return row[1:] if len(row) > width else row


def _is_units(row: Row) -> bool:
    """Also true of a rule such as '---|---'."""
    cells = [cell for cell in row if cell]
    return bool(cells) and all(map(_UNIT.fullmatch, cells))


def _header_above(rows: list[Row], start: int, places: list[int], width: int) -> int | None:
    """Choose the row that names the most value columns, and of equals the nearest."""
    ranks = {}
    for index in range(start):
        row = _names(rows[index], width)
        named = sum(is_text(row[place]) for place in places if place < len(row))
        comment = is_comment(rows[index])
        if not any(map(is_text, row)) or (comment and len(row) != width):
            continue
        if sum(map(bool, row)) == 1 and (len(places) > 2 or (row[0] and len(places) > 1)):
            continue
        # R leaves out the name of its column of row names.
        if len(row) == width - 1 and named:
            named = min(named + 1, len(places))
        units = index - 1 in ranks and _is_units(row)
        if named and not units:
            ranks[index] = (not comment, named, index)
    return max(ranks, key=ranks.__getitem__, default=None)


def _header_below_metadata(rows: list[Row], start: int, places: list[int]) -> int | None:
    """Rows such as 'Samples,100' pass for data until a blank line and a header follow."""
    for index in range(start + 1, min(start + _METADATA_ROWS, len(rows) - 1)):
        row = rows[index]
        named = all(place < len(row) and is_text(row[place]) for place in places)
        above = [earlier for earlier in rows[start:index] if any(earlier)]
        set_apart = not any(rows[index - 1]) and all(
            is_text(earlier[0]) or sum(map(bool, earlier)) == 1 for earlier in above
        )
        lone_cell = len(places) > 1 and len(above) == sum(map(bool, above[0])) == 1
        if named and (set_apart or lone_cell) and _is_data(rows[index + 1], places):
            return index
    return None


def _numbers_are_names(rows: list[Row], start: int) -> bool:
    """Recognise pandas' ',0,1' and wide tables such as 'country,2020,2021'."""
    if start + 1 == len(rows) or any(sum(map(bool, row)) > 1 for row in rows[:start]):
        return False
    corner, *names = (cell.removeprefix(STORED) for cell in rows[start])
    if not names:
        return False
    if not corner and names == [str(place) for place in range(len(names))]:
        return [cell.removeprefix(STORED) for cell in rows[start + 1][:1]] == ["0"]
    return not is_value(corner) and _are_years(names) and not _are_years(rows[start + 1][1:])


def _are_years(cells: Row) -> bool:
    years = [cell.removeprefix(STORED) for cell in cells if is_value(cell)]
    in_order = len(years) > 1 and years == sorted(set(years))
    return in_order and all(re.fullmatch(r"(?:19|20)\d\d", year) for year in years)

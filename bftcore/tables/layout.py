"""Find the header and the first row of data among the top rows of a table."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from .cells import STORED, Row, is_missing
from .clock import is_time
from .compass import is_coordinate
from .dates import is_date
from .flags import is_beyond_limit, is_plainly_flagged
from .headers import is_formats, is_label, is_sentence, is_units, is_upper_the_names
from .numbers import is_infinite, is_number

COMMENT_MARKS = ("#", "%", "//")
_YEAR = re.compile(r"(?:18|19|20)\d\d(?:[ *(\[].*)?")
# Metadata above a header may look like data for this many rows.
_METADATA_ROWS = 40
# A comment with more lines of words than this below it is no header.
_COMMENTS_BELOW_HEADER = 3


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
    tests = (is_number, is_date, is_time, is_plainly_flagged, is_coordinate)
    return any(test(cell) for test in tests)


def is_text(cell: str) -> bool:
    return not (is_missing(cell) or is_value(cell) or is_infinite(cell) or _is_limit(cell))


def _is_limit(cell: str) -> bool:
    """'LOD' and 'trace' may be names, '<LOD' is not."""
    return cell.startswith(("<", ">")) and is_beyond_limit(cell)


def is_comment(row: Row) -> bool:
    return bool(row) and row[0].startswith(COMMENT_MARKS) and not is_missing(row[0])


def filled_width(row: Row) -> int:
    return next((place for place in range(len(row), 0, -1) if row[place - 1]), 0)


def find_layout(rows: list[Row]) -> Layout | None:
    """Return None if no row holds a number or a date."""
    with_values = [
        index for index, row in enumerate(rows) if any(map(is_value, row)) and not is_formats(row)
    ]
    # A # may also start every label in the first column.
    candidates = [index for index in with_values if not is_comment(rows[index])] or with_values
    if not candidates:
        return None
    body = [rows[index] for index in candidates]
    width = Counter(len(row) for row in reversed(body)).most_common(1)[0][0]
    places = _value_places([row for row in body if len(row) == width])
    start = next((i for i in candidates if _is_data(rows[i], places)), candidates[0])
    for index in candidates[:_METADATA_ROWS]:
        if index >= start and _numbers_are_names(rows, index):
            return Layout(rows[index], index, index + 1, width)
    header = _header_above(rows, start, places, width)
    if header is None:
        header = _header_below_metadata(rows, start, places)
    if header is None:
        first = min(start, *(i for i in [*candidates, start] if len(rows[i]) == width))
        return Layout([], None, first if is_value(rows[first][0]) else start, width)
    return Layout(_names(rows[header], width), header, _below_units(rows, header, width), width)


def with_upper_names(rows: list[Row], layout: Layout, spaced: bool) -> Layout:
    """The row taken for the names may hold units that are not known as such."""
    if not layout.header or any(map(any, rows[layout.header + 1 : layout.start])):
        return layout
    upper, lower = rows[layout.header - 1 : layout.header + 1]
    full = all(
        len(row) == layout.width > 1 and all(map(is_text, row)) and not is_comment(row)
        for row in (upper, lower)
    )
    if full and not is_units(upper) and is_upper_the_names(upper, lower, spaced):
        return replace(layout, names=upper, header=layout.header - 1)
    return layout


def _below_units(rows: list[Row], header: int, width: int) -> int:
    start = header + 1
    while start < len(rows) - 1 and _describes_columns(_names(rows[start], width)):
        start += 1
    return start


def _describes_columns(row: Row) -> bool:
    """A row of data may hold units too, but beside its values."""
    return (
        is_units(row)
        and (is_formats(row) or not any(is_value(c) and c != "1" for c in row))
        and not (row[0] == "1" and len(row) > 1)
    )


def layout_with_header(rows: list[Row], header: int) -> Layout | None:
    """The layout if the user names the header; None if no values follow it."""
    below = layout_without_header(rows[header + 1 :])
    if below is None:
        return None
    names = _names(rows[header], below.width)
    start = header + 1 + below.start
    # A first row with a bad cell is still data.
    for index in range(_below_units(rows, header, below.width), start):
        if any(map(is_value, rows[index])) and not is_comment(rows[index]):
            return Layout(names, header, index, below.width)
    return Layout(names, header, start, below.width)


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
    if len(row) > 1 and all(cell.endswith(",") for cell in row[1:-1] or row[:1]):
        row = [cell.rstrip(",") for cell in row]
    if not is_comment(row):
        return row
    if len(row) == width + 2 and row[1].lower() in ("columns:", "fields:"):
        return row[2:]
    first = row[0].lstrip("#/ ") if row[0][0] != "%" or len(row) > width else row[0]
    if first.strip("%"):
        return [first, *row[1:]]
    return row[1:] if len(row) > width else row


def _header_above(rows: list[Row], start: int, places: list[int], width: int) -> int | None:
    """Choose the row that names the most value columns, and of equals the nearest."""
    ranks = {}
    last_units = None
    worded = [index for index in range(start) if any(map(str.isalpha, "".join(rows[index])[:200]))]
    for index in range(start):
        row = _names(rows[index], width)
        named = sum(is_text(row[place]) for place in places if place < len(row))
        comment = is_comment(rows[index])
        if not any(map(is_text, row)) or (comment and len(row) != width):
            continue
        far = index not in worded[-1 - _COMMENTS_BELOW_HEADER :]
        if (comment and far) or is_sentence(row, comment):
            continue
        if sum(map(bool, row)) == 1 and (len(places) > 2 or (row[0] and len(places) > 1)):
            continue
        # R leaves out the name of its column of row names.
        if len(row) == width - 1 and named:
            named = min(named + 1, len(places))
        follows_names = index - 1 in ranks or index - 1 == last_units
        if (
            follows_names
            and is_units(row)
            and (index - 1 == last_units or _may_name(rows[index - 1], row))
        ):
            last_units = index
        elif named:
            ranks[index] = (not comment, named, index)
    return max(ranks, key=ranks.__getitem__, default=None)


def _may_name(upper: Row, lower: Row) -> bool:
    """A title or a row of groups has fewer cells than the names below it."""
    return sum(map(bool, upper)) >= sum(map(bool, lower)) - 1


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


def _numbers_are_names(rows: list[Row], index: int) -> bool:
    """Recognise pandas' ',0,1' and wide tables such as 'country,2020,2021'."""
    row = [cell.removeprefix(STORED) for cell in rows[index]]
    below = [[cell.removeprefix(STORED) for cell in each] for each in rows[index + 1 : index + 6]]
    below = [each for each in below if any(each)]
    filled = sum(map(bool, row))
    if len(row) < 2 or not below or is_value(row[0]):
        return False
    # Below a header or a row of data, years are data. A blank line sets metadata apart.
    for earlier in reversed(rows[:index]):
        cells = sum(map(bool, earlier))
        if cells >= max(2, filled - 1) and not is_comment(earlier):
            set_apart = not any(rows[index - 1]) and cells == 2 < filled
            if not (set_apart or (cells == 2 < filled and not earlier[-1] and row[-1])):
                return False
    if not row[0] and row[1:] == [str(place) for place in range(len(row) - 1)]:
        return below[0][0] == "0"
    places = [place for place, cell in enumerate(row) if is_value(cell)]
    names = [row[place] for place in places]
    cells_below = [each[p] for each in below for p in places if p < len(each) and is_value(each[p])]
    if len(set(names)) < len(names):
        return False
    # 'Country,Code,2019' is a header whatever the size of the values below it.
    labelled = any(
        is_label(cell)
        and all(len(e) == len(row) and is_text(e[p]) and e[p] != cell for e in below[:1])
        for p, cell in enumerate(row)
    )
    valued = all(p < len(below[0]) and not is_text(below[0][p]) for p in places)
    periods = all(_YEAR.fullmatch(name) or is_date(name) for name in names)
    if labelled and valued and periods and not any(is_label(each[0]) for each in below):
        dated = any(map(is_date, cells_below))
        if cells_below and not dated and len(below) > 1 and any(rows[index + 1]):
            return True
    if len(names) < 2:
        return False
    if all(map(is_date, names)):
        return bool(cells_below) and not any(map(is_date, cells_below))
    if not all(map(_YEAR.fullmatch, names)) or sorted(names) not in (names, names[::-1]):
        return False
    steps = {int(b[:4]) - int(a[:4]) for a, b in pairwise(names)}
    regular = len(names) > 3 and len(steps) == 1 and cells_below[: len(names)] != names
    years_below = sum(bool(_YEAR.fullmatch(cell)) for cell in cells_below)
    return 2 * years_below < max(1, len(cells_below)) or (
        regular and years_below < len(cells_below)
    )

"""Read the rows to predict for. Known names show the header, so no row is left to a guess."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from ..errors import InputError
from . import limits
from .body import SUMMARY
from .cells import Column, NumberedRow, Row, count_of, join_cells, quote, quote_all
from .codes import parse_codes
from .conversion import Converter
from .decoding import decode, describe_guess, tidy_text
from .delimited import ONE_COLUMN, SPACED, read_text, split_rows
from .headers import is_units
from .layout import filled_width, is_comment, is_text, is_value
from .names import fold
from .raw import HEAD_ROWS, ROW_NAMES, NoValuesError, RawTable, like_row_names, unique_names
from .records import Records, take_records
from .workbook import WORKBOOK_SIGNATURES, rows_of_sheets

DELIMITERS = (",", ";", "\t", "|")


@dataclass(frozen=True)
class NewRows:
    """Every row below the header, as it was written.

    `is_data` is False for a comment, a row of units or a total. `records` holds the other rows,
    and `observed` those of them that have a y, if the table has that column.
    """

    header: Row
    cells: list[Row]
    is_data: np.ndarray
    records: Records
    observed: Records | None
    delimiter: str
    decimal: str


@dataclass(frozen=True)
class _Section:
    """A line that may be the header, and the rows below it."""

    header: Row
    rows: Iterable[NumberedRow]
    delimiter: str


def read_new_rows(
    content: bytes | str,
    first: Records,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    missing: Sequence[str] | str | None = None,
) -> NewRows:
    """Read a table that has the covariates of `first`. The options are those of `read_table`."""
    limits.check_bytes(len(content))
    wanted, guess = list(first.x), None
    if not isinstance(content, str) and content.startswith(WORKBOOK_SIGNATURES):
        with closing(rows_of_sheets(content, sheet)) as sheets:
            section = _choose((_section(_with_gaps(rows), "", wanted) for rows in sheets), wanted)
    else:
        text, guess = (content, None) if isinstance(content, str) else decode(content, encoding)
        section = _choose(_text_sections(tidy_text(text), wanted, decimal), wanted)
    header, rows = _gather(section)
    is_data = _are_data(rows, header, first)
    data = [
        _fitted(item, len(header), section)
        for item, keep in zip(rows, is_data, strict=True)
        if keep
    ]
    if not data:
        raise InputError("The table has no rows below its header.")
    raw = _raw_table(header, data, section.delimiter)
    if guess:
        raw.notes.append(describe_guess(guess))
    if not is_data.all():
        line, row = rows[is_data.argmin()]
        raw.notes.append(
            f"Took {count_of(int((~is_data).sum()), 'line')} to be no data, "
            f"first line {line} ({quote(' '.join(row))})."
        )
    codes = None if missing is None else parse_codes(missing)
    table = Converter(raw, decimal, date_order, guess, codes)
    has_y = first.y_name is not None and fold(first.y_name) in map(fold, table.columns)
    return NewRows(
        header,
        [row for _, row in rows],
        is_data,
        take_records(table, wanted, None, first),
        take_records(table, wanted, first.y_name, first) if has_y else None,
        section.delimiter if section.delimiter in DELIMITERS else ",",
        _decimal_mark(table, first, decimal),
    )


def read_typed(
    values: Mapping[str, str], first: Records, decimal: str | None, date_order: str | None
) -> dict[str, np.ndarray]:
    """Read one typed value for each of some covariates, as if it stood in the first table."""
    delimiter = next((each.delimiter for each in first.precedents.values()), "")
    raw = _raw_table(list(values), [(1, list(values.values()))], delimiter)
    return take_records(Converter(raw, decimal, date_order, None, ()), list(values), None, first).x


def _names(header: Row) -> Row:
    names = [cell.strip() for cell in header]
    # NumPy writes its header as a comment.
    return unique_names([re.sub(r"^# +", "", names[0]), *names[1:]]) if names else []


def _absent(header: Row, wanted: list[str]) -> list[str]:
    present = set(map(fold, _names(header)))
    return [
        name
        for name in wanted
        # A date and a time may have been joined.
        if fold(name) not in present and not present.issuperset(map(fold, name.split(" + ")))
    ]


def _rank(header: Row, wanted: list[str]) -> tuple[int, bool]:
    """Of lines that lack as many names, a title has one cell and the header more."""
    return len(_absent(header, wanted)), filled_width(header) < 2


def _section(rows: Iterator[NumberedRow], delimiter: str, wanted: list[str]) -> _Section:
    head = list(islice(rows, HEAD_ROWS))
    ranks = {
        place: _rank(row[: limits.MAX_COLUMNS], wanted)
        for place, (_, row) in enumerate(head)
        if any(map(is_text, row)) or set(wanted) <= set(row)
    }
    if not ranks:
        return _Section([], chain(head, rows), delimiter)
    place = min(ranks, key=ranks.__getitem__)
    header = head[place][1]
    if delimiter in SPACED and header[0] == "#":
        header = header[1:]
    return _Section(header, chain(head[place + 1 :], rows), delimiter)


def _text_sections(text: str, wanted: list[str], decimal: str | None) -> Iterator[_Section]:
    if all(re.fullmatch(r"column \d+", name) for name in wanted):
        yield from _guessed_section(text, decimal)
    for delimiter in (*DELIMITERS, ONE_COLUMN, *SPACED):
        # With a wrong delimiter, a quote may seem to be open.
        with suppress(InputError):
            section = _section(split_rows(text, delimiter), delimiter, wanted)
            if len(section.header) > 1 or delimiter == ONE_COLUMN:
                yield section
    yield from _guessed_section(text, decimal)


def _guessed_section(text: str, decimal: str | None) -> Iterator[_Section]:
    """The layout that any table would get, which may have no header or one of several lines."""
    with suppress(NoValuesError):
        raw = read_text(text, decimal)
        start = int(raw.columns[0].lines[0])
        rows = (item for item in split_rows(text, raw.delimiter) if item[0] >= start)
        yield _Section([column.name for column in raw.columns], rows, raw.delimiter)


def _with_gaps(rows: Iterator[NumberedRow]) -> Iterator[NumberedRow]:
    """Restore every empty row, as a sheet gives only one for a run of them."""
    last = 0
    for line, row in rows:
        yield from ((gap, [""] * len(row)) for gap in range(last + 1, line))
        yield line, row
        last = line


def _choose(sections: Iterable[_Section], wanted: list[str]) -> _Section:
    headers: list[Row] = []
    for section in sections:
        if not _absent(section.header, wanted):
            return _Section(section.header, list(section.rows), section.delimiter)
        headers.append(section.header)
        if not section.delimiter:
            for _ in section.rows:  # The next sheet follows the rest of this one.
                pass
    header = min(headers, key=lambda each: _rank(each, wanted), default=[])
    names = f"; the columns are {quote_all(_names(header))}" if header else ""
    raise InputError(f"There is no column {quote_all(_absent(header, wanted))}{names}.")


def _gather(section: _Section) -> tuple[Row, list[NumberedRow]]:
    """A blank line is a row only between the cells of a single column."""
    header, rows = section.header, list(section.rows)
    while rows and len(rows[-1][1]) <= 1 and not "".join(rows[-1][1]).strip():
        rows.pop()
    if len(header) > 1:
        rows = [(line, row) for line, row in rows if len(row) > 1 or "".join(row).strip()]
    limits.check_shape(len(rows), len(header))
    cells = [row for _, row in rows]
    if not section.delimiter:
        # A sheet fixes each cell's column, even where the header names none.
        return header + [""] * (max(map(len, cells), default=0) - len(header)), rows
    one_more = bool(cells) and all(filled_width(row) == len(header) + 1 for row in cells)
    if one_more and section.delimiter != "," and like_row_names(cells):
        return [ROW_NAMES, *header], rows
    return header, rows


def _are_data(rows: list[NumberedRow], header: Row, first: Records) -> np.ndarray:
    is_data = np.array([not _is_remark(row, len(header)) for _, row in rows], dtype=bool)
    if len(rows) > 1:
        known = {
            level for name, x in first.x.items() if first.kinds[name] == "category" for level in x
        }
        top, last = ([cell.strip() for cell in rows[end][1]] for end in (0, -1))
        has_values = any(is_value(cell) or cell in known for cell in top)
        is_data[0] &= has_values or not (any(map(is_text, top)) and is_units(top))
        label = next(filter(None, last), "")
        is_data[-1] &= not SUMMARY.fullmatch(label) or label in known or label in top
    return is_data


def _is_remark(row: Row, width: int) -> bool:
    """A full row that starts with # is data, whose first cell may be a label such as #1."""
    if len(row) == width:
        return width > 1 and row[0].startswith("# ") and filled_width(row) == 1
    return is_comment(row) or (len(row) == 1 and is_text(row[0].strip()))


def _fitted(item: NumberedRow, width: int, section: _Section) -> NumberedRow:
    line, row = item
    # Between spaces an empty cell leaves no trace, so the others cannot be placed.
    if "".join(row[width:]).strip() or (len(row) < width and section.delimiter in SPACED):
        raise InputError(
            f"Line {line} ({quote(' '.join(row))}) has {count_of(len(row), 'cell')}, but the "
            f"header has {width}, so its values cannot be matched to the columns."
        )
    return item if len(row) == width else (line, row[:width] + [""] * (width - len(row)))


def _raw_table(header: Row, rows: list[NumberedRow], delimiter: str) -> RawTable:
    lines = np.array([line for line, _ in rows], dtype=np.int64)
    columns = [
        Column(name, join_cells(row[place].strip() for _, row in rows), lines)
        for place, name in enumerate(_names(header))
    ]
    return RawTable(columns, delimiter, has_header=True, ragged_lines=[])


def _decimal_mark(table: Converter, first: Records, given: str | None) -> str:
    """The mark for numbers that are written beside the table's own."""
    if not table.raw.delimiter:
        return "."
    marks = table.marks
    if not marks and table.raw.delimiter != ",":
        marks = {mark for each in first.precedents.values() for mark in each.marks}
    return given or ("," if marks == {","} else ".")

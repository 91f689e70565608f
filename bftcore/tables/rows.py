"""The cells of a table whose layout is known, with no guess about what is data."""

from collections.abc import Iterable
from contextlib import closing

from ..errors import InputError
from . import limits
from .cells import NumberedRow, quote
from .decoding import decode, tidy_text
from .delimited import split_rows
from .workbook import WORKBOOK_SIGNATURES, rows_of_sheets

_TOP = 50


def read_rows(content: bytes | str, heading: str, most: int) -> tuple[list[NumberedRow], str]:
    """The rows that are not empty, from the header that has a cell `heading`, and the delimiter.

    Of a workbook, the first sheet with such a header is read.
    """
    limits.check_bytes(len(content))
    if not isinstance(content, str) and content.startswith(WORKBOOK_SIGNATURES):
        with closing(rows_of_sheets(content)) as sheets:
            for rows in sheets:
                if found := _from_header(rows, heading, most):
                    return found, ""
    else:
        text = tidy_text(content if isinstance(content, str) else decode(content, None)[0])
        for delimiter in ",;\t|":
            for number, line in enumerate(text.split("\n", _TOP)[:_TOP]):
                if _is_header([cell.strip(' "') for cell in line.split(delimiter)], heading):
                    below = "\n" * number + text.split("\n", number)[-1]
                    return _from_header(split_rows(below, delimiter), heading, most), delimiter
    raise InputError(f"No header near the top of the table has a column {quote(heading)}.")


def _is_header(row: list[str], heading: str) -> bool:
    return sum(map(bool, row)) > 1 and heading in (cell.casefold() for cell in row)


def _from_header(rows: Iterable[NumberedRow], heading: str, most: int) -> list[NumberedRow]:
    found: list[NumberedRow] = []
    for line, cells in rows:
        row = [cell.strip() for cell in cells]
        if any(row) and (found or (line <= _TOP and _is_header(row, heading))):
            if len(found) > most:
                raise InputError(f"The table has more than the limit of {most:,} rows.")
            width = max(place for place, cell in enumerate(row, 1) if cell)
            limits.check_shape(0, width)
            found.append((line, row[:width]))
    return found

"""The one entry point for uploaded, pasted and saved tables."""

from collections.abc import Sequence
from numbers import Integral

from ..errors import InputError
from . import limits
from .cells import quote
from .codes import parse_codes
from .decoding import decode, describe_guess, tidy_text
from .delimited import read_text
from .table import Table
from .workbook import WORKBOOK_SIGNATURES, read_workbook


def read_table(
    content: bytes | str,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    missing: Sequence[str] | str | None = None,
) -> Table:
    """Read CSV, TSV, spaced text or a workbook into a `Table`. The content tells the format.

    The options settle what the content leaves open. Input that cannot be used raises `InputError`.

    Args:
        content: a file's bytes or pasted text. It is never a path.
        encoding: the name of the text's encoding, such as "cp1252".
        decimal: the decimal mark, "." or ",".
        date_order: "dmy" or "mdy".
        sheet: a workbook's sheet, by its name or its number from 1.
        header_row: the line of the names, from 1, or 0 for no header.
        missing: the codes that mean "no value". An empty list keeps every number.

    >>> from bftcore.tables import read_table
    >>> table = read_table('''age;mass
    ... 1,5;10
    ... 2,5;20''')
    >>> table.names, table.pairs().x.tolist()
    (('age', 'mass'), [1.5, 2.5])
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {quote(str(decimal))}.")
    if date_order not in (None, "dmy", "mdy"):
        raise InputError(f"The date order must be 'dmy' or 'mdy', not {quote(str(date_order))}.")
    if header_row is not None and not (isinstance(header_row, Integral) and header_row >= 0):
        raise InputError(
            f"The header row must be a line number, or 0 for none, not {quote(str(header_row))}."
        )
    codes = None if missing is None else parse_codes(missing)
    limits.check_bytes(len(content))
    if not isinstance(content, str) and content.startswith(WORKBOOK_SIGNATURES):
        raw, sheets = read_workbook(content, sheet, header_row)
        return Table(raw, decimal=decimal, date_order=date_order, sheets=sheets, missing=codes)
    text, guess = (content, None) if isinstance(content, str) else decode(content, encoding)
    raw = read_text(tidy_text(text), decimal, header_row)
    if guess:
        raw.notes.insert(0, describe_guess(guess))
    if sheet is not None:
        raw.notes.append("The table is not a workbook, so the sheet was ignored.")
    return Table(raw, decimal=decimal, date_order=date_order, guessed_encoding=guess, missing=codes)

"""Read one sheet of an xlsx workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from typing import Any

from ..errors import InputError
from . import limits
from .cells import BREAK, STORED, NumberedRow, quote, quote_all
from .layout import filled_width
from .names import find_name
from .raw import NoValuesError, RawTable, build_raw_table

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_SMALL_ENOUGH_TO_UNPACK = 5_000_000


def read_workbook(
    content: bytes, sheet: str | None, header_row: int | None = None
) -> tuple[RawTable, tuple[str, ...]]:
    """Return the chosen sheet, else the first that holds values, and the names of all."""
    import openpyxl

    try:
        _check_archive(content)
        with warnings.catch_warnings():
            # They concern styles and extensions, which play no part here.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            with closing(book):
                names = tuple(worksheet.title for worksheet in book.worksheets)
                return _read_sheet(book.worksheets, names, sheet, header_row), names
    except InputError:
        raise
    except Exception as error:
        # A damaged archive surfaces as almost any exception of zipfile, zlib, XML or openpyxl.
        raise InputError("The xlsx workbook is damaged; save it again, or as CSV.") from error


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
    # zipfile never returns more than the declared size, so the declared size is enough.
    unpacked = sum(member.file_size for member in members)
    limits.check_bytes(unpacked, "Unpacked, the workbook")
    if unpacked > max(_SMALL_ENOUGH_TO_UNPACK, limits.MAX_EXPANSION * len(content)):
        raise InputError(f"The file unpacks to over {limits.MAX_EXPANSION} times its size.")
    is_workbook = any(m.filename.startswith("xl/") and m.filename.endswith(".xml") for m in members)
    usual = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if not is_workbook or any(member.compress_type not in usual for member in members):
        raise InputError("The file is a zip archive but no xlsx workbook; use CSV or xlsx.")


def _read_sheet(
    worksheets: list[Any], names: tuple[str, ...], sheet: str | None, header_row: int | None
) -> RawTable:
    if sheet is not None:
        place = find_name(sheet, names)
        if place is None:
            raise InputError(f"There is no sheet {quote(sheet)}; there are {quote_all(names)}.")
        return build_raw_table(_rows(worksheets[place]), header_row=header_row)
    found: list[tuple[RawTable, str]] = []
    for worksheet in sorted(worksheets, key=lambda each: each.sheet_state != "visible"):
        try:
            raw = build_raw_table(_rows(worksheet), header_row=header_row)
        except NoValuesError:
            continue
        found.append((raw, worksheet.title))
        # A cover sheet may hold a date or a version number.
        if len(raw.columns[0].lines) > 2:
            break
    if not found:
        raise NoValuesError
    raw, title = max(found, key=lambda item: len(item[0].columns[0].lines))
    if len(names) > 1:
        raw.notes.insert(0, f"Read sheet {quote(title)}; set the sheet to read another.")
    return raw


def _rows(worksheet: Any) -> Iterator[NumberedRow]:
    # Some programs declare the wrong size, which would cut the table short.
    worksheet.reset_dimensions()
    cells = width = 0
    for number, values in enumerate(worksheet.iter_rows(values_only=True), 1):
        cells += len(values)
        limits.check_shape(number - limits.SPARE_LINES)
        if cells > limits.MAX_CELLS:
            raise InputError(f"The sheet has more than the limit of {limits.MAX_CELLS:,} cells.")
        row = [_cell_text(value) for value in values]
        width = max(width, filled_width(row))
        yield number, row[:width] + [""] * (width - len(row))


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return STORED + repr(value)
    if isinstance(value, date):
        return value.isoformat()
    return str(value).replace(BREAK, "").replace(STORED, "")

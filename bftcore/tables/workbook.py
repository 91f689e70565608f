"""Read one sheet of an xlsx, xls or ods workbook."""

import io
import json
import subprocess
import sys
import threading
import zipfile
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any, cast

from ..errors import InputError
from . import limits
from .cells import NumberedRow, quote, quote_all
from .layout import filled_width
from .names import find_name
from .raw import NoValuesError, RawTable, build_raw_table

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
WORKBOOK_SIGNATURES = (*ZIP_SIGNATURES, b"\xd0\xcf\x11\xe0")
_SMALL_ENOUGH_TO_UNPACK = 5_000_000
_MAX_MEMBERS = 10_000
_MAX_SHEETS = 1_000
_FAILURES = {
    "damaged": "The workbook is damaged; save it again, or as CSV.",
    "password": "The workbook is protected by a password; save it without one.",
    "too large": "The workbook needs more memory or time than the limit for a file of its size; "
    "delete any cells far from the table, or save the sheet as CSV.",
}


def read_workbook(
    content: bytes, sheet: str | None, header_row: int | None = None
) -> tuple[RawTable, tuple[str, ...]]:
    """Return the chosen sheet, else the first that holds values, and the names of all."""
    with closing(_Workbook(content)) as book:
        sheets = book.open()
        if len(sheets) > _MAX_SHEETS:
            raise InputError(f"The workbook has more than the limit of {_MAX_SHEETS:,} sheets.")
        names = tuple(name for name, _ in sheets)
        if sheet is None:
            return _first_table(book, sheets, header_row), names
        return build_raw_table(book.rows(_find_sheet(sheet, names)), header_row=header_row), names


def rows_of_sheets(
    content: bytes, sheet: str | None = None
) -> Generator[Iterator[NumberedRow], None, None]:
    """The rows of one sheet or of each, which must be read to their end before the next's."""
    with closing(_Workbook(content)) as book:
        names = [name for name, _ in book.open()[:_MAX_SHEETS]]
        for place in range(len(names)) if sheet is None else [_find_sheet(sheet, names)]:
            yield book.rows(place)


def _find_sheet(sheet: str, names: Sequence[str]) -> int:
    place = find_name(sheet, names)
    if place is None:
        raise InputError(f"There is no sheet {quote(sheet)}; there are {quote_all(names)}.")
    return place


class _Workbook:
    """A workbook that sheet_process.py has open. Its limits grow with the size of the file."""

    def __init__(self, content: bytes) -> None:
        unpacked = _unpacked_size(content) if content.startswith(ZIP_SIGNATURES) else len(content)
        self._content = content
        self._cells_left = min(limits.MAX_CELLS, 200_000 + 20 * len(content))
        self._bytes_left = _SMALL_ENOUGH_TO_UNPACK + limits.MAX_EXPANSION * len(content)
        self._bytes_left = min(self._bytes_left, 2 * limits.MAX_BYTES)
        memory = 400_000_000 + 8 * unpacked
        seconds = 3 + len(content) // 200_000 + unpacked // 5_000_000
        if find_spec("python_calamine") is None:
            raise ModuleNotFoundError("Reading a workbook needs the package python-calamine.")
        program = Path(__file__).with_name("sheet_process.py")
        # -P, or numbers.py beside the program would hide the standard module.
        self._process = subprocess.Popen(
            [sys.executable, "-P", program, *map(str, (len(content), memory, seconds))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._input = cast(IO[bytes], self._process.stdin)
        self._output = cast(IO[bytes], self._process.stdout)
        # For systems that cannot cap CPU time, with room for a busy machine.
        self._deadline = threading.Timer(20 * seconds, self._process.kill)
        self._deadline.daemon = True
        self._deadline.start()

    def open(self) -> list[tuple[str, bool]]:
        """Return each sheet's name and whether it is visible."""
        self._send(self._content)
        return [(name, visible) for name, visible in self._receive()]

    def rows(self, place: int) -> Iterator[NumberedRow]:
        self._send(b"%d\n" % place)
        width = last = 0
        while (message := self._receive()) is not None:
            number, row = message
            width = max(width, filled_width(row))
            limits.check_shape(number - limits.SPARE_LINES)
            self._cells_left -= len(row)
            if self._cells_left < 0:
                raise InputError(_FAILURES["too large"])
            if number > last + 1:
                yield number - 1, [""] * width
            yield number, row[:width]
            last = number

    def close(self) -> None:
        self._deadline.cancel()
        self._process.kill()
        self._process.wait()
        self._output.close()
        with suppress(OSError):
            self._input.close()

    def _send(self, data: bytes) -> None:
        # If the process has ended, the next answer tells why.
        with suppress(OSError):
            self._input.write(data)
            self._input.flush()

    def _receive(self) -> Any:
        line = self._output.readline(min(self._bytes_left, 8 * limits.MAX_LINE_LENGTH))
        self._bytes_left -= len(line)
        if not line.endswith(b"\n"):
            raise InputError(_FAILURES["too large"])
        message = json.loads(line)
        if isinstance(message, str):
            raise InputError(_FAILURES[message])
        return message


def _unpacked_size(content: bytes) -> int:
    # Listing an archive's members is itself slow if there are very many.
    if content.count(b"PK\x01\x02") > _MAX_MEMBERS:
        raise InputError(f"The archive holds more than the limit of {_MAX_MEMBERS:,} files.")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError) as error:
        raise InputError(_FAILURES["damaged"]) from error
    # An archive that understates its sizes meets the caps of the process instead.
    unpacked = sum(member.file_size for member in members)
    limits.check_bytes(unpacked, "Unpacked, the workbook")
    if unpacked > max(_SMALL_ENOUGH_TO_UNPACK, limits.MAX_EXPANSION * len(content)):
        raise InputError(f"The file unpacks to over {limits.MAX_EXPANSION} times its size.")
    if not any(m.filename.startswith("xl/") or m.filename == "content.xml" for m in members):
        raise InputError("The file is a zip archive but no xlsx or ods workbook; unpack it first.")
    return unpacked


def _first_table(
    book: _Workbook, sheets: list[tuple[str, bool]], header_row: int | None
) -> RawTable:
    found: list[tuple[RawTable, str]] = []
    failure = NoValuesError()
    for place in sorted(range(len(sheets)), key=lambda place: not sheets[place][1]):
        rows = book.rows(place)
        try:
            raw = build_raw_table(rows, header_row=header_row)
        except NoValuesError as error:
            failure = error
            # The next sheet follows the rest of this one.
            for _ in rows:
                pass
            continue
        found.append((raw, sheets[place][0]))
        # A cover sheet may hold a date or a version number.
        if len(raw.columns[0].lines) > 2:
            break
    if not found:
        raise failure
    raw, title = max(found, key=lambda item: len(item[0].columns[0].lines))
    if len(sheets) > 1:
        raw.notes.insert(0, f"Read sheet {quote(title)}; set the sheet to read another.")
    return raw

"""The program that opens a workbook, in a process of its own with capped memory and time.

A few bytes can describe billions of cells, and calamine ends its process when memory runs out.
The program imports nothing of bftcore, so that it starts quickly.

Input: the file's bytes, then a line with the index of each wanted sheet.
Output, a line of JSON each: the sheets, then for each wanted one its rows and `null`.
A string in place of any of these names a failure.
"""

import io
import json
import sys
from contextlib import suppress
from datetime import date, time, timedelta

# As in cells.py.
_BREAK, _STORED = "\0", "\1"
_LONGEST_ROW = 1_000_000


def main(size: int, memory: int, seconds: int) -> None:
    import python_calamine as calamine

    _cap(memory, seconds)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read(size)))
        sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        shown = calamine.SheetVisibleEnum.Visible
        _send([(sheet.name[:200], sheet.visible == shown) for sheet in sheets])
        for request in sys.stdin.buffer:
            sheet = book.get_sheet_by_name(sheets[int(request)].name)
            for number, values in enumerate(sheet.iter_rows() if sheet.height else (), 1):
                if values.count("") < len(values):
                    row = [_cell_text(value) for value in values]
                    if sum(map(len, row)) > _LONGEST_ROW:
                        raise MemoryError
                    print(json.dumps([number, row]))
            _send(None)
    except MemoryError:
        _send("too large")
    except calamine.PasswordError:
        _send("password")
    except BaseException as error:  # A panic in Rust is no Exception.
        _send("too large" if "limit exceeded" in str(error) else "damaged")


def _cap(memory: int, seconds: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    caps = {resource.RLIMIT_AS: memory, resource.RLIMIT_CPU: seconds, resource.RLIMIT_CORE: 0}
    for kind, cap in caps.items():
        # Refused where a lower cap is already in force, and for memory on macOS.
        with suppress(ValueError, OSError):
            resource.setrlimit(kind, (cap, cap))


def _send(message: object) -> None:
    print(json.dumps(message), flush=True)


def _cell_text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _STORED + repr(value).removesuffix(".0")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return _STORED + repr(value / timedelta(hours=1))
    return str(value).replace(_BREAK, "").replace(_STORED, "")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

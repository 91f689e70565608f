"""Choose the columns for x and y that the user has not named."""

import re
from itertools import pairwise

from ..errors import InputError
from .cells import BREAK, STORED, quote
from .conversion import Converter
from .names import fold
from .raw import ROW_NAMES

_INDEX_NAMES = {"id", "index", "idx", "row", "rowid", "rownames", "obs", "no", "no.", "nr", "#"}
_INDEX_NAMES |= {"unnamed:0", "...1", fold(ROW_NAMES)}
_COUNTER_NAMES = _INDEX_NAMES | {"record", "rec", "recno", "recnum", "recordnumber", "seq", "scan"}
_IDENTIFIER = re.compile(
    r"(?:site|station|sensor|logger|serial|agency)[ _]?(?:no|id|code|number)", re.I
)


class DefaultColumns:
    """Prefers columns called x and y. It passes over row numbers, identifiers and constants."""

    def __init__(self, table: Converter, usable: tuple[str, ...]) -> None:
        self._table, self._usable = table, usable

    def complete(self, x: str | None, y: str | None) -> tuple[str | None, str]:
        """Fill in whichever is None. With a single usable column, x stays None."""
        if len(self._usable) == 1 and x is None:
            return None, self._usable[0]
        x = x or self._called("x", besides=y)
        y = y or self._called("y", besides=x)
        taken = {x, y, *self._table.joined, *self._table.joined.get(x or "", ())}
        free = [name for name in self._usable if name not in taken]
        if y is None and not free and x in self._table.joined:
            raise InputError(f"No column is left for y beside {quote(x)}.")
        free = free or [name for name in self._usable if name not in (x, y)]
        # A time of day is seldom y, and beside a date it is not x either.
        fair_x = None if x or "dates" in self._table.kinds.values() else next(iter(free), None)
        needed = (x is None) + (y is None)
        others = [name for name in free if self._table.kinds[name] != "times" or name == fair_x]
        if len(others) >= needed:
            free = others
        varying = [name for name in free if not self._is_constant(name)]
        if len(varying) >= needed:
            free = varying
        measured = [name for name in free if not self._is_bookkeeping(name)]
        if len(measured) >= needed:
            free = measured
        while len(free) > needed and self._is_index(free[0]):
            del free[0]
        if y is None and not free:
            raise InputError(f"Only column {quote(self._usable[0])} is usable; choose it as y.")
        if (
            needed == 2
            and self._table.kinds[free[0]] != "dates"
            and self._table.kinds[free[1]] == "dates"
        ):
            return free[1], free[0]
        x = x or free.pop(0)
        return x, y or free[0]

    def _called(self, letter: str, besides: str | None) -> str | None:
        names = [name for name in self._usable if fold(name) == letter and name != besides]
        if letter in names:
            return letter
        # R calls a column of row numbers X when it reads its own files back.
        counts = names == ["X"] and len(self._usable) > 2 and self._counts_rows("X")
        if counts and not any(fold(name) == "y" for name in self._usable):
            return None
        return next(iter(names), None)

    def _is_index(self, name: str) -> bool:
        column = self._table.columns[name]
        unnamed = (
            self._table.raw.has_header and name == f"column {self._table.names.index(name) + 1}"
        )
        if (unnamed or fold(name) in _INDEX_NAMES) and self._table.kinds[name] == "numbers":
            return not re.search(r"\d[.,]\d", column.text[:10_000])
        # A named count such as 'day' is a fair x.
        return name in ("column 1", "X") and self._counts_rows(name)

    def _is_bookkeeping(self, name: str) -> bool:
        """A station's number, a time zone or a logger's count of records, wherever it stands."""
        if _IDENTIFIER.fullmatch(name) or name in self._table.zones:
            return True
        if fold(name) not in _COUNTER_NAMES:
            return False
        cells = [cell.removeprefix(STORED) for cell in self._table.columns[name].head(20).cells()]
        if not all(re.fullmatch("[0-9]{1,12}", cell) for cell in cells):
            return False
        return 2 * sum(int(b) - int(a) == 1 for a, b in pairwise(cells)) >= len(cells)

    def _is_constant(self, name: str) -> bool:
        """Such as a station's number on every row."""
        column = self._table.columns[name]
        cell = column.text[: column.text.index(BREAK, 1)]
        rows = len(column.lines)
        same_length = len(column.text) == rows * len(cell) + 1
        return rows >= 4 and same_length and column.text.count(cell) == rows

    def _counts_rows(self, name: str) -> bool:
        cells = self._table.columns[name].text[:10_000].replace(STORED, "").split(BREAK)[1:-1]
        return any(cells == [str(first + n) for n in range(len(cells))] for first in (0, 1))

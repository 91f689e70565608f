"""A table that has been read, and the (x, y) pairs taken from it."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..errors import InputError
from ..moved import renamed
from .cells import (
    BREAK,
    STORED,
    Column,
    Floats,
    count_of,
    is_missing,
    join_cells,
    quote,
    quote_all,
    shorten,
)
from .clock import read_minutes, read_times
from .codes import (
    Codes,
    describe_doubtful,
    find_codes,
    given_codes,
    may_hold_codes,
    number_text,
    without_words,
)
from .compass import with_signs
from .dates import is_date, may_be_day_counts, read_dates
from .flags import is_beyond_limit, is_flagged, without_flags
from .kinds import Kind, kind_of, sample_cells
from .layout import is_value
from .names import find_name, fold
from .numbers import is_infinite, is_number, proven_marks, read_numbers
from .periods import Periods, describe_period_codes, find_periods
from .raw import ROW_NAMES, NoValuesError, RawTable
from .timestamps import holds_zones, join_date_and_time, with_zones

_INDEX_NAMES = {"id", "index", "idx", "row", "rowid", "rownames", "obs", "no", "no.", "nr", "#"}
_INDEX_NAMES |= {"unnamed:0", "...1", fold(ROW_NAMES)}
_COUNTER_NAMES = _INDEX_NAMES | {"record", "rec", "recno", "recnum", "recordnumber", "seq", "scan"}
_IDENTIFIER = re.compile(
    r"(?:site|station|sensor|logger|serial|agency)[ _]?(?:no|id|code|number)", re.I
)
_MAX_CLASSES = 12
_BEYOND_LIMIT = "marked as beyond a detection limit"
_BIAS = ". Leaving such rows out biases the fit; to keep them, write the limit, as in <0.5."


@dataclass(frozen=True)
class Pairs:
    """Finite values of x and y, with sentences that tell the user how they were read."""

    x: Floats
    y: Floats
    x_label: str | None
    y_label: str
    skipped: int
    notes: tuple[str, ...]
    # If y was a column of class names: those names, of which y holds the indices.
    classes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Preview:
    """The first rows as they were read, with "" where a value is missing."""

    names: tuple[str, ...]
    lines: tuple[int, ...]
    rows: tuple[tuple[str, ...], ...]


class Table:
    """Made by `read_table`. A column is converted, and can fail, only when it is asked for."""

    @renamed(grid="raw")
    def __init__(
        self,
        raw: RawTable,
        *,
        decimal: str | None = None,
        date_order: str | None = None,
        sheets: tuple[str, ...] = (),
        guessed_encoding: str | None = None,
        missing: tuple[str, ...] | None = None,
    ) -> None:
        raw = replace(raw, columns=[without_words(each, missing or ()) for each in raw.columns])
        self._missing = missing
        self._found_codes: dict[str, Codes] = {}
        self.header_row: int = raw.header_row
        self._raw = raw
        self._decimal = decimal
        self._date_order = date_order
        self._guessed_encoding = guessed_encoding
        self._columns = {column.name: column for column in raw.columns}
        self._kinds: dict[str, Kind] = {}
        self._marks: set[str] = set()
        self._periods: dict[str, Periods] = {}
        self._zones: list[str] = []
        for column in raw.columns:
            sample = sample_cells(column, max(20, min(400, 20_000 // len(raw.columns))))
            self._kinds[column.name] = kind_of(column.name, sample, raw.units.get(column.name, ""))
            if periods := find_periods(column, sample):
                self._periods[column.name] = periods
                self._kinds[column.name] = "dates"
            if holds_zones(column.name, sample):
                self._zones.append(column.name)
            if self._kinds[column.name] == "numbers":
                self._marks.update(proven_marks(join_cells(sample)))
        self.names: tuple[str, ...] = tuple(self._columns)
        # The names of the date and the time from which each joined column is made.
        self._joined: dict[str, tuple[str, str]] = {}
        self._join_dates_and_times()
        self.usable: tuple[str, ...] = tuple(n for n in self._columns if self._kinds[n] != "text")
        self.sheets: tuple[str, ...] = sheets
        if not self.usable:
            raise NoValuesError

    def _join_dates_and_times(self) -> None:
        for left, right in pairwise(self.names):
            day, time = (left, right) if self._kinds[left] == "dates" else (right, left)
            taken = any({day, time} & set(parts) for parts in self._joined.values())
            if taken or (self._kinds[day], self._kinds[time]) != ("dates", "times"):
                continue
            joined = join_date_and_time(self._columns[day], self._columns[time])
            if joined.name not in self._columns and any(map(is_date, sample_cells(joined, 20))):
                self._columns[joined.name] = joined
                self._kinds[joined.name] = "dates"
                self._joined[joined.name] = day, time

    @property
    def missing(self) -> tuple[str, ...]:
        """The codes that were given, else those found in any column."""
        if self._missing is not None:
            return self._missing
        found = {code for name in self.usable for code in self._codes(name).sure}
        return tuple(map(number_text, sorted(found)))

    def top(self, lines: int = 12) -> tuple[tuple[int, str], ...]:
        """The numbers and texts of the lines around the start of the data, to choose a header."""
        top = self._raw.top
        first = self._raw.columns[0].lines[0]
        end = max(lines, sum(line <= first for line, _ in top) + min(2, lines // 4))
        shown = top[:end][-lines:] if lines > 0 else []
        header = [item for item in top if item[0] == self.header_row and item not in shown]
        return (*header, *shown[len(header) :]) if shown else ()

    def preview(self, rows: int = 6) -> Preview:
        """Never fails: a column that cannot be converted shows the text of its cells."""
        lines = tuple(self._raw.columns[0].lines[: max(rows, 0)].tolist())
        columns = [self._shown(column, len(lines)) for column in self._raw.columns]
        return Preview(self.names, lines, tuple(zip(*columns, strict=True)))

    def _shown(self, column: Column, rows: int) -> list[str]:
        head = column.head(max(rows, 1000))
        cells = ["" if is_missing(cell) else shorten(cell) for cell in head.cells()[:rows]]
        if self._kinds[column.name] == "numbers":
            with suppress(InputError):
                values = self._numbers(head)[0][:rows]
                kept = np.isfinite(values) & ~np.isin(values, self._codes(column.name).sure)
                return [
                    number_text(float(v)) if k else "" for v, k in zip(values, kept, strict=True)
                ]
        return cells

    def _numbers(self, column: Column) -> tuple[Floats, list[str]]:
        signed, compass_notes = with_signs(column)
        plain, flags = without_flags(signed)
        values, notes = read_numbers(plain, self._decimal, self._marks, self._raw.delimiter)
        flags.apply(values)
        return values, notes + compass_notes + flags.notes

    def _codes(self, name: str) -> Codes:
        if self._missing is not None:
            return given_codes(self._missing)
        if name not in self._found_codes:
            codes = Codes()
            if self._kinds[name] == "numbers" and may_hold_codes(self._columns[name]):
                # A column that cannot be converted fails when it is chosen.
                with suppress(InputError):
                    codes = find_codes(self._numbers(self._columns[name])[0])
            self._found_codes[name] = codes
        return self._found_codes[name]

    def default_columns(self) -> tuple[str | None, str]:
        """The columns called x and y, else the first two usable ones that are no row numbers."""
        return self._complete(None, None)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The text columns that hold few enough different words to be classes."""
        texts = (column for column in self._raw.columns if column.name not in self.usable)
        return tuple(
            each.name for each in texts if 2 <= len(set(sample_cells(each, 400))) <= _MAX_CLASSES
        )

    def classes(self, x: str, y: str) -> Pairs:
        """Take a column of numbers, and one of `labels` as classes in alphabetical order."""
        if y not in self.labels:
            raise InputError(f"Column {quote(y)} does not hold 2 to {_MAX_CLASSES} class names.")
        cells = [cell.replace(STORED, "") for cell in self._columns[y].cells()]
        names = sorted(
            (cell for cell in set(cells) if not is_missing(cell)), key=lambda n: (fold(n), n)
        )
        if len(names) > _MAX_CLASSES:
            raise InputError(
                f"Column {quote(y)} has {len(names):,} classes; the limit is {_MAX_CLASSES}."
            )
        index = {name: float(k) for k, name in enumerate(names)}
        known = {y: np.array([index.get(cell, np.nan) for cell in cells])}
        return replace(self._pairs(self._resolve(x), y, known), classes=tuple(names))

    def pairs(self, x: str | None = None, y: str | None = None) -> Pairs:
        """Take two columns by name or number; None stands for the default."""
        chosen = self._complete(self._resolve(x), self._resolve(y))
        pairs = self._pairs(*chosen, {})
        defaults = [name for name, given in zip(chosen, (x, y), strict=True) if name and not given]
        return replace(pairs, notes=(*pairs.notes, *self._describe_passed_over(defaults)))

    def _pairs(self, x: str | None, y: str, known: dict[str, Floats]) -> Pairs:
        notes = self._raw.notes + ([] if known else self._describe_unusable(x))
        ragged = self._raw.ragged_lines
        if ragged:
            notes.append(
                f"Skipped {count_of(len(ragged), 'row')} with too many or too few cells, "
                f"first on line {ragged[0]}."
            )
        keep = np.ones(len(self._columns[y].lines), dtype=bool)
        values: dict[str, Floats] = {}
        for name in (x, y):
            if name is not None and name not in values:
                values[name] = (
                    known[name] if name in known else self._read(self._columns[name], notes)
                )
                finite = np.isfinite(values[name])
                notes += self._describe_skipped(self._columns[name], keep & ~finite)
                keep &= finite
        if not keep.any():
            raise InputError(f"No row has a value in {' and '.join(map(quote, values))}.")
        return Pairs(
            x=np.zeros(int(keep.sum())) if x is None else values[x][keep],
            y=values[y][keep],
            x_label=None if x is None else self._label(x),
            y_label=self._label(y),
            skipped=len(ragged) + int((~keep).sum()),
            notes=tuple(dict.fromkeys(notes)),
        )

    def _resolve(self, wanted: str | None) -> str | None:
        if wanted is None:
            return None
        names = tuple(self._columns)
        place = find_name(wanted, names)
        if place is None:
            raise InputError(
                f"There is no column {quote(wanted)}; the columns are {quote_all(names)}."
            )
        if names[place] not in self.usable:
            raise InputError(
                f"Column {quote(names[place])} does not hold numbers or dates; "
                f"choose from {quote_all(self.usable)}."
            )
        return names[place]

    def _complete(self, x: str | None, y: str | None) -> tuple[str | None, str]:
        if len(self.usable) == 1 and x is None:
            return None, self.usable[0]
        x = x or self._called("x", besides=y)
        y = y or self._called("y", besides=x)
        taken = {x, y, *self._joined, *self._joined.get(x or "", ())}
        free = [name for name in self.usable if name not in taken]
        if y is None and not free and x in self._joined:
            raise InputError(f"No column is left for y beside {quote(x)}.")
        free = free or [name for name in self.usable if name not in (x, y)]
        # A time of day is seldom y, and beside a date it is not x either.
        fair_x = None if x or "dates" in self._kinds.values() else next(iter(free), None)
        needed = (x is None) + (y is None)
        others = [name for name in free if self._kinds[name] != "times" or name == fair_x]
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
            raise InputError(f"Only column {quote(self.usable[0])} is usable; choose it as y.")
        if needed == 2 and self._kinds[free[0]] != "dates" and self._kinds[free[1]] == "dates":
            return free[1], free[0]
        x = x or free.pop(0)
        return x, y or free[0]

    def _called(self, letter: str, besides: str | None) -> str | None:
        names = [name for name in self.usable if fold(name) == letter and name != besides]
        if letter in names:
            return letter
        # R calls a column of row numbers X when it reads its own files back.
        counts = names == ["X"] and len(self.usable) > 2 and self._counts_rows("X")
        if counts and not any(fold(name) == "y" for name in self.usable):
            return None
        return next(iter(names), None)

    def _is_index(self, name: str) -> bool:
        column = self._columns[name]
        unnamed = self._raw.has_header and name == f"column {self.names.index(name) + 1}"
        if (unnamed or fold(name) in _INDEX_NAMES) and self._kinds[name] == "numbers":
            return not re.search(r"\d[.,]\d", column.text[:10_000])
        # A named count such as 'day' is a fair x.
        return name in ("column 1", "X") and self._counts_rows(name)

    def _is_bookkeeping(self, name: str) -> bool:
        """A station's number, a time zone or a logger's count of records, wherever it stands."""
        if _IDENTIFIER.fullmatch(name) or name in self._zones:
            return True
        if fold(name) not in _COUNTER_NAMES:
            return False
        cells = [cell.removeprefix(STORED) for cell in self._columns[name].head(20).cells()]
        if not all(re.fullmatch("[0-9]{1,12}", cell) for cell in cells):
            return False
        return 2 * sum(int(b) - int(a) == 1 for a, b in pairwise(cells)) >= len(cells)

    def _is_constant(self, name: str) -> bool:
        """Such as a station's number on every row."""
        column = self._columns[name]
        cell = column.text[: column.text.index(BREAK, 1)]
        rows = len(column.lines)
        same_length = len(column.text) == rows * len(cell) + 1
        return rows >= 4 and same_length and column.text.count(cell) == rows

    def _counts_rows(self, name: str) -> bool:
        cells = self._columns[name].text[:10_000].replace(STORED, "").split(BREAK)[1:-1]
        return any(cells == [str(first + n) for n in range(len(cells))] for first in (0, 1))

    def _describe_unusable(self, x: str | None) -> list[str]:
        """Mention the columns that the user probably expected to be taken."""
        expected = [name for name in self.names if x is None or fold(name) in ("x", "y")]
        unusable = [name for name in expected if name not in self.usable]
        return [f"Found too few numbers or dates in {quote_all(unusable)}."] if unusable else []

    def _describe_passed_over(self, defaults: list[str]) -> list[str]:
        """Mention the columns left of the defaults that hold some values among their words."""
        last = max((self.names.index(n) for n in defaults if n in self.names), default=0)
        names = [
            column.name
            for column in self._raw.columns[:last]
            if column.name not in self.usable
            and any(is_value(c) or is_beyond_limit(c) for c in sample_cells(column, 100))
        ]
        advice = "if its words mean no value, add them to the missing codes"
        return [
            f"Passed over {quote(name)}, which holds too few numbers; {advice}."
            for name in names[:5]
        ]

    def _label(self, name: str) -> str:
        units = {"dates": " (year)", "times": " (hour)", "minutes": " (minute)"}
        return name + units.get(self._kinds[name], "")

    def _with_zones(self, column: Column, notes: list[str]) -> Column:
        """Of several columns of zones, the first to the right belongs to the times."""
        parts = self._joined.get(column.name, (column.name,))
        place = self.names.index(parts[-1])
        others = [name for name in self._zones if name not in parts]
        zones = [name for name in others if self.names.index(name) > place] or others[-1:]
        heading = f"{column.name} {self._raw.units.get(parts[-1], '')}"
        column, more = with_zones(column, heading, self._columns[zones[0]] if zones else None)
        notes += more
        return column

    def _describe_joined(self, column: Column) -> list[str]:
        return [
            f"Dates repeat in {quote(day)}; choose {quote(name)} to include the time of day."
            for name, (day, _) in self._joined.items()
            if day == column.name and len(set(column.cells())) < len(column.lines)
        ]

    def _read(self, column: Column, notes: list[str]) -> Floats:
        if column.name in self._periods:
            values, more = self._periods[column.name].read(column)
        elif self._kinds[column.name] == "dates":
            values, more = read_dates(self._with_zones(column, notes), self._date_order)
            more += self._describe_joined(column)
        elif self._kinds[column.name] == "minutes":
            values, more = read_minutes(column)
        elif self._kinds[column.name] == "times":
            values, more = read_times(self._with_zones(column, notes))
        else:
            values, more = self._numbers(column)
            codes = find_codes(values) if self._missing is None else given_codes(self._missing)
            self._found_codes[column.name] = codes
            more += describe_doubtful(column, values, codes)
            for code in codes.sure:
                if (coded := values == code).any():
                    values[coded] = np.nan
                    more.append(
                        f"Took {number_text(code)} in {quote(column.name)} to mean no value; "
                        "set the missing codes if that is wrong."
                    )
            more += describe_period_codes(column, values)
            if may_be_day_counts(column.name, values):
                more.append(
                    f"Column {quote(column.name)} stays numbers; if they are a spreadsheet's "
                    "day counts, format the cells as dates and save the table again."
                )
        notes += more
        return values

    def _describe_skipped(self, column: Column, skipped: np.ndarray) -> list[str]:
        if not skipped.any():
            return []
        cells = column.cells()
        unreadable = {"dates": "not a date", "times": "not a time", "minutes": "not a time"}.get(
            self._kinds[column.name], "not a number"
        )
        coded = bool(self._found_codes.get(column.name, Codes()).sure)
        rows_by_reason: dict[str, list[int]] = {}
        for row in np.flatnonzero(skipped).tolist():
            cell = cells[row]
            if self._kinds[column.name] == "numbers" and is_beyond_limit(cell):
                reason = _BEYOND_LIMIT
            elif is_missing(cell):
                reason = "missing"
            elif is_infinite(cell) or re.fullmatch(r"[-+\d.,]+[eE]\+?\d{3,}", cell):
                reason = "not finite"
            elif coded and (is_number(cell) or is_flagged(cell)):
                reason = "a missing code"
            else:
                reason = unreadable
                if self._guessed_encoding and re.search(r"[^\0-\x7f]\d|\d[^\0-\x7f]", cell):
                    raise InputError(
                        f"{column.cite(row)} is {reason} in the guessed encoding "
                        f"{self._guessed_encoding}; set the encoding."
                    )
            rows_by_reason.setdefault(reason, []).append(row)
        return [
            f"Skipped {count_of(len(rows), 'row')} where {quote(column.name)} is {reason}, first "
            + (f"on line {column.lines[rows[0]]}" if reason == "missing" else column.cite(rows[0]))
            + (_BIAS if reason == _BEYOND_LIMIT else ".")
            for reason, rows in rows_by_reason.items()
        ]

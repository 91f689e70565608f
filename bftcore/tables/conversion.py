"""Tell what each of a table's columns holds, and convert it to numbers."""

import re
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..errors import InputError
from .cells import (
    Column,
    Floats,
    count_of,
    is_missing,
    join_cells,
    quote,
    quote_all,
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
from .dates import is_date, may_be_day_counts, proven_orders, read_dates
from .flags import is_beyond_limit, is_flagged, without_flags
from .kinds import Kind, kind_of, sample_cells
from .names import find_name
from .numbers import is_infinite, is_number, proven_marks, read_numbers
from .periods import Periods, describe_period_codes, find_periods
from .raw import RawTable
from .timestamps import holds_zones, join_date_and_time, with_zones

_BEYOND_LIMIT = "marked as beyond a detection limit"
_BIAS = ". Leaving such rows out biases the fit; to keep them, write the limit, as in <0.5."


@dataclass(frozen=True)
class Precedent:
    """How a column of another table was read. It settles what this table leaves open."""

    kind: Kind
    values: Floats
    codes: tuple[float, ...]
    periods: Periods | None
    marks: frozenset[str]
    delimiter: str
    date_order: str | None


class Converter:
    """A column is converted, and can fail, only when it is asked for."""

    def __init__(
        self,
        raw: RawTable,
        decimal: str | None,
        date_order: str | None,
        guessed_encoding: str | None,
        missing: tuple[str, ...] | None,
    ) -> None:
        raw = replace(raw, columns=[without_words(each, missing or ()) for each in raw.columns])
        self.missing = missing
        self._found_codes: dict[str, Codes] = {}
        self.raw = raw
        self._precedent: Precedent | None = None
        self._decimal = decimal
        self._date_order = date_order
        self._guessed_encoding = guessed_encoding
        self.columns = {column.name: column for column in raw.columns}
        self.kinds: dict[str, Kind] = {}
        self.marks: set[str] = set()
        self._periods: dict[str, Periods] = {}
        self.zones: list[str] = []
        for column in raw.columns:
            sample = sample_cells(column, max(20, min(400, 20_000 // len(raw.columns))))
            self.kinds[column.name] = kind_of(column.name, sample, raw.units.get(column.name, ""))
            if periods := find_periods(column, sample):
                self._periods[column.name] = periods
                self.kinds[column.name] = "dates"
            if holds_zones(column.name, sample):
                self.zones.append(column.name)
            if self.kinds[column.name] == "numbers":
                self.marks.update(proven_marks(join_cells(sample)))
        self.names: tuple[str, ...] = tuple(self.columns)
        # The names of the date and the time from which each joined column is made.
        self.joined: dict[str, tuple[str, str]] = {}
        self._join_dates_and_times()

    def _join_dates_and_times(self) -> None:
        for left, right in pairwise(self.names):
            day, time = (left, right) if self.kinds[left] == "dates" else (right, left)
            taken = any({day, time} & set(parts) for parts in self.joined.values())
            if taken or (self.kinds[day], self.kinds[time]) != ("dates", "times"):
                continue
            joined = join_date_and_time(self.columns[day], self.columns[time])
            if joined.name not in self.columns and any(map(is_date, sample_cells(joined, 20))):
                self.columns[joined.name] = joined
                self.kinds[joined.name] = "dates"
                self.joined[joined.name] = day, time

    def resolve(self, wanted: str) -> str:
        """The name of the column that the user means by a name or a number."""
        names = tuple(self.columns)
        place = find_name(wanted, names)
        if place is None:
            raise InputError(
                f"There is no column {quote(wanted)}; the columns are {quote_all(names)}."
            )
        return names[place]

    def precedent(self, name: str, values: Floats) -> Precedent:
        """Describe how `read` gave these values."""
        column, kind = self.columns[name], self.kinds[name]
        orders = proven_orders(column.cells()) if kind == "dates" else {}
        return Precedent(
            kind,
            values,
            self._found_codes.get(name, Codes()).sure,
            self._periods.get(name),
            frozenset(proven_marks(column.text) or self.marks),
            self.raw.delimiter,
            next(iter(orders), None),
        )

    def read_as(self, name: str, kind: Kind, precedent: Precedent | None = None) -> "Converter":
        """A copy that takes one column to be of this kind, whatever its cells suggest."""
        other = copy(self)
        other.kinds = self.kinds | {name: kind}
        other._found_codes = {}
        other._precedent = precedent
        if kind != "dates":
            other._periods = {}
        if precedent is None:
            return other
        cells = self.columns[name].cells()
        if precedent.periods and precedent.periods.fits(cells):
            other._periods = {name: precedent.periods}
        elif not precedent.periods and all(is_date(c) or is_missing(c) for c in cells[:400]):
            other._periods = {}
        if kind == "dates" and not proven_orders(cells):
            other._date_order = self._date_order or precedent.date_order
        # Another delimiter is a sign of another program, with its own decimal mark.
        if not self.marks and (len(self.names) == 1 or precedent.delimiter == self.raw.delimiter):
            other.marks = set(precedent.marks)
        return other

    def numbers(self, column: Column) -> tuple[Floats, list[str]]:
        signed, compass_notes = with_signs(column)
        plain, flags = without_flags(signed)
        values, notes = read_numbers(plain, self._decimal, self.marks, self.raw.delimiter)
        flags.apply(values)
        return values, notes + compass_notes + flags.notes

    def codes(self, name: str) -> Codes:
        if self.missing is not None:
            return given_codes(self.missing)
        if name not in self._found_codes:
            codes = Codes()
            if self.kinds[name] == "numbers" and may_hold_codes(self.columns[name]):
                # A column that cannot be converted fails when it is chosen.
                with suppress(InputError):
                    codes = find_codes(self.numbers(self.columns[name])[0])
            self._found_codes[name] = codes
        return self._found_codes[name]

    def label(self, name: str) -> str:
        units = {"dates": " (year)", "times": " (hour)", "minutes": " (minute)"}
        return name + units.get(self.kinds[name], "")

    def _with_zones(self, column: Column, notes: list[str]) -> Column:
        """Of several columns of zones, the first to the right belongs to the times."""
        parts = self.joined.get(column.name, (column.name,))
        place = self.names.index(parts[-1])
        others = [name for name in self.zones if name not in parts]
        zones = [name for name in others if self.names.index(name) > place] or others[-1:]
        heading = f"{column.name} {self.raw.units.get(parts[-1], '')}"
        column, more = with_zones(column, heading, self.columns[zones[0]] if zones else None)
        notes += more
        return column

    def _describe_joined(self, column: Column) -> list[str]:
        return [
            f"Dates repeat in {quote(day)}; choose {quote(name)} to include the time of day."
            for name, (day, _) in self.joined.items()
            if day == column.name and len(set(column.cells())) < len(column.lines)
        ]

    def read(self, column: Column, notes: list[str]) -> Floats:
        if column.name in self._periods:
            values, more = self._periods[column.name].read(column)
        elif self.kinds[column.name] == "dates":
            values, more = read_dates(self._with_zones(column, notes), self._date_order)
            more += self._describe_joined(column)
        elif self.kinds[column.name] == "minutes":
            values, more = read_minutes(column)
        elif self.kinds[column.name] == "times":
            values, more = read_times(self._with_zones(column, notes))
        else:
            values, more = self.numbers(column)
            codes = self._codes_among(values)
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

    def _codes_among(self, values: Floats) -> Codes:
        if self.missing is not None:
            return given_codes(self.missing)
        if self._precedent is None:
            return find_codes(values)
        # A few new rows cannot show what is usual in their column.
        known = self._precedent
        found = find_codes(np.concatenate([known.values, values]))
        sure = {*known.codes, *(code for code in found.sure if code not in known.values)}
        doubtful = (code for code in found.doubtful if code in values and code not in sure)
        return Codes(tuple(sorted(sure)), tuple(doubtful))

    def describe_ragged(self) -> list[str]:
        if not (ragged := self.raw.ragged_lines):
            return []
        return [
            f"Skipped {count_of(len(ragged), 'row')} with too many or too few cells, "
            f"first on line {ragged[0]}."
        ]

    def describe_skipped(self, column: Column, skipped: np.ndarray) -> list[str]:
        return [
            f"Skipped {rows}" + (_BIAS if reason == _BEYOND_LIMIT else ".")
            for reason, rows in self.describe_gaps(column, skipped).items()
        ]

    def describe_gaps(self, column: Column, skipped: np.ndarray) -> dict[str, str]:
        """For each reason why rows have no value, a phrase that counts them and cites the first."""
        if not skipped.any():
            return {}
        cells = column.cells()
        unreadable = {"dates": "not a date", "times": "not a time", "minutes": "not a time"}.get(
            self.kinds[column.name], "not a number"
        )
        coded = bool(self._found_codes.get(column.name, Codes()).sure)
        rows_by_reason: dict[str, list[int]] = {}
        for row in np.flatnonzero(skipped).tolist():
            cell = cells[row]
            if self.kinds[column.name] == "numbers" and is_beyond_limit(cell):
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
        return {
            reason: f"{count_of(len(rows), 'row')} where {quote(column.name)} is {reason}, first "
            + (f"on line {column.lines[rows[0]]}" if reason == "missing" else column.cite(rows[0]))
            for reason, rows in rows_by_reason.items()
        }

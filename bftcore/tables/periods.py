"""Tell from a whole column whether 2009-10 or 200910 counts months, weeks or fiscal years."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from .cells import STORED, Column, Floats, is_missing, quote
from .dates import decimal_years

_PERIOD = re.compile(
    rf"{STORED}?(?:FY ?)?(?P<year>(?:1[6-9]|2[01])\d\d)(?P<gap>[-/–]?)"
    r"(?P<number>\d\d|(?<=\D)\d{4})"
)
_WEEK_NAME = re.compile(r"week(?!ly|day)|woche|semaine|semana|yww|(?<![a-z])wk(?![a-z])", re.I)
_MONTH_NAME = re.compile(r"month|monat|mois|ymm|y-mm", re.I)
_FISCAL_NAME = re.compile(r"fiscal|financial|season|^fy|year$", re.I)
_MONTHS, _WEEKS = 12, 52


@dataclass(frozen=True)
class Periods:
    """A year has `per_year` of them; 1 stands for fiscal years."""

    per_year: int

    def read(self, column: Column) -> tuple[Floats, list[str]]:
        cells = column.cells()
        starts = {cell: self._start(cell) for cell in set(cells)}
        values = np.array([starts[cell] for cell in cells])
        meaning = {
            1: "years that span two calendar years, each read as the first of the two",
            _MONTHS: "years and months, read as decimal years",
            _WEEKS: "years and ISO weeks, read as the decimal year of each Monday",
        }.get(self.per_year, f"years of {self.per_year} equal periods, read as decimal years")
        example = column.cite(int(np.isfinite(values).argmax()))
        return values, [f"Took {quote(column.name)} to hold {meaning}; the first is {example}."]

    def fits(self, cells: list[str]) -> bool:
        return any(math.isfinite(self._start(cell)) for cell in set(cells))

    def _start(self, cell: str) -> float:
        if not (match := _PERIOD.fullmatch(cell)):
            return math.nan
        year, number = int(match["year"]), int(match["number"])
        if self.per_year == 1:
            return year if _spans_years(year, number) else math.nan
        if self.per_year not in (_MONTHS, _WEEKS):
            return year + (number - 1) / self.per_year if 1 <= number <= self.per_year else math.nan
        try:
            weekly = self.per_year == _WEEKS
            day = date.fromisocalendar(year, number, 1) if weekly else date(year, number, 1)
        except ValueError:
            return math.nan
        return float(decimal_years(np.array([(day - date(1970, 1, 1)).total_seconds()]))[0])


def find_periods(column: Column, sample: list[str]) -> Periods | None:
    """None if the cells are no periods, or are plain months such as 2024-07."""
    if not sample or sum(bool(_PERIOD.fullmatch(cell)) for cell in sample) < 0.75 * len(sample):
        return None
    cells = set(column.cells())
    codes = _codes(cells)
    numbers = {number for _, number in codes}
    has_gap = any(match["gap"] for match in map(_PERIOD.fullmatch, sample) if match)
    if _MONTH_NAME.search(column.name):
        return None
    if _WEEK_NAME.search(column.name) and sum(n <= 53 for n in numbers) >= 0.75 * len(numbers):
        return Periods(_WEEKS)
    spanning = sum(_spans_years(*code) for code in codes)
    named = bool(_FISCAL_NAME.search(column.name))
    if spanning >= 0.8 * len(codes) and (
        named or (has_gap and (spanning > 1 or max(numbers) > _MONTHS))
    ):
        return Periods(1)
    last = max(numbers)
    if last > 53:
        return None
    # One number above 12 may be a slip among months.
    if has_gap and sum(number > _MONTHS for number in numbers) > 1:
        return Periods(_WEEKS)
    if not _count_through_new_year(codes) or (has_gap and last <= _MONTHS):
        return None
    if last >= _WEEKS:
        return Periods(_WEEKS)
    return Periods(last) if last in (2, 3, 4, 6, _MONTHS, 13, 24, 26, 36) else None


def describe_period_codes(column: Column, values: Floats) -> list[str]:
    """Warn of numbers such as 202311 and 202402 that were not certain enough to convert."""
    finite = values[np.isfinite(values)]
    if not finite.size or finite.min() < 180_000 or finite.max() > 210_000:
        return []
    years, numbers = np.divmod(finite, 100)
    if years.min() == years.max() or not np.isin(numbers, np.arange(1, 54)).all():
        return []
    return [
        f"Column {quote(column.name)} stays numbers, which jump at each new year if they are "
        "years with a month or week; if so, call the column 'month' or 'week'."
    ]


def _codes(cells: Iterable[str]) -> list[tuple[int, int]]:
    matches = (_PERIOD.fullmatch(cell) for cell in cells if not is_missing(cell))
    return sorted({(int(match["year"]), int(match["number"])) for match in matches if match})


def _spans_years(year: int, number: int) -> bool:
    return number in (year + 1, (year + 1) % 100)


def _count_through_new_year(codes: list[tuple[int, int]]) -> bool:
    last = max(number for _, number in codes)
    steps = sum(b == (a[0], a[1] + 1) for a, b in pairwise(codes))
    new_years = sum(a[1] >= min(last, _WEEKS) and b == (a[0] + 1, 1) for a, b in pairwise(codes))
    return len(codes) > 2 and new_years > 0 and steps + new_years >= 0.8 * (len(codes) - 1)

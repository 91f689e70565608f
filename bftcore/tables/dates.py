"""Read dates and date-times as decimal years."""

import math
import re
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from ..errors import InputError
from ..lattice.years import years_of
from .cells import STORED, Column, Floats, quote
from .clock import TIME_PATTERN, describe_zones, seconds_ahead_of_utc, seconds_on_clock

# Spelled out because the calendar module follows the locale.
_MONTH_NAMES = "january february march april may june july august september october november"
_MONTHS = {
    spelling: number
    for number, name in enumerate([*_MONTH_NAMES.split(), "december"], 1)
    for spelling in (name, name[:3], name[:4])
}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(rf"{_WEEKDAY}{day}(?:(?:T|,?\s+){TIME_PATTERN})?", re.IGNORECASE)
    for day in (
        r"(?P<year>\d{4})(?P<gap>[-/.])(?P<month>\d\d?)(?P=gap)(?P<day>\d\d?)",
        rf"(?P<first>\d\d?)(?P<gap>[-/.])(?P<next>\d\d?)(?P=gap){_YEAR}",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- /]?(?P<month>[a-z]{{3,9}})\.?,?[- /]?{_YEAR}",
        rf"(?P<month>[a-z]{{3,9}})\.?[- ](?P<day>\d\d?)(?:st|nd|rd|th)?,?[- ]{_YEAR}",
        r"(?P<year>\d{4})年(?P<month>\d\d?)月(?P<day>\d\d?)日",
        r"(?P<year>\d{4})(?:[-/]|-?M(?=\d)| (?=[a-z]))(?P<month>\d\d|(?<=M)\d|[a-z]{3,9})",
        r"(?P<month>\d\d?(?=/)|[a-z]{3,9})[-/ ](?P<year>\d{4})",
        r"(?P<year>\d{4})[-/:_ ]?[QT](?P<quarter>[1-4])",
        rf"Q(?P<quarter>[1-4])(?:[-/ ']|(?=\d{{4}})){_YEAR}",
        rf"(?P<quarter>[1-4])Q[-/ ]?{_YEAR}",
        r"(?P<year>\d{4})[- ]?[HS](?P<semester>[12])",
        r"(?P<year>\d{4})[- ]?W(?P<week>\d\d?)",
        r"(?P<month>[a-z]{3,9})[-/'](?P<year>\d\d)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?=[T ]\d\d?:)",
    )
]
_MONTH = r"(?P<year>(?:18|19|20)\d\d)(?P<month>0[1-9]|1[0-2])"
_DAY = _MONTH + r"(?P<day>0[1-9]|[12]\d|3[01])"
_CLOCK = r"(?P<clock>(?:[01]\d|2[0-4])(?:[0-5]\d){0,2})"
_COMPACT_MONTH = re.compile(f"{STORED}?{_MONTH}")
_COMPACT = re.compile(f"{STORED}?{_DAY}{_CLOCK}?")
# Unlike the two above, this cannot be a number.
_STAMP = re.compile(rf"{_DAY}[T:_ -]{_CLOCK}(?P<rest> ?[A-Z]{{1,5}}|[+-]\d\d:?\d\d)?")
# 'Thu Jan 2 12:00:00 UTC 2020' has the year last.
_C_STYLE = re.compile(r"^([A-Za-z ]{3,8} \d\d?) (\d\d:\d\d:\d\d(?: \S+)?) (\d{4})$")
_DATE_NAME = re.compile(r"dat[aeu]|day|time|fecha|ymd|yyyy", re.IGNORECASE)
_EPOCH = datetime(1970, 1, 1)
_UTC_EPOCH = _EPOCH.replace(tzinfo=UTC)
Parts = dict[str, str]


def is_date(cell: str) -> bool:
    return _parts(cell) is not None


def are_compact_dates(name: str, cells: list[str]) -> bool:
    """Whether numbers such as 20240131 are dates; a few could look so by chance."""
    if all(map(_COMPACT_MONTH.fullmatch, cells)):
        years = {cell[:-2] for cell in cells}
        named = _DATE_NAME.search(name) or re.search("month|period", name, re.IGNORECASE)
        return bool(cells and named) or (len(years) > 1 and len({c[-2:] for c in cells}) == 12)
    convincing = len(set(cells)) >= 10 or bool(_DATE_NAME.search(name))
    return convincing and all(map(_COMPACT.fullmatch, cells))


def may_be_day_counts(name: str, values: Floats) -> bool:
    """Whether numbers look like a spreadsheet's dates from 1954 to 2064 without their format."""
    return bool(_DATE_NAME.search(name)) and not ((values < 20_000) | (values > 60_000)).any()


def read_dates(column: Column, date_order: str | None) -> tuple[Floats, list[str]]:
    """Return decimal years, with NaN for cells that are no dates, and notes for the user."""
    cells = column.cells()
    notes = [describe_years(column.name)]
    if re.search(r":\d\d(?:[.,]\d+)? ?(?:UTC|GMT)?[+-]\d", column.text):
        notes.append("Times with an offset were converted to UTC.")
    if re.search(r"\0([A-Za-z]{3,9})[-/']([0-3]\d)\0\1[-/'](?!\2)[0-3]\d\0", column.text):
        notes.append(
            f"Took the numbers after the months in {quote(column.name)} as years, but they may "
            "be days; if so, add the year to each date."
        )
    seconds = None
    # fromisoformat takes any character, even a digit, to separate the date from the time.
    if not re.search(r"\0\d{9}", column.text):
        with suppress(ValueError):
            seconds = np.fromiter(map(_iso_seconds, cells), np.float64, len(cells))
    if seconds is None:
        seconds = _seconds_of_any_form(column, cells, date_order, notes)
    return decimal_years(seconds), notes


def describe_years(name: str) -> str:
    return f"Dates in {quote(name)} became decimal years (2024.5 is mid-2024)."


def _iso_seconds(cell: str) -> float:
    if not cell:
        return math.nan
    moment = datetime.fromisoformat(cell)
    return (moment - (_UTC_EPOCH if moment.tzinfo else _EPOCH)).total_seconds()


def _parts(cell: str) -> Parts | None:
    if len(cell) > 60:
        return None
    cell = _C_STYLE.sub(r"\1 \3 \2", cell)
    if stamp := _STAMP.fullmatch(cell):
        cell = _spelled_out(stamp)
    for form in _FORMS:
        if match := form.fullmatch(cell):
            parts = match.groupdict("")
            month = parts.get("month", "1")
            return parts if month.isdigit() or month.lower() in _MONTHS else None
    return None


def _spelled_out(compact: re.Match[str]) -> str:
    parts = compact.groupdict("")
    day = f"{parts['year']}-{parts['month']}-{parts.get('day', '01')}"
    clock = parts.get("clock", "").ljust(6, "0")
    return f"{day} {clock[:2]}:{clock[2:4]}:{clock[4:]}{parts.get('rest', '')}"


def _seconds_of_any_form(
    column: Column, cells: list[str], date_order: str | None, notes: list[str]
) -> Floats:
    order = date_order or _choose_order(column, cells, notes)
    seconds = dict.fromkeys(cells, math.nan)
    short_years = False
    zones: set[str] = set()
    for cell in seconds:
        with suppress(ValueError, OverflowError):
            compact = _COMPACT.fullmatch(cell) or _COMPACT_MONTH.fullmatch(cell)
            if parts := _parts(_spelled_out(compact) if compact else cell):
                seconds[cell] = _seconds(parts, order)
                short_years |= len(parts["year"]) == 2
                zones.add("" if parts["offset"] else parts["zone"])
    notes += describe_zones(zones)
    if short_years:
        notes.append("Two-digit years were taken to come last and to lie in 1969 to 2068.")
    return np.fromiter(map(seconds.__getitem__, cells), np.float64, len(cells))


def proven_orders(cells: list[str]) -> dict[str, int]:
    """The orders of day and month that some cell allows no doubt about, with the first such row."""
    return _orders(cells)[0]


def _orders(cells: list[str]) -> tuple[dict[str, int], dict[str, int]]:
    proven: dict[str, int] = {}
    doubtful: dict[str, int] = {}
    for row, match in enumerate(map(_FORMS[1].fullmatch, cells)):
        if match:
            first, second = int(match["first"]), int(match["next"])
            if second <= 12 < first <= 31:
                proven.setdefault("dmy", row)
            elif first <= 12 < second <= 31:
                proven.setdefault("mdy", row)
            elif first != second:
                doubtful.setdefault(match["gap"], row)
    return proven, doubtful


def _choose_order(column: Column, cells: list[str], notes: list[str]) -> str:
    proven, doubtful = _orders(cells)
    fix = "set the date order to 'dmy' or 'mdy'."
    if len(proven) == 2:
        raise InputError(
            f"Column {quote(column.name)} mixes {column.cite(proven['dmy'])} with "
            f"{column.cite(proven['mdy'])}; {fix}"
        )
    if proven or not doubtful:
        return next(iter(proven), "dmy")
    example = column.cite(min(doubtful.values()))
    # No country writes the month first with points.
    if set(doubtful) == {"."}:
        notes.append(f"Read {example} day first; set the date order to 'mdy' if that is wrong.")
        return "dmy"
    raise InputError(
        f"In column {quote(column.name)}, {example} may start with the day or the month; {fix}"
    )


def _seconds(parts: Parts, order: str) -> float:
    day, month = parts.get("day", "1"), parts.get("month", "")
    if "first" in parts:
        day, month = (parts["first"], parts["next"])[:: 1 if order == "dmy" else -1]
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 1900 if year >= 69 else 2000
    if "quarter" in parts:
        month = str(3 * int(parts["quarter"]) - 2)
    elif "semester" in parts:
        month = str(6 * int(parts["semester"]) - 5)
    if "week" in parts:
        midnight = datetime.fromisocalendar(year, int(parts["week"]), 1)
    else:
        midnight = datetime(year, _MONTHS.get(month.lower()) or int(month), int(day))
    clock = seconds_on_clock(parts)
    # 24:00 ends a day.
    if clock > 86_400:
        return math.nan
    return (midnight - _EPOCH).total_seconds() + clock - seconds_ahead_of_utc(parts)


def decimal_years(seconds: Floats) -> Floats:
    """From the seconds since 1970."""
    microseconds = np.rint(np.nan_to_num(seconds) * 1e6).astype(np.int64)
    return np.where(np.isnan(seconds), np.nan, years_of(microseconds.astype("datetime64[us]")))

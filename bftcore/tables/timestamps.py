"""Put together a date, a time and a zone that a table keeps apart."""

import re
from dataclasses import replace

from .cells import STORED, Column, is_missing, join_cells, quote
from .clock import ZONE_PATTERN, is_known_zone, with_minutes

_ZONE_NAME = re.compile(r"(?<![a-z])tz|time.?zone|zeitzone|(?:utc|gmt).?offset", re.I)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-]?)(\d\d?)(?::?(\d\d))?")
_OFFSET_IN_NAME = re.compile(r"(?:UTC|GMT) ?[+-]\d\d?(?::?\d\d)?", re.I)
_BARE_CLOCK = re.compile(r"(?:^|[ T])\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp]\.?[Mm]\.?)?$")
_MIDNIGHT = re.compile(r"[ T]00:00(?::00)?$")


def join_date_and_time(dates: Column, times: Column) -> Column:
    """A row that lacks either part has no value."""
    cells = (
        ""
        if is_missing(day) or is_missing(time)
        else f"{_MIDNIGHT.sub('', day.removeprefix(STORED))} {with_minutes(time)}"
        for day, time in zip(dates.cells(), times.cells(), strict=True)
    )
    return Column(f"{dates.name} + {times.name}", join_cells(cells), dates.lines)


def holds_zones(name: str, sample: list[str]) -> bool:
    if _ZONE_NAME.search(name):
        return bool(sample)
    # WEST and WET are also words.
    return all(map(is_known_zone, sample)) and bool(set(sample) - {"WEST", "WET", "Z", "UT"})


def with_zones(column: Column, heading: str, zones: Column | None) -> tuple[Column, list[str]]:
    """Give each time without a zone that of the column of zones, else that of the heading."""
    if ":" not in column.text:
        return column, []
    if zones is not None:
        written, source = zones.cells(), f"column {quote(zones.name)}"
    elif zone := _zone_in(heading):
        written, source = [zone] * len(column.lines), f"its header ({zone})"
    else:
        return column, []
    suffixes = {zone: _suffix(zone) for zone in set(written)}
    cells = column.cells()
    bare = [row for row, cell in enumerate(cells) if _BARE_CLOCK.search(cell)]
    for row in bare:
        cells[row] += suffixes[written[row]]
    unknown = [row for row in bare if not suffixes[written[row]]]
    notes = []
    if len(unknown) < len(bare):
        notes.append(f"Took the time zone of {quote(column.name)} from {source}.")
    if unknown:
        notes.append(
            f"Times with no readable zone in {source} stay as written, "
            f"first {column.cite(unknown[0])}."
        )
    return replace(column, text=join_cells(cells)), notes


def _zone_in(heading: str) -> str:
    if offset := _OFFSET_IN_NAME.search(heading):
        return offset[0].upper()
    words = re.findall(r"[A-Za-z]{3,}", heading)
    return next((w for w in words if is_known_zone(w) and w not in ("UTC", "GMT", "WET")), "")


def _suffix(zone: str) -> str:
    offset = _OFFSET.fullmatch(zone.removeprefix(STORED).removesuffix(".0"))
    if offset and int(offset[2]) <= 14 and int(offset[3] or 0) in (0, 30, 45):
        return f"{offset[1] or '+'}{offset[2]:0>2}:{offset[3] or '00'}"
    return f" {zone}" if re.fullmatch(ZONE_PATTERN, zone) else ""

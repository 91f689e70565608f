"""Read times of day and time zones."""

import math
import re

import numpy as np

from .cells import Column, Floats, quote, quote_all

ZONE_PATTERN = r"(?-i:Z|z|UTC|utc|gmt|MES?Z|MSK|[A-Z]{1,4}T|\[?[A-Z][a-z]+/[A-Za-z_/]+\]?)"
CLOCK_PATTERN = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"(?:\s?(?P<half>[AaPp])\.?[Mm]\.?)?"
    rf"(?:\s?(?P<zone>{ZONE_PATTERN}))?"
)
TIME_PATTERN = CLOCK_PATTERN + r"(?:\s?(?P<offset>[+-]\d\d?(?::?\d\d)?))?"
_TIME = re.compile(TIME_PATTERN)
_WHOLE_HOUR = re.compile(r"^(\d\d?)(?= ?[AaPp]\.?[Mm]\.?$)")
_MINUTES = re.compile(r"(?:(\d{1,3}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
_MINUTES_NAME = re.compile(
    r"(?<![a-z])(?:mm?[:_]?ss|m:s|min(?:ute)?s?[:_/]\w|minutes)|\(min\)", re.I
)
_HOURS_NAME = re.compile(r"(?<![a-z])(?:hh|(?:h|hrs?|hours?)(?![a-z]))", re.I)
_DURATION_NAME = re.compile(r"duration|elapsed|pace|lap|split", re.I)
# Hours ahead of UTC. IST is left out: India, Ireland and Israel all use it.
_ZONES = {
    name: hours
    for hours, names in {
        -10: "HST",
        -9: "AKST",
        -8: "PST AKDT",
        -7: "MST PDT",
        -6: "CST MDT",
        -5: "EST CDT",
        -4: "EDT",
        0: "Z UT UTC GMT WET",
        1: "CET MEZ BST WEST",
        2: "CEST MESZ EET SAST",
        3: "EEST MSK",
        8: "AWST HKT SGT",
        9: "JST KST",
        9.5: "ACST",
        10: "AEST",
        10.5: "ACDT",
        11: "AEDT",
        12: "NZST",
        13: "NZDT",
    }.items()
    for name in names.split()
}


def is_time(cell: str) -> bool:
    return _parts(cell) is not None


def is_known_zone(name: str) -> bool:
    return name in _ZONES


def with_minutes(cell: str) -> str:
    """Write 6pm as 6:00pm."""
    return _WHOLE_HOUR.sub(r"\1:00", cell)


def are_minutes(heading: str, cells: list[str]) -> bool:
    """Whether the heading says that 18:30 is minutes and seconds."""
    named = _MINUTES_NAME.search(heading) and not _HOURS_NAME.search(heading)
    return bool(named) and 2 * sum(bool(_MINUTES.fullmatch(c)) for c in cells) >= max(1, len(cells))


def read_minutes(column: Column) -> tuple[Floats, list[str]]:
    minutes = [
        60 * int(match[1] or 0) + int(match[2]) + float(match[3].replace(",", ".")) / 60
        if match
        else math.nan
        for match in map(_MINUTES.fullmatch, column.cells())
    ]
    return np.array(minutes), [f"Times in {quote(column.name)} became minutes (6:30 is 6.5)."]


def read_times(column: Column) -> tuple[Floats, list[str]]:
    """Return hours as the clock shows them, with NaN for other cells, and notes for the user."""
    cells = column.cells()
    hours = dict.fromkeys(cells, math.nan)
    zones = set()
    for cell in hours:
        if parts := _parts(cell):
            hours[cell] = seconds_on_clock(parts) / 3600
            zones.add(parts["zone"] + parts["offset"])
    notes = [f"Times in {quote(column.name)} became hours (6:30 is 6.5)."]
    if _DURATION_NAME.search(column.name) and not _HOURS_NAME.search(column.name):
        notes.append("If they are minutes and seconds, add (mm:ss) to the name of the column.")
    if len(zones) > 1:
        notes.append(
            f"Kept the clock times, though their zones differ: {quote_all(sorted(zones))}."
        )
    return np.fromiter(map(hours.__getitem__, cells), np.float64, len(cells)), notes


def seconds_on_clock(parts: dict[str, str]) -> float:
    hour, minute = int(parts["hour"] or 0), int(parts["minute"] or 0)
    if parts["half"] and hour <= 12:
        hour = hour % 12 + (12 if parts["half"] in "Pp" else 0)
    second = float(parts["second"].replace(",", ".") or 0)
    # A 61st second is a leap second.
    return math.nan if minute > 59 or second >= 61 else 3600 * hour + 60 * minute + second


def seconds_ahead_of_utc(parts: dict[str, str]) -> float:
    if not (offset := parts["offset"].replace(":", "")):
        return 3600 * _ZONES.get(parts["zone"].upper(), 0)
    hours, minutes = (offset[:-2], offset[-2:]) if len(offset) > 3 else (offset, "0")
    return 3600 * int(hours) + 60 * int(offset[0] + minutes)


def describe_zones(zones: set[str]) -> list[str]:
    """Names are not unique around the world, so say what each was taken for."""
    return [
        f"Took {zone} as UTC{_ZONES[zone]:+g} and converted its times to UTC."
        if zone in _ZONES
        else f"The time zone {quote(zone)} is not known, so its times stay as written."
        for zone in sorted(zones)[:10]
        if zone and _ZONES.get(zone.upper()) != 0
    ]


def _parts(cell: str) -> dict[str, str] | None:
    match = _TIME.fullmatch(with_minutes(cell)) if len(cell) <= 60 else None
    return match.groupdict("") if match else None

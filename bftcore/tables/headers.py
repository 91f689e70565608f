"""Tell names from sentences, units and formats."""

import re

from .cells import Row

_FORMAT = re.compile(r"\d+[sdn]|%[-\d.]*[sdfeg]|[AIFE]\d+\.\d+")
_BASE = r"[kcdhmMGµμun]?(?:m|g|s|l|L|V|A|W|Wh|J|N|Pa|Hz|mol|bar|S|t)"
_POWER = r"(?:[²³]|\^?-?[123])?"
_UNIT = re.compile(
    rf"[(\[]\D.*[)\]]|{_BASE}{_POWER}(?:[/ .*·](?:{_BASE}|h|hr|d|day|yr|min){_POWER})*"
    r"|[°º] ?.?|%.{0,3}|‰|[$€£]|:?[-=][-=+]*:?|USD|EUR|GBP|TS|RN|Avg|Smp|Tot|NTU|PSU|ft3?(?:/s)?"
    r"|(?i:deg(?:rees?)?[ _]?(?:[cfktnew]|north|east|true)?|celsius|kelvin|percent|pp[mbt]v?|mb"
    r"|cfs|mph|knots|kts?|nmi|inch(?:es)?|feet|met(?:er|re)s|volts|lbs?|psi|unitless|utc"
    r"|degrees (?:celsius|fahrenheit)|(?:kilo|centi|milli)(?:met(?:er|re)|gram|lit(?:er|re))s"
    r"|[rf][fn]u|ftu|(?:[kmµu]?g|t) ?(?:co2e?|n|p|c|dm)(?:/\w+)?|[\w°]{1,5}/(?:ha|ml|l|kg|m2|m3)"
    r"|hectares|acres|tons|grams|lit(?:er|re)s|watts|rpm|bpm|kcal|lux|dbar"
    r"|tonnes|(?:thousand|million|billion)s?(?: [a-z ]{1,20})?|per [a-z\d, ]{1,20}"
    r"|float(?:32|64)?|double|int(?:eger|32|64)?|string|numeric|<(?:dbl|int|chr|fct|date)>"
    r"|(?:yyyy|dd|mm|hh)(?:[-/.: ](?:yyyy|dd|mm|hh|ss))+)"
)
# These are as often the names of columns.
_UNIT_OR_NAME = re.compile(
    r"[A-Za-z][123]?|mm|MM|min|sec|hr|mo|dy|mn|yr|yyyy|in|(?:year|month|day|hour|minute|second)s?"
)
_COMMON_NAME = re.compile(r"x|y|date|time|datetime|timestamp|year|month|day", re.IGNORECASE)
_METADATA_KEY = re.compile(r"station|site|logger|source|title|project|location|TOA5", re.I)
_LABEL = re.compile(
    r"(?:\w+[ _])?(?:name|code|id)|country|land|pays|pa[ií]s|region|state|county|province|city|area"
    r"|entity|geo|iso\d?|site|station|indicator|series|variable|item|category|sector|product",
    re.IGNORECASE,
)
_SURELY_PROSE = {"the", "of", "is", "are", "was", "were", "for", "by", "with", "and", "this"}
_VERBS = {"is", "are", "was", "were", "has", "have", "been", "see", "please", "may", "this"}


def is_formats(row: Row) -> bool:
    return len(row) > 1 and all(map(_FORMAT.fullmatch, row))


def is_units(row: Row) -> bool:
    """Also true of formats, and of a rule such as '---|---'."""
    cells = [cell for cell in row if cell]
    either = sum(bool(_UNIT_OR_NAME.fullmatch(cell)) for cell in cells)
    sure = sum(map(_is_sure_unit, cells))
    if is_formats(cells) or (sure and 2 * (sure + either) > len(cells)):
        return True
    plain = r"[mgslhKVAW]|mm|min|sec|yr|years?|days?|hours|months|minutes|seconds"
    return bool(cells) and all(re.fullmatch(plain, cell) for cell in cells)


def is_upper_the_names(upper: Row, lower: Row, spaced: bool) -> bool:
    """Of two full rows of words the upper names the columns, unless it is a title or groups."""
    if len(set(upper)) < len(upper) or upper[0].endswith((":", "=")) or is_sentence(upper, False):
        return False
    if any(map(_is_sure_unit, lower)) and not any(map(_is_sure_unit, upper)):
        return not (len(upper) == 2 and is_label(upper[0]) and _COMMON_NAME.fullmatch(lower[0]))
    # A pair may be a key and its value, and words between spaces may be a title.
    if spaced or len(upper) == 2 or _METADATA_KEY.fullmatch(upper[0]):
        return False
    return any(map(_COMMON_NAME.fullmatch, upper)) or not any(map(_COMMON_NAME.fullmatch, lower))


def is_label(cell: str) -> bool:
    """Whether the cell is a usual name for a column that labels the rows."""
    return bool(_LABEL.fullmatch(cell))


def _is_sure_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(cell)) and not _UNIT_OR_NAME.fullmatch(cell)


def is_sentence(row: Row, in_comment: bool) -> bool:
    """Names may be long phrases, so outside comments only loose words give a sentence away."""
    cells = [cell for cell in row if cell]
    if _SURELY_PROSE & set(cells) or cells[:1] in (["The"], ["This"], ["These"]):
        return True
    if len(cells) > 2 and re.fullmatch(r"(?:Table|Figure) \d+[.:]", " ".join(cells[:2])):
        return True
    linked = {"in", "from", "at", "on", "to"} & set(cells[1:-1])
    if linked and cells[0].istitle() and not {"from", "to"} <= linked and " " not in "".join(cells):
        return True
    words = " ".join(cells).lower().split()
    if not (in_comment and words):
        return False
    labelled = words[0].endswith(":") or "=" in words or "://" in "".join(words)
    long = len(words) > 2 * len(cells)
    ends = bool(re.search(r"[a-z]{5}\.$", words[-1]))
    return labelled or ends or (long and bool((_VERBS | {"the", "by", "from"}) & set(words)))

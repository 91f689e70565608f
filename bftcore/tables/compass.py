"""Read latitudes and longitudes such as 10.5N and 3.2°W."""

import re
from dataclasses import replace

from .cells import BREAK, Column, quote

_DEGREES = r"(\d{1,3}(?:[.,]\d+)?) ?[°º]? ?([NSEW])"
_CELL = re.compile(rf"\0{_DEGREES}(?=\0)")
_NAME = re.compile(r"(?<![a-z])(?:lat(?:itude)?|lon(?:g|gitude)?|lng)(?![a-z])", re.IGNORECASE)


def is_coordinate(cell: str, name: str = "") -> bool:
    """'5N' may be a label, so it counts only under a name such as 'lat'."""
    return bool(re.fullmatch(_DEGREES, cell) and (re.search("[.,°º]", cell) or _NAME.search(name)))


def with_signs(column: Column) -> tuple[Column, list[str]]:
    """Leave the column as it is unless its name or its cells show that it holds coordinates."""
    if not any(letter + BREAK in column.text for letter in "NSEW"):
        return column, []
    found = _CELL.findall(column.text)
    letters = {letter for _, letter in found}
    if not (_NAME.search(column.name) or re.search("[°º]", column.text)):
        # On its own, E may flag an estimate, and W or S may be a unit.
        filled = len(re.findall(r"\d[^\0]*", column.text))
        if letters not in ({"N"}, {"N", "S"}, {"E", "W"}) or 2 * len(found) < filled:
            advice = "if its letters are points of the compass, call it 'lat' or 'lon'"
            doubt = f"Did not read {quote(column.name)} as coordinates; {advice}."
            return column, [doubt] if letters - {"E"} else []
    if not found:
        return column, []
    text = _CELL.sub(lambda cell: BREAK + ("-" if cell[2] in "SW" else "") + cell[1], column.text)
    note = f"Read N and E in {quote(column.name)} as positive, and S and W as negative."
    return replace(column, text=text), [note]

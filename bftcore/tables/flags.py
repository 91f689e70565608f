"""Read values that carry a flag, such as 5.2*, or lie beyond a limit, such as <0.5."""

import re
from dataclasses import dataclass, replace

from .cells import BREAK, Column, Floats, blocks, count_of, join_blocks, quote, quote_all
from .numbers import is_number

_SYMBOLS = r"[*#†‡§?!^¹²³]{1,3}"
_WORDS = r"(?i:prov(?:isional)?|prelim(?:inary)?|est(?:imated?)?|rev(?:ised)?|forecast)\.?"
# Without the letters for thousands, millions and points of the compass, which change the value.
_LETTERS = r"(?:[abcdefiprsuvxz]|[bdeps][bdepru]{1,2}|[ACEFIJPQRUVX])"
_FLAG = rf"(?:{_SYMBOLS}|{_WORDS}|{_LETTERS}|[(\[](?:[A-Za-z]{{1,3}}|{_WORDS})[)\]]|\[\d\d?\])"
_IS_FLAG = re.compile(_FLAG).fullmatch
_BEFORE = r"[<>]=?|[≤≥~≈]|[*†‡]{1,3}|ca?\.|[EePpRr]|[(\[][A-Za-z][)\]]"
_FLAGGED = re.compile(
    rf"(?P<before>{_BEFORE})? *(?P<number>[-+−]?[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][+-]?\d+)?(?: ?%)?)"
    rf"(?P<after>(?:[ _]*{_FLAG})?(?: +{_FLAG})?)"
)
_UNUSUAL_CELL = re.compile(r"\0(?:[\d.,+-]++(?:[eE][+-]?\d++)?)?+[^\0\1][^\0]*+")
_LIKE_A_LABEL = re.compile(r"[A-Za-z]\d+|\d+[A-Za-z]+")
_LIMIT_WORD = re.compile(
    r"[<>] ?[a-z.]{2,5}|b\.?d\.?l?\.?|b?lo[dq]|bql|n\.?d\.?|tr(?:ace)?|(?:not |non-?)detect(?:ed)?"
    r"|below [a-z ]{2,20}",
    re.IGNORECASE,
)
_BELOW, _ABOVE = ("<", "≤"), (">", "≥")


@dataclass(frozen=True)
class Flags:
    """What was taken off the cells of a column."""

    below: list[int]
    notes: list[str]

    def apply(self, values: Floats) -> None:
        """An amount below a limit lies between 0 and the limit, so take the middle."""
        values[self.below] /= 2


def is_flagged(cell: str) -> bool:
    return _split(cell) is not None


def is_plainly_flagged(cell: str) -> bool:
    """'P1' and '2b' count as values only in a column of numbers."""
    return is_flagged(cell) and not _LIKE_A_LABEL.fullmatch(cell)


def is_beyond_limit(cell: str) -> bool:
    """Whether the cell says so without giving the limit, as '<LOD' does."""
    return bool(_LIMIT_WORD.fullmatch(cell))


def join_flags(row: list[str]) -> list[str]:
    """Between spaces, a flag that stands apart from its value looks like another cell."""
    joined: list[str] = []
    for cell in row:
        after = joined and _IS_FLAG(cell) and is_flagged(f"{joined[-1]} {cell}")
        if after or (joined and re.fullmatch(_BEFORE, joined[-1]) and is_number(cell)):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def without_flags(column: Column) -> tuple[Column, Flags]:
    rows: dict[str, list[int]] = {"below": [], "above": [], "flagged": []}
    flags: dict[str, None] = {}
    row = place = 0
    # Beside W, an E means east.
    has_west = "W" + BREAK in column.text

    def strip(cell: re.Match[str]) -> str:
        nonlocal row, place
        parts = _split(cell[0][1:])
        if parts is None or (has_west and parts[2] == "E"):
            return cell[0]
        before, number, after = parts
        row += cell.string.count(BREAK, place, cell.start())
        place = cell.start()
        if before.startswith(_BELOW + _ABOVE):
            rows["below" if before.startswith(_BELOW) else "above"].append(row)
        else:
            rows["flagged"].append(row)
            flags[before + after] = None
        return BREAK + number

    stripped = []
    for block in blocks(column.text):
        stripped.append(_UNUSUAL_CELL.sub(strip, block))
        row += block.count(BREAK, place) - 1
        place = 0
    text = join_blocks(stripped)
    # Negative values show that 0 is no lower bound; a code such as -999 does not.
    halve = bool(rows["below"]) and not re.search(r"\0[-−](?!9[9.,]9|99+\0)", text)
    outcomes = {
        "flagged": f"without the flags {quote_all(list(flags))}",
        "below": f"that lie below a limit as {'half ' if halve else ''}the limit",
        "above": "that lie above a limit as the limit",
    }
    notes = [
        f"Read {count_of(len(found), 'value')} of {quote(column.name)} {outcomes[kind]}, "
        f"first {column.cite(found[0])}."
        + ("" if kind == "flagged" else " The fit is only rough beyond the limit.")
        for kind, found in rows.items()
        if found
    ]
    return replace(column, text=text), Flags(rows["below"] if halve else [], notes)


def _split(cell: str) -> tuple[str, str, str] | None:
    match = _FLAGGED.fullmatch(cell) if len(cell) <= 50 else None
    if match and (match["before"] or match["after"]) and is_number(match["number"]):
        return match["before"] or "", match["number"], match["after"].strip(" _")
    return None

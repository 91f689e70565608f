"""Read numbers written with either decimal mark, grouped digits and unit signs."""

import math
import re

import numpy as np

from ..errors import InputError
from .cells import BREAK, STORED, Column, Floats, blocks, join_blocks, quote, split_cells

_UNIT_SIGNS = "%$€£¥₹"
_PLAIN_FORMS = (
    dict.fromkeys("−–‐‑－", "-") | dict.fromkeys("\xa0\u202f\u2009\u2007", " ") | {"’": "'"}
)
_PLAIN_FORMS |= dict(zip("０１２３４５６７８９．，＋％", "0123456789.,+%", strict=True))
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_INFINITE = frozenset({"inf", "infinity", "∞"})


def _grouped(mark: str) -> str:
    other = "," if mark == "." else r"\."
    thousands = "|".join(rf"(?:{gap}\d{{3}})+" for gap in (other, " ", "'"))
    lakhs = rf"\d?(?:{other}\d\d)+{other}\d{{3}}"
    return rf"[+-]?[1-9](?:\d{{0,2}}(?:{thousands})|{lakhs})(?:[{mark}]\d*)?"


def _number(mark: str) -> str:
    return rf"(?:[+-]?(?:\d++(?:[{mark}]\d*+)?|[{mark}]\d++){_EXPONENT}|{_grouped(mark)})"


_ANY_NUMBER = re.compile(f"{_number('.')}|{_number(',')}")
_GROUPED = {mark: re.compile(rf"\0{_grouped(mark)}(?=\0)") for mark in ".,"}
_PROVES = {
    mark: re.compile(rf"\0(?={_number(mark)}\0)(?!{_number(other)}\0)")
    for mark, other in (".,", ",.")
}
_EITHER_WAY = re.compile(r"\0[+-]?[1-9]\d{0,2}([.,])\d{3}\0")
_SHORT_INTEGER = re.compile(r"\0[+-]?[1-9]\d{0,2}\0")


def is_number(cell: str) -> bool:
    if cell.startswith(STORED) or _ANY_NUMBER.fullmatch(cell):
        return True
    return bool(_ANY_NUMBER.fullmatch(_plain(BREAK + cell + BREAK)[1:-1]))


def is_infinite(cell: str) -> bool:
    return cell.lstrip("+-−").lower() in _INFINITE


def proven_marks(text: str) -> dict[str, int]:
    """The decimal marks that some cell allows no doubt about, each with the first such row."""
    return _proven_marks(_plain(text))


def read_numbers(
    column: Column, decimal: str | None, marks_elsewhere: set[str], delimiter: str
) -> tuple[Floats, list[str]]:
    """Return the values, with NaN for cells that are no numbers, and notes for the user."""
    notes = _unit_notes(column)
    text = join_blocks(map(_plain, blocks(column.text)))
    mark = decimal or _choose_mark(column, text, marks_elsewhere, delimiter, notes)
    return np.concatenate([_convert(block, mark) for block in blocks(text)]), notes


def _convert(text: str, mark: str) -> Floats:
    gaps = " '" + ("," if mark == "." else ".")
    if any(gap in text for gap in gaps):
        without_gaps = str.maketrans("", "", gaps)
        text = _GROUPED[mark].sub(lambda cell: cell[0].translate(without_gaps), text)
    if mark == ",":
        if "." in text:
            text = re.sub(r"\0[^\0\1.]*\.[^\0]*", BREAK, text)
        text = text.replace(",", ".")
    # float() would read the label 1_2 as twelve.
    cells = split_cells(text.replace(STORED, "").replace("_", "?"))
    try:
        return np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return np.fromiter(map(_float_or_nan, cells), np.float64, len(cells))


def _float_or_nan(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _plain(text: str) -> str:
    """Rewrite typographic, accounting and spreadsheet spellings, keeping the cells in place."""
    if not text.isascii():
        for fancy, plain in _PLAIN_FORMS.items():
            text = text.replace(fancy, plain)
    if "=" in text:
        text = re.sub(r'\0="([^\0"]*)"(?=\0)', "\0\\1", text)
    if "'" in text:
        text = re.sub(r"\0'([^\0']+)'?(?=\0)", "\0\\1", text)
    if any(sign in text for sign in _UNIT_SIGNS):
        text = re.sub(rf"(\0[-+(]?)[{_UNIT_SIGNS}] *", r"\1", text)
        text = re.sub(rf" ?[{_UNIT_SIGNS}](?=\)?\0)", "", text)
    if "(" in text:
        text = re.sub(r"\0\((\d[\d.,' ]*)\)(?=\0)", "\0-\\1", text)
    if "-\0" in text:
        text = re.sub(r"\0(\d[\d.,' ]*)-(?=\0)", "\0-\\1", text)
    if "D" in text:
        text = re.sub(r"(?<=\d)D(?=[+-]\d)", "E", text)
    return text


def _proven_marks(text: str) -> dict[str, int]:
    marks: dict[str, int] = {}
    row = 0
    for block in blocks(text):
        for mark, other in (".,", ",."):
            if mark in marks:
                continue
            # Without the mark itself, only two group separators can prove it.
            possible = mark in block or re.search(rf"\{other}[0-9][0-9][0-9]?+\{other}", block)
            if possible and (proof := _PROVES[mark].search(block)):
                marks[mark] = row + block.count(BREAK, 0, proof.start())
        row += block.count(BREAK) - 1
    return marks


def _choose_mark(
    column: Column, text: str, marks_elsewhere: set[str], delimiter: str, notes: list[str]
) -> str:
    proven = _proven_marks(text)
    if len(proven) == 2:
        raise InputError(
            f"Column {quote(column.name)} mixes {column.cite(proven['.'])} with "
            f"{column.cite(proven[','])}; set the decimal mark to '.' or ','."
        )
    if proven:
        return next(iter(proven))
    doubtful = _EITHER_WAY.search(text)
    if not doubtful:
        return "."
    example = column.cite(text.count(BREAK, 0, doubtful.start()))
    only_points = "," not in text
    if only_points and "," not in marks_elsewhere and (marks_elsewhere or delimiter == ","):
        return "."
    if len(marks_elsewhere) == 1:
        (mark,) = marks_elsewhere
        notes.append(f"Read {example} with the decimal mark '{mark}', as in the other columns.")
        return mark
    # Three decimals on every row is how programs print; 987 beside 1.234 may well be grouping.
    if only_points and delimiter != ";" and not _SHORT_INTEGER.search(text):
        notes.append(
            f"Read {example} as a decimal; set the decimal mark to ',' if it means thousands."
        )
        return "."
    raise InputError(
        f"In column {quote(column.name)}, '{doubtful[1]}' in {example} may mark decimals or "
        "thousands; set the decimal mark to '.' or ','."
    )


def _unit_notes(column: Column) -> list[str]:
    """Unit signs can be dropped only if the whole column is in one unit."""
    if not any(sign in column.text for sign in _UNIT_SIGNS):
        return []
    first_rows: dict[str, int] = {}
    for row, cell in enumerate(column.cells()):
        sign = next((sign for sign in _UNIT_SIGNS if sign in cell), "")
        if sign not in first_rows and cell != "0" and is_number(cell):
            first_rows[sign] = row
    if "%" not in first_rows:
        first_rows.pop("", None)
    if len(first_rows) > 1:
        examples = " with ".join(column.cite(row) for row in list(first_rows.values())[:2])
        raise InputError(f"Column {quote(column.name)} mixes {examples}; use one unit.")
    return [f"Read column {quote(column.name)} in units of {sign}." for sign in first_rows]

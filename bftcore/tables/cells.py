"""How cells are stored, told to be missing, and shown in messages."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Row = list[str]
NumberedRow = tuple[int, Row]

# A column is one string with BREAK around every cell: a tenth of a list's memory, and one
# regular expression can search all of it. Neither character survives decoding or XML.
BREAK = "\0"
# Starts a number that a workbook stored as a number, to which no decimal mark applies.
STORED = "\1"

_BLOCK = 100_000

_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "null", "\\n", "none", "nil"}
    | {"missing", "nd", "n.d.", "k.a.", "-", "--", "---", "–", "—", ".", "..", "...", "?"}
    | {":", "**", "***", "****", "*****", "******", "----", "-----"}
    | {"#n/a", "#na", "#nv", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"}
)


@dataclass(frozen=True)
class Column:
    """The text of one column, and the line that each cell came from."""

    name: str
    text: str
    lines: Integers

    def cells(self) -> list[str]:
        return [cell for block in blocks(self.text) for cell in split_cells(block)]

    def head(self, rows: int) -> "Column":
        lines = self.lines[:rows]
        cells = self.text.split(BREAK, len(lines) + 1)[1:-1]
        return Column(self.name, join_cells(cells), lines)

    def cite(self, row: int) -> str:
        cell = self.text.split(BREAK, row + 2)[row + 1]
        return f"{quote(cell)} on line {self.lines[row]}"


def split_cells(text: str) -> list[str]:
    return text[1:-1].split(BREAK)


def blocks(text: str) -> Iterator[str]:
    """Cut a column's text into short columns, so that other threads can run between them."""
    start = 0
    while start < len(text) - 1:
        end = text.index(BREAK, min(start + _BLOCK, len(text) - 1))
        yield text[start : end + 1]
        start = end


def join_blocks(texts: Iterable[str]) -> str:
    return join_cells(text[1:-1] for text in texts)


def join_cells(cells: Iterable[str]) -> str:
    return BREAK + BREAK.join(cells) + BREAK


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def one_line(text: str) -> str:
    return " ".join("".join(c for c in text if c.isprintable() or c.isspace()).split())


def shorten(text: str) -> str:
    return one_line(text[:120]) + ("…" if len(text) > 120 else "")


def quote(text: str) -> str:
    return f"'{one_line(text[:60])}{'…' if len(text) > 60 else ''}'"


def quote_all(names: Sequence[str]) -> str:
    rest = f" and {len(names) - 30} more" if len(names) > 30 else ""
    return ", ".join(map(quote, names[:30])) + rest


def count_of(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"

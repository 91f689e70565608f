"""Tables and users' text, as the commands print them."""

from collections.abc import Iterable


def aligned(rows: list[list[str]]) -> list[str]:
    """A line for each row, with the first column flush left and the others flush right."""
    first, *widths = (max(map(len, column)) + 2 for column in zip(*rows, strict=True))
    return [name.ljust(first) + "".join(map(str.rjust, cells, widths)) for name, *cells in rows]


def printable(lines: Iterable[str]) -> str:
    """The lines joined, with spaces for control characters, which a terminal would obey."""
    return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)

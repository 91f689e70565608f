"""HTML in which users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

from ...lattice.ticks import written

Row = Sequence[str | float]

# The plots are 820 pixels wide, and a sheet of A4 has room for 680.
STYLE = """
table { margin: 0.6em 0; }
th { background: #f2f4f8; }
th, td { overflow-wrap: break-word; max-width: 42em; white-space: pre-line; }
@page { margin: 15mm; }
@media print {
  body { zoom: 0.8; margin: 0 auto; }
  h2, h3, h4, p:has(+ table), p:has(+ div) { break-after: avoid; }
  table, section, body > div { break-inside: avoid; }
}
"""


def tag(name: str, words: str) -> str:
    return f"<{name}>{escape(words)}</{name}>"


def text(words: str) -> str:
    return tag("p", words) if words else ""


def table(head: Sequence[str], rows: Iterable[Row]) -> str:
    def cell(value: str | float) -> str:
        return tag("td", value if isinstance(value, str) else written(value, 10))

    top = f"<thead><tr>{''.join(tag('th', name) for name in head)}</tr></thead>" if head else ""
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return f"<table>{top}{body}</table>"


def percents(levels: Iterable[float]) -> list[str]:
    return [f"{100 * level:.4g}%" for level in levels]

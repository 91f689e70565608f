"""Name the columns of spaced text by the words that stand above them."""

import re
from collections.abc import Sequence
from itertools import pairwise

from .headers import is_sentence, is_units

Span = tuple[int, int]
_MOST_LINES = 3


def column_spans(lines: Sequence[str], width: int) -> list[Span] | None:
    """Where each column starts and ends; None if the columns do not line up."""
    rows = [[word.span() for word in re.finditer(r"\S+", line.expandtabs())] for line in lines]
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    spans = [(min(s for s, _ in cells), max(e for _, e in cells)) for cells in columns]
    apart = all(left[1] < right[0] for left, right in pairwise(spans))
    return spans if apart and len(spans) > 1 else None


def starts_late(line: str, spans: list[Span]) -> bool:
    """Whether the first word stands beyond the first column, however many words there are."""
    text = _unmarked(line)
    return len(text) - len(text.lstrip()) >= spans[1][0] > spans[0][1] + 1


def names_above(lines: Sequence[str], spans: list[Span]) -> tuple[int, list[str]] | None:
    """Join the last lines whose words line up. Return the index of the first, and the names."""
    found: list[tuple[int, list[str]]] = []
    for index in reversed(range(len(lines))):
        text = _unmarked(lines[index])
        if not found and (not re.search(r"\w", text) or is_units(text.split())):
            continue
        names = _place(text, spans)
        if names is None or len(found) == _MOST_LINES:
            break
        found.insert(0, (index, names))
    if not found:
        return None
    columns = zip(*(names for _, names in found), strict=True)
    return found[0][0], [" ".join(filter(None, words)) for words in columns]


def _unmarked(line: str) -> str:
    return re.sub(r"^\s*[#%/]+", lambda mark: " " * len(mark[0]), line[:20_000].expandtabs())


def _place(text: str, spans: list[Span]) -> list[str] | None:
    phrases = list(re.finditer(r"\S+(?: \S+)*", text))
    if len(phrases) < 2 or is_sentence([phrase[0] for phrase in phrases], in_comment=True):
        return None
    names = [""] * len(spans)
    for phrase in phrases:
        below = [i for i, (s, e) in enumerate(spans) if s < phrase.end() and phrase.start() < e]
        if len(below) != 1 or names[below[0]]:
            return None
        names[below[0]] = phrase[0].rstrip(",")
    return names

"""Match what the user typed to the name of a column or a sheet."""

import re
import unicodedata
from collections.abc import Sequence

from ..errors import InputError
from .cells import quote, quote_all


def fold(name: str) -> str:
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name).casefold())


def find_name(wanted: str, names: Sequence[str]) -> int | None:
    """Match exactly, then ignoring case and spacing, then as a number counted from 1."""
    if wanted in names:
        return names.index(wanted)
    folded = fold(wanted)
    places = [place for place, name in enumerate(names) if fold(name) == folded]
    if len(places) > 1:
        matches = quote_all([names[place] for place in places])
        raise InputError(f"The name {quote(wanted)} matches {matches}; give one of them exactly.")
    if places:
        return places[0]
    if re.fullmatch(r"[0-9]{1,6}", folded) and 1 <= int(folded) <= len(names):
        return int(folded) - 1
    return None

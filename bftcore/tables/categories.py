"""Read a column as categories, and tell categories from numbers and from identifiers."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from .cells import STORED, Column, is_missing, quote
from .codes import given_codes, is_numeric_code
from .flags import is_beyond_limit, is_plainly_flagged
from .numbers import is_infinite, is_number

# These mean "no value" among numbers, but are fair names of a category.
_ALSO_NAMES = {"none", "nil", "nd"}
_WHOLE = re.compile(r"([+-]?\d+)[.,]00?")
_FEW_LEVELS = 12
_FEW_WORDS = 10


def count_levels(column: Column) -> Counter[str]:
    counts: Counter[str] = Counter()
    for cell, count in Counter(column.cells()).items():
        if (level := _level(cell)) is not None:
            counts[level] += count
    return counts


def are_identifiers(counts: Counter[str]) -> bool:
    """Names or remarks, of which hardly any comes twice."""
    return len(counts) >= 5 and len(counts) > (0.8 if len(counts) > 20 else 0.99) * counts.total()


def are_numbers_among_words(counts: Counter[str]) -> bool:
    """Such as measurements in a column that says 'unknown' on most rows."""
    numbers = sum(map(is_number, counts))
    return numbers > _FEW_LEVELS and len(counts) - numbers <= min(_FEW_WORDS, numbers // 5)


def are_grades(counts: Counter[str]) -> bool:
    """Such as 1, 2, 3 and '4+', where reading numbers would lose a common value."""
    if len(counts) > _FEW_LEVELS or counts.total() < 3 * len(counts):
        return False
    words = sum(count for level, count in counts.items() if is_word(level))
    return words >= max(3, 0.05 * counts.total())


def is_word(cell: str) -> bool:
    tests = (is_missing, is_number, is_plainly_flagged, is_infinite, is_beyond_limit)
    return not any(test(cell) for test in tests)


def read_categories(
    column: Column, missing: Sequence[str], known: Sequence[str] = ()
) -> tuple[np.ndarray, list[str]]:
    """Return each row's category or None, and notes. `known` spellings are preferred."""
    codes = given_codes(missing).sure
    spellings = {_key(level): level for level in known}
    names: dict[str, str] = {}
    for level, _ in count_levels(column).most_common():
        if not (codes and is_numeric_code(level) and given_codes([level]).sure[0] in codes):
            names[level] = spellings.setdefault(_key(level), level)
    respelt = [(level, name) for level, name in names.items() if level != name]
    notes = [
        f"In {quote(column.name)}, took {quote(level)} to be {quote(name)}"
        + (f", and joined {len(respelt) - 1:,} more such spellings." if len(respelt) > 1 else ".")
        for level, name in respelt[:1]
    ]
    cells = column.cells()
    of_cell = {cell: names.get(_level(cell) or "") for cell in set(cells)}
    return np.array([of_cell[cell] for cell in cells], dtype=object), notes


def _level(cell: str) -> str | None:
    if is_missing(cell) and cell.lower() not in _ALSO_NAMES:
        return None
    # Decoding leaves this mark for the NULs that pad a text of fixed width.
    text = " ".join(cell.removeprefix(STORED).rstrip("\ufffd").split())
    # A program writes whole codes as 3.0 once their column has a gap.
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else text


def _key(level: str) -> str:
    """Spreadsheets drop leading zeros. Case matters only in short codes, such as Aa and AA."""
    if level.isdigit():
        return level.lstrip("0")
    return level.casefold() if len(level) > 2 or level.lower() == "no" else level

"""Tell which numbers, such as -999, stand for "no value"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from .cells import STORED, Column, Floats, blocks, join_cells, quote

_MAX_CODES = 100
_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")
_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 11) for part in range(5)]
_OF_LOGGERS = [6999, 7999, 7777, 8888, 77777, 88888, 888.8, 8888.8, 32767, 65535, 2147483647]
_NEGATIVE = [0.99, 0.999, 9.9, 9.99, 9.999, 666, 777, 888, 997, 998, 6666, 9998, 32768, 2**31]
_USUAL = np.array([*_NINES, *_OF_LOGGERS, *(-n for n in _NINES + _OF_LOGGERS + _NEGATIVE)])
# Fill values of netCDF, GRIB and GIS files start here.
_HUGE = 1e19
_HINT = re.compile(r"99|9[.,]9|666|777|888|3276|65535|21474|[eE]\+?\d\d|0{19}")


@dataclass(frozen=True)
class Codes:
    """The numbers that are left out, and those that are kept but look like codes."""

    sure: tuple[float, ...] = ()
    doubtful: tuple[float, ...] = ()


def parse_codes(missing: Sequence[str] | str) -> tuple[str, ...]:
    """In one string, commas and semicolons separate codes, and so do spaces between numbers."""
    if isinstance(missing, str):
        codes: list[str] = []
        for part in re.split("[,;]", missing):
            words = part.split()
            codes += words if all(map(is_numeric_code, words)) else [part]
    else:
        codes = [str(code) for code in missing]
    if len(codes) > _MAX_CODES:
        raise InputError(f"There are more than the limit of {_MAX_CODES} missing codes.")
    return tuple(dict.fromkeys(code.strip() for code in codes if code.strip()))


def is_numeric_code(code: str) -> bool:
    return len(code) < 100 and bool(_NUMBER.fullmatch(code.replace("−", "-")))


def given_codes(codes: Sequence[str]) -> Codes:
    numbers = (code.replace("−", "-").replace(",", ".") for code in codes if is_numeric_code(code))
    return Codes(tuple(map(float, numbers)))


def without_words(column: Column, codes: Sequence[str]) -> Column:
    """Empty the cells that hold a code which is no number."""
    words = {code.casefold() for code in codes if not is_numeric_code(code)}
    if not words:
        return column
    cells = ("" if cell.lstrip(STORED).casefold() in words else cell for cell in column.cells())
    return replace(column, text=join_cells(cells))


def may_hold_codes(column: Column) -> bool:
    """A quick test. If it fails, `find_codes` would find no sure code in the column."""
    return any(map(_HINT.search, blocks(column.text)))


def find_codes(values: Floats) -> Codes:
    """A usual code counts as one only if it lies apart from the column's other values."""
    values = values[np.isfinite(values)]
    suspect = np.isin(values, _USUAL) | (np.abs(values) >= _HUGE)
    others = values[~suspect]
    candidates, counts = np.unique(values[suspect], return_counts=True)
    if np.count_nonzero(np.abs(candidates) >= _HUGE) > 2:
        return Codes()
    if not len(others):
        return Codes(tuple(code for code in candidates.tolist() if code <= -999))
    sure, doubtful = [], []
    low, high = float(others.min()), float(others.max())
    like_prices = np.mean([number_text(v).endswith("9") for v in others[:50].tolist()]) > 0.7
    pairs = zip(candidates.tolist(), counts.tolist(), strict=True)
    for code, count in sorted(pairs, key=lambda pair: abs(pair[0])):
        gap, span = max(low - code, code - high), high - low
        if len(others) < 5:
            span = max(span, abs(low), abs(high))
        if gap <= 0:
            continue
        if abs(code) >= _HUGE:
            apart = gap > 1e6 * span
        elif code < 0 and low >= 0 and len(others) >= 5:
            apart = code <= -99 or count > 2
        elif code < 0:
            apart = gap > (1 if count > 1 and code <= -99 else 3) * span
        elif count > 1:
            apart = gap > (1 if code > 100 else 2) * span and gap > 0.3 * code and not like_prices
        else:
            apart = gap > 10 * span and code > 100 and gap > 0.5 * code
        if apart:
            sure.append(code)
            continue
        if gap > span / 2 or (count > 2 and gap > span / 20):
            doubtful.append(code)
        low, high = min(low, code), max(high, code)
    return Codes(tuple(sure), (*doubtful, *_lone_negative(others)))


def _lone_negative(values: Floats) -> list[float]:
    """A repeated -1 or -9 is often a code if nothing else is negative."""
    negative = values[values < 0]
    if len(negative) < 3 or negative.min() != negative.max() or negative[0] % 1:
        return []
    rest = np.unique(values[values >= 0], return_counts=True)[1]
    return [float(negative[0])] if len(rest) > 5 and len(negative) > rest[0] else []


def describe_doubtful(column: Column, values: Floats, codes: Codes) -> list[str]:
    return [
        f"Kept {column.cite(int(np.argmax(values == code)))} and its like in {quote(column.name)}; "
        f"add {number_text(code)} to the missing codes if it means no value."
        for code in codes.doubtful
    ]


def number_text(value: float) -> str:
    return repr(value).removesuffix(".0")

"""Where y can lie, as its declared bounds, its point masses and its counts imply."""

import numpy as np

from ...arrays import Array
from ...densities.repeats import Repeats, ends_abruptly
from .scales import Bounds

# Counts with a wider range than this are not taken to have a cap, however they end.
_WIDEST_CAPPED_RANGE = 100


def density_bounds(repeats: Repeats, y: Array, others: Array, declared: Bounds) -> Bounds:
    """The bounds of the density of the `others`, which are the values of y that are no mass.

    A mass at either end of the data is a floor or a cap. Counts reach ½ beyond their bounds.
    """
    low, high = declared
    least = float(y.min())
    most = float(y.max())
    if least in repeats.masses:
        # A code such as −999 says nothing of the values, which may well end at 0.
        is_code = least < 0 <= others.min() and -least > np.ptp(others)
        low = max(low, -np.inf if is_code else least)
    if most in repeats.masses or (least >= 0 and most in (1, 100) and least in repeats.masses):
        high = most
    if not repeats.whole:
        is_rounded_to_zero = repeats.step and others.min() == 0 and np.isinf(low)
        return (0.0 if is_rounded_to_zero else low), high
    low = np.ceil(0.0 if np.isinf(low) and others.min() >= 0 else low)
    high = np.floor(high)
    counts = np.unique(y, return_counts=True)[1]
    if np.ptp(y) <= _WIDEST_CAPPED_RANGE and ends_abruptly(counts):
        high = most
    if least == 1 and ends_abruptly(counts[::-1]):
        low = least
    low += -0.5 + (low in repeats.masses and low < others.min())
    high += 0.5 - (high in repeats.masses and high > others.max())
    return float(low), float(high)


def support_of(repeats: Repeats, density: Bounds | None, declared: Bounds) -> Bounds:
    """The least and the greatest possible y."""
    ends = list(repeats.masses)
    if density and repeats.whole:
        ends += [np.floor(density[0] + 0.5), np.ceil(density[1] - 0.5)]
    elif density:
        ends += density
    return float(max(min(ends), declared[0])), float(min(max(ends), declared[1]))

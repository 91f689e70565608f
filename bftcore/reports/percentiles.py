"""The values of a covariate at which it is worth looking at a fit."""

from typing import Any

import numpy as np

_PERCENTILES = 101
_SIGNIFICANT_DIGITS = range(4, 11)


def round_percentiles(values: np.ndarray, typical: Any) -> np.ndarray:
    """Percentiles that occur in the column, which suits skewed values, counts and zeros alike.

    `typical` is among them. They keep as few digits as tell them apart.
    """
    known = np.sort(values[np.isfinite(values)])
    if not len(known):
        return known
    places = np.linspace(0, len(known) - 1, _PERCENTILES).round().astype(int)
    exact = np.unique(np.append(known[places], typical))
    if exact.dtype.kind == "M" or not (exact % 1).any():
        return exact
    for digits in _SIGNIFICANT_DIGITS:
        rounded = np.clip([float(f"{each:.{digits}g}") for each in exact], known[0], known[-1])
        if (np.diff(rounded) > 0).all():
            return rounded
    return exact

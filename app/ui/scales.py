"""Where values are drawn on an axis with a scale or bounds, and how high a density reaches."""

from typing import Any

import numpy as np

from bftcore import Axis
from bftcore.arrays import Array


def drawn_at(axis: Axis, values: Any) -> Array:
    """u of each value. One on a bound is at the plot's edge, and one beyond it is not drawn."""
    values = np.asarray(values, dtype=float)
    if axis.is_plain:
        return values
    u, (low, high) = axis.coordinate(values), axis.support
    u = np.where(np.isinf(u), np.clip(u, *axis.uniform.edges), u)
    return np.where((values < low) | (values > high), np.nan, u)


def kept_inside(axis: Axis, values: Any) -> Array:
    """u of each value, with those beyond a bound on it."""
    return drawn_at(axis, values if axis.is_plain else np.clip(values, *axis.support))

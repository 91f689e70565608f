"""Conversions between a quantity's own units and the coordinate u in which its axis is plotted."""

from typing import Any

import numpy as np

from ..arrays import Array
from .axis import Axis

_PARTS = 500  # about a plot's pixels
# Keeps a step of exactly a power of ten from gaining a digit through rounding error.
_SLACK = 1.0001


def round_value(axis: Axis, u: float, parts: int = _PARTS) -> float:
    """The quantity at u, rounded to about one of `parts` equal parts of the plotted range."""
    value = float(axis.value(u))
    reach = float(np.ptp(axis.value([u, u + length(axis) / parts]))) or length(axis) / parts
    rounded = round(value, -int(np.floor(np.log10(reach * _SLACK)))) + 0.0
    return rounded if np.isfinite(axis.coordinate(rounded)) and _within(axis, rounded) else value


def _within(axis: Axis, value: float) -> bool:
    return axis.support[0] <= value <= axis.support[1]


def ends(axis: Axis) -> tuple[float, float]:
    """The start and the stop of the axis, in u."""
    low, high = axis.coordinate([axis.start, axis.stop]).tolist()
    return low, high


def length(axis: Axis) -> float:
    """The length of the axis in u, or 1 if it has a single node."""
    return float(np.ptp(ends(axis))) or 1.0


def drawn(axis: Axis, values: Any) -> Array:
    """The u of each value. Where that is infinite, as for ln 0, it is the plot's edge."""
    return np.nan_to_num(axis.coordinate(values), neginf=ends(axis)[0], posinf=ends(axis)[1])


def along(axis: Axis, shares: Any, parts: int = _PARTS) -> list[float]:
    """Round values at these shares of the range."""
    return [round_value(axis, u, parts) for u in np.interp(shares, [0, 1], ends(axis))]

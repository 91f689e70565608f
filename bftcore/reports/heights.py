"""How high a density is drawn on an axis with a scale or bounds."""

import numpy as np

from ..arrays import Array
from ..lattice.axis import Axis


def shown_density(axis: Axis, density: Array, at: Array | None = None) -> tuple[Array, str]:
    """A density per unit of y as it is drawn, so that area is probability, and what to call it.

    It is given at the axis's nodes, or else `at` those values.
    """
    if axis.is_linear:
        return density, "density"
    low, high = axis.uniform.edges
    length, unit = high - low, "axis length"
    if axis.transform == "log" and not axis.knee and axis.support[0] == 0:
        length, unit = np.log(10), "decade"
    logs = axis.log_jacobian if at is None else axis.mapping.log_jacobian(axis.coordinate(at))
    return density * (length * np.exp(logs)), f"probability per {unit}"


def shown_logarithm(axis: Axis, log_density: Array) -> tuple[Array, str]:
    """The logarithm of `shown_density`, and its title, which is empty if that is ln p itself."""
    if axis.is_linear:
        return log_density, ""
    factors, label = shown_density(axis, np.ones(axis.points))
    return log_density + np.log(factors), f"ln of {label}"


def spikes(axis: Axis, shown: Array) -> dict[int, float]:
    """The end cells, 0 or −1, that lie on a bound and stand far above the next, with the bound."""
    if axis.is_plain or axis.points < 8:
        return {}
    reach = axis.fractions(axis.support)
    return {
        cell: axis.support[cell]
        for cell, beside in ((0, 1), (-1, -2))
        if abs(reach[cell] + cell) < 1e-6
        and shown[..., cell].max() > max(2.5 * shown[..., beside].max(), 0.3 * shown.max())
    }


def peak(axis: Axis, shown: Array) -> float:
    """The height that must be in sight. A spike of exact zeros would flatten all the rest."""
    if axis.is_plain:
        return float(shown.max())
    tops = np.delete(shown, list(spikes(axis, shown)), axis=-1).max(axis=-1)
    # At a few x, a trend may press the density against a bound.
    return float(max(min(tops.max(), 3 * np.median(tops)), 1e-3 * shown.max()))

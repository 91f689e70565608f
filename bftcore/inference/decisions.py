"""What to report of a density: its quantiles and its most probable region."""

import numpy as np

from ..arrays import Array
from ..densities.distribution import Distribution
from ..errors import InputError
from ..lattice.mesh import Mesh


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise InputError(f"the level must lie between 0 and 1, not {level}")


def quantiles_of(mesh: Mesh, density: Array, levels: Array) -> Array:
    """[x, level], with each node's probability spread evenly over its cell."""
    return Distribution.on_axis(mesh.y, density).quantile(np.atleast_2d(levels))


def highest_density_region(y: Array, density: Array, level: float) -> Array:
    """[interval, 2]: where a density, linear between the rising y, is highest and holds `level`."""
    low, high = np.minimum(density[1:], density[:-1]), np.maximum(density[1:], density[:-1])
    widths = np.diff(y)

    def mass_above(height: float) -> float:
        part = np.clip((high - height) / np.maximum(high - low, 1e-12 * high.max()), 0, 1)
        return float(widths @ (part * (high + np.maximum(low, height)) / 2))

    bottom, top = 0.0, float(density.max())
    for _ in range(60):
        middle = (bottom + top) / 2
        bottom, top = (middle, top) if mass_above(middle) >= level else (bottom, middle)
    above = density > bottom
    at = np.flatnonzero(above[1:] != above[:-1])
    crossings = y[at] + widths[at] * (bottom - density[at]) / (density[at + 1] - density[at])
    return np.concatenate([y[:1][above[:1]], crossings, y[-1:][above[-1:]]]).reshape(-1, 2)

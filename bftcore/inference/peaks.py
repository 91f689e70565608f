"""What to report of a density with several peaks, whose mean may lie where nothing is probable."""

import numpy as np
from contourpy import contour_generator
from scipy.ndimage import zoom

from ..arrays import Array
from ..lattice.mesh import Mesh

# Cells that tie with the region's lowest one belong to it, whatever the rounding.
_TIE = 1e-9
# Cells are divided to give this many heights at each x. With fewer, the outline wobbles.
_LEAST_HEIGHTS = 256
# Where the density varies by less than this factor along y, an outline would trace mere ripples.
_LEAST_CONTRAST = 2.0


def valley_depth(mesh: Mesh, density: Array, centre: Array) -> Array:
    """[x]: 1 − p(centre) / p(the lower of the highest peaks on its two sides).

    It is 0 if there is one peak, and 1 if the centre lies in an empty valley.
    """
    shares = density * mesh.y.widths
    below = np.maximum.accumulate(shares, axis=1)
    above = np.maximum.accumulate(shares[:, ::-1], axis=1)[:, ::-1]
    at = np.arange(len(shares)), mesh.y.nearest(centre)
    rim = np.minimum(below[at], above[at])
    return (rim - shares[at]) / np.maximum(rim, np.finfo(float).tiny)


def region_outline(mesh: Mesh, density: Array, level: float) -> list[Array]:
    """Lines, each [vertex, 2], around the highest part of the density that holds `level` at each x.

    Heights and vertices are in the axes' evenly spaced coordinates.
    """
    shares = density * mesh.y.widths
    parts = -(-_LEAST_HEIGHTS // mesh.y.points)
    fine = zoom(shares, (1, parts), order=1, mode="nearest", grid_mode=True)
    falling = np.sort(fine, axis=1)[:, ::-1]
    # Half of a part lies above the height of its middle.
    held = (np.cumsum(falling, axis=1) - falling / 2) / parts
    floors = np.array([np.interp(level, *row) for row in zip(held, falling, strict=True)])
    even = mesh.uniform
    is_flat = shares.max(axis=1) < _LEAST_CONTRAST * shares.min(axis=1)
    heights = np.where(is_flat, np.nan, shares.T / floors)
    lines = contour_generator(even.x.nodes, even.y.nodes, heights).lines(1 - _TIE)
    return [np.asarray(line) for line in lines]

"""A density on an axis, in which each cell's probability is spread evenly along the axis."""

import numpy as np

from ..arrays import Array, log
from ..lattice.axis import Axis

# The points and weights with which each cell is integrated.
_GAUSS_RULE = np.polynomial.legendre.leggauss(8)


def probability_below(shares: Array, fractions: Array, rows: np.ndarray | None = None) -> Array:
    """The distribution function of cells with the probabilities `shares`, which are [row, cell].

    It is read at `fractions` of the axis's length. They are [row, k], or pair with given `rows`.
    """
    if rows is None:
        rows = np.arange(len(shares))[:, None]
    position = np.clip(fractions, 0, 1) * shares.shape[1]
    cell = np.minimum(position.astype(int), shares.shape[1] - 1)
    return np.cumsum(shares, axis=1)[rows, cell] - (cell + 1 - position) * shares[rows, cell]


def fractions_at(shares: Array, levels: Array) -> Array:
    """The inverse of `probability_below`, for one row of `shares`."""
    below = np.concatenate([[0], np.cumsum(shares)])
    return np.interp(levels, below, np.linspace(0, 1, len(below)))


class Cells:
    """The continuous part of a `Distribution` on a mesh. Its x is the number of a row."""

    def __init__(self, axis: Axis, shares: Array) -> None:
        self.axis = axis
        self.shares = shares

    def log_density(self, x: Array, y: Array) -> Array:
        axis = self.axis
        low, high = axis.edges
        inside = np.clip(y, low, high)
        stretch = 0.0 if axis.is_plain else axis.mapping.log_jacobian(axis.coordinate(inside))
        shares = self.shares[x.astype(np.intp), axis.nearest(inside)]
        return np.where(y == inside, log(shares / axis.spacing) - stretch, -np.inf)

    def cumulative(self, x: Array, y: Array) -> Array:
        return probability_below(self.shares, self.axis.fractions(y), x.astype(np.intp))

    def quantile(self, x: Array, levels: Array) -> Array:
        order = np.argsort(x, kind="stable")
        found = np.empty(len(x))
        for same_row in np.split(order, np.flatnonzero(np.diff(x[order])) + 1):
            found[same_row] = fractions_at(self.shares[int(x[same_row[0]])], levels[same_row])
        return self.axis.at_fractions(found)

    def nodes(self, x: Array) -> tuple[Array, Array]:
        offsets, weights = _GAUSS_RULE
        coordinates = self.axis.uniform.nodes[:, None] + self.axis.spacing * offsets / 2
        shares = (self.shares[x.astype(np.intp), :, None] * weights / 2).reshape(len(x), -1)
        return np.broadcast_to(self.axis.value(coordinates).ravel(), shares.shape), shares

    def mean(self, x: Array, whole: bool) -> Array:
        values, shares = self.nodes(x)
        if self.axis.periodic:
            start, stop = self.axis.edges
            turns = np.sum(shares * np.exp(2j * np.pi * (values - start) / (stop - start)), axis=1)
            return self.axis.at_fractions(np.angle(turns) / (2 * np.pi) % 1)
        return np.vecdot(shares, np.rint(values) if whole else values)

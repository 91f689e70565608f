"""Chosen eigenmodes of a separable K, and the Hessian's terms between them."""

import numpy as np

from ..arrays import Array
from .operators import Spectrum


class Modes:
    """The modes with eigenvalues below `bound`; of too many, the `most` softest."""

    def __init__(self, spectrum: Spectrum, bound: float, most: int) -> None:
        chosen = np.flatnonzero(spectrum.values < bound)
        if chosen.size > most:
            chosen = chosen[np.argpartition(spectrum.values.flat[chosen], most)[:most]]
        self.count = chosen.size
        self.index = np.divmod(chosen, spectrum.values.shape[1])
        self.values = spectrum.values[self.index]
        (x_used, self._x_at), (y_used, self._y_at) = (
            np.unique(modes, return_inverse=True) for modes in self.index
        )
        self._x, self._y = spectrum.x_vectors[:, x_used], spectrum.y_vectors[:, y_used]

    def overlap(self, rows: Array) -> Array:
        """[x, mode]: the scalar product of each mode with one row of a field."""
        return self._x[:, self._x_at] * (rows @ self._y)[:, self._y_at]

    def between(self, curvature: Array, relief: Array | None) -> Array:
        """[mode, mode]: diag(curvature), less relief reliefᵀ at each x."""
        (x_products, x_pair), (y_products, y_pair) = _pairs(self._x), _pairs(self._y)
        table = np.linalg.multi_dot([x_products, curvature, y_products.T])
        places = (len(y_products) * x_pair)[:, self._x_at][self._x_at]
        places += y_pair[:, self._y_at][self._y_at]
        block = table.take(places)
        if relief is not None:
            overlap = self.overlap(relief)
            block -= overlap.T @ overlap
        return block


def _pairs(vectors: Array) -> tuple[Array, np.ndarray]:
    """The products of every two columns as rows, and a table of where to find each pair."""
    first, second = np.triu_indices(vectors.shape[1])
    place = np.empty((vectors.shape[1],) * 2, dtype=int)
    place[first, second] = place[second, first] = np.arange(len(first))
    rows, products = np.ascontiguousarray(vectors.T), np.empty((len(first), len(vectors)))
    for k, start in enumerate(place.diagonal()):
        np.multiply(rows[k], rows[k:], out=products[start : start + len(rows) - k])
    return products, place

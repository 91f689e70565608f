"""Cubic B-splines on [0, 1], with evenly spaced knots."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import Array


@dataclass(frozen=True)
class Splines:
    count: int
    periodic: bool = False

    def at(self, places: Array) -> Array:
        """[place, spline]: the value of every spline."""
        pieces = self.count if self.periodic else self.count - 3
        first = np.minimum((places * pieces).astype(int), pieces - 1)
        t = places * pieces - first
        shapes = (1 - t) ** 3, 3 * t**3 - 6 * t**2 + 4, 3 * (t + t**2 - t**3) + 1, t**3
        values = np.zeros((len(places), self.count))
        for offset, shape in enumerate(shapes):
            values[np.arange(len(places)), (first + offset) % self.count] = shape / 6
        return values

    def difference(self, order: int) -> Array:
        eye = np.eye(self.count)
        if self.periodic:
            return np.linalg.matrix_power(np.roll(eye, 1, axis=1) - eye, order)
        return np.diff(eye, order, axis=0)

    def modes(self, order: int) -> tuple[Array, Array]:
        """The roughness of each mode, in units of the least that is not 0, and its coefficients.

        Modes have unit mean square. The constant is first, then the other free polynomials.
        """
        return _modes(self, order)


@cache
def _modes(splines: Splines, order: int) -> tuple[Array, Array]:
    difference = splines.difference(order)
    roughness, vectors = np.linalg.eigh(difference.T @ difference)
    free = 1 if splines.periodic else order
    powers = np.vander(np.linspace(-1, 1, splines.count), free, increasing=True)
    roughness[:free], vectors[:, :free] = 0, np.linalg.qr(powers)[0]
    return roughness / roughness[free], vectors * np.sqrt(splines.count)

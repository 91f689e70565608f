"""Laplace's Gaussian for a K that varies from place to place, from a banded Cholesky factor."""

import numpy as np
from scipy import linalg

from ...arrays import Array
from ...errors import InputError
from ...problem import Point
from ...solvers.band import Band
from .base import FREE_MODE_DEVIATION, Laplace, NoMinimumError


class BandedLaplace(Laplace):
    def __init__(self, point: Point) -> None:
        band, self._shape = Band(point.belief.operator), point.field.shape
        if point.fit.constraint or not band.affordable:
            raise InputError(
                "with this prior, evidence and credible bands need the field g and at most "
                "128 × 128 cells"
            )
        free = 1 / (FREE_MODE_DEVIATION**2 * point.field.size)
        try:
            self._factor = band.factor(point.curvature + free, relief=point.fit.relief)
        except linalg.LinAlgError:
            raise NoMinimumError from None
        self.log_det = self._factor.log_det

    def solve(self, forces: Array) -> Array:
        return np.array([self._factor.solve(force) for force in forces])

    def deviations(self, count: int, rng: np.random.Generator) -> Array:
        return self._factor.colour(rng.standard_normal((count, *self._shape)))

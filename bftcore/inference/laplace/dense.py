"""Laplace's Gaussian for a field of a few curves. For Gaussian regression it is exact."""

import numpy as np
from scipy import linalg

from ...arrays import Array
from ...problem import Point
from ...solvers.dense import DenseFactor
from .base import FREE_MODE_DEVIATION, Laplace, NoMinimumError


class DenseLaplace(Laplace):
    def __init__(self, point: Point, data: Array) -> None:
        self._shape = point.field.shape
        free = (FREE_MODE_DEVIATION * point.problem.likelihood.extent) ** -2 / point.field.size
        try:
            self._factor = DenseFactor(point.belief.operator, data, free)
        except linalg.LinAlgError:
            raise NoMinimumError from None
        self.log_det = self._factor.log_det

    def solve(self, forces: Array) -> Array:
        return self._factor.solve(forces)

    def deviations(self, count: int, rng: np.random.Generator) -> Array:
        return self._factor.colour(rng.standard_normal((count, *self._shape)))

"""Ordinary least squares, which no fit that must first learn the shape can beat where it holds."""

import numpy as np

from ...arrays import Array

# The slight ridge only keeps features that say the same from making the matrix singular.
_RIDGE = 0.05
# With this many degrees of freedom, Student's t still has a variance.
_LEAST_FREEDOM = 3.0
# Leaving a row out divides by 1 − leverage.
_MOST_LEVERAGE = 0.99
_LEAST_SQUARES_SUM = 1e-10


class Plane:
    """Gives [2, row]: the centre and the scale of Student's t with `freedom` degrees.

    `left_out` is the same for each fitted row, as if it had not been fitted.
    """

    def __init__(self, features: Array, y: Array, weights: Array) -> None:
        design = _with_constant(features)
        weighted = design.T * weights
        self._covariance = np.linalg.inv(weighted @ design + _RIDGE * np.eye(design.shape[1]))
        self._coefficients = self._covariance @ (weighted @ y)
        residuals = y - design @ self._coefficients
        doubt = self._doubt(design)
        self.freedom = max(float(weights @ (1 - doubt)), _LEAST_FREEDOM)
        total = weights @ residuals**2 + _LEAST_SQUARES_SUM
        self._variance = total / self.freedom
        kept = 1 - np.minimum(doubt * weights, _MOST_LEVERAGE)
        without_own = np.maximum(total - weights * residuals**2 / kept, _LEAST_SQUARES_SUM)
        others = without_own / (self.freedom - 1)
        self.left_out = np.array([y - residuals / kept, np.sqrt(others * (1 + doubt / kept))])

    def _doubt(self, design: Array) -> Array:
        return np.vecdot(design @ self._covariance, design)

    def __call__(self, features: Array) -> Array:
        design = _with_constant(features)
        variance = self._variance * (1 + self._doubt(design))
        return np.array([design @ self._coefficients, np.sqrt(variance)])


def _with_constant(features: Array) -> Array:
    return np.column_stack([np.ones(len(features)), features])

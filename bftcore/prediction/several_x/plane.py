"""Ordinary least squares, which no fit that must first learn the shape can beat where it holds."""

import numpy as np

from ...arrays import Array


class Plane:
    """Gives [2, row]: the centre and the scale of Student's t with `freedom` degrees.

    `left_out` is the same for each fitted row, as if it had not been fitted.
    """

    def __init__(self, features: Array, y: Array, weights: Array) -> None:
        design = _with_constant(features)
        weighted = design.T * weights
        # The slight ridge only keeps features that say the same from making it singular.
        self._covariance = np.linalg.inv(weighted @ design + 0.05 * np.eye(design.shape[1]))
        self._coefficients = self._covariance @ (weighted @ y)
        residuals, doubt = y - design @ self._coefficients, self._doubt(design)
        self.freedom = max(float(weights @ (1 - doubt)), 3.0)
        total = weights @ residuals**2 + 1e-10
        self._variance, kept = total / self.freedom, 1 - np.minimum(doubt * weights, 0.99)
        others = np.maximum(total - weights * residuals**2 / kept, 1e-10) / (self.freedom - 1)
        self.left_out = np.array([y - residuals / kept, np.sqrt(others * (1 + doubt / kept))])

    def _doubt(self, design: Array) -> Array:
        return np.vecdot(design @ self._covariance, design)

    def __call__(self, features: Array) -> Array:
        design = _with_constant(features)
        variance = self._variance * (1 + self._doubt(design))
        return np.array([design @ self._coefficients, np.sqrt(variance)])


def _with_constant(features: Array) -> Array:
    return np.column_stack([np.ones(len(features)), features])

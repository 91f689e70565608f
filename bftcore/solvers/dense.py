"""A Cholesky factor of the whole Hessian, for a field of a few curves."""

import numpy as np
from scipy import linalg

from ..arrays import Array
from ..lattice.operators import Operator

MAX_DENSE_NODES = 2048


class DenseFactor:
    """Of K + `data` + `shift` I, with `free` in place of each zero eigenvalue of K.

    It works in K's eigenbasis, where rounding does not swamp the smooth modes of a stiff prior.
    Raises LinAlgError unless the sum is positive definite.
    """

    def __init__(self, operator: Operator, data: Array, free: float, shift: float = 0.0) -> None:
        self._basis: np.ndarray
        if operator.couplings:
            self._basis, matrix = np.eye(len(data)), operator.matrix.toarray() + data
            diagonal = free + 1e-14 * matrix.diagonal()
        else:
            spectrum = operator.spectrum
            self._basis = np.kron(spectrum.x_vectors, spectrum.y_vectors)
            matrix = self._basis.T @ data @ self._basis
            diagonal = np.where(spectrum.values > 0, spectrum.values, free).ravel()
        matrix.flat[:: len(matrix) + 1] += diagonal + shift + 1e-14 * np.abs(data).max()
        self._lower = linalg.cholesky(matrix, lower=True, check_finite=False)
        self.log_det = 2 * float(np.log(self._lower.diagonal()).sum())

    def solve(self, values: Array) -> Array:
        """For one field, or a stack of them."""
        modes = values.reshape(-1, len(self._basis)) @ self._basis
        solved = linalg.cho_solve((self._lower, True), modes.T, check_finite=False)
        return (self._basis @ solved).T.reshape(values.shape)

    def colour(self, white: Array) -> Array:
        """A stack of white noise, as draws whose inverse covariance is the factored matrix."""
        flat = white.reshape(len(white), -1).T
        modes = linalg.solve_triangular(self._lower, flat, lower=True, trans="T")
        return (self._basis @ modes).T.reshape(white.shape)

"""Laplace's Gaussian for a separable K.

It is held in the eigenbasis of K. The data matter only to the softest modes, which get their exact
block of the Hessian; every other mode gets its diagonal entry. On a small mesh the block has all.
"""

from contextlib import suppress

import numpy as np
from scipy import linalg

from ...arrays import Array
from ...lattice.modes import Modes
from ...problem import Point
from .base import FREE_MODE_DEVIATION, Laplace, NoMinimumError

_MAX_MODES = 700
# Modes up to this many times as stiff as the mean curvature of the data go into the block.
_SOFT = 600.0
_NUMBERS_AT_ONCE = 4_000_000


class SpectralLaplace(Laplace):
    def __init__(self, point: Point) -> None:
        spectrum = point.belief.operator.spectrum
        self._x, self._y = spectrum.x_vectors, spectrum.y_vectors
        small = point.field.size <= _MAX_MODES
        bound = np.inf if small else _SOFT * float(point.convex_curvature.mean())
        self._soft = Modes(spectrum, max(bound, np.finfo(float).tiny), _MAX_MODES)
        self._factorise(point)
        self.log_det = 2 * float(
            np.log(self._block.diagonal()).sum() - np.log(self._gains[self._gains > 0]).sum()
        )
        self._normal = None
        if constraint := point.fit.constraint:
            self._normal = constraint.normal / np.linalg.norm(constraint.normal, axis=1)[:, None]
            self._schur = self._schur_root(self._normal)
            # With unit normals N, the determinant along the surface is det H · det NᵀH⁻¹N.
            self.log_det += 2 * float(np.log(np.abs(self._schur.diagonal())).sum())

    def _factorise(self, point: Point) -> None:
        values, relief = point.belief.operator.spectrum.values, point.fit.relief
        values = np.where(values > 0, values, 1 / (FREE_MODE_DEVIATION**2 * values.size))
        data = point.curvature @ self._y**2
        if relief is not None:
            data -= (relief @ self._y) ** 2
        # Only soft modes can come near 0, and those are in the block.
        diagonal = np.maximum(values + (self._x**2).T @ data, values / 2)
        block = self._soft.between(point.curvature, relief)
        rounding = 1e-13 * float(point.convex_curvature.max())
        block.flat[:: len(block) + 1] += values[self._soft.index] + rounding
        self._block = self._cholesky(block, point)
        self._gains = 1 / np.sqrt(diagonal)
        self._gains[self._soft.index] = 0

    def _cholesky(self, block: Array, point: Point) -> Array:
        """Negative multipliers Λ_X can make the Hessian indefinite across the constraints.

        A quadratic penalty across them mends that, and changes nothing along them.
        """
        with suppress(linalg.LinAlgError):
            return linalg.cholesky(block, lower=True, check_finite=False)
        if constraint := point.fit.constraint:
            across = self._soft.overlap(constraint.normal)
            penalty = np.abs(point.curvature).max() / np.sum(constraint.normal**2, axis=1).min()
            for stiffness in (1, 1e2, 1e4):
                with suppress(linalg.LinAlgError):
                    return linalg.cholesky(
                        block + stiffness * penalty * across.T @ across, lower=True
                    )
        raise NoMinimumError

    def _schur_root(self, normal: Array) -> Array:
        """R with RᵀR = NᵀH⁻¹N. Forming that product would lose its small eigenvalues."""
        root = linalg.solve_triangular(self._block, self._soft.overlap(normal).T, lower=True)
        in_modes, size = normal @ self._y, len(normal)
        width = max(1, _NUMBERS_AT_ONCE // size**2)
        for first in range(0, normal.shape[1], width):
            some = slice(first, first + width)
            rows = self._gains.T[some, :, None] * self._x.T * in_modes.T[some, None, :]
            root = np.linalg.qr(np.vstack([root, rows.reshape(-1, size)]), mode="r")
        return root

    def _colour(self, white: Array) -> Array:
        """H^(−1/2), from a stack of modes to a stack of fields."""
        modes, (across, up) = white * self._gains, self._soft.index
        soft = linalg.solve_triangular(self._block, white[:, across, up].T, lower=True, trans="T")
        modes[:, across, up] = soft.T
        return self._x @ modes @ self._y.T

    def _inverse(self, forces: Array) -> Array:
        modes, (across, up) = self._x.T @ forces @ self._y, self._soft.index
        white = modes * self._gains
        soft = linalg.solve_triangular(self._block, modes[:, across, up].T, lower=True)
        white[:, across, up] = soft.T
        return self._colour(white)

    def _constrain(self, changes: Array) -> Array:
        if self._normal is None:
            return changes
        excess = np.vecdot(changes, self._normal)
        multipliers = linalg.cho_solve((self._schur, False), excess.T).T
        return changes - self._inverse(multipliers[:, :, None] * self._normal)

    def solve(self, forces: Array) -> Array:
        return self._constrain(self._inverse(forces))

    def deviations(self, count: int, rng: np.random.Generator) -> Array:
        return self._constrain(self._colour(rng.standard_normal((count, *self._gains.shape))))

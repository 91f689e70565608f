"""An approximate inverse of the Hessian, in the eigenbasis of K.

The data outweigh the prior only in the smoothest modes, and how many those are does not depend on
the mesh. They get their exact block of the Hessian; all others get K plus the mean curvature.
"""

import numpy as np
from scipy import linalg

from ..arrays import Array, row_dot
from ..lattice.modes import Modes
from ..problem import Point

_MAX_MODES = 120
# Modes whose eigenvalue is below this multiple of the mean curvature go into the block.
_SOFT = 4.0
# Single precision halves the cost, and its rounding is harmless up to this condition number.
_SINGLE_PRECISION_RANGE = 1e9


class Preconditioner:
    def __init__(self, point: Point, mass: float) -> None:
        spectrum = point.belief.operator.spectrum
        shift = float(point.convex_curvature.mean())
        stiffness = spectrum.values + (shift + mass)
        stiffness = np.maximum(stiffness, 1e-18 * stiffness.max() or 1.0)
        self._softest = float(stiffness.min())
        single = stiffness.max() < _SINGLE_PRECISION_RANGE * self._softest
        self._type = np.float32 if single else np.float64
        self._gains = (self._softest / stiffness).astype(self._type)
        self._x, self._y = (v.astype(self._type) for v in (spectrum.x_vectors, spectrum.y_vectors))
        self._block = None
        soft = Modes(spectrum, _SOFT * shift, _MAX_MODES)
        if soft.count:
            self._soft = soft.index
            block = _hessian_block(point, soft)
            # Normalisation leaves modes that change nothing; the ridge makes them invertible.
            block.flat[:: soft.count + 1] += 1e-4 * shift + mass
            factor, failed = linalg.lapack.dpotrf(block / self._softest, overwrite_a=True)
            self._block = None if failed else factor

    def __call__(self, residual: Array) -> Array:
        size = float(np.linalg.norm(residual)) or 1.0
        modes = self._x.T @ (residual * (1 / size)).astype(self._type) @ self._y
        result = modes * self._gains
        if self._block is not None:
            result[self._soft] = linalg.lapack.dpotrs(self._block, modes[self._soft])[0]
        return (self._x @ result @ self._y.T).astype(float) * (size / self._softest)


def _hessian_block(point: Point, modes: Modes) -> Array:
    """The convex part of the Hessian between modes of K's separable part."""
    operator, curvature = point.belief.operator, point.convex_curvature
    mesh, values, overlap = operator.mesh, modes.values, modes.overlap
    block = modes.between(curvature, point.fit.relief)
    block.flat[:: len(block) + 1] += values
    if constraint := point.fit.constraint:
        # Tᵀ B T, for the B above and T = I − along normalᵀ at each x.
        along = np.broadcast_to(constraint.along, mesh.shape)
        normal = overlap(constraint.normal)
        bent = operator.along_y(along) + curvature * along
        across = operator.along_x(np.eye(mesh.x.points))
        between = across * (constraint.along @ constraint.along.T)
        between.flat[:: len(between) + 1] += row_dot(along, bent)[:, 0]
        coupling = overlap(along) * values + overlap(curvature * along)
        correction = normal.T @ (between @ normal / 2 - coupling)
        block += correction + correction.T
    return block

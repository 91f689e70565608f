"""An approximate inverse of the Hessian, in the eigenbasis of K.

The data outweigh the prior only in the smoothest modes, and how many those are does not depend on
the mesh. They get their exact block of the Hessian; all others get K plus the mean curvature.
"""

import numpy as np
from scipy import linalg

from ..arrays import Array, row_dot
from ..differences import roughen
from ..problem import Point

_MAX_MODES = 120
# Modes whose eigenvalue is below this multiple of the mean curvature go into the block.
_SOFT = 4.0
# Single precision halves the cost, and its rounding is harmless up to this condition number.
_SINGLE_PRECISION_RANGE = 1e9


class Preconditioner:
    def __init__(self, point: Point) -> None:
        spectrum = point.belief.operator.spectrum
        shift = float(point.convex_curvature.mean())
        stiffness = spectrum.values + shift
        stiffness = np.maximum(stiffness, 1e-18 * stiffness.max() or 1.0)
        self._softest = float(stiffness.min())
        single = stiffness.max() < _SINGLE_PRECISION_RANGE * self._softest
        self._type = np.float32 if single else np.float64
        self._gains = (self._softest / stiffness).astype(self._type)
        self._x, self._y = (v.astype(self._type) for v in (spectrum.x_vectors, spectrum.y_vectors))
        self._block = None
        soft = np.flatnonzero(spectrum.values < _SOFT * shift)
        if soft.size > _MAX_MODES:
            soft = soft[np.argpartition(spectrum.values.flat[soft], _MAX_MODES)[:_MAX_MODES]]
        if soft.size:
            self._soft = np.divmod(soft, stiffness.shape[1])
            block = hessian_block(point, *self._soft)
            # Normalisation leaves modes that change nothing; the ridge makes them invertible.
            block.flat[:: soft.size + 1] += 1e-4 * shift
            factor, failed = linalg.lapack.dpotrf(block / self._softest, overwrite_a=True)
            self._block = None if failed else factor

    def __call__(self, residual: Array) -> Array:
        size = float(np.linalg.norm(residual)) or 1.0
        modes = self._x.T @ (residual * (1 / size)).astype(self._type) @ self._y
        result = modes * self._gains
        if self._block is not None:
            result[self._soft] = linalg.lapack.dpotrs(self._block, modes[self._soft])[0]
        return (self._x @ result @ self._y.T).astype(float) * (size / self._softest)


def hessian_block(point: Point, x_modes: np.ndarray, y_modes: np.ndarray) -> Array:
    """The convex part of the Hessian between the given modes of K's separable part."""
    operator, curvature = point.belief.operator, point.convex_curvature
    spectrum, mesh = operator.spectrum, operator.mesh
    values = spectrum.values[x_modes, y_modes]
    (x_used, x_at), (y_used, y_at) = (np.unique(m, return_inverse=True) for m in (x_modes, y_modes))
    x_vectors, y_vectors = spectrum.x_vectors[:, x_used], spectrum.y_vectors[:, y_used]

    def overlap(rows: Array) -> Array:
        """[x, mode]: the scalar product of each mode with one row of a field."""
        return x_vectors[:, x_at] * (rows @ y_vectors)[:, y_at]

    (x_products, x_pair), (y_products, y_pair) = _pairs(x_vectors), _pairs(y_vectors)
    table = np.linalg.multi_dot([x_products.T, curvature, y_products])
    block = table[x_pair[x_at][:, x_at], y_pair[y_at][:, y_at]]
    block.flat[:: len(block) + 1] += values
    if point.fit.relief is not None:
        relief = overlap(point.fit.relief)
        block -= relief.T @ relief
    if constraint := point.fit.constraint:
        # Tᵀ B T, for the B above and T = I − along normalᵀ at each x.
        along = np.broadcast_to(constraint.along, mesh.shape)
        normal = overlap(constraint.normal)
        bent = roughen(along.T, mesh.y.boundary, operator.y).T + curvature * along
        across = roughen(np.eye(mesh.x.points), mesh.x.boundary, operator.x)
        between = across * (constraint.along @ constraint.along.T)
        between.flat[:: len(between) + 1] += row_dot(along, bent)[:, 0]
        coupling = overlap(along) * values + overlap(curvature * along)
        correction = normal.T @ (between @ normal / 2 - coupling)
        block += correction + correction.T
    return block


def _pairs(vectors: Array) -> tuple[Array, np.ndarray]:
    """The products of every two columns, and a table of where to find each pair."""
    first, second = np.triu_indices(vectors.shape[1])
    place = np.empty((vectors.shape[1],) * 2, dtype=int)
    place[first, second] = place[second, first] = np.arange(len(first))
    return vectors[:, first] * vectors[:, second], place

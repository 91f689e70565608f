"""Preconditioned Lanczos iteration, as a search for a direction of negative curvature."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh_tridiagonal

from ..arrays import Array, dot
from .conjugate import Linear

_MAX_PRODUCTS = 60
# The first direction that bends down barely does so. This many more products sharpen it.
_SHARPENING = 4
# Relative to M, a curvature nearer to zero than this is taken for a flat direction.
_FLAT = 1e-5
# The squared residual at which to stop. It hides a unit Gaussian less than one time in a hundred.
_RESIDUAL = 1e-4


@dataclass(frozen=True)
class Bend:
    """A direction d with dᵀ M d = 1, and its `curvature` dᵀ H d, which is negative."""

    direction: Array
    curvature: float


def downward_bend(hessian: Linear, precondition: Linear, noise: Array) -> Bend | None:
    """A direction in which H bends down, or None. `noise` has about the covariance M.

    The pivots of Lanczos's matrix give the residual that conjugate gradients would leave of
    H d = noise. While they are positive, the residual keeps all that the noise has along any
    eigenvector of negative curvature. So a small residual shows that there is none.
    """
    basis: list[Array] = []
    diagonal: list[float] = []
    links: list[float] = []
    force = noise
    last_force = np.zeros_like(noise)
    residual = 1.0
    pivot = np.inf
    since_negative = 0
    for _ in range(_MAX_PRODUCTS):
        vector = precondition(force)
        size = dot(force, vector)
        if not since_negative:
            residual *= size / pivot**2 if basis else size
        if not (residual > _RESIDUAL and _FLAT**2 < size < np.inf):
            break
        link = size**0.5
        basis.append(vector / link)
        image = hessian(basis[-1])
        diagonal.append(dot(basis[-1], image))
        links.append(link)
        force, last_force = image - diagonal[-1] / link * force - link * last_force, force / link
        if not since_negative:
            pivot = diagonal[-1] + _FLAT - size / pivot
        since_negative += pivot <= 0
        if since_negative > _SHARPENING:
            break
    if not (since_negative and np.isfinite(diagonal).all()):
        return None
    values, vectors = eigh_tridiagonal(diagonal, links[1:])
    return Bend(np.tensordot(vectors[:, 0], basis, 1), float(values[0]))

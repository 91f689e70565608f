"""Roughness along one axis: Σ_k w_k R_k, where R_k stands for (−Δ)^k at unit spacing.

R_k is applied as k differences and their k transposes. The assembled matrix would lose the smooth
part of a field to rounding: at third order its condition number passes 1e15 on 512 nodes.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy import fft

from ..arrays import Array

Weights = tuple[float, ...]
Difference = Callable[[Array], Array]
Chain = tuple[tuple[Difference, Difference], ...]


def _inner(values: Array) -> Array:
    """n values to their n − 1 differences."""
    return values[1:] - values[:-1]


def _outer(values: Array) -> Array:
    """The transpose of `_inner`: n values to n + 1."""
    result = np.empty_like(values, shape=(len(values) + 1, values.shape[1]))
    np.subtract(values[:-1], values[1:], out=result[1:-1])
    result[0], result[-1] = -values[0], values[-1]
    return result


def _around(values: Array, shift: int) -> Array:
    return np.concatenate((values[-shift:], values[:-shift])) - values  # sooner than np.roll


_INNER = (_inner, _outer)
_OUTER = (_outer, _inner)
_AROUND = (partial(_around, shift=-1), partial(_around, shift=1))
# The first, second and third difference of each boundary, each with its transpose.
_CHAINS: dict[str, Chain] = {
    "reflecting": (_INNER, _OUTER, _INNER),
    "periodic": (_AROUND, _AROUND, _AROUND),
    "free": (_INNER, _INNER, _INNER),
    "dirichlet": (_OUTER, _INNER, _OUTER),
}


def _chain(points: int, boundary: str, weights: Weights) -> Chain:
    order = len(weights) - 1
    while order and not weights[order]:
        order -= 1
    if boundary == "free" or points == 1:
        order = min(order, points - 1)
    return _CHAINS[boundary][:order]


def roughen(values: Array, boundary: str, weights: Weights) -> Array:
    """Σ_k w_k R_k applied along the first axis, nested as in Horner's rule."""
    chain = _chain(len(values), boundary, weights)
    differences = [values]
    for difference, _ in chain:
        differences.append(difference(differences[-1]))
    result = weights[len(chain)] * differences[-1]
    for order in reversed(range(len(chain))):
        result = chain[order][1](result)
        if weights[order]:
            result += weights[order] * differences[order]
    return result


def matrix(points: int, boundary: str, order: int) -> Array:
    """W with WᵀW = R_k. It has no rows if the axis is too short for that order."""
    chain, result = _chain(points, boundary, (0.0,) * order + (1.0,)), np.eye(points)
    for difference, _ in chain:
        result = difference(result)
    return result if len(chain) == order else result[:0]


def root(points: int, boundary: str, weights: Weights) -> Array:
    """W with WᵀW = Σ_k w_k R_k."""
    blocks = [np.eye(points)]
    for difference, _ in _chain(points, boundary, weights):
        blocks.append(difference(blocks[-1]))
    return np.vstack([np.sqrt(w) * block for w, block in zip(weights, blocks, strict=False)])


def eigen(
    points: int, boundary: str, weights: Weights, roots: tuple[Array, ...] = ()
) -> tuple[Array, Array]:
    """The eigenvalues of Σ_k w_k R_k + Σ WᵀW for W in `roots`, and its eigenvectors as columns."""
    if roots:
        values, vectors = _modes_of(np.vstack([root(points, boundary, weights), *roots]))
        return np.where(values > 1e-26 * values.max(), values, 0), vectors
    if boundary != "free" and points > 1:
        laplacian, vectors = _waves(points, boundary)
        return np.asarray(np.polynomial.polynomial.polyval(laplacian, weights)), vectors
    # Only the ratios of the weights shape the eigenvectors, so a change of λ reuses them.
    size = max(weights[1:]) or 1.0
    ratios = (0.0, *(float(f"{weight / size:.12e}") for weight in weights[1:]))
    values, vectors = _free_modes(points, ratios)
    return weights[0] + size * values, vectors


@lru_cache(maxsize=16)
def _waves(points: int, boundary: str) -> tuple[Array, Array]:
    waves = np.arange(points)
    if boundary == "periodic":
        phase = 2 * np.pi * np.outer(waves, waves) / points
        hartley = (np.cos(phase) + np.sin(phase)) / np.sqrt(points)
        return 4 * np.sin(np.pi * waves / points) ** 2, hartley
    if boundary == "dirichlet":
        sines = fft.dst(np.eye(points), type=1, axis=0, norm="ortho")
        return 4 * np.sin(np.pi * (waves + 1) / (2 * points + 2)) ** 2, sines
    cosines = fft.idct(np.eye(points), axis=0, norm="ortho")
    return 4 * np.sin(np.pi * waves / (2 * points)) ** 2, cosines


@lru_cache(maxsize=16)
def _free_modes(points: int, weights: Weights) -> tuple[Array, Array]:
    values, vectors = _modes_of(root(points, "free", weights))
    polynomials = min((k for k, weight in enumerate(weights) if weight), default=points)
    values[:polynomials] = 0
    return values, vectors


def _modes_of(matrix_root: Array) -> tuple[Array, Array]:
    # The root's singular values resolve the small eigenvalues that eigh would round away.
    _, singular, rows = np.linalg.svd(matrix_root, full_matrices=False)
    return singular[::-1] ** 2, np.ascontiguousarray(rows[::-1].T)

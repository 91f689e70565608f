"""K = Σ WᵀW taken apart, so that each filtered difference ω = Wφ can be treated by itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from ..arrays import Array
from . import differences
from .couplings import Sparse, Weighted
from .mesh import Mesh
from .operators import Operator


@dataclass(frozen=True, eq=False)
class Filter:
    """Differences of one order along one axis, at unit spacing. K gets Wᵀ diag(weights) W.

    `share` is [difference, x node]: how much of each difference lies at each x.
    """

    matrix: Sparse
    share: Sparse
    weights: Array
    axis: int
    order: int

    def __call__(self, field: Array) -> Array:
        return self.matrix @ field.ravel()

    @cached_property
    def transposed(self) -> Sparse:
        return self.matrix.T.tocsr()

    def weighted(self, factors: Array | float) -> Weighted:
        return Weighted(self.matrix, self.weights * factors, self.transposed)


def difference_filter(mesh: Mesh, axis: int, order: int, weight: float) -> Filter:
    along = (mesh.x, mesh.y)[axis]
    matrix, share = _matrices(mesh.shape, axis, along.boundary, order)
    return Filter(matrix, share, np.full(matrix.shape[0], weight), axis, order)


@lru_cache(maxsize=16)
def _matrices(
    shape: tuple[int, int], axis: int, boundary: str, order: int
) -> tuple[Sparse, Sparse]:
    matrix = _spread(differences.matrix(shape[axis], boundary, order), shape, axis)
    at_x = abs(matrix) @ sparse.kron(sparse.eye_array(shape[0]), np.ones((shape[1], 1)))
    share = sparse.diags_array(1 / np.maximum(at_x.sum(axis=1), 1e-300)) @ at_x
    return matrix, sparse.csr_array(share)


def _spread(along: Array, shape: tuple[int, int], axis: int) -> Sparse:
    """A matrix along one axis, as one on flattened fields."""
    pair = sparse.csr_array(along), sparse.eye_array(shape[1 - axis])
    return sparse.csr_array(sparse.kron(*(pair[::-1] if axis else pair), format="csr"))


def filters_of(smooth: Operator) -> list[Filter]:
    """The parts of a smoothness operator."""
    return [
        difference_filter(smooth.mesh, axis, order, weight)
        for axis, weights in enumerate((smooth.x, smooth.y))
        for order, weight in enumerate(weights)
        if weight
    ]


def assembled(mesh: Mesh, filters: Sequence[Filter], along_x: Array | None = None) -> Operator:
    """Σ WᵀW, with each difference weighted by the value of `along_x` where it lies."""
    terms = (each.weighted(1.0 if along_x is None else each.share @ along_x) for each in filters)
    return Operator(mesh, couplings=tuple(terms))

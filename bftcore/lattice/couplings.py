"""Terms of K that do not split into one part for x and one for y.

Each is called with a field, or with a stack of them.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Array

Sparse = Any  # a scipy.sparse array


def _flattened(field: Array) -> Array:
    """One field as a vector, or a stack of them as columns."""
    return field.ravel() if field.ndim < 3 else field.reshape(len(field), -1).T


@dataclass(frozen=True, eq=False)
class Squared:
    """WᵀW, for a sparse W that acts on flattened fields."""

    root: Sparse

    def __call__(self, field: Array) -> Array:
        return (self.root.T @ (self.root @ _flattened(field))).T.reshape(field.shape)

    def times(self, factor: float) -> "Squared":
        return Squared(factor**0.5 * self.root)

    @property
    def matrix(self) -> Sparse:
        return self.root.T @ self.root


@dataclass(frozen=True, eq=False)
class Kronecker:
    """X ⊗ Y, for symmetric matrices along each axis."""

    x: Array
    y: Array

    def __call__(self, field: Array) -> Array:
        return self.x @ field @ self.y

    def times(self, factor: float) -> "Kronecker":
        return Kronecker(factor * self.x, self.y)

    @property
    def matrix(self) -> Sparse:
        return sparse.kron(sparse.csr_array(self.x), sparse.csr_array(self.y))


@dataclass(frozen=True, eq=False)
class Weighted:
    """Wᵀ diag(weights) W, for a W that reads only neighbouring nodes.

    `transposed` is Wᵀ, if it is at hand. On a small mesh, making it takes longer than using it.
    """

    filter: Sparse
    weights: Array
    transposed: Sparse = None

    def __post_init__(self) -> None:
        if self.transposed is None:
            object.__setattr__(self, "transposed", self.filter.T)

    def __call__(self, field: Array) -> Array:
        filtered = self.weights * (self.filter @ _flattened(field)).T
        return (self.transposed @ filtered.T).T.reshape(field.shape)

    def times(self, factor: float) -> "Weighted":
        return Weighted(self.filter, factor * self.weights, self.transposed)

    @property
    def matrix(self) -> Sparse:
        rows = self.filter.tocsr()
        values = rows.data * np.repeat(self.weights, np.diff(rows.indptr))
        return self.transposed @ sparse.csr_array((values, rows.indices, rows.indptr), rows.shape)


Coupling = Squared | Kronecker | Weighted

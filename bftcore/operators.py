"""Inverse covariances K. They compose with `+` and `*`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from . import differences
from .arrays import Array
from .differences import Weights
from .errors import InputError
from .mesh import Axis, Mesh

Sparse = Any  # a scipy.sparse array
_NONE = (0.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Spectrum:
    """A separable operator in its eigenbasis, which is the product of one basis for each axis."""

    values: Array
    x_vectors: Array
    y_vectors: Array

    def filter(self, field: Array, gains: Array) -> Array:
        """Multiply each of the field's modes by its gain: f(K) field, for gains = f(values)."""
        modes = self.x_vectors.T @ field @ self.y_vectors
        modes *= gains
        return self.x_vectors @ modes @ self.y_vectors.T


@dataclass(frozen=True, eq=False)
class Operator:
    """K = Σ_k x_k R_k ⊗ I + Σ_k y_k I ⊗ R_k + Σ WᵀW, with R_k at unit spacing.

    The first two sums are its separable part. The sparse `roots` W, which act on flattened
    fields, hold any other positive semi-definite term.
    """

    mesh: Mesh
    x: Weights = _NONE
    y: Weights = _NONE
    roots: tuple[Sparse, ...] = ()

    def __call__(self, field: Array) -> Array:
        result = differences.roughen(field, self.mesh.x.boundary, self.x)
        result += differences.roughen(field.T, self.mesh.y.boundary, self.y).T
        for root in self.roots:
            result += (root.T @ (root @ field.ravel())).reshape(field.shape)
        return result

    def __add__(self, other: "Operator") -> "Operator":
        if other.mesh != self.mesh:
            raise InputError("operators on different meshes cannot be added")
        x = tuple(a + b for a, b in zip(self.x, other.x, strict=True))
        y = tuple(a + b for a, b in zip(self.y, other.y, strict=True))
        return Operator(self.mesh, x, y, self.roots + other.roots)

    def __mul__(self, factor: float) -> "Operator":
        if not 0 <= factor < np.inf:
            raise InputError(f"an operator's factor must be finite and not negative, not {factor}")
        x, y = (tuple(factor * weight for weight in weights) for weights in (self.x, self.y))
        return Operator(self.mesh, x, y, tuple(np.sqrt(factor) * root for root in self.roots))

    __rmul__ = __mul__

    @cached_property
    def matrix(self) -> Sparse:
        """K as a sparse matrix on flattened fields."""
        along_x, along_y = (
            sparse.csr_array(differences.roughen(np.eye(axis.points), axis.boundary, weights))
            for axis, weights in self._axes
        )
        separable = sparse.kronsum(along_y, along_x, format="csr")
        return sparse.csr_array(sum((root.T @ root for root in self.roots), separable))

    @cached_property
    def spectrum(self) -> Spectrum:
        """The spectrum of the separable part: all of K, if it has no roots."""
        (x_values, x_vectors), (y_values, y_vectors) = (
            differences.eigen(axis.points, axis.boundary, weights) for axis, weights in self._axes
        )
        return Spectrum(np.add.outer(x_values, y_values), x_vectors, y_vectors)

    def solve(self, values: Array, mass_squared: float) -> Array:
        """(K + m² I)⁻¹ values, where I carries h_x h_y as K does."""
        shifted = self.spectrum.values + mass_squared * self.mesh.cell
        if not shifted.all():
            raise InputError("K is singular, so K + m² I needs a mass m² greater than 0")
        return self.spectrum.filter(values, 1 / shifted)

    def log_det_ratio(self, other: "Operator") -> float:
        """ln det K − ln det K', over the modes that cost something."""
        if self.roots or other.roots:
            raise InputError("a mixture of different K takes only smoothness and mass terms")
        mine, theirs = (k.spectrum.values[k.spectrum.values > 0] for k in (self, other))
        if mine.size != theirs.size:
            raise InputError(
                "the templates' priors leave different numbers of modes free, so their "
                "determinants cannot be compared: give each a prior mass λ₀ above 0"
            )
        return float(np.log(mine).sum() - np.log(theirs).sum())

    @property
    def _axes(self) -> tuple[tuple[Axis, Weights], ...]:
        return (self.mesh.x, self.x), (self.mesh.y, self.y)


def smoothness(
    mesh: Mesh, orders: Sequence[float] = (0, 1, 0, 0), x: float = 1.0, y: float = 1.0
) -> Operator:
    """h_x h_y (x Σ_k orders[k] R_k ⊗ I + y I ⊗ Σ_k orders[k] R_k), where R_k stands for (−Δ)^k."""
    if len(orders) != 4 or not all(0 <= weight < np.inf for weight in (*orders, x, y)):
        raise InputError("smoothness takes four orders, and weights that are finite and ≥ 0")

    def along(axis: Axis, factor: float) -> Weights:
        return tuple(mesh.cell * factor * w / axis.step ** (2 * k) for k, w in enumerate(orders))

    return Operator(mesh, along(mesh.x, x), along(mesh.y, y))


def mass(mesh: Mesh) -> Operator:
    """The identity of the lattice's scalar product, h_x h_y I."""
    return Operator(mesh, x=(mesh.cell, 0.0, 0.0, 0.0))


def diagonal(weights: Array) -> Operator:
    """K = diag(weights), for a field of that shape, such as a trial space's coefficients."""
    x, y = (Axis(start=1, stop=size, points=size) for size in weights.shape)
    return Operator(Mesh(x=x, y=y), roots=(sparse.diags_array(np.sqrt(weights).ravel()).tocsr(),))

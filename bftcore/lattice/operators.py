"""Inverse covariances K. They compose with `+` and `*`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Array
from ..errors import InputError
from . import differences
from .couplings import Coupling, Kronecker, Sparse, Squared, Weighted
from .differences import Weights
from .mesh import Axis, Mesh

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
    """K = K_x ⊗ I + I ⊗ K_y + the couplings. Without couplings it is separable.

    K_x = Σ_k x_k R_k + Σ WᵀW, with R_k at unit spacing and W in `x_roots`; K_y likewise.
    """

    mesh: Mesh
    x: Weights = _NONE
    y: Weights = _NONE
    x_roots: tuple[Array, ...] = ()
    y_roots: tuple[Array, ...] = ()
    couplings: tuple[Coupling, ...] = ()

    def along_x(self, values: Array) -> Array:
        """K_x applied to each column."""
        result = differences.roughen(values, self.mesh.x.boundary, self.x)
        return sum((root.T @ (root @ values) for root in self.x_roots), result)

    def along_y(self, values: Array) -> Array:
        """K_y applied to each row."""
        result = differences.roughen(values.T, self.mesh.y.boundary, self.y).T
        return sum((values @ root.T @ root for root in self.y_roots), result)

    def __call__(self, field: Array) -> Array:
        result = self.along_x(field)
        result += self.along_y(field)
        for coupling in self.couplings:
            result += coupling(field)
        return result

    def __add__(self, other: "Operator") -> "Operator":
        if other.mesh != self.mesh:
            raise InputError("operators on different meshes cannot be added")
        return Operator(
            self.mesh,
            tuple(a + b for a, b in zip(self.x, other.x, strict=True)),
            tuple(a + b for a, b in zip(self.y, other.y, strict=True)),
            self.x_roots + other.x_roots,
            self.y_roots + other.y_roots,
            self.couplings + other.couplings,
        )

    def __mul__(self, factor: float) -> "Operator":
        if not 0 <= factor < np.inf:
            raise InputError(f"an operator's factor must be finite and not negative, not {factor}")
        return Operator(
            self.mesh,
            tuple(factor * weight for weight in self.x),
            tuple(factor * weight for weight in self.y),
            tuple(factor**0.5 * root for root in self.x_roots),
            tuple(factor**0.5 * root for root in self.y_roots),
            tuple(coupling.times(factor) for coupling in self.couplings),
        )

    __rmul__ = __mul__

    @property
    def is_local(self) -> bool:
        """Whether K varies from place to place, so that only its band describes it."""
        return any(isinstance(coupling, Weighted) for coupling in self.couplings)

    @cached_property
    def matrix(self) -> Sparse:
        """K as a sparse matrix on flattened fields."""
        across, up = (np.eye(points) for points in self.mesh.shape)
        separable = sparse.kronsum(
            sparse.csr_array(self.along_y(up)), sparse.csr_array(self.along_x(across)), format="csr"
        )
        return sparse.csr_array(sum((coupling.matrix for coupling in self.couplings), separable))

    @cached_property
    def spectrum(self) -> Spectrum:
        """The spectrum of the separable part."""
        x, y = self.mesh.x, self.mesh.y
        x_values, x_vectors = differences.eigen(x.points, x.boundary, self.x, self.x_roots)
        y_values, y_vectors = differences.eigen(y.points, y.boundary, self.y, self.y_roots)
        return Spectrum(np.add.outer(x_values, y_values), x_vectors, y_vectors)

    def solve(self, values: Array, mass_squared: float) -> Array:
        """(K + m² I)⁻¹ values, where I carries h_x h_y as K does."""
        shift = mass_squared * self.mesh.cell
        if not (self.spectrum.values + shift).all():
            raise InputError("K is singular, so K + m² I needs a mass m² greater than 0")
        if self.couplings:
            return self._factored_solve(values, shift)
        return self.spectrum.filter(values, 1 / (self.spectrum.values + shift))

    def pseudo_solve(self, values: Array) -> tuple[Array, Array]:
        """K's pseudo-inverse times the values, and their part in K's zero modes."""
        if self.couplings:
            # The limits of (K + ε)⁻¹ K (K + ε)⁻¹ and ε (K + ε)⁻¹ as ε → 0.
            shift = 1e-11 * float(self.matrix.diagonal().max()) or 1.0
            once = self._factored_solve(values, shift)
            return self._factored_solve(self(once), shift), shift * once
        free = self.spectrum.values == 0
        gains = ~free / (self.spectrum.values + free)
        return self.spectrum.filter(values, gains), self.spectrum.filter(values, 1.0 * free)

    def _factored_solve(self, values: Array, shift: float) -> Array:
        if shift not in self._factors:
            shifted = (self.matrix + shift * sparse.eye_array(self.mesh.cells)).tocsc()
            try:
                self._factors[shift] = splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0)
            except RuntimeError:
                raise InputError("K + m² I is singular to rounding: raise the mass m²") from None
        return self._factors[shift].solve(values.ravel()).reshape(values.shape)

    @cached_property
    def _factors(self) -> dict[float, Any]:
        return {}

    def log_det_ratio(self, other: "Operator") -> float:
        """ln det K − ln det K', over the modes that cost something."""
        if self.couplings or other.couplings:
            raise InputError("a mixture of different K needs them separable; choose another field")
        mine, theirs = (k.spectrum.values[k.spectrum.values > 0] for k in (self, other))
        if mine.size != theirs.size:
            raise InputError(
                "the templates' priors leave different numbers of modes free, so their "
                "determinants cannot be compared: give each a prior mass λ₀ above 0"
            )
        return float(np.log(mine).sum() - np.log(theirs).sum())


def smoothness(
    mesh: Mesh, orders: Sequence[float] = (0, 1, 0, 0), x: float = 1.0, y: float = 1.0
) -> Operator:
    """The operator K that measures roughness. Operators compose with `+` and `*`.

    K = h_x h_y (x Σ_k orders[k] R_k ⊗ I + y I ⊗ Σ_k orders[k] R_k), where R_k stands for (−Δ)^k.

    Args:
        mesh: The mesh that the field lives on. Its axes give the boundary conditions.
        orders: The weights of the squared field, slope, curvature and third derivative.
        x: The weight of roughness along x.
        y: The weight of roughness along y.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> ramp = np.array([[0.0, 1, 2, 3, 4]])
    >>> float(np.vdot(ramp, smoothness(mesh)(ramp)))  # four slopes of 1
    4.0
    """
    if len(orders) != 4 or not all(0 <= weight < np.inf for weight in (*orders, x, y)):
        raise InputError("smoothness takes four orders, and weights that are finite and ≥ 0")

    def along(axis: Axis, factor: float) -> Weights:
        return tuple(mesh.cell * factor * w / axis.step ** (2 * k) for k, w in enumerate(orders))

    return Operator(mesh, along(mesh.x, x), along(mesh.y, y))


def mass(mesh: Mesh) -> Operator:
    """The operator K = h_x h_y I on the `mesh`, for which φᵀKφ = ∫ φ².

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> (3 * mass(mesh))(np.ones(mesh.shape)).tolist()
    [[3.0, 3.0, 3.0, 3.0, 3.0]]
    """
    return Operator(mesh, x=(mesh.cell, 0.0, 0.0, 0.0))


def diagonal(weights: Array, mesh: Mesh | None = None) -> Operator:
    """The operator K = diag(weights).

    Args:
        weights: One weight for each node, [x, y]. None may be negative.
        mesh: The mesh that the field lives on. Without one, K acts on any array of that shape.

    >>> from bftcore.lattice.operators import diagonal
    >>> diagonal(np.array([[1.0, 4.0]]))(np.ones((1, 2))).tolist()
    [[1.0, 4.0]]
    """
    if mesh is not None:
        identity = sparse.eye_array(mesh.cells, format="csr")
        return Operator(mesh, couplings=(Weighted(identity, weights.ravel()),))
    x, y = (Axis(start=1, stop=size, points=size) for size in weights.shape)
    root = sparse.diags_array(np.sqrt(weights).ravel()).tocsr()
    return Operator(Mesh(x=x, y=y), couplings=(Squared(root),))


def through_integral(smooth: Operator) -> Operator:
    """RᵀKR: a smoothness prior on the distribution function F = R P, as one on P.

    The k-th difference of F along y is the (k − 1)-th of P, which takes the boundary condition.
    """
    mesh, step = smooth.mesh, smooth.mesh.y.step
    integral, eye = step * np.tri(mesh.y.points), np.eye(mesh.x.points)
    across = Kronecker(smooth.along_x(eye) + smooth.y[0] * eye, integral.T @ integral)
    lowered = (*(weight * step**2 for weight in smooth.y[1:]), 0.0)
    return Operator(mesh, y=lowered, couplings=(across,))

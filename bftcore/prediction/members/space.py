"""The automatic fit's product of two bases, whose Hessian is cheap enough for exact evidence."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import linalg

from ...arrays import Array
from ...lattice.operators import diagonal
from ...likelihoods import Fit, Likelihood
from ...priors import Gaussian
from ...problem import Problem
from ...solvers.line_search import Line, backtrack

_WEIGHT_LIMITS = (1e-9, 1e7)
# No coefficient is wholly free.
_LEAST_STIFFNESS = 1e-4
# The greatest factor by which the plain update changes a weight.
_WEIGHT_STEP = 30
# The plain update creeps; overshooting it by this power of itself saves rounds.
_OVERSHOOT = 0.3
# Guards against 0 / 0. By their ratio, a term with no freedom and no roughness is stiffened.
_LEAST_FREEDOM = 1e-9
_LEAST_ROUGHNESS = 1e-12


class ProductSpace(Likelihood):
    """A likelihood without constraints, as a function of ξ in φ = template + X ξ Yᵀ."""

    def __init__(self, inner: Likelihood, x_basis: Array, y_basis: Array, template: Array) -> None:
        self.inner = inner
        self.x_basis = x_basis
        self.y_basis = y_basis
        self.template = template
        self.mesh = inner.mesh
        self.counts = inner.counts
        self.x_products = _products(x_basis)
        self.y_products = _products(y_basis)

    def at(self, field: Array) -> "ProductFit":
        return ProductFit(self, field)

    def field_of(self, log_density: Array) -> Array:
        """The coefficients that come nearest, up to a constant in y."""
        target = self.inner.field_of(log_density) - self.template
        centred = self.y_basis - self.y_basis.mean(axis=0)
        return np.linalg.pinv(self.x_basis) @ target @ np.linalg.pinv(centred).T

    def without_data(self) -> Likelihood:
        return ProductSpace(self.inner.without_data(), self.x_basis, self.y_basis, self.template)


def _products(basis: Array) -> Array:
    return (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)


class ProductFit(Fit):
    def __init__(self, space: ProductSpace, field: Array) -> None:
        self._space = space
        self.field = field
        self._inner = space.inner.at(space.template + space.x_basis @ field @ space.y_basis.T)
        self.energy = self._inner.energy

    @property
    def log_density(self) -> Array:
        return self._inner.log_density

    @cached_property
    def gradient(self) -> Array:
        return self._space.x_basis.T @ self._inner.gradient @ self._space.y_basis

    def hessian(self) -> Array:
        """The dense Hessian in flattened ξ."""
        space = self._space
        across, up = self.field.shape
        at_each_x = np.broadcast_to(self._inner.curvature, space.mesh.shape) @ space.y_products
        relief = self._inner.relief
        if relief is not None:
            at_each_x -= _products(relief @ space.y_basis)
        blocks = (space.x_products.T @ at_each_x).reshape(across, across, up, up)
        return blocks.transpose(0, 2, 1, 3).reshape(across * up, -1)


def fellner_schall(weights: Array, freedom: Array, roughness: Array, limit: float) -> Array:
    """A step towards the weights λ_j of greatest evidence, by at most the factor `limit`.

    At the maximum, each roughness ξᵀK_jξ equals its freedom tr K_j (K⁻¹ − H⁻¹).
    """
    factors = np.clip((freedom + _LEAST_FREEDOM) / (roughness + _LEAST_ROUGHNESS), 1 / limit, limit)
    return np.clip(weights * factors, *_WEIGHT_LIMITS)


def maximise_evidence(
    space: ProductSpace,
    penalties: Array,
    weights: Array,
    start: Array,
    rounds: int,
    checkpoint: Callable[[], None],
) -> tuple[ProductFit, Array]:
    """Alternate Newton steps in ξ and updates of K = Σ_j λ_j diag(penalties[j]).

    Returns the fit and W, with WᵀW the posterior covariance of the flattened ξ.
    """
    field = start
    flat = penalties.reshape(len(penalties), -1)
    for turn in range(rounds + 2):
        stiffness = weights @ flat + _LEAST_STIFFNESS
        point = Problem(space, Gaussian(diagonal(stiffness.reshape(field.shape)))).at(field)
        assert isinstance(point.fit, ProductFit)
        hessian = point.fit.hessian()
        hessian.flat[:: len(hessian) + 1] += stiffness
        lower = linalg.cholesky(hessian.T, lower=True, overwrite_a=True, check_finite=False)
        direction = -linalg.cho_solve((lower, True), point.gradient.ravel(), check_finite=False)
        line = Line(point, direction.reshape(field.shape), checkpoint)
        backtrack(line)
        field = line.best.field
        if turn:
            root = linalg.lapack.dtrtri(lower, lower=True)[0]
        if 0 < turn <= rounds:
            freedom = flat @ (1 / stiffness - np.einsum("ij,ij->j", root, root))
            updated = fellner_schall(weights, freedom, flat @ field.ravel() ** 2, _WEIGHT_STEP)
            weights = updated * (updated / weights) ** _OVERSHOOT
    return space.at(field), root

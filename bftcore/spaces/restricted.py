"""A problem within a trial space is again a problem: its field is ξ, and its prior that on ξ."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator

from ..arrays import Array
from ..errors import InputError
from ..lattice.mesh import Axis, Domain, Mesh
from ..lattice.operators import mass
from ..likelihoods import Fit, Likelihood
from ..priors import Gaussian
from ..problem import Point, Problem
from .base import TrialSpace

_DIFFERENCE = 1e-6


@dataclass(frozen=True, eq=False)
class Restriction:
    """Keeps a problem's field to that of the uniform density plus a trial function.

    Args:
        space: The trial functions.
        ridge: The energy gains ½ ridge |ξ − ξ₀|², where ξ₀ is the space's initial ξ.

    >>> from bftcore.spaces import SPACES, Restriction, coordinates
    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> parabolas = Restriction(SPACES["polynomial"].make(coordinates(mesh), 3))
    >>> likelihood = FreeLogDensity(mesh, np.array([[0.0, 1, 2, 1, 0]]))
    >>> step = Solver().solve(Problem(likelihood, Gaussian(mass(mesh)), space=parabolas))
    >>> np.diff(step.log_density[0], 2).round(2).tolist()  # the curvature is constant
    [-0.5, -0.5, -0.5]
    """

    space: TrialSpace
    ridge: float = 0.0

    def begin(self, whole: Point, coefficients: Array | None) -> Point:
        """The point within the trial space at which a solve begins.

        Args:
            whole: A point on the whole mesh, which the linear coefficients are fitted to.
            coefficients: Known coefficients or None. A nonlinear space begins from these instead.
        """
        space, inner = self.space, _Restricted(whole.problem, self.space)
        # One basis's coefficients mean nothing in another, and projecting loses nothing.
        if space.is_linear or coefficients is None or coefficients.shape != space.initial.shape:
            coefficients, wanted = space.initial.copy(), (whole.field - inner.base).ravel()
            functions = space.jacobian(coefficients)[:, : space.linear]
            fitted = np.linalg.lstsq(functions, wanted / inner.extent, 1e-3)[0]
            coefficients[: space.linear] = fitted
        prior = Gaussian(self.ridge * mass(inner.domain), space.initial[:, None])
        return Problem(inner, prior).at(coefficients[:, None])


class _Restricted(Likelihood):
    """The whole energy, as a function of ξ."""

    def __init__(self, problem: Problem, space: TrialSpace) -> None:
        likelihood = problem.likelihood
        if not likelihood.takes_any_field:
            raise InputError("a trial space needs a field without bounds, such as L or g")
        self.problem, self.space, self.extent = problem, space, likelihood.extent
        self.mesh, self.counts = likelihood.mesh, likelihood.counts
        self.base = likelihood.start_at(self.mesh.flat)

    @cached_property
    def domain(self) -> Mesh:
        return Domain.along_x(
            Axis(start=1, stop=len(self.space.initial), points=len(self.space.initial))
        )

    def at(self, field: Array) -> Fit:
        return _RestrictedFit(self, field)

    def field_of(self, log_density: Array) -> Array:
        whole = self.problem.at(self.problem.likelihood.field_of(log_density))
        return Restriction(self.space).begin(whole, None).field

    def without_data(self) -> Likelihood:
        return _Restricted(
            Problem(self.problem.likelihood.without_data(), self.problem.prior), self.space
        )


class _RestrictedFit(Fit):
    whole: Point

    def __init__(self, restricted: _Restricted, field: Array) -> None:
        self._space, self._extent, self.field = restricted.space, restricted.extent, field
        base = restricted.base
        with np.errstate(all="ignore"):  # a trial step may be wild; its energy is then infinite
            values = self._extent * self._space(field[:, 0]).reshape(base.shape)
        self.whole = restricted.problem.at(base + values)
        self.energy = self.whole.energy

    @property
    def log_density(self) -> Array:
        return self.whole.fit.log_density

    @cached_property
    def _jacobian(self) -> Array:
        return self._extent * self._space.jacobian(self.field[:, 0])

    @cached_property
    def gradient(self) -> Array:
        return (self.whole.gradient.ravel() @ self._jacobian)[:, None]

    @property
    def damping(self) -> float:
        return 0.0 if self._space.is_linear else 0.3

    def dense(self, convex: bool = False) -> Array:
        if not convex:
            return LinearOperator((self.field.size,) * 2, self._hessian_times, dtype=float)
        columns = np.ascontiguousarray(self._jacobian.T).reshape(-1, *self.whole.field.shape)
        images = np.array([self.whole.hessian(column, convex=True).ravel() for column in columns])
        return images @ self._jacobian

    def _hessian_times(self, change: Array) -> Array:
        moved = (self._jacobian @ change).reshape(self.whole.field.shape)
        result = self.whole.hessian(moved).ravel() @ self._jacobian
        if self._space.is_linear or not (size := np.abs(change).max()):
            return result
        ahead = self._extent * self._space.jacobian(self.field[:, 0] + _DIFFERENCE / size * change)
        return result + size / _DIFFERENCE * (
            self.whole.gradient.ravel() @ ahead - self.gradient[:, 0]
        )

"""energy(φ) = likelihood(φ) + prior(φ), and its derivatives under the likelihood's constraints."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from .arrays import Array, row_dot
from .lattice.mesh import Mesh
from .likelihoods import Likelihood
from .priors import Belief, Prior


class _Space(Protocol):
    @property
    def is_linear(self) -> bool: ...


class Search(Protocol):
    """A restriction of the search to a trial space."""

    @property
    def space(self) -> _Space: ...

    def begin(self, whole: "Point", coefficients: Array | None) -> "Point": ...


@dataclass(frozen=True, eq=False)
class Problem:
    """The energy that is minimised: a data term plus a prior.

    Args:
        likelihood: The data term.
        prior: The prior.
        test: What the test error is measured on. It is a likelihood of held-out points, or the true
            density on the mesh.
        space: A trial space. If one is given, only its functions are searched.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> likelihood = LogDensity(mesh, np.array([[0.0, 1, 2, 1, 0]]))
    >>> problem = Problem(likelihood, Gaussian(smoothness(mesh)))
    >>> round(problem.at(np.zeros(mesh.shape)).energy, 3)  # 4 ln 5
    6.438
    >>> Solver().solve(problem).energy < problem.begin(None).energy
    True
    """

    likelihood: Likelihood
    prior: Prior
    test: Array | Likelihood | None = None
    space: Search | None = None

    @property
    def mesh(self) -> Mesh:
        """The mesh of x and y."""
        return self.likelihood.mesh

    @property
    def domain(self) -> Mesh:
        """The nodes that the field lives on."""
        return self.likelihood.domain

    def at(self, field: Array) -> "Point":
        """The `Point` at a `field`, which has the energy and its derivatives."""
        return Point(self, field)

    def begin(self, start: "Array | Start | None") -> "Point":
        """The `Point` at a `start`, which is a `Start`, a log-density, or None for a flat one."""
        if not isinstance(start, Start):
            logs = self.mesh.flat if start is None else start
            start = Start(self.likelihood.start_at(logs))
        point = Point(self, start.field, start.belief)
        return self.space.begin(point, start.coefficients) if self.space else point


@dataclass(frozen=True, eq=False)
class Start:
    """A start that is given as the field itself, with what was learnt beside it."""

    field: Array
    belief: Belief | None = None
    coefficients: Array | None = None


class Point:
    """The energy at one normalised field, with derivatives on demand."""

    def __init__(self, problem: Problem, field: Array, near: Belief | None = None) -> None:
        self.problem = problem
        self._dense: dict[bool, Array | None] = {}
        # A line search may overshoot until numbers overflow; it only needs to hear "too far".
        with np.errstate(over="ignore", invalid="ignore"):
            self.fit = problem.likelihood.at(field)
            self.belief = problem.prior.at(self.fit.field, near)
        self.field = self.fit.field
        energy = self.fit.energy + self.belief.energy
        self.energy = energy if np.isfinite(energy) else np.inf

    def moved(self, change: Array, near: "Point | None" = None) -> "Point":
        """The point after a `change`. Its hyperparameters are sought from those here, or `near`."""
        moved = self.field + change
        moved = moved * self.fit.norm if np.ndim(self.fit.norm) else moved
        return Point(self.problem, moved, (near or self).belief)

    @cached_property
    def _unconstrained_gradient(self) -> Array:
        return self.fit.gradient + self.belief.gradient

    @cached_property
    def gradient(self) -> Array:
        """The gradient of the energy of the normalised field: the paper's −G, Λ_X included."""
        constraint = self.fit.constraint
        gradient = self._unconstrained_gradient
        return constraint.reduce(gradient) if constraint else gradient

    @cached_property
    def curvature(self) -> Array:
        """The diagonal that the data and the Lagrange multipliers Λ_X add to the Hessian."""
        if (dense := self.dense(True)) is not None:
            return dense.diagonal().reshape(self.field.shape)
        curvature = np.broadcast_to(self.fit.curvature, self.field.shape)
        constraint = self.fit.constraint
        if constraint is None:
            return curvature
        multipliers = -row_dot(constraint.along, self._unconstrained_gradient)
        return curvature + multipliers * constraint.bend

    @cached_property
    def convex_curvature(self) -> Array:
        return np.maximum(self.curvature, 0)

    def dense(self, convex: bool) -> Array | None:
        """The data term's Hessian, if it is held as a matrix."""
        if convex not in self._dense:
            self._dense[convex] = self.fit.dense(convex)
        return self._dense[convex]

    def tangent(self, change: Array) -> Array:
        return self.fit.constraint.tangent(change) if self.fit.constraint else change

    def hessian(self, change: Array, convex: bool = False) -> Array:
        """The Hessian times a change, within the constraints; `convex` drops its negative terms."""
        change = self.tangent(change)
        result = self.belief.operator(change) if convex else self.belief.hessian(change)
        if (dense := self.dense(convex)) is not None:
            return result + (dense @ change.ravel()).reshape(change.shape)
        result += (self.convex_curvature if convex else self.curvature) * change
        if (relief := self.fit.relief) is not None:
            result -= relief * row_dot(relief, change)
        return self.fit.constraint.reduce(result) if self.fit.constraint else result

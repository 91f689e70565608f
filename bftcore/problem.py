"""energy(φ) = likelihood(φ) + prior(φ), and its derivatives under the likelihood's constraints."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Array, row_dot
from .likelihoods import Likelihood
from .mesh import Mesh
from .priors import Prior


@dataclass(frozen=True, eq=False)
class Problem:
    """What is minimised. `test` weighs the mesh for the test error: held-out counts, or a truth."""

    likelihood: Likelihood
    prior: Prior
    test: Array | None = None

    @property
    def mesh(self) -> Mesh:
        return self.likelihood.mesh

    def at(self, field: Array) -> "Point":
        return Point(self, field)


class Point:
    """The energy at one normalised field, with derivatives on demand."""

    def __init__(self, problem: Problem, field: Array) -> None:
        self.problem = problem
        # A line search may overshoot until numbers overflow; it only needs to hear "too far".
        with np.errstate(over="ignore", invalid="ignore"):
            self.fit = problem.likelihood.at(field)
            self.belief = problem.prior.at(self.fit.field)
        self.field = self.fit.field
        energy = self.fit.energy + self.belief.energy
        self.energy = energy if np.isfinite(energy) else np.inf

    def moved(self, change: Array) -> "Point":
        moved = self.field + change
        return Point(self.problem, moved * self.fit.norm if np.ndim(self.fit.norm) else moved)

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
        curvature = np.broadcast_to(self.fit.curvature, self.field.shape)
        constraint = self.fit.constraint
        if constraint is None:
            return curvature
        multipliers = -row_dot(constraint.along, self._unconstrained_gradient)
        return curvature + multipliers * constraint.bend

    @cached_property
    def convex_curvature(self) -> Array:
        return np.maximum(self.curvature, 0)

    def tangent(self, change: Array) -> Array:
        return self.fit.constraint.tangent(change) if self.fit.constraint else change

    def hessian(self, change: Array, convex: bool = False) -> Array:
        """The Hessian times a change, within the constraints; `convex` drops its negative terms."""
        change = self.tangent(change)
        result = self.belief.operator(change) if convex else self.belief.hessian(change)
        result += (self.convex_curvature if convex else self.curvature) * change
        if (relief := self.fit.relief) is not None:
            result -= relief * row_dot(relief, change)
        return self.fit.constraint.reduce(result) if self.fit.constraint else result

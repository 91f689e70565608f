"""What a likelihood gives the solvers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, dot, row_dot
from ..errors import InputError
from ..lattice.mesh import Mesh


@dataclass(frozen=True)
class Constraint:
    """One normalisation condition for each x, expanded at a field that meets it.

    `normal` is its gradient and `bend` its Hessian, which is diagonal. Normalising moves a field
    in the direction `along`, which is scaled so that Σ_y normal · along = 1.
    """

    normal: Array
    along: Array
    bend: Array | float

    def tangent(self, change: Array) -> Array:
        """What normalising leaves of a small change."""
        return change - self.along * row_dot(self.normal, change)

    def reduce(self, gradient: Array) -> Array:
        """The transpose of `tangent`: a gradient less its Lagrange term."""
        return gradient - self.normal * row_dot(self.along, gradient)


class Fit(ABC):
    """A likelihood at one field. Everything but the energy is worked out on demand."""

    field: Array
    energy: float
    # The iterate is the field times this: Z_X, if the iteration leaves it unnormalised.
    norm: Array | float = 1.0
    # The `Point` on the whole mesh, if the field is a trial space's coefficients.
    whole: Any = None

    @property
    @abstractmethod
    def log_density(self) -> Array:
        """ln p(y|x) on the mesh, in the data's units."""

    @property
    @abstractmethod
    def gradient(self) -> Array: ...

    @property
    def constraint(self) -> Constraint | None:
        return None

    @property
    def curvature(self) -> Array | float:
        """The diagonal part of the Hessian."""
        return 0.0

    @property
    def relief(self) -> Array | None:
        """r, if the Hessian is diag(curvature) − r rᵀ at each x."""
        return None

    def dense(self, convex: bool = False) -> Array | None:
        """The whole Hessian, if it has no such form. `convex` drops its negative terms."""
        return None

    @property
    def damping(self) -> float:
        """Newton's method adds this times |∇E| to a Hessian that is a poor guide to long steps."""
        return 0.0

    @property
    def regression(self) -> tuple[Array, Array] | None:
        """The mean of y at each x and its standard deviation, if the mesh's sums are not needed."""
        return None

    @property
    def results(self) -> dict[str, Array]:
        """What the model has to report besides the density."""
        return {}


class Likelihood(ABC):
    """The data term of the energy, as a function of one kind of field."""

    mesh: Mesh
    counts: Array
    # True if the field may not be negative.
    bounded = False
    # True if a Gaussian in the field stands for the posterior: every field must be a fair density.
    has_laplace = False
    # True if every field has a finite energy, whatever the points, so a solve can go on from any.
    takes_any_field = True
    # The axes along which the field is smooth.
    axes = "xy"
    # −ln likelihood = energy + constant.
    constant = 0.0
    # The size of a large change in the field, relative to a log-density's.
    extent = 1.0

    @cached_property
    def domain(self) -> Mesh:
        """The nodes that the field lives on."""
        return self.mesh.uniform

    @abstractmethod
    def at(self, field: Array) -> Fit:
        """The fit at the field, after imposing its constraints."""

    @abstractmethod
    def field_of(self, log_density: Array) -> Array:
        """The field that stands for a density, which need not be normalised."""

    @abstractmethod
    def without_data(self) -> "Likelihood":
        """The same field and constraints, with no points."""

    @cached_property
    def observed(self) -> np.ndarray:
        """The cells at which the energy would be infinite if P vanished."""
        return self.counts > 0

    def start_at(self, log_density: Array) -> Array:
        """A field of finite energy at or near a density."""
        return self.field_of(log_density)

    def guess(self) -> Array | None:
        """A field near the points, if the energy has many minima."""
        return None

    def curves_of(self, field: Array) -> Array | None:
        """[curve, node]: the field in the user's terms, if it is a few curves."""
        return None

    def field_of_curves(self, curves: Array) -> Array:
        raise InputError("a template or truth of curves needs a model other than the density")

    @cached_property
    def information(self) -> float:
        """About how much curvature the points add to the Hessian, for each node."""
        return float(self.counts.sum()) / self.domain.cells

    def error(self, fit: Fit) -> float | None:
        """The mean −ln p of these points under a fit, which may have been made to others."""
        return self.expected_error(fit, self.counts)

    def expected_error(self, fit: Fit, weights: Array) -> float | None:
        return log_loss(fit.log_density, weights)


def log_loss(log_density: Array, weights: Array) -> float | None:
    used = weights > 0
    return -dot(weights[used], log_density[used]) / float(weights.sum()) if used.any() else None


def check_curves(curves: Array, count: int, what: str) -> None:
    if len(curves) != count:
        raise InputError(
            f"{what} takes {count} {'curves' if count > 1 else 'curve'}, not {len(curves)}"
        )


def check_linear(mesh: Mesh, what: str) -> None:
    if not mesh.y.is_linear:
        raise InputError(f"{what} needs a linear scale for y")

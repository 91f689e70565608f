"""What a likelihood gives the solvers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, dot, row_dot
from ..densities.distribution import Distribution
from ..errors import InputError
from ..lattice.mesh import Mesh


@dataclass(frozen=True)
class Constraint:
    """One normalisation condition for each x, expanded at a field that meets it.

    Args:
        normal: The gradient of the condition, [x, y].
        along: The direction in which normalising moves a field, with Σ_y normal · along = 1.
        bend: The Hessian of the condition, which is diagonal.

    >>> from bftcore.likelihoods import Constraint
    >>> fixed_sum = Constraint(np.ones((1, 2)), np.array([[0.25, 0.75]]), 0.0)
    >>> fixed_sum.tangent(np.array([[1.0, 0.0]])).tolist()
    [[0.75, -0.75]]
    >>> fixed_sum.reduce(np.array([[1.0, 0.0]])).tolist()
    [[0.75, -0.25]]
    """

    normal: Array
    along: Array
    bend: Array | float

    def tangent(self, change: Array) -> Array:
        """What is left of a small `change` of the field after normalising."""
        return change - self.along * row_dot(self.normal, change)

    def reduce(self, gradient: Array) -> Array:
        """The `gradient` less its Lagrange term. This is the transpose of `tangent`."""
        return gradient - self.normal * row_dot(self.along, gradient)


class Fit(ABC):
    """A likelihood at one field, as `Likelihood.at` returns it.

    `field` is the field after its constraints were imposed, and `energy` is the data term there.
    Everything else is worked out on demand.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> likelihood = LogDensity(mesh, np.array([[0.0, 1, 2, 1, 0]]))
    >>> fit = likelihood.at(np.zeros(mesh.shape))
    >>> round(fit.energy, 3), np.exp(fit.log_density).round(2).tolist()
    (6.438, [[0.2, 0.2, 0.2, 0.2, 0.2]])
    """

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
    def gradient(self) -> Array:
        """The gradient of the data term with respect to the field."""

    @property
    def constraint(self) -> Constraint | None:
        """The normalisation conditions, or None if the field has none."""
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
        """The whole Hessian as a matrix, or None if `curvature` and `relief` describe it.

        With `convex`, its negative terms are left out.
        """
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
    """The data term of the energy, as a function of one kind of field.

    This is the base class of every model. A new model defines `at`, `field_of` and `without_data`,
    and sets `mesh` and `counts`.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> likelihood = LogDensity(mesh, np.array([[0.0, 1, 2, 1, 0]]))
    >>> fit = likelihood.at(likelihood.start_at(mesh.flat))
    >>> round(likelihood.error(fit), 3)  # ln 5
    1.609
    >>> likelihood.observed.tolist()
    [[False, True, True, True, False]]
    """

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
        """The `Fit` at a `field`, after the field's constraints are imposed."""

    @abstractmethod
    def field_of(self, log_density: Array) -> Array:
        """The field that stands for a `log_density`, [x, y], which need not be normalised."""

    @abstractmethod
    def without_data(self) -> "Likelihood":
        """The same field and constraints, with no points."""

    @cached_property
    def observed(self) -> np.ndarray:
        """The cells at which the energy would be infinite if P vanished."""
        return self.counts > 0

    def start_at(self, log_density: Array) -> Array:
        """A field of finite energy at or near a `log_density`, [x, y]."""
        return self.field_of(log_density)

    def guess(self) -> Array | None:
        """A field near the points to start from, or None if the model needs no such start."""
        return None

    def curves_of(self, field: Array) -> Array | None:
        """The `field` as curves in the user's units, [curve, node]. None for a density."""
        return None

    def distribution_of(self, density: Array) -> Distribution:
        """The distribution of y that a `density` on the mesh stands for."""
        return Distribution.on_axis(self.mesh.y, density)

    def field_of_curves(self, curves: Array) -> Array:
        """The field that stands for `curves`, [curve, node]. A density raises InputError."""
        raise InputError("a template or truth of curves needs a model other than the density")

    @cached_property
    def information(self) -> float:
        """About how much curvature the points add to the Hessian, for each node."""
        return float(self.counts.sum()) / self.domain.cells

    def error(self, fit: Fit) -> float | None:
        """The mean of −ln p over these points, or None if there are none.

        The `fit` may have been made to other points.
        """
        return self.expected_error(fit, self.counts)

    def expected_error(self, fit: Fit, weights: Array) -> float | None:
        """The mean of −ln p under a `fit`, with `weights` [x, y]. None if all weights are 0."""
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

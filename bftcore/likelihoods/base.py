"""What a likelihood gives the solvers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, row_dot
from ..mesh import Mesh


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


class Likelihood(ABC):
    """The data term of the energy, as a function of one kind of field."""

    mesh: Mesh
    counts: Array
    # True if the field may not be negative.
    bounded = False
    # True if a Gaussian in the field stands for the posterior: every field must be a fair density.
    has_laplace = False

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

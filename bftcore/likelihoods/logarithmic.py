"""Density estimation in fields that are logarithms, so that P > 0 needs no bound."""

from functools import cached_property

import numpy as np

from ..arrays import Array, dot, log_softmax, without_zeros
from .base import Constraint, Fit
from .density import Density


class LogDensity(Density):
    """The data term −Σ N L in the field L = ln P, under the constraint ∫dy e^L = 1.

    Args:
        mesh: The mesh.
        counts: The counts N, [x, y], as `Mesh.counts` gives them.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> likelihood = LogDensity(mesh, np.array([[0.0, 1, 2, 1, 0]]))
    >>> fit = likelihood.at(likelihood.field_of(mesh.flat))
    >>> round(fit.energy, 3), round(likelihood.error(fit), 3)  # 4 ln 5 and ln 5
    (6.438, 1.609)
    """

    has_laplace = True

    def at(self, field: Array) -> Fit:
        return _LogFit(self, field)

    def field_of(self, log_density: Array) -> Array:
        """The normalised field of a `log_density`, kept finite where P is 0."""
        self.mesh.check(log_density, "a density")
        in_u = without_zeros(log_density + self.mesh.y.log_jacobian)
        return log_softmax(in_u)[1] - np.log(self.mesh.y.step)


class _LogFit(Fit):
    def __init__(self, likelihood: Density, field: Array) -> None:
        self._likelihood = likelihood
        self._shares, log_shares = log_softmax(field)
        self.field = log_shares - np.log(likelihood.mesh.y.step)
        self.energy = likelihood.offset - dot(likelihood.counts, self.field)

    @cached_property
    def log_density(self) -> Array:
        return self.field - self._likelihood.log_scale

    @property
    def gradient(self) -> Array:
        return -self._likelihood.counts

    @cached_property
    def constraint(self) -> Constraint:
        return Constraint(self._shares, np.ones((1, self.field.shape[1])), self._shares)


class FreeLogDensity(LogDensity):
    """The data term −Σ N ln P in the field g, with P = e^g / ∫dy e^g.

    The field has no constraint, and the prior acts on g itself.

    Args:
        mesh: The mesh.
        counts: The counts N, [x, y], as `Mesh.counts` gives them.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> likelihood = FreeLogDensity(mesh, np.array([[0.0, 1, 2, 1, 0]]))
    >>> fit = likelihood.at(np.zeros(mesh.shape))
    >>> fit.gradient.round(2).tolist()  # the expected counts less the observed ones
    [[0.8, -0.2, -1.2, -0.2, 0.8]]
    """

    def at(self, field: Array) -> Fit:
        return FreeLogFit(self, field)


class FreeLogFit(Fit):
    def __init__(self, likelihood: Density, field: Array) -> None:
        self._likelihood, self.field = likelihood, field
        self._shares, log_shares = log_softmax(field)
        self._log_density = log_shares - likelihood.log_widths
        self.energy = -dot(likelihood.counts, self._log_density)

    @property
    def log_density(self) -> Array:
        return self._log_density

    @cached_property
    def gradient(self) -> Array:
        return self.curvature - self._likelihood.counts

    @cached_property
    def curvature(self) -> Array:
        return self._likelihood.x_counts * self._shares

    @cached_property
    def relief(self) -> Array:
        return np.sqrt(self._likelihood.x_counts) * self._shares

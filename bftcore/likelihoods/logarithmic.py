"""Density estimation in fields that are logarithms, so that P > 0 needs no bound."""

from functools import cached_property

import numpy as np

from ..arrays import Array, dot, log_softmax, without_zeros
from .base import Constraint, Fit
from .density import Density


class LogDensity(Density):
    """The field L = ln P, under the constraint ∫dy e^L = 1. The data term is −Σ N L."""

    has_laplace = True

    def at(self, field: Array) -> Fit:
        return _LogFit(self, field)

    def field_of(self, log_density: Array) -> Array:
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
    """The field g, with P = e^g / ∫dy e^g. It has no constraint, and the prior acts on g itself."""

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

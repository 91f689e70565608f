"""Density estimation in fields that are powers of P, which may vanish where there are no data."""

from functools import cached_property

import numpy as np

from ..arrays import Array, dot, log
from .base import Constraint, Fit
from .density import Density


class PlainDensity(Density):
    """The field P, under the constraints P ≥ 0 and ∫dy P = 1."""

    bounded = True
    takes_any_field = False
    # P = field ** power
    power = 1
    keeps_norm = False

    def at(self, field: Array) -> Fit:
        return PowerFit(self, field)

    def field_of(self, log_density: Array) -> Array:
        return np.exp((self.mesh.normalise(log_density) + self.log_scale) / self.power)

    def start_at(self, log_density: Array) -> Array:
        # Data where P is nearly 0 would make the energy infinite, or take many steps to lift it.
        least = 1e-3 * self.counts / np.maximum(self.x_counts, 1) / self.mesh.y.widths
        return self.field_of(np.maximum(self.mesh.normalise(log_density), log(least)))


class UnnormalisedDensity(PlainDensity):
    """The field z, with P = z / Z_X. Its energy is that of P, but Z_X drifts as it is iterated."""

    keeps_norm = True


class RootDensity(PlainDensity):
    """The field √P, under ∫dy φ² = 1. A slope prior on it is a quarter of Fisher's information."""

    bounded = False
    power = 2


class PowerFit(Fit):
    def __init__(self, likelihood: PlainDensity, field: Array) -> None:
        self._likelihood, self._power = likelihood, likelihood.power
        field = np.maximum(field, 0) if likelihood.bounded else field
        total = likelihood.mesh.y.step * np.sum(field**self._power, axis=1, keepdims=True)
        self.field = field / np.where(total > 0, total, 1) ** (1 / self._power)
        self.norm = total if likelihood.keeps_norm else 1.0
        at_data = self.field[likelihood.observed]
        self.energy = np.inf
        if total.all() and (at_data > 0).all():
            counts = likelihood.counts[likelihood.observed]
            self.energy = likelihood.offset - self._power * dot(counts, np.log(at_data))

    @cached_property
    def log_density(self) -> Array:
        return self._power * log(np.abs(self.field)) - self._likelihood.log_scale

    @cached_property
    def gradient(self) -> Array:
        return -self._power * self._over_field(self._likelihood.counts)

    @cached_property
    def curvature(self) -> Array:
        return -self._over_field(self.gradient)

    @cached_property
    def constraint(self) -> Constraint:
        step = self._likelihood.mesh.y.step
        normal = step * self.field ** (self._power - 1)
        return Constraint(normal, self.field, step * (self._power - 1))

    def _over_field(self, values: Array) -> Array:
        observed = self._likelihood.observed
        return np.divide(values, self.field, out=np.zeros_like(values), where=observed)

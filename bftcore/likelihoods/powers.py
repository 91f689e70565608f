"""Density estimation in fields that are powers of P, which may vanish where there are no data."""

from functools import cached_property

import numpy as np

from ..arrays import Array, dot, log
from .base import Constraint, Fit
from .density import Density


class PlainDensity(Density):
    """The data term −Σ N ln P in the field P, under the constraints P ≥ 0 and ∫dy P = 1.

    Args:
        mesh: The mesh.
        counts: The counts N, [x, y], as `Mesh.counts` gives them.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> from bftcore.likelihoods import PlainDensity
    >>> likelihood = PlainDensity(mesh, np.array([[0.0, 1, 2, 1, 0]]))
    >>> likelihood.at(np.array([[-1.0, 1, 2, 1, 0]])).field.tolist()
    [[0.0, 0.25, 0.5, 0.25, 0.0]]
    """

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
    """The data term in the field z ≥ 0, with P = z / Z_X and Z_X = ∫dy z.

    Its energy is that of P, but z is not normalised between the solver's steps.

    Args:
        mesh: The mesh.
        counts: The counts N, [x, y], as `Mesh.counts` gives them.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> from bftcore.likelihoods import UnnormalisedDensity
    >>> fit = UnnormalisedDensity(mesh, np.array([[0.0, 1, 2, 1, 0]])).at(np.ones(mesh.shape))
    >>> fit.norm.tolist(), round(fit.energy, 3)  # Z_X and 4 ln 5
    ([[5.0]], 6.438)
    """

    keeps_norm = True


class RootDensity(PlainDensity):
    """The data term in the field φ = √P, under the constraint ∫dy φ² = 1.

    In this field, the squared slope is a quarter of Fisher's information.

    Args:
        mesh: The mesh.
        counts: The counts N, [x, y], as `Mesh.counts` gives them.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> from bftcore.likelihoods import RootDensity
    >>> likelihood = RootDensity(mesh, np.array([[0.0, 1, 2, 1, 0]]))
    >>> likelihood.field_of(mesh.flat).round(3).tolist()  # √(1/5)
    [[0.447, 0.447, 0.447, 0.447, 0.447]]
    """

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

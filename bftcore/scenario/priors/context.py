"""What a part of the prior may read of a scenario, and the K and fields that it is built from."""

from typing import Protocol

import numpy as np

from ...arrays import Array
from ...densities.shapes import Shape
from ...errors import InputError
from ...lattice.cuts import cut
from ...lattice.filters import Filter
from ...lattice.mesh import Mesh
from ...lattice.operators import Operator, smoothness, through_integral
from ...likelihoods import Likelihood
from ...spec import LARGEST
from ..models import Model
from ..templates import Smoothness, Template
from .gaussian import GaussianSettings

# Beyond this, the rounding of a field in its last digit costs more energy than a data point.
MAX_STIFFNESS = 1e24


class PriorContext(Protocol):
    """What a part of the prior may read of a scenario. Every `Scenario` is one.

    It is a protocol, for annotations only: it cannot be made, whatever the `args` and `kwargs`.

    >>> from bftcore.scenario.priors import PriorContext
    >>> def has_several_x(scenario: PriorContext) -> bool:
    ...     return scenario.mesh.x.points > 1
    >>> axis = {"start": 0, "stop": 4, "points": 5}
    >>> scenario = Scenario(mesh={"x": axis, "y": axis}, data={"x": [1, 3], "y": [1, 3]})
    >>> has_several_x(scenario)
    True
    """

    @property
    def mesh(self) -> Mesh:
        """The mesh."""

    @property
    def model(self) -> Model:
        """The model section."""

    @property
    def prior(self) -> GaussianSettings:
        """The prior section."""

    @property
    def weights(self) -> Array:
        """The templates' weights, [template, x]."""


def field_of(shape: Shape, likelihood: Likelihood) -> Array:
    """A template or a truth in the model's own field."""
    if shape.curves:
        axis = likelihood.mesh.y if likelihood.axes == "y" else likelihood.mesh.x
        return likelihood.field_of_curves(shape.curves.on(axis))
    return likelihood.field_of(shape.log_density(likelihood.mesh))


def unscaled(settings: Smoothness, likelihood: Likelihood) -> Operator:
    """K at λ = 1, along the axes on which the field lives."""
    x = settings.x if "x" in likelihood.axes else 0.0
    y = settings.y if "y" in likelihood.axes else 0.0
    return smoothness(likelihood.domain, settings.orders, x, y)


class Build:
    """What a part of the prior is built from.

    Args:
        scenario: The scenario, with a number for its strength.
        likelihood: Its data term.

    Attributes:
        domain: The mesh that the field lives on.
        strength: λ, times the model's inverse temperature.

    >>> from bftcore.scenario.priors import Build
    >>> axis = {"start": 0, "stop": 4, "points": 5}
    >>> scenario = Scenario(mesh={"x": axis, "y": axis}, data={"x": [1, 3], "y": [1, 3]})
    >>> build = Build(scenario.edit({"prior.strength": 3}), scenario.problem().likelihood)
    >>> float(build.scaled(mass(build.domain), 2)(np.ones((5, 5)))[0, 0])
    6.0
    """

    def __init__(self, scenario: PriorContext, likelihood: Likelihood) -> None:
        self.model, self.prior = scenario.model, scenario.prior
        self.likelihood, self.domain = likelihood, likelihood.domain
        self.strength = float(scenario.prior.strength) * scenario.model.beta
        # Components that share their K also share its spectrum.
        self._operators: dict[tuple[object, ...], Operator] = {}

    def scaled(self, operator: Operator, factor: float) -> Operator:
        """λ · `factor` · `operator`. One that is too stiff to compute with raises InputError."""
        largest = max(operator.mesh.cell, *operator.x, *operator.y)
        for coupling in operator.couplings:
            largest = max(largest, coupling.matrix.diagonal().max())
        if not self.strength * factor * float(largest) <= MAX_STIFFNESS:
            raise InputError(
                f"the prior is too stiff to compute with (K has entries above {MAX_STIFFNESS:g}): "
                "lower λ, or use a coarser mesh or a lower order"
            )
        return self.strength * factor * operator

    def operator(self, settings: Smoothness, stiffness: float) -> Operator:
        """K for the smoothness `settings`, times λ and the `stiffness`."""
        if (key := (settings.orders, settings.x, settings.y, stiffness)) not in self._operators:
            scaled = self.scaled(unscaled(settings, self.likelihood), stiffness)
            integral = self.model.uses("integral")
            self._operators[key] = through_integral(scaled) if integral else scaled
        return self._operators[key]

    def own_operator(self, template: Template) -> Operator:
        """K for a `template`, with its own stiffness and smoothness."""
        return self.operator(template.smoothness or self.prior.smoothness, template.stiffness)

    def cut(self, filters: list[Filter]) -> list[Filter]:
        """The `filters` without the differences that reach across the prior's cuts.

        For a field along one axis, a cut is at the middle of its segment.
        """
        cuts, axes = np.reshape(self.prior.cuts, (-1, 2, 2)).astype(float), self.likelihood.axes
        for k, axis in enumerate((self.likelihood.mesh.x, self.likelihood.mesh.y)):
            cuts[:, :, k] = np.clip(axis.coordinate(cuts[:, :, k]), -LARGEST, LARGEST)
        if axes != "xy":
            cuts = np.repeat(cuts.mean(axis=1, keepdims=True), 2, axis=1)
            cuts[:, :, int(axes == "x")] = 0, 100
        return [cut(self.domain, each, cuts.reshape(-1, 4)) for each in filters]

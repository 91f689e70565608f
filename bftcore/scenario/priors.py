"""From a scenario's prior settings to the prior."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from ..densities.confidence import strength_for
from ..densities.pools import POOLS, Opinion
from ..densities.shapes import Shape
from ..errors import InputError
from ..lattice.filters import Filter, assembled, cut, difference_filter, filters_of
from ..lattice.operators import Operator, mass, smoothness, through_integral
from ..likelihoods import Likelihood
from ..priors import (
    AdaptiveTemplate,
    Cup,
    Gaussian,
    Hyperfield,
    LearntPeriod,
    LocalMixture,
    Mixture,
    Potentials,
    Prior,
    Regime,
    Sum,
)
from ..priors.hyperfield import normalisation
from ..priors.profiled import Profiled
from .templates import Smoothness, Template

if TYPE_CHECKING:
    from .scenario import Scenario

# Beyond this, the rounding of a field in its last digit costs more energy than a data point.
MAX_STIFFNESS = 1e24
# Where an expert says nothing, the prior is worth at most this many observations.
_SILENCE = 1.0


def field_of(shape: Shape, likelihood: Likelihood) -> Array:
    """A template or a truth in the model's own field."""
    if shape.curves:
        axis = likelihood.mesh.y if likelihood.axes == "y" else likelihood.mesh.x
        return likelihood.field_of_curves(shape.curves.on(axis))
    return likelihood.field_of(shape.log_density(likelihood.mesh))


def unscaled(settings: Smoothness, likelihood: Likelihood) -> Operator:
    """K at λ = 1, along the axes on which the field lives."""
    x, y = settings.x * ("x" in likelihood.axes), settings.y * ("y" in likelihood.axes)
    return smoothness(likelihood.domain, settings.orders, x, y)


def prior(scenario: Scenario, likelihood: Likelihood) -> Prior:
    builder = _Builder(scenario, likelihood)
    parts = [builder.about_templates(), *builder.invariances()]
    return Sum(parts) if len(parts) > 1 else parts[0]


class _Builder:
    def __init__(self, scenario: Scenario, likelihood: Likelihood) -> None:
        self._model, self._settings, self._likelihood = scenario.model, scenario.prior, likelihood
        self._mesh, self._domain = scenario.mesh, likelihood.domain
        self._strength = float(scenario.prior.strength) * scenario.model.beta
        # Components that share their K also share its spectrum.
        self._operators: dict[tuple[object, ...], Operator] = {}

    def invariances(self) -> Iterator[Prior]:
        for each in self._settings.invariances:
            if each.period_range:
                weight = self._scaled(mass(self._domain), each.weight).x[0] / self._domain.cell
                yield LearntPeriod(self._domain, each.axis, *each.period_range, weight)
            else:
                yield Gaussian(self._scaled(each.operator(self._domain), each.weight))

    def about_templates(self) -> Prior:
        templates, combine = self._settings.templates, self._settings.combine
        if not templates:
            return self._component(self._operator(self._settings.smoothness, 1.0), None)
        if combine in POOLS:
            return self._pooled()
        if self._settings.switches:
            return self._switching()
        if combine == "and":
            pulls = [template.weight * template.stiffness for template in templates]
            parts = [self._about(j, pull) for j, pull in enumerate(pulls)]
            return Sum(parts, [pull / sum(pulls) for pull in pulls])
        components = [self._about(j, t.stiffness, self._offset(t)) for j, t in enumerate(templates)]
        if len(components) == 1 and not isinstance(components[0], Mixture):
            return components[0]
        return Mixture(components, [template.weight for template in templates])

    def _scaled(self, operator: Operator, factor: float) -> Operator:
        largest = max(operator.mesh.cell, *operator.x, *operator.y)
        for coupling in operator.couplings:
            largest = max(largest, coupling.matrix.diagonal().max())
        if not self._strength * factor * float(largest) <= MAX_STIFFNESS:
            raise InputError(
                f"the prior is too stiff to compute with (K has entries above {MAX_STIFFNESS:g}): "
                "lower λ, or use a coarser mesh or a lower order"
            )
        return self._strength * factor * operator

    def _operator(self, settings: Smoothness, stiffness: float) -> Operator:
        if (key := (settings.orders, settings.x, settings.y, stiffness)) not in self._operators:
            scaled = self._scaled(unscaled(settings, self._likelihood), stiffness)
            integral = self._model.uses("integral")
            self._operators[key] = through_integral(scaled) if integral else scaled
        return self._operators[key]

    def _own_operator(self, template: Template) -> Operator:
        return self._operator(template.smoothness or self._settings.smoothness, template.stiffness)

    def _offset(self, template: Template) -> float:
        """−½ ln det K, less the first template's. Stated confidences leave it out."""
        if any(each.worth for each in self._settings.templates):
            return 0.0
        own, first = map(self._own_operator, (template, self._settings.templates[0]))
        return 0.0 if own is first else -own.log_det_ratio(first) / 2

    def _about(self, index: int, stiffness: float, offset: float = 0.0) -> Prior:
        template = self._settings.templates[index]
        settings = template.smoothness or self._settings.smoothness
        if template.curves:
            centre = field_of(template, self._likelihood)
            return self._component(self._operator(settings, stiffness), centre, offset, index)
        opinions = template.opinions(self._mesh)
        parts = [
            self._near(o, settings, stiffness, template.worth, offset, index) for o in opinions
        ]
        return parts[0] if len(parts) == 1 else Mixture(parts, [each.weight for each in opinions])

    def _near(
        self,
        opinion: Opinion,
        settings: Smoothness,
        stiffness: float,
        worth: float | None,
        offset: float = 0.0,
        index: int | None = None,
    ) -> Prior:
        if worth:
            worth = worth if opinion.covers.any() else min(worth, _SILENCE)
            stiffness *= strength_for(worth, opinion, unscaled(settings, self._likelihood))
        along_x = None
        if opinion.covers.any() and not opinion.covers.all() and "x" in self._likelihood.axes:
            along_x = np.where(opinion.covers, 1.0, min(1.0, _SILENCE / worth) if worth else 0.01)
        centre = self._likelihood.field_of(opinion.log_density)
        return self._component(self._operator(settings, stiffness), centre, offset, index, along_x)

    def _component(
        self,
        operator: Operator,
        centre: Array | None,
        offset: float = 0.0,
        index: int | None = None,
        along_x: Array | None = None,
    ) -> Prior:
        """The prior about one template, with all that the settings do to it."""
        settings = self._settings
        if settings.cuts or along_x is not None:
            operator = assembled(self._domain, self._cut(filters_of(operator)), along_x)
        adapt = None if index is None else settings.templates[index].adapt
        part: Prior = Gaussian(operator, centre, offset)
        if adapt and centre is not None:
            part = AdaptiveTemplate(operator, centre, **dict(adapt), offset=offset)
        elif hyperfield := settings.hyperfield:
            information = self._likelihood.information
            part = Hyperfield(
                operator, centre, **dict(hyperfield), information=information, offset=offset
            )
        if isinstance(part, Profiled) and index is not None:
            part.label = f" {index + 1}"
        return Sum([part, self._potentials(centre)]) if settings.potentials else part

    def _cut(self, filters: list[Filter]) -> list[Filter]:
        """For a field along one axis, a cut is at the middle of its segment."""
        cuts, axes = np.reshape(self._settings.cuts, (-1, 2, 2)), self._likelihood.axes
        if axes != "xy":
            cuts = np.repeat(cuts.mean(axis=1, keepdims=True), 2, axis=1)
            cuts[:, :, int(axes == "x")] = 0, 100
        return [cut(self._domain, each, cuts.reshape(-1, 4)) for each in filters]

    def _potentials(self, centre: Array | None) -> Prior:
        stated = self._settings.potentials
        filters = [
            difference_filter(self._domain, "xy".index(each.axis), each.order, self._strength)
            for each in stated
        ]
        cups = [Cup(each.height, each.width, each.power, each.centre) for each in stated]
        bank = list(zip(self._cut(filters), cups, strict=True))
        return Potentials(self._domain, bank, centre, 10 * self._likelihood.extent)

    def _switching(self) -> Prior:
        settings, information = self._settings, self._likelihood.information
        operators = [self._own_operator(template) for template in settings.templates]
        costs = [normalisation(each.spectrum.values, information) for each in operators]
        regimes = [
            Regime(
                self._cut(filters_of(own)), field_of(template, self._likelihood), cost - costs[0]
            )
            for template, own, cost in zip(settings.templates, operators, costs, strict=True)
        ]
        weights = [template.weight for template in settings.templates]
        return LocalMixture(self._domain, regimes, weights, settings.switch_penalty)

    def _pooled(self) -> Prior:
        """One template, held with the weighted mean of the confidences."""
        templates = self._settings.templates
        pool = POOLS[self._settings.combine](self._mesh, [t.opinion(self._mesh) for t in templates])
        shares = np.array([template.weight for template in templates])
        shares /= shares.sum()
        worths = np.array([template.worth or 0.0 for template in templates])
        stated = float(shares @ (worths > 0))
        worth = float(shares @ worths) / stated if stated else None
        stiffness = float(shares @ [template.stiffness for template in templates])
        return Sum([self._near(pool, self._settings.smoothness, stiffness, worth)], shares.tolist())

"""From a scenario's prior settings to the prior."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..confidence import strength_for
from ..errors import InputError
from ..filters import assembled, filters_of
from ..likelihoods import FIELDS, Likelihood
from ..operators import Operator, smoothness, through_integral
from ..pools import POOLS, Opinion
from ..priors import Gaussian, Mixture, Prior, Sum
from .templates import Smoothness, Template

if TYPE_CHECKING:
    from .scenario import Scenario

# Beyond this, the rounding of a field in its last digit costs more energy than a data point.
MAX_STIFFNESS = 1e24
# Where an expert says nothing, the prior is worth at most this many observations.
_SILENCE = 1.0


def prior(scenario: Scenario, likelihood: Likelihood) -> Prior:
    builder = _Builder(scenario, likelihood)
    invariances = [
        Gaussian(builder.scaled(each.operator(scenario.mesh), each.weight))
        for each in scenario.prior.invariances
    ]
    smooth = builder.about_templates()
    return Sum([smooth, *invariances]) if invariances else smooth


class _Builder:
    def __init__(self, scenario: Scenario, likelihood: Likelihood) -> None:
        self._scenario, self._settings, self._likelihood = scenario, scenario.prior, likelihood
        self._mesh = scenario.mesh
        # Components that share their K also share its spectrum.
        self._operators: dict[tuple[object, ...], Operator] = {}

    def about_templates(self) -> Prior:
        templates, combine = self._settings.templates, self._settings.combine
        if not templates:
            return Gaussian(self._operator(self._settings.smoothness, 1.0))
        if combine in POOLS:
            return self._pooled()
        if combine == "and":
            pulls = [template.weight * template.stiffness for template in templates]
            parts = [self._about(*pair) for pair in zip(templates, pulls, strict=True)]
            return Sum(parts, [pull / sum(pulls) for pull in pulls])
        components = [self._about(t, t.stiffness, self._offset(t)) for t in templates]
        if len(components) == 1 and not isinstance(components[0], Mixture):
            return components[0]
        return Mixture(components, [template.weight for template in templates])

    def scaled(self, unscaled: Operator, factor: float) -> Operator:
        factor *= float(self._settings.strength)
        largest = max(self._mesh.cell, *unscaled.x, *unscaled.y)
        for coupling in unscaled.couplings:
            largest = max(largest, coupling.matrix.diagonal().max())
        if not factor * float(largest) <= MAX_STIFFNESS:
            raise InputError(
                f"the prior is too stiff to compute with (K has entries above {MAX_STIFFNESS:g}): "
                "lower λ, or use a coarser mesh or a lower order"
            )
        return factor * unscaled

    def _unscaled(self, settings: Smoothness) -> Operator:
        return smoothness(self._mesh, settings.orders, settings.x, settings.y)

    def _operator(self, settings: Smoothness, stiffness: float) -> Operator:
        if (key := (settings.orders, settings.x, settings.y, stiffness)) not in self._operators:
            scaled = self.scaled(self._unscaled(settings), stiffness)
            integral = "integral" in FIELDS[self._scenario.model.field].uses
            self._operators[key] = through_integral(scaled) if integral else scaled
        return self._operators[key]

    def _offset(self, template: Template) -> float:
        """−½ ln det K, less the first template's. Stated confidences leave it out."""
        if any(each.worth for each in self._settings.templates):
            return 0.0
        own, first = (
            self._operator(each.smoothness or self._settings.smoothness, each.stiffness)
            for each in (template, self._settings.templates[0])
        )
        return 0.0 if own is first else -own.log_det_ratio(first) / 2

    def _about(self, template: Template, stiffness: float, offset: float = 0.0) -> Prior:
        settings, opinions = (
            template.smoothness or self._settings.smoothness,
            template.opinions(self._mesh),
        )
        parts = [self._near(each, settings, stiffness, template.worth, offset) for each in opinions]
        return parts[0] if len(parts) == 1 else Mixture(parts, [each.weight for each in opinions])

    def _near(
        self,
        opinion: Opinion,
        settings: Smoothness,
        stiffness: float,
        worth: float | None,
        offset: float = 0.0,
    ) -> Prior:
        if worth:
            worth = worth if opinion.covers.any() else min(worth, _SILENCE)
            stiffness *= strength_for(worth, opinion, self._unscaled(settings))
        operator = self._operator(settings, stiffness)
        if opinion.covers.any() and not opinion.covers.all():
            if operator.couplings:
                raise InputError("a statement for a range of x cannot be used in the field CDF")
            faint = min(1.0, _SILENCE / worth) if worth else 0.01
            along_x = np.where(opinion.covers, 1.0, faint)
            operator = assembled(self._mesh, filters_of(operator), along_x)
        return Gaussian(operator, self._likelihood.field_of(opinion.log_density), offset)

    def _pooled(self) -> Prior:
        """One template, held with the weighted mean of the confidences."""
        templates = self._settings.templates
        pool = POOLS[self._settings.combine](self._mesh, [t.opinion(self._mesh) for t in templates])
        shares = np.array([template.weight for template in templates])
        shares /= shares.sum()
        stated = [
            (t.worth, share)
            for t, share in zip(templates, shares, strict=True)
            if t.worth and share
        ]
        worth = (
            sum(n * share for n, share in stated) / sum(s for _, s in stated) if stated else None
        )
        stiffness = float(shares @ [template.stiffness for template in templates])
        near = self._near(pool, self._settings.smoothness, stiffness, worth)
        return Sum([near], shares.tolist())

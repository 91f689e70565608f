"""From a scenario's prior settings to the prior."""

from collections.abc import Callable, Sequence

import numpy as np

from ...arrays import Array
from ...densities.calibration import calibrated
from ...densities.confidence import strength_for
from ...densities.pools import POOLS, Opinion
from ...lattice.filters import assembled, filters_of
from ...lattice.operators import Operator
from ...likelihoods import Likelihood
from ...priors import Gaussian, Mixture, Prior, Sum
from ...priors.profiled import Profiled
from ..templates import Smoothness, Template
from .base import PriorPart
from .context import Build, PriorContext, field_of, unscaled

# Where an expert says nothing, the prior is worth at most this many observations.
_SILENCE = 1.0


class Builder(Build):
    def __init__(
        self,
        scenario: PriorContext,
        parts: Sequence[PriorPart],
        likelihood: Likelihood,
        checkpoint: Callable[[], None],
    ) -> None:
        super().__init__(scenario, likelihood)
        self._parts, self._mesh, self._checkpoint = parts, scenario.mesh, checkpoint
        self._is_density = scenario.model.is_density
        self._scenario = scenario

    def whole(self) -> Prior:
        own = next(filter(None, (part.about_templates(self) for part in self._parts)), None)
        return _summed(own or self._about_templates(), [part.term(self) for part in self._parts])

    def _about_templates(self) -> Prior:
        templates, combine = self.prior.templates, self.prior.combine
        if combine == "consensus" and (agreed := self.prior.consensus):
            opinion = agreed.opinion(self._mesh)
            settings = agreed.smoothness or self.prior.smoothness
            about = self._near(opinion, settings, agreed.stiffness, self._worth(agreed))
            return Sum([about], [1 / len(templates) for _ in templates])
        if not templates:
            return self._component(self.operator(self.prior.smoothness, 1.0), None)
        if combine in POOLS:
            return self._pooled()
        weights = self._scenario.weights.mean(axis=1).tolist()
        if combine == "and":
            pulls = [w * t.stiffness for w, t in zip(weights, templates, strict=True)]
            parts = [self._about(j, pull) for j, pull in enumerate(pulls)]
            return Sum(parts, [pull / sum(pulls) for pull in pulls])
        components = [self._about(j, t.stiffness, self._offset(t)) for j, t in enumerate(templates)]
        if len(components) == 1 and not isinstance(components[0], Mixture):
            return components[0]
        return Mixture(components, weights)

    def _worth(self, template: Template) -> float | None:
        """Other models than the density store a confidence, but make no use of it."""
        return template.worth if self._is_density else None

    def _offset(self, template: Template) -> float:
        """−½ ln det K, less the first template's. Stated confidences leave it out."""
        if any(map(self._worth, self.prior.templates)):
            return 0.0
        own, first = map(self.own_operator, (template, self.prior.templates[0]))
        return 0.0 if own is first else -own.log_det_ratio(first) / 2

    def _about(self, index: int, stiffness: float, offset: float = 0.0) -> Prior:
        template = self.prior.templates[index]
        settings = template.smoothness or self.prior.smoothness
        if template.curves:
            centre = field_of(template, self.likelihood)
            return self._component(self.operator(settings, stiffness), centre, offset, index)
        opinions = template.opinions(self._mesh, self._checkpoint)
        parts = [
            self._near(o, settings, stiffness, self._worth(template), offset, index)
            for o in opinions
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
        in_u, own = Opinion(opinion.log_density - self._mesh.flat, opinion.covers), None
        if worth:
            worth = worth if opinion.covers.any() else min(worth, _SILENCE)
            if self.prior.calibrated and settings.orders[0] and settings.y:
                weights = settings.orders, settings.x, settings.y
                own = calibrated(self.domain, in_u, worth, weights, self._checkpoint)
            else:
                stiffness *= strength_for(worth, in_u, unscaled(settings, self.likelihood))
        along_x = None
        if opinion.covers.any() and not opinion.covers.all() and "x" in self.likelihood.axes:
            along_x = np.where(opinion.covers, 1.0, min(1.0, _SILENCE / worth) if worth else 0.01)
        if own:
            operator, logs = self.scaled(own.operator, stiffness), own.template + self._mesh.flat
        else:
            operator, logs = self.operator(settings, stiffness), opinion.log_density
        return self._component(operator, self.likelihood.field_of(logs), offset, index, along_x)

    def _component(
        self,
        operator: Operator,
        centre: Array | None,
        offset: float = 0.0,
        index: int | None = None,
        along_x: Array | None = None,
    ) -> Prior:
        """The prior about one template, with all that the settings do to it."""
        self._checkpoint()
        if self.prior.cuts or along_x is not None:
            operator = assembled(self.domain, self.cut(filters_of(operator)), along_x)
        gaussian = Gaussian(operator, centre, offset)
        replacements = (part.in_place_of(gaussian, index, self) for part in self._parts)
        component = next(filter(None, replacements), gaussian)
        if isinstance(component, Profiled) and index is not None:
            component.label = f" {index + 1}"
        return _summed(component, [part.beside(centre, self) for part in self._parts])

    def _pooled(self) -> Prior:
        """One template, held with the weighted mean of the confidences."""
        templates, weights = self.prior.templates, self._scenario.weights
        pool = POOLS[self.prior.combine](
            self._mesh, [t.opinion(self._mesh, self._checkpoint) for t in templates], weights
        )
        shares = weights.mean(axis=1)
        shares /= shares.sum()
        worths = np.array([self._worth(template) or 0.0 for template in templates])
        stated = float(shares @ (worths > 0))
        worth = float(shares @ worths) / stated if stated else None
        stiffness = float(shares @ [template.stiffness for template in templates])
        return Sum([self._near(pool, self.prior.smoothness, stiffness, worth)], shares.tolist())


def _summed(first: Prior, terms: list[Prior | None]) -> Prior:
    return Sum([first, *filter(None, terms)]) if any(terms) else first

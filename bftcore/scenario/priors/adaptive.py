"""Templates that shift, stretch and grow. Each one's settings are its `adapt`."""

from collections.abc import Iterator
from typing import Self

from ...priors import AdaptiveTemplate, Gaussian, Prior
from ..mathml import OF_THETA, Formula
from ..templates import AxisName
from .base import PriorPart
from .context import Build, PriorContext
from .gaussian import GaussianSettings


class Adapting(PriorPart):
    most, is_placed = 0, True

    template: int
    axis: AxisName

    @classmethod
    def stated(cls, prior: GaussianSettings, key: str) -> tuple[Self, ...]:
        numbered = enumerate(prior.templates)
        return tuple(cls(template=j, axis=each.adapt.axis) for j, each in numbered if each.adapt)

    @property
    def learns(self) -> bool:
        return True

    def objections(self, scenario: PriorContext) -> Iterator[str]:
        if scenario.prior.is_pooled:
            yield "a pool is of fixed densities, not of curves or of templates that adapt"

    def in_place_of(self, gaussian: Gaussian, template: int | None, build: Build) -> Prior | None:
        if template != self.template or gaussian.template is None:
            return None
        freedom = dict(build.prior.templates[self.template].adapt or ())
        return AdaptiveTemplate(
            gaussian.operator, gaussian.template, **freedom, offset=gaussian.offset
        )

    def write(self, formula: Formula, prior: GaussianSettings) -> None:
        formula.template += OF_THETA

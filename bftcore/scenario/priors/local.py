"""A local mixture, in which each stretch of x has its own template: `combine` is "local"."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from ...lattice.filters import filters_of
from ...priors import LocalMixture, Prior, Regime
from ...priors.hyperfield import normalisation
from ...solvers import Step
from ..mathml import OF_THETA, Formula, sum_over, symbol
from .base import PriorPart, Profile
from .context import Build, PriorContext, field_of
from .gaussian import GaussianSettings


class Switching(PriorPart):
    most, is_quadratic = 0, False
    is_local, is_placed, has_profile = True, True, True

    axis: str = "x"

    @classmethod
    def stated(cls, prior: GaussianSettings, key: str) -> tuple[Self, ...]:
        return (cls(),) if prior.switches else ()

    def objections(self, scenario: PriorContext) -> Iterator[str]:
        templates = scenario.prior.templates
        if any(each.adapt or each.is_expert or each.worth for each in templates):
            yield "a local mixture takes plain templates, not experts or ones that adapt"
        if len(templates) > 8:
            yield "a local mixture takes at most 8 templates"

    def about_templates(self, build: Build) -> Prior:
        templates, likelihood = build.prior.templates, build.likelihood
        operators = [build.own_operator(template) for template in templates]
        costs = [normalisation(each.spectrum.values, likelihood.information) for each in operators]
        regimes = [
            Regime(build.cut(filters_of(own)), field_of(template, likelihood), cost - costs[0])
            for template, own, cost in zip(templates, operators, costs, strict=True)
        ]
        weights = [template.weight for template in templates]
        return LocalMixture(build.domain, regimes, weights, build.prior.switch_penalty)

    def write(self, formula: Formula, prior: GaussianSettings) -> None:
        formula.template = symbol("t", "At each x, the template that θ chooses there.", "θ")
        chance = symbol("p", "The prior of a choice. Each switch makes it less likely.")
        formula.choice = sum_over("θ", "all ways to choose a template at each x") + chance
        formula.choice += OF_THETA

    def profile(self, step: Step) -> Profile:
        shares = enumerate(np.asarray(step.learnt["regimes"]))
        return Profile("Which template, where", "aⱼ(x)", dict(shares), (-0.05, 1.05))

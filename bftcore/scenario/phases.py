"""The bifurcation diagram of a regression with a mixture prior."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..inference.exact import ExactRegression
from ..solvers.step import Step
from .scenario import Scenario

# The values of β for two templates, and for more, whose branches cost more to find.
_PLACES_FOR_TWO = 160
_PLACES_FOR_MORE = 32
# The diagram ends at 8 × 4ᵏ, a round number, so that its axis holds still while β slides.
_FIRST_END = 8
_END_FACTOR = 4.0
# It takes the next end once β, or the β at which the minimum splits, passes 6 × 4ᵏ.
_FIRST_REACH = 6
_FARTHEST_SPLIT = 1e3


@dataclass(frozen=True)
class Phases:
    """Rows of β and a coefficient of the first template. Each branch is stable or not."""

    exact: Array
    branches: list[tuple[bool, Array]]


def has_phases(scenario: Scenario) -> bool:
    prior = scenario.prior
    alike = all(t.stiffness == 1 and not (t.smoothness or t.is_expert) for t in prior.templates)
    return scenario.model.uses("beta") and prior.is_mixture and scenario.has_evidence and alike


def phases_of(scenario: Scenario, step: Step) -> Phases:
    exact = ExactRegression(step.problem)
    beta = scenario.model.beta
    reach = max(beta, min(beta * exact.splitting_beta, _FARTHEST_SPLIT))
    end = _FIRST_END * _END_FACTOR ** np.ceil(np.log(reach / _FIRST_REACH) / np.log(_END_FACTOR))
    places = _PLACES_FOR_TWO if len(step.mixture) == 2 else _PLACES_FOR_MORE
    betas = np.linspace(0, end, places + 1)[1:]
    branches = [(stable, rows * (beta, 1)) for stable, rows in exact.bifurcation(betas / beta)]
    return Phases(np.array([(b, exact.exact_coefficients(b / beta)[0]) for b in betas]), branches)

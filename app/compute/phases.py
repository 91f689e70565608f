"""The bifurcation diagram of a regression with a mixture prior, for the plots."""

from dataclasses import dataclass

import numpy as np

from bftcore import ExactRegression, Scenario, Step
from bftcore.arrays import Array

_PLACES = 160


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
    exact, beta = ExactRegression(step.problem), scenario.model.beta
    # From a few round numbers, so that the axis holds still while β slides.
    end = 8 * 4.0 ** np.ceil(
        np.log(max(beta, min(beta * exact.splitting_beta, 1e3)) / 6) / np.log(4)
    )
    betas = np.linspace(0, end, (_PLACES if len(step.mixture) == 2 else _PLACES // 5) + 1)[1:]
    branches = [(stable, rows * (beta, 1)) for stable, rows in exact.bifurcation(betas / beta)]
    return Phases(np.array([(b, exact.exact_coefficients(b / beta)[0]) for b in betas]), branches)

"""Going down the decades of λ from a stiff prior, where evidence is cheap, to weaker ones."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..likelihoods import Likelihood
from . import build
from .description import Description
from .priors.context import unscaled

# From log₁₀ λ to its score, in nats.
Scores = dict[float, float]
# Scores that differ by less than this do not tell two settings apart.
TIE = 1.0
MOST_DECADES = 16
# A descent goes at least this many decades past the λ that leads.
_PAST_THE_LEADER = 2
# Of the log-density at a node, under the weakest prior that is sampled on more cells than these.
_WIDEST_DEVIATION = 8.0
_COARSE_CELLS = 600


def rounded(decade: float) -> float:
    """10 to that power, to three digits."""
    return float(f"{10.0**decade:.3g}")


def _eigenvalues(scenario: Description, likelihood: Likelihood) -> Array:
    """Those of K at λ = 1 that are above 0."""
    values = unscaled(scenario.prior.smoothness, likelihood).spectrum.values
    # The first column holds the modes that are constant in y, which normalising removes.
    values = values[:, 1:] if likelihood.axes == "xy" else values
    if not values.any():
        raise InputError("λ cannot be chosen, as all the prior's weights are 0")
    return values[values > 0]


def weakest_decade(scenario: Description) -> float:
    """log₁₀ of the λ below which the prior's draws of a logarithm are spikes, or −∞.

    On a fine mesh, such draws would take the sampler minutes.
    """
    likelihood = build.likelihood(scenario, scenario.training)
    is_logarithm = likelihood.axes == "xy" and likelihood.takes_any_field
    if not is_logarithm or scenario.mesh.cells <= _COARSE_CELLS:
        return -np.inf
    variance = np.sum(1 / _eigenvalues(scenario, likelihood)) / scenario.mesh.cells
    return float(np.log10(variance / _WIDEST_DEVIATION**2))


def top_decade(scenario: Description) -> int:
    """log₁₀ of a λ at which the points can hardly move even K's softest mode."""
    if not scenario.training.any():
        raise InputError("λ cannot be chosen without points")
    likelihood = build.likelihood(scenario, scenario.training)
    y = scenario.mesh.y
    values = _eigenvalues(scenario, likelihood)
    # A field that is a power of P is smaller than a logarithm by about the length of the y axis.
    size = 1.0 if likelihood.takes_any_field else max(1.0, (y.points * y.step) ** 2)
    return int(np.ceil(np.log10(100 * size * likelihood.information / values.min())))


def stiffest_decade(scenario: Description) -> int:
    """log₁₀ of a λ at which the points move K's softest mode by at most a tenth of the way."""
    return top_decade(scenario) - 1


def descend(
    score: Callable[[float], float],
    stiffest: float,
    span: int,
    drop: float,
    weakest: float = -np.inf,
) -> Scores:
    """Score each decade down to `lowest_decade`, or until one lies by `drop` below the best.

    It scores two at least, and otherwise none below the `weakest`.
    """
    scores: Scores = {}
    for decade in (stiffest - steps for steps in range(MOST_DECADES)):
        scores[decade] = score(decade)
        if scores[decade] < max(scores.values()) - drop or decade <= lowest_decade(scores, span):
            break
        if len(scores) > 1 and decade - 1 < weakest:
            break
    return scores


def lowest_decade(scores: Scores, span: int) -> float:
    """`span` decades below the stiffest, or further if the points ask for a weaker prior."""
    return min(max(scores) - span, leader(scores) - _PAST_THE_LEADER)


def leader(scores: Scores) -> float:
    """The stiffest of the decades that tie with the best."""
    least = max(scores.values()) - TIE
    return max(decade for decade, score in scores.items() if score >= least)


def cautious_decade(scores: Scores) -> float:
    """Where the scores, joined by straight lines, first come within a tie of the best.

    With few points they are nearly level over decades, so the place of their maximum is chance.
    A prior that is too stiff then loses little, and one that is too weak loses much.
    """
    lower = leader(scores)
    if lower == max(scores):
        return lower
    upper = min(decade for decade in scores if decade > lower)
    least = max(scores.values()) - TIE
    return float(np.interp(least, [scores[upper], scores[lower]], [upper, lower]))

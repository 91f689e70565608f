"""Averaging over λ: the grid of priors that stands for a prior that is uniform in ln λ."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..inference.posterior import Strengths
from ..threads import one_thread
from . import build
from .criteria import Criterion, Scorer, needs_sampler, quick_criterion
from .descent import Scores, descend, lowest_decade, rounded, stiffest_decade, weakest_decade
from .description import Description
from .folds import Checkpoint

# λ's prior covers at least this many decades.
_SPAN = 5
# A λ whose ln evidence lies this far below the best is left out of the grid.
_NEGLIGIBLE_DROP = 6.0
# The grid is halved until the two neighbours of the best lie on average at most this far below it.
# On a Gaussian that is a spacing of 1.7 deviations, which sums it to within a part in 300.
_NEIGHBOURS_DROP = 1.5
_FINEST_SPACING = 1 / 64


@one_thread
def strength_grid(scenario: Description, checkpoint: Checkpoint) -> Strengths:
    """From each λ to ln of its prior probability and to its prior. The noise must be a number.

    The λ are evenly spaced in ln λ, and rise. Rough evidences only place them.
    """
    criterion = Criterion.SAMPLER if needs_sampler(scenario) else quick_criterion(scenario)
    score = Scorer(scenario, criterion, checkpoint)

    @cache
    def at(decade: float) -> float:
        return score({"prior.strength": decade})

    highest = stiffest_decade(scenario)
    # Many points hold the draws together, however weak the prior.
    weakest = weakest_decade(scenario) if criterion is Criterion.SAMPLER else -np.inf
    scores = descend(at, highest, _SPAN, _NEGLIGIBLE_DROP, weakest)
    lowest = max(lowest_decade(scores, _SPAN), min(np.ceil(weakest), min(scores)))
    scores, spacing = _refined(scores, at)
    likelihood = build.likelihood(scenario, scenario.training)
    grid = {}
    for decade in _probable(scores, spacing, at):
        width = spacing / 2 if decade in (lowest, highest) else spacing
        trial = scenario.edit({"prior.strength": rounded(decade)})
        weight = float(np.log(width / (highest - lowest)))
        grid[rounded(decade)] = weight, build.prior(trial, likelihood, checkpoint)
    return grid


def _refined(scores: Scores, at: Callable[[float], float]) -> tuple[Scores, float]:
    """More scores about the best, and the spacing that resolves its peak."""
    spacing = 1.0
    while True:
        best = max(scores, key=scores.__getitem__)
        beside = [each for each in (best + spacing, best - spacing) if _within(each, scores)]
        scores = scores | {decade: at(decade) for decade in beside}
        drop = scores[best] - np.mean([scores[decade] for decade in beside])
        if drop <= _NEIGHBOURS_DROP or spacing <= _FINEST_SPACING:
            return scores, spacing
        spacing /= 2


def _within(decade: float, scores: Scores) -> bool:
    return min(scores) <= decade <= max(scores)


def _probable(scores: Scores, spacing: float, at: Callable[[float], float]) -> list[float]:
    """The decades of that spacing whose evidence is not negligible."""
    least = max(scores.values()) - _NEGLIGIBLE_DROP
    known = sorted(scores)
    decades = np.arange(known[0], known[-1] + spacing / 2, spacing).tolist()
    guesses = np.interp(decades, known, [scores[decade] for decade in known])
    kept = [decade for decade, guess in zip(decades, guesses, strict=True) if guess >= least]
    # Straight lines cut the flanks of a peak short.
    while _within(kept[0] - spacing, scores) and at(kept[0] - spacing) >= least:
        kept.insert(0, kept[0] - spacing)
    while _within(kept[-1] + spacing, scores) and at(kept[-1] + spacing) >= least:
        kept.append(kept[-1] + spacing)
    return kept

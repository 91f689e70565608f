"""The alternatives of which a prior is a mixture: their weights, minima and templates."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Array, log_softmax
from ..priors import Mixture, Prior, Sum
from ..problem import Problem, Start
from ..solvers import Solver, Step

SOLVER = Solver(tolerance=1e-9, max_steps=200)
_GOLDEN_RATIO = (5**0.5 - 1) / 2
_FIRST_PLACE = 0.3


def prior_modes(
    problem: Problem, checkpoint: Callable[[], None] = lambda: None
) -> list[tuple[float, Step]]:
    """The minimum of each of the prior's alternatives without points, with ln of its weight."""
    empty = problem.likelihood.without_data()
    weights = []
    modes = []
    for weight, prior in problem.prior.alternatives():
        centre = None if prior.centre is None else Start(prior.centre)
        modes.append(SOLVER.solve(Problem(empty, prior), centre, checkpoint))
        # A template that other parts of the prior contradict is that much less probable.
        weights.append(weight - modes[-1].energy + prior.offset)
    return list(zip(log_softmax(np.array(weights))[1].tolist(), modes, strict=True))


def weighted_problems(
    problem: Problem, checkpoint: Callable[[], None]
) -> tuple[Array, list[Problem]]:
    """The problem under each alternative alone, and ln of each one's prior probability."""
    weights, priors = zip(*problem.prior.alternatives(), strict=True)
    if len(priors) > 1 and any(_may_clash(prior) for prior in priors):
        weights = tuple(weight for weight, _ in prior_modes(problem, checkpoint))
    return log_softmax(np.array(weights))[1], [replace(problem, prior=each) for each in priors]


def _may_clash(prior: Prior) -> bool:
    return isinstance(prior, Sum) and (len(prior.parts) > 1 or _may_clash(prior.parts[0]))


def even_picks(shares: Array, count: int) -> np.ndarray:
    """An alternative for each of `count` draws. Even the first few hold each in about its share."""
    places = (np.arange(count) * _GOLDEN_RATIO + _FIRST_PLACE) % 1
    return np.searchsorted(np.cumsum(shares)[:-1], places)


def owners(prior: Prior) -> list[int]:
    """For each alternative, the number of the template that it comes from.

    All are 0 if the templates are not joined by OR.
    """
    count = len(prior.alternatives())
    if isinstance(prior, Mixture):
        return [j for j, each in enumerate(prior.components) for _ in each.alternatives()]
    if isinstance(prior, Sum) and prior.shares is None:
        first = owners(prior.parts[0])
        return np.repeat(first, count // len(first)).tolist()
    return [0] * count

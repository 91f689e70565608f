"""The test error of the predictive density, and how exactly the draws give it."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..likelihoods import Classification, Likelihood, Regression
from ..problem import Problem
from .sampler import Sampler

# From the outcomes of some draws to the density at each test point, [draw, point].
Reading = Callable[[dict[str, Array]], Array]


def predictive_error(problem: Problem, sampler: Sampler) -> tuple[float | None, float | None]:
    """The mean of −ln p over the truth or the held-out points, and its standard error."""
    if problem.test is None:
        return None, None
    read, weights = _test_points(problem, problem.test)
    if not weights.any():
        return None, None
    weights = weights / weights.sum()
    drawn = {sampler.components[j]: share for j, share in sampler.drawn.items()}
    by_curves = isinstance(problem.test, Regression)
    predictive = np.zeros(len(weights))
    for component, share in drawn.items():
        moves = component.draws if by_curves else [{"density": component.predictive[None]}]
        predictive += share * np.mean([read(move).mean(axis=0) for move in moves], axis=0)
    if not predictive.all():
        return np.inf, 0.0
    variance = 0.0
    bias = 0.0
    means = np.ones(len(sampler.shares))
    for j, (component, share) in zip(sampler.drawn, drawn.items(), strict=True):
        # To first order, the error changes as each draw's density over the predictive one does.
        effects = []
        sums = np.zeros((2, len(weights)))
        for move in component.draws:
            ratios = read(move) / predictive
            effects.extend(ratios @ weights)
            sums += ratios.sum(axis=0), np.square(ratios).sum(axis=0)
        count = min(component.effective, len(effects)) if by_curves else component.effective
        variance += share**2 * np.var(effects) / count
        # The logarithm of a noisy mean is too low on average.
        first, second = sums / len(effects)
        bias += share**2 * (weights @ (second - first**2)) / (2 * count)
        means[j] = np.mean(effects)
    variance += np.sum(sampler.errors_of(means) ** 2) + bias**2
    return -float(weights @ np.log(predictive) + bias), float(np.sqrt(variance))


def _test_points(problem: Problem, test: Array | Likelihood) -> tuple[Reading, Array]:
    """How to read the density at the test points, and their weights."""
    if isinstance(test, Regression):
        return lambda outcomes: _about_curves(test, outcomes), np.ones(len(test.y))
    axis = problem.mesh.y
    weights = test.counts if isinstance(test, Likelihood) else test * axis.widths
    used = weights > 0
    unit = axis.spacing if isinstance(problem.likelihood, Classification) else 1.0
    return lambda outcomes: unit * outcomes["density"][:, used], weights[used]


def _about_curves(test: Regression, outcomes: dict[str, Array]) -> Array:
    residuals = np.array(
        [test.residuals(test.field_of_curves(each)) for each in outcomes["curves"]]
    )
    densities = np.exp(-test.loss(residuals) - test.loss.log_norm)
    return np.vecdot(densities, outcomes.get("weights", np.ones((1, 1)))[:, None])

"""The evidence: how probable the prior made the data, with the field integrated out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .arrays import Array, softmax
from .laplace import Laplace
from .priors import Gaussian, Mixture, Prior
from .problem import Problem
from .solvers import Solver, Step

_SOLVER = Solver(tolerance=1e-9, max_steps=200)


@dataclass(frozen=True)
class Evidence:
    """`probabilities` are those of a mixture's components, and `solutions` their own minima."""

    log: float
    probabilities: tuple[float, ...]
    solutions: tuple[Step, ...]


def evidence(
    problem: Problem, near: Evidence | None = None, checkpoint: Callable[[], None] = lambda: None
) -> Evidence:
    """Σ_j w_j Z_j, where Z_j = ∫ likelihood · prior_j / ∫ prior_j, each by Laplace's method.

    The result for a similar problem, `near`, saves steps.
    """
    prior, likelihood = problem.prior, problem.likelihood
    components = prior.components if isinstance(prior, Mixture) else (prior,)
    logs = prior.log_weights.copy() if isinstance(prior, Mixture) else np.zeros(1)
    solutions = []
    for j, component in enumerate(components):
        centre = _centre(problem, component)
        before = _SOLVER.solve(Problem(likelihood.without_data(), component), centre, checkpoint)
        start = near.solutions[j].log_density if near else centre
        after = _SOLVER.solve(Problem(likelihood, component, problem.test), start, checkpoint)
        logs[j] += _log_integral(after) - _log_integral(before)
        solutions.append(after)
    probabilities, total = softmax(logs)
    return Evidence(float(total[0]), tuple(probabilities.tolist()), tuple(solutions))


def _centre(problem: Problem, prior: Prior) -> Array | None:
    if isinstance(prior, Gaussian) and prior.template is not None:
        return problem.likelihood.at(prior.template).log_density
    return None


def _log_integral(minimum: Step) -> float:
    return -minimum.energy - Laplace(minimum.problem.at(minimum.field)).log_det / 2

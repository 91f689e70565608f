"""The evidence: how probable the prior made the data, with the field integrated out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .arrays import softmax
from .laplace import Laplace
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
    likelihood = problem.likelihood
    weights, logs, solutions = [], [], []
    for j, (weight, prior) in enumerate(problem.prior.alternatives()):
        centre = None if prior.centre is None else likelihood.at(prior.centre).log_density
        before = _SOLVER.solve(Problem(likelihood.without_data(), prior), centre, checkpoint)
        start = near.solutions[j].log_density if near else centre
        after = _SOLVER.solve(Problem(likelihood, prior, problem.test), start, checkpoint)
        # A template that other parts of the prior contradict is that much less probable.
        weights.append(weight - before.energy + prior.offset)
        logs.append(_log_integral(after) - _log_integral(before))
        solutions.append(after)
    probabilities, total = softmax(np.add(logs, weights) - softmax(np.array(weights))[1])
    return Evidence(float(total[0]), tuple(probabilities.tolist()), tuple(solutions))


def _log_integral(minimum: Step) -> float:
    return -minimum.energy - Laplace(minimum.problem.at(minimum.field)).log_det / 2

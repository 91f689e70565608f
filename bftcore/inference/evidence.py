"""The evidence: how probable the prior made the data, with the field integrated out."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, softmax
from ..problem import Problem, Start
from ..solvers import Step
from ..threads import one_thread
from .alternatives import SOLVER, prior_modes, weighted_problems
from .laplace import laplace_at
from .sampler import Goal, Sampler

# An error of ln evidence from which a warning is given.
DOUBTFUL_ERROR = 0.5


@dataclass(frozen=True)
class Evidence:
    """`probabilities` are those of a mixture's components, and `solutions` their own minima.

    `error` and `probability_errors` are standard errors. Laplace's approximation has none.
    """

    log: float
    probabilities: tuple[float, ...]
    solutions: tuple[Step, ...]
    error: float | None = None
    probability_errors: tuple[float, ...] | None = None


def start_of(problem: Problem) -> Array | Start | None:
    """Where to begin the solve of one alternative, if no solution is at hand."""
    field = problem.likelihood.guess()
    field = problem.prior.centre if field is None else field
    if field is None:
        return None
    if problem.likelihood.takes_any_field:
        return Start(field)
    return problem.likelihood.without_data().at(field).log_density


@one_thread
def evidence(
    problem: Problem,
    near: Evidence | None = None,
    checkpoint: Callable[[], None] = lambda: None,
    *,
    error: float = 0.1,
    seconds: float = 20.0,
    seed: int = 0,
) -> Evidence:
    """Σ_j w_j Z_j, where Z_j = ∫ likelihood · prior_j / ∫ prior_j, from the sampler.

    It stops at a standard `error` of the logarithm, and a fifth of that in each probability, or
    after about so many `seconds` of work. The result for a similar problem, `near`, saves steps.
    """
    log_weights, problems = weighted_problems(problem, checkpoint)
    starts = [each.as_start for each in near.solutions] if near else [*map(start_of, problems)]
    sampler = Sampler(problems, log_weights, range(len(problems)), starts, seed, checkpoint)
    goal = Goal(0, error / 5, error, seconds)
    while (not sampler.is_weighed or sampler.spent < seconds) and sampler.weigh_once(goal):
        pass
    log, reached = sampler.log_evidence
    if reached > max(error, DOUBTFUL_ERROR) and seconds:
        warnings.warn(f"the log evidence has an error of {reached:.1f}", UserWarning, stacklevel=3)
    probabilities, errors = (tuple(each.tolist()) for each in sampler.probabilities())
    return Evidence(log, probabilities, tuple(sampler.modes), reached, errors)


@one_thread
def laplace_evidence(
    problem: Problem, near: Evidence | None = None, checkpoint: Callable[[], None] = lambda: None
) -> Evidence:
    """The same by Laplace's approximation, which is exact for Gaussian regression."""
    likelihood = problem.likelihood
    weights, befores = zip(*prior_modes(problem, checkpoint), strict=True)
    logs = []
    solutions = []
    for j, before in enumerate(befores):
        start = (near.solutions[j] if near else before).as_start
        if near is None and (guess := likelihood.guess()) is not None:
            start = Start(guess)
        fitted = Problem(likelihood, before.problem.prior, problem.test)
        solutions.append(SOLVER.solve(fitted, start, checkpoint))
        logs.append(_log_integral(solutions[-1]) - _log_integral(before))
    probabilities, total = softmax(np.add(logs, weights))
    return Evidence(
        float(total[0]) - likelihood.constant, tuple(probabilities.tolist()), tuple(solutions)
    )


def _log_integral(minimum: Step) -> float:
    return -minimum.energy - laplace_at(minimum.problem.at(minimum.field)).log_det / 2

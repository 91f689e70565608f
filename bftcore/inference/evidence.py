"""The evidence: how probable the prior made the data, with the field integrated out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import log_softmax, softmax
from ..problem import Problem, Start
from ..solvers import Solver, Step
from ..threads import one_thread
from .laplace import laplace_at

_SOLVER = Solver(tolerance=1e-9, max_steps=200)


@dataclass(frozen=True)
class Evidence:
    """`probabilities` are those of a mixture's components, and `solutions` their own minima."""

    log: float
    probabilities: tuple[float, ...]
    solutions: tuple[Step, ...]


@one_thread
def evidence(
    problem: Problem, near: Evidence | None = None, checkpoint: Callable[[], None] = lambda: None
) -> Evidence:
    """Σ_j w_j Z_j, where Z_j = ∫ likelihood · prior_j / ∫ prior_j, each by Laplace's method.

    The result for a similar problem, `near`, saves steps.
    """
    likelihood = problem.likelihood
    weights, befores = zip(*prior_modes(problem, checkpoint), strict=True)
    logs, solutions = [], []
    for j, before in enumerate(befores):
        start = (near.solutions[j] if near else before).as_start
        if near is None and (guess := likelihood.guess()) is not None:
            start = Start(guess)
        fitted = Problem(likelihood, before.problem.prior, problem.test)
        solutions.append(_SOLVER.solve(fitted, start, checkpoint))
        logs.append(_log_integral(solutions[-1]) - _log_integral(before))
    probabilities, total = softmax(np.add(logs, weights))
    return Evidence(
        float(total[0]) - likelihood.constant, tuple(probabilities.tolist()), tuple(solutions)
    )


def prior_modes(
    problem: Problem, checkpoint: Callable[[], None] = lambda: None
) -> list[tuple[float, Step]]:
    """The minimum of each of the prior's alternatives without points, with ln of its weight."""
    empty, weights, modes = problem.likelihood.without_data(), [], []
    for weight, prior in problem.prior.alternatives():
        centre = None if prior.centre is None else Start(prior.centre)
        modes.append(_SOLVER.solve(Problem(empty, prior), centre, checkpoint))
        # A template that other parts of the prior contradict is that much less probable.
        weights.append(weight - modes[-1].energy + prior.offset)
    return list(zip(log_softmax(np.array(weights))[1].tolist(), modes, strict=True))


def _log_integral(minimum: Step) -> float:
    return -minimum.energy - laplace_at(minimum.problem.at(minimum.field)).log_det / 2

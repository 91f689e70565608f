"""Starting guesses. Each returns a log-density that need not be normalised."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..choices import Choice
from ..problem import Problem


def uniform(problem: Problem, mass_squared: float) -> Array:
    return np.zeros(problem.mesh.shape)


def kernel(problem: Problem, mass_squared: float) -> Array:
    """ln(C P̃_emp): the empirical density, smoothed with C = (K + m_C² I)⁻¹."""
    return _positive_log(
        _smooth(problem, empirical_shares(problem.likelihood.counts), mass_squared)
    )


def empirical_shares(counts: Array) -> Array:
    """h_y P̃_emp: N / N_X, and uniform at any x without data."""
    totals = counts.sum(axis=1, keepdims=True)
    return np.divide(
        counts, totals, out=np.full(counts.shape, 1 / counts.shape[1]), where=totals > 0
    )


def _smooth(problem: Problem, values: Array, mass_squared: float) -> Array:
    flat = problem.at(problem.likelihood.start_at(np.zeros(problem.mesh.shape)))
    return flat.belief.operator.solve(values, mass_squared)


def _positive_log(smoothed: Array) -> Array:
    # The kernel of a prior above first order has negative lobes.
    return np.log(np.maximum(smoothed, 1e-6 * np.abs(smoothed).max() or 1.0))


STARTS: dict[str, Choice[Callable[[Problem, float], Array]]] = {
    "uniform": Choice("Uniform", uniform),
    "kernel": Choice("Kernel estimate", kernel, uses=("kernel_mass_squared",)),
}

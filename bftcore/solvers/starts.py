"""Starting guesses. Each returns a log-density that need not be normalised."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..choices import Choice
from ..problem import Problem
from .loop import Solver

_SEARCHER = Solver(tolerance=1e-7, max_steps=200)


@dataclass(frozen=True)
class Setup:
    """`mass_squared` is the kernel's m_C², in C = (K + m_C² I)⁻¹."""

    problem: Problem
    mass_squared: float
    checkpoint: Callable[[], None]

    @property
    def counts(self) -> Array:
        return self.problem.likelihood.counts

    def smooth(self, values: Array) -> Array:
        """C values, where C inverts the lattice's K and so takes values times h_x h_y."""
        flat = self.problem.at(self.problem.likelihood.start_at(np.zeros(values.shape)))
        return flat.belief.operator.solve(values, self.mass_squared)


def uniform(setup: Setup) -> Array:
    return np.zeros(setup.counts.shape)


def delta_peaks(setup: Setup) -> Array:
    """ln(N/n + 10⁻¹⁰)"""
    return np.log(setup.counts / max(setup.counts.sum(), 1) + 1e-10)


def truncated(setup: Setup) -> Array:
    """L = C N: the stationarity equation for L without its Lagrange term."""
    return setup.smooth(setup.counts)


def kernel(setup: Setup) -> Array:
    """ln(C P̃_emp): the conditional empirical density, smoothed."""
    return _positive_log(setup.smooth(empirical_shares(setup.counts)))


def kernel_of_counts(setup: Setup) -> Array:
    """ln(C N): the classical kernel estimate, and one step of the truncated equation for P."""
    return _positive_log(setup.smooth(setup.counts))


def kernel_of_logs(setup: Setup) -> Array:
    """C̃ ln P^ε_emp: the empirical log-density, with one more point spread over each x, smoothed."""
    logs = np.log(empirical_shares(setup.counts + 1 / setup.counts.shape[1]))
    return setup.smooth(logs) * setup.mass_squared * setup.problem.mesh.cell


def empirical_shares(counts: Array) -> Array:
    """h_y P̃_emp: N / N_X, and uniform at any x without data."""
    totals = counts.sum(axis=1, keepdims=True)
    flat = np.full(counts.shape, 1 / counts.shape[1])
    return np.divide(counts, totals, out=flat, where=totals > 0)


def _positive_log(smoothed: Array) -> Array:
    # The kernel of a prior above first order has negative lobes.
    return np.log(np.maximum(smoothed, 1e-6 * np.abs(smoothed).max() or 1.0))


def _alone(setup: Setup) -> list[Array]:
    """The minimum under each of a mixture's components."""
    likelihood = setup.problem.likelihood
    return [
        _SEARCHER.solve(Problem(likelihood, prior), None, setup.checkpoint).log_density
        for _, prior in setup.problem.prior.alternatives()
    ]


def every_template(setup: Setup) -> Array:
    """The lowest of the minima that are reached from each template's own solution."""
    found = (_SEARCHER.solve(setup.problem, start, setup.checkpoint) for start in _alone(setup))
    return min(found, key=lambda step: step.energy).log_density


def annealed(setup: Setup) -> Array:
    """Follow the minimum while the temperature in a_j ∝ w_j e^(−E_j/T) falls towards 1.

    It begins hot enough that no template is favoured, even at another's solution.
    """
    problem = setup.problem
    fields = [problem.likelihood.start_at(start) for start in _alone(setup)]
    priors = [prior for _, prior in problem.prior.alternatives()]
    temperature = 2 + 2 * max(
        np.ptp([prior.at(field).energy for prior in priors]) for field in fields
    )
    found = uniform(setup)
    while temperature > 1:
        hot = Problem(problem.likelihood, problem.prior.heated(temperature))
        found = _SEARCHER.solve(hot, found, setup.checkpoint).log_density
        temperature /= 1.5 if temperature < 1e3 else 10
    return found


_KERNEL, _MIXTURE = ("kernel_mass_squared",), ("mixture",)
STARTS: dict[str, Choice[Callable[[Setup], Array]]] = {
    "uniform": Choice("Uniform", uniform),
    "kernel": Choice("Kernel estimate", kernel, _KERNEL),
    "kernel-counts": Choice("Kernel on counts", kernel_of_counts, _KERNEL),
    "kernel-log": Choice("Kernel on logarithms", kernel_of_logs, _KERNEL),
    "truncated": Choice("Truncated equation", truncated, _KERNEL),
    "delta": Choice("Delta peaks", delta_peaks),
    "annealed": Choice("Annealing", annealed, _MIXTURE),
    "every-template": Choice("Try every template", every_template, _MIXTURE),
}

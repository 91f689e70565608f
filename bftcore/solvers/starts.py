"""Starting guesses. Each returns a field, or a log-density that need not be normalised."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, without_zeros
from ..choices import Choice
from ..problem import Problem, Start
from ..threads import one_thread_per_item
from .loop import Solver
from .step import StartStage, Status, Step, relabelled

_TRIAL_SOLVER = Solver(tolerance=1e-7, max_steps=200)
_ANNEALING_SOLVER = Solver(tolerance=1e-5, max_steps=12)
# Cooling from an infinite temperature would never end.
_HOTTEST = 1e300

# A search for a start yields its stages. It returns the start, and words for what it did.
Stages = Generator[Step, None, tuple[Array | Start, str]]


@dataclass(frozen=True)
class Setup:
    """`mass_squared` is the kernel's m_C², in C = (K + m_C² I)⁻¹."""

    problem: Problem
    mass_squared: float
    checkpoint: Callable[[], None]

    @property
    def counts(self) -> Array:
        return self.problem.likelihood.counts

    @property
    def flat(self) -> Array:
        """Added to the logarithms of the cells' shares, it makes them a log-density."""
        return self.problem.mesh.flat

    def smooth(self, values: Array) -> Array:
        """C values, where C inverts the lattice's K and so takes values times h_x h_y."""
        flat = self.problem.at(self.problem.likelihood.start_at(self.flat))
        return flat.belief.operator.solve(values, self.mass_squared)


def uniform(setup: Setup) -> Array:
    return setup.flat


def delta_peaks(setup: Setup) -> Array:
    """ln(N/n + 10⁻¹⁰)"""
    return setup.flat + np.log(setup.counts / max(setup.counts.sum(), 1) + 1e-10)


def truncated(setup: Setup) -> Array:
    """L = C N: the stationarity equation for L without its Lagrange term."""
    return setup.flat + setup.smooth(setup.counts)


def kernel(setup: Setup) -> Array:
    """ln(C P̃_emp): the conditional empirical density, smoothed."""
    return setup.flat + _positive_log(setup.smooth(empirical_shares(setup.counts)))


def kernel_of_counts(setup: Setup) -> Array:
    """ln(C N): the classical kernel estimate, and one step of the truncated equation for P."""
    return setup.flat + _positive_log(setup.smooth(setup.counts))


def kernel_of_logs(setup: Setup) -> Array:
    """C̃ ln P^ε_emp: the empirical log-density, with one more point spread over each x, smoothed."""
    logs = np.log(empirical_shares(setup.counts + 1 / setup.counts.shape[1]))
    return setup.flat + setup.smooth(logs) * setup.mass_squared * setup.problem.mesh.cell


def empirical_shares(counts: Array) -> Array:
    """h_y P̃_emp: N / N_X, and uniform at any x without data."""
    totals = counts.sum(axis=1, keepdims=True)
    flat = np.full(counts.shape, 1 / counts.shape[1])
    return np.divide(counts, totals, out=flat, where=totals > 0)


def _positive_log(smoothed: Array) -> Array:
    # The kernel of a prior above first order has negative lobes.
    return np.log(np.maximum(smoothed, 1e-6 * np.abs(smoothed).max() or 1.0))


def straight_lines(setup: Setup) -> Array | Start:
    """Too few points for the clusters' lines leave them level."""
    field = setup.problem.likelihood.guess()
    return uniform(setup) if field is None else Start(field)


def _alone(setup: Setup) -> list[Step]:
    """The minimum under each of a mixture's components."""
    likelihood = setup.problem.likelihood
    return [
        _TRIAL_SOLVER.solve(Problem(likelihood, prior), straight_lines(setup), setup.checkpoint)
        for _, prior in setup.problem.prior.alternatives()
    ]


def _as_stage(step: Step, stage: StartStage, energy: float) -> Step:
    return relabelled(step, stage=stage, energy=energy, index=0, status=Status.RUNNING, reason="")


def _trying_templates(setup: Setup) -> Stages:
    alone, found = _alone(setup), []
    for number, own in enumerate(alone, 1):
        step = _TRIAL_SOLVER.solve(setup.problem, own.as_start, setup.checkpoint)
        found.append(step)
        yield _as_stage(step, StartStage("trying template", number, len(alone)), step.energy)
    return min(found, key=lambda step: step.energy).as_start, "trying every template"


def _temperatures(setup: Setup) -> Iterator[float]:
    """From so hot that no template is favoured, even at another's solution, and no cup is felt."""
    prior = setup.problem.prior
    temperature = prior.melting_point
    if len(priors := [each for _, each in prior.alternatives()]) > 1:
        gaps = (np.ptp([p.at(step.fit.field).energy for p in priors]) for step in _alone(setup))
        temperature = max(temperature, 2 + 2 * max(gaps))
    temperature = min(float(temperature), _HOTTEST)
    while temperature > 1:
        yield temperature
        temperature /= 1.5 if temperature < 1e2 else 3 if temperature < 1e4 else 10


def _annealing(setup: Setup) -> Stages:
    problem, found = replace(setup.problem, space=None), straight_lines(setup)
    temperatures = list(_temperatures(setup))
    count = len(temperatures)
    for number, temperature in enumerate(temperatures, 1):
        hot = replace(problem, prior=problem.prior.heated(temperature))
        step = _ANNEALING_SOLVER.solve(hot, found, setup.checkpoint)
        found = step.as_start
        # Without its belief, so that hyperparameters are sought afresh.
        found = Start(found.field) if isinstance(found, Start) else found
        stage = StartStage("annealing", number, count, temperature)
        yield _as_stage(step, stage, problem.at(step.field).energy)
    return found, f"{count} annealing {'stage' if count == 1 else 'stages'}"


def _placing(setup: Setup) -> Stages:
    yield from ()
    return placed(setup), "trying placements"


def _fitting_lines(setup: Setup) -> Stages:
    yield from ()
    start = straight_lines(setup)
    return start, "fitting straight lines" if isinstance(start, Start) else ""


def _outcome(stages: Stages) -> Array | Start:
    while True:
        try:
            next(stages)
        except StopIteration as end:
            return end.value[0]


def every_template(setup: Setup) -> Array | Start:
    """The lowest of the minima that are reached from each template's own solution."""
    return _outcome(_trying_templates(setup))


def annealed(setup: Setup) -> Array | Start:
    """Follow the minimum while the prior cools towards the temperature 1."""
    return _outcome(_annealing(setup))


def placed(setup: Setup) -> Array | Start:
    """The template that suits the points best, of the shifts, scales and switches tried."""
    likelihood = setup.problem.likelihood

    def misfit(field: Array) -> Array:
        return -np.vecdot(setup.counts, without_zeros(likelihood.at(field).log_density))

    def energy(field: Array) -> float:
        setup.checkpoint()
        return likelihood.at(field).energy

    best = min(setup.problem.prior.centres(misfit), key=energy)
    return Start(best) if likelihood.takes_any_field else likelihood.at(best).log_density


@one_thread_per_item
def steps_after(stages: Stages, solver: Solver, setup: Setup) -> Iterator[Step]:
    """The stages of a search, and then the solver's steps from the start that it found."""
    start, prelude = yield from stages
    for step in solver.steps(setup.problem, start, setup.checkpoint):
        yield relabelled(step, prelude=prelude)


# The starts that take more than a formula.
SEARCHES: dict[str, Callable[[Setup], Stages]] = {
    "lines": _fitting_lines,
    "annealed": _annealing,
    "placed": _placing,
    "every-template": _trying_templates,
}
_KERNEL = ("kernel_mass_squared",)
STARTS: dict[str, Choice[Callable[[Setup], Array | Start]]] = {
    "uniform": Choice("Uniform", uniform),
    "kernel": Choice("Kernel estimate", kernel, _KERNEL, purpose="density"),
    "kernel-counts": Choice("Kernel on counts", kernel_of_counts, _KERNEL, purpose="density"),
    "kernel-log": Choice("Kernel on logarithms", kernel_of_logs, _KERNEL, purpose="density"),
    "truncated": Choice("Truncated equation", truncated, _KERNEL, purpose="density"),
    "delta": Choice("Delta peaks", delta_peaks, purpose="density"),
    "lines": Choice("Straight lines", straight_lines, purpose="clusters"),
    "annealed": Choice("Annealing", annealed, purpose="several minima"),
    "placed": Choice("Best placement", placed, purpose="placement"),
    "every-template": Choice("Try every template", every_template, purpose="mixture"),
}

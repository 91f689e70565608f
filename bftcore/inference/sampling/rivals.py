"""Other minima of the energy in L, which chains that agree with one another may all have missed.

A prior that pulls ∫dy e^L below 1, as a Dirichlet boundary can, is best met by a peak. Where that
peak lies may be open, and no temperature of the data leads from one place to another.
"""

from collections.abc import Callable

import numpy as np

from ...arrays import Array
from ...likelihoods import LogDensity
from ...problem import Problem, Start
from ...solvers import Solver, Step

_SOLVER = Solver(tolerance=1e-5, max_steps=60)
# The pull that counts, in points at one x.
_LEAST_PULL = 0.5
_TRIALS = 6
_PEAK_HEIGHT = 6.0
# A rival is at most this much higher in energy, and this far away in total variation at some x.
_MOST_ENERGY = 4.0
_LEAST_DISTANCE = 0.3


def distances(densities: Array, other: Array, widths: Array) -> Array:
    """The total variation at the x where it is greatest."""
    return (np.abs(densities - other) @ widths).max(axis=-1) / 2


def rivals_of(mode: Step, checkpoint: Callable[[], None]) -> list[Array]:
    """Their densities, from solves that begin with a peak at each of a few y."""
    problem = mode.problem
    if type(problem.likelihood) is not LogDensity or problem.space or not _favours_peaks(problem):
        return []
    along = np.linspace(0, 1, problem.mesh.y.points)
    found = []
    for place in np.linspace(0, 1, _TRIALS):
        peak = _PEAK_HEIGHT * np.exp(-((_TRIALS * (along - place)) ** 2))
        other = _SOLVER.solve(problem, Start(np.tile(peak, (len(mode.field), 1))), checkpoint)
        is_far = distances(other.density, mode.density, problem.mesh.y.widths) > _LEAST_DISTANCE
        if is_far and other.energy < mode.energy + _MOST_ENERGY:
            found.append(other.density)
    return found


def _favours_peaks(problem: Problem) -> bool:
    """Whether the prior alone has a negative Lagrange multiplier at its centre."""
    alone = Problem(problem.likelihood.without_data(), problem.prior)
    centre = problem.prior.centre
    point = alone.begin(None if centre is None else Start(centre))
    return bool(point.curvature.sum(axis=1).min() < -_LEAST_PULL)

"""What the loop yields."""

from copy import copy
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..densities.distribution import Distribution
from ..lattice.mesh import Axis, Mesh
from ..likelihoods import Fit, Likelihood
from ..problem import Point, Start


class Status(StrEnum):
    """Whether a solve goes on after a step, and if not, why it ended.

    `RUNNING` means that more steps follow, and `CONVERGED` that a minimum was reached. `STEP_LIMIT`
    means that `max_steps` were taken. `STALLED` means that no step in the method's direction lowers
    the energy, though more remains to gain. Each member equals its text, the `value`.

    >>> Status.STEP_LIMIT == "step limit"
    True
    """

    RUNNING = "running"
    CONVERGED = "converged"
    STEP_LIMIT = "step limit"
    STALLED = "stalled"


@dataclass(frozen=True)
class StartStage:
    """One of the solves by which a start is found. `number` runs from 1 to `count`."""

    activity: str
    number: int
    count: int
    # Of annealing. None if the prior is not heated.
    temperature: float | None = None


def _frozen(values: Array) -> Array:
    view = values.view()
    view.flags.writeable = False
    return view


def regression_of(fit: Fit, axis: Axis, density: Array) -> tuple[Array, Array]:
    """The mean of y and its standard deviation: the model's own, or else sums over the nodes."""
    if own := fit.regression:
        return own
    on_nodes = Distribution.of_values(axis.nodes, density * axis.widths)
    return on_nodes.mean, on_nodes.deviation


class Step:
    """One iterate of a solve. The solver makes it, and it cannot be changed.

    It has the `energy`, the `field` and the `mixture` coefficients, and every argument but `point`.

    Annealing and trying every template take solves of their own. Each gives one step, of index 0,
    whose `stage` has the `activity`, its `number` of `count`, and the `temperature`. Its `energy`
    is that of the problem itself, at the temperature 1, so it may rise. Its `mixture` and `learnt`
    are the heated prior's. Later steps have no `stage`, and their `prelude` says what was done.

    Args:
        point: The field with its energy.
        index: The number of steps so far, which is 0 at the start.
        width: The step width η that led here.
        status: Whether the solve goes on.
        reason: Why the solve ended, in words. It is empty while the solve goes on.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> likelihood = LogDensity(mesh, np.array([[0.0, 1, 2, 1, 0]]))
    >>> problem = Problem(likelihood, Gaussian(smoothness(mesh)))
    >>> step = Solver().solve(problem)
    >>> step.converged, step.density.shape, round(float(step.density.sum()), 6)
    (True, (1, 5), 1.0)
    >>> mean, deviation = step.regression
    >>> mean.round(3).tolist()
    [2.0]
    >>> Solver().solve(problem, step.as_start).index
    0
    """

    def __init__(self, point: Point, index: int, width: float, status: Status, reason: str) -> None:
        whole = point.fit.whole or point
        self.problem, self.fit, self._belief = whole.problem, whole.fit, whole.belief
        self.field, self.mixture = _frozen(whole.field * whole.fit.norm), whole.belief.mixture
        # ξ, in a trial space.
        self.coefficients = None if whole is point else _frozen(point.field[:, 0])
        self.energy = point.energy
        self.index, self.width, self.status, self.reason = index, width, status, reason
        self.stage: StartStage | None = None
        self.prelude = ""

    def __setattr__(self, name: str, value: Any) -> None:
        if name in vars(self):
            raise AttributeError(f"a step's {name} cannot be changed")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        return f"<Step {self.index}: energy {self.energy:.6g}, {self.status}>"

    @property
    def mesh(self) -> Mesh:
        """The mesh of x and y."""
        return self.problem.mesh

    @property
    def converged(self) -> bool:
        """Whether this step is at a minimum, to within the solver's tolerance."""
        return self.status is Status.CONVERGED

    @property
    def log_density(self) -> Array:
        """ln p(y|x) on the mesh, [x, y], in the data's units."""
        return _frozen(self.fit.log_density)

    @cached_property
    def density(self) -> Array:
        """p(y|x) on the mesh, [x, y], in the data's units."""
        return _frozen(np.exp(self.log_density))

    @property
    def distribution(self) -> Distribution:
        """p(y|x) with its quantiles, moments and draws. It has a row for each node of x."""
        return self.problem.likelihood.distribution_of(self.density)

    @property
    def curves(self) -> Array | None:
        """The fitted curves, [curve, node]: h, class probabilities or V. None for a density."""
        return self.problem.likelihood.curves_of(self.field)

    @property
    def results(self) -> dict[str, Array]:
        """What else the model reports, by name."""
        return self.fit.results

    @property
    def as_start(self) -> Array | Start:
        """A start from which to go on, in a problem with the same mesh and field."""
        if not self.problem.likelihood.takes_any_field:
            return self.log_density
        return Start(self.field, self._belief, self.coefficients)

    @property
    def learnt(self) -> dict[str, Array | float]:
        """The prior's hyperparameters and hyperfields, by name."""
        return self._belief.all_learnt()

    @cached_property
    def train_error(self) -> float | None:
        """The mean of −ln p(y|x) over the training points; None if there are none."""
        return self.problem.likelihood.error(self.fit)

    @cached_property
    def test_error(self) -> float | None:
        """The mean of −ln p(y|x) over the truth or the held-out points; None without either.

        It is infinite if p is 0 at one of them.
        """
        test = self.problem.test
        if isinstance(test, Likelihood):
            return test.error(self.fit)
        if test is None:
            return None
        return self.problem.likelihood.expected_error(self.fit, test * self.mesh.y.widths)

    @property
    def regression(self) -> tuple[Array, Array]:
        """The regression function ∫dy y p(y|x), and the standard deviation about it."""
        return regression_of(self.fit, self.mesh.y, self.density)


def relabelled(step: Step, **changes: object) -> Step:
    """A copy of the step with other values for some attributes."""
    result = copy(step)
    vars(result).update(changes)
    return result

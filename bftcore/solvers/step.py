"""What the loop yields."""

from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, row_dot
from ..lattice.mesh import Mesh
from ..likelihoods import Likelihood
from ..problem import Point, Start


class Status(StrEnum):
    RUNNING = "running"
    CONVERGED = "converged"
    STEP_LIMIT = "step limit"
    STALLED = "stalled"


def _frozen(values: Array) -> Array:
    view = values.view()
    view.flags.writeable = False
    return view


class Step:
    """One iterate. `index` 0 is the start; `width` is the η that led here; arrays are read-only."""

    def __init__(self, point: Point, index: int, width: float, status: Status, reason: str) -> None:
        whole = point.fit.whole or point
        self.problem, self.fit, self._belief = whole.problem, whole.fit, whole.belief
        self.field, self.mixture = _frozen(whole.field * whole.fit.norm), whole.belief.mixture
        # ξ, in a trial space.
        self.coefficients = None if whole is point else _frozen(point.field[:, 0])
        self.energy = point.energy
        self.index, self.width, self.status, self.reason = index, width, status, reason

    def __setattr__(self, name: str, value: Any) -> None:
        if name in vars(self):
            raise AttributeError(f"a step's {name} cannot be changed")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        return f"<Step {self.index}: energy {self.energy:.6g}, {self.status}>"

    @property
    def mesh(self) -> Mesh:
        return self.problem.mesh

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED

    @property
    def log_density(self) -> Array:
        return _frozen(self.fit.log_density)

    @cached_property
    def density(self) -> Array:
        return _frozen(np.exp(self.log_density))

    @property
    def curves(self) -> Array | None:
        """[curve, node]: h, the classes' probabilities or V. None for density estimation."""
        return self.problem.likelihood.curves_of(self.field)

    @property
    def results(self) -> dict[str, Array]:
        """What else the model reports."""
        return self.fit.results

    @property
    def as_start(self) -> Array | Start:
        """To go on from here, in a problem with the same mesh and field."""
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
        """The same over the truth or the held-out points. Infinite if p is 0 at one of them."""
        test = self.problem.test
        if isinstance(test, Likelihood):
            return test.error(self.fit)
        if test is None:
            return None
        return self.problem.likelihood.expected_error(self.fit, test * self.mesh.y.widths)

    @property
    def regression(self) -> tuple[Array, Array]:
        """The regression function ∫dy y p(y|x), and the standard deviation about it."""
        if own := self.fit.regression:
            return own
        shares, y = self.density * self.mesh.y.widths, self.mesh.y.nodes
        mean = shares @ y
        return mean, np.sqrt(row_dot(shares, (y - mean[:, None]) ** 2))[:, 0]

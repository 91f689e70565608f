"""What the loop yields."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from ..arrays import Array, dot, row_dot
from ..mesh import Mesh
from ..problem import Problem


class Status(StrEnum):
    RUNNING = "running"
    CONVERGED = "converged"
    STEP_LIMIT = "step limit"
    STALLED = "stalled"


@dataclass(frozen=True, eq=False)
class Step:
    """One iterate. `index` 0 is the start; `width` is the η that led here; arrays are read-only."""

    problem: Problem
    index: int
    field: Array
    log_density: Array
    energy: float
    mixture: tuple[float, ...]
    width: float
    status: Status
    reason: str

    def __post_init__(self) -> None:
        self.field.flags.writeable = self.log_density.flags.writeable = False

    def __repr__(self) -> str:
        return f"<Step {self.index}: energy {self.energy:.6g}, {self.status}>"

    @property
    def mesh(self) -> Mesh:
        return self.problem.mesh

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED

    @cached_property
    def density(self) -> Array:
        density = np.exp(self.log_density)
        density.flags.writeable = False
        return density

    @cached_property
    def train_error(self) -> float | None:
        """The mean of −ln p(y|x) over the training points; None if there are none."""
        return log_loss(self.log_density, self.problem.likelihood.counts)

    @cached_property
    def test_error(self) -> float | None:
        """The same over the truth or the held-out points. Infinite if p is 0 at one of them."""
        test = self.problem.test
        return None if test is None else log_loss(self.log_density, test)

    @property
    def regression(self) -> tuple[Array, Array]:
        """The regression function ∫dy y p(y|x), and the standard deviation about it."""
        shares, y = self.density * self.mesh.y.spacing, self.mesh.y.nodes
        mean = shares @ y
        return mean, np.sqrt(row_dot(shares, (y - mean[:, None]) ** 2))[:, 0]


def log_loss(log_density: Array, weights: Array) -> float | None:
    used = weights > 0
    return -dot(weights[used], log_density[used]) / float(weights.sum()) if used.any() else None

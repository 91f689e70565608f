"""The lattice: two axes, and the sharing of points among their nodes."""

from typing import Annotated, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from ..arrays import Array, log_softmax
from ..errors import InputError
from ..spec import Name, Number, Positive, Spec, Whole, one_of

MAX_NODES = 1024
MAX_CELLS = 512 * 512
BOUNDARIES = {
    "reflecting": "Reflecting",
    "periodic": "Periodic",
    "free": "Free",
    "dirichlet": "Dirichlet",
}


class Axis(Spec):
    """`points` nodes from `start` to `stop` inclusive.

    `scale` is the length that the prior counts as 1, so that λ need not depend on the data's units.
    """

    start: Number
    stop: Number
    points: Annotated[Whole, Field(ge=1, le=MAX_NODES)]
    boundary: Annotated[str, one_of(BOUNDARIES)] = "reflecting"
    scale: Positive = 1.0
    label: Name = ""

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.points == 1:
            return self
        if self.stop <= self.start:
            raise ValueError(f"stop ({self.stop:g}) must be greater than start ({self.start:g})")
        if self.spacing < 1e-13 * max(abs(self.start), abs(self.stop)):
            raise ValueError("start and stop are too close to tell the nodes apart")
        if not 1e-20 <= self.step <= 1e20:
            raise ValueError("the node spacing must be within 1e-20 to 1e20 times the axis's scale")
        return self

    @property
    def periodic(self) -> bool:
        return self.boundary == "periodic"

    @property
    def spacing(self) -> float:
        """h, in the data's units."""
        return (self.stop - self.start) / (self.points - 1) if self.points > 1 else 1.0

    @property
    def step(self) -> float:
        """h, in the prior's units."""
        return self.spacing / self.scale if self.points > 1 else 1.0

    @property
    def nodes(self) -> Array:
        return np.linspace(self.start, self.stop, self.points)

    @property
    def edges(self) -> tuple[float, float]:
        """The outer edges of the first and the last cell."""
        last = self.stop if self.points > 1 else self.start
        return self.start - self.spacing / 2, last + self.spacing / 2

    def covers(self, values: Array) -> NDArray[np.bool_]:
        """Which values lie on the axis: in one of its cells, or in a periodic axis's seam."""
        if self.points == 1:
            return np.ones(len(values), dtype=bool)
        reach = self.spacing * (1.0 if self.periodic else 0.5) * (1 + 1e-9)
        return (values >= self.start - reach) & (values <= self.stop + reach)

    def nearest(self, values: Array) -> NDArray[np.intp]:
        """The node whose cell each value lies in."""
        position = np.rint((values - self.start) / self.spacing)
        return np.clip(position, 0, self.points - 1).astype(np.intp)

    def neighbours(self, values: Array) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
        """The nodes below and above each value, and the share of the one above."""
        position = (values - self.start) / self.spacing
        if not self.periodic or self.points == 1:
            position = np.clip(position, 0, self.points - 1)
        # A point on a node must not leave a count of 1e-16 next door, where P may want to vanish.
        nearest = np.rint(position)
        position = np.where(np.abs(position - nearest) < 1e-9, nearest, position)
        below = np.floor(position)
        lower = below.astype(np.intp) % self.points
        return lower, (lower + 1) % self.points, position - below


class Mesh(Spec):
    """The (x, y) lattice. Arrays on it are indexed [x, y]."""

    x: Axis
    y: Axis

    _FEWEST_Y_NODES: ClassVar[int] = 2

    @model_validator(mode="after")
    def _has_a_usable_size(self) -> Self:
        if self.y.points < self._FEWEST_Y_NODES:
            raise ValueError("y needs at least 2 points")
        if self.cells > MAX_CELLS:
            raise ValueError(
                f"{self.x.points} × {self.y.points} is more than the limit of "
                f"{MAX_CELLS:,} cells (512 × 512)"
            )
        return self

    @property
    def shape(self) -> tuple[int, int]:
        return self.x.points, self.y.points

    @property
    def cells(self) -> int:
        return self.x.points * self.y.points

    @property
    def cell(self) -> float:
        """h_x h_y, the weight that scalar products carry."""
        return self.x.step * self.y.step

    def covers(self, x: Array, y: Array) -> NDArray[np.bool_]:
        return self.x.covers(x) & self.y.covers(y)

    def counts(self, x: Array, y: Array) -> Array:
        """N: each point shared bilinearly among its four neighbours."""
        outside = np.flatnonzero(~self.covers(x, y))
        if outside.size:
            first = outside[0]
            raise InputError(f"the point ({x[first]:g}, {y[first]:g}) lies outside the mesh")
        left, right, across = self.x.neighbours(x)
        below, above, up = self.y.neighbours(y)
        counts = np.zeros(self.cells)
        for row, row_share in ((left, 1 - across), (right, across)):
            for column, share in ((below, 1 - up), (above, up)):
                counts += np.bincount(row * self.y.points + column, row_share * share, self.cells)
        return counts.reshape(self.shape)

    def normalise(self, log_density: Array) -> Array:
        """Shift each row so that h_y Σ_y P = 1."""
        self.check(log_density, "a density")
        return log_softmax(log_density)[1] - np.log(self.y.spacing)

    def check(self, values: Array, what: str) -> None:
        if np.shape(values) != self.shape:
            raise InputError(
                f"{what} must have the mesh's shape {self.shape}, not {np.shape(values)}"
            )


class Domain(Mesh):
    """The nodes of a field that is a few curves along one axis. The other axis numbers them."""

    _FEWEST_Y_NODES: ClassVar[int] = 1

    @classmethod
    def along_x(cls, axis: Axis, curves: int = 1) -> Self:
        return cls(x=axis, y=Axis(start=1, stop=curves, points=curves))

    @classmethod
    def along_y(cls, axis: Axis) -> Self:
        return cls(x=Axis(start=1, stop=1, points=1), y=axis)

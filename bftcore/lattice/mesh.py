"""The mesh: two axes, and the sharing of points among their nodes."""

from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from ..arrays import Array, log_softmax
from ..errors import InputError
from ..spec import Spec
from .axis import Axis

MAX_CELLS = 512 * 512


class Mesh(Spec):
    """The (x, y) lattice, of at most 512 × 512 cells. Arrays on it are indexed [x, y].

    Args:
        x: The axis of the condition. With one node, the mesh is for a plain density of y.
        y: The axis of the outcome, with at least two nodes.

    >>> mesh = Mesh(x=Axis(start=0, stop=1, points=2), y=Axis(start=0, stop=3, points=4))
    >>> mesh.shape, mesh.cells, mesh.cell
    ((2, 4), 8, 1.0)
    >>> x, y = np.array([0.0]), np.array([1.25])
    >>> mesh.covers(x, y).tolist(), mesh.counts(x, y)[0].tolist()
    ([True], [0.0, 0.75, 0.25, 0.0])
    >>> np.exp(mesh.normalise(mesh.flat))[0].round(2).tolist()
    [0.25, 0.25, 0.25, 0.25]
    >>> mesh.check(np.zeros((2, 4)), "a template")
    """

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
        """The numbers of nodes along x and along y."""
        return self.x.points, self.y.points

    @property
    def cells(self) -> int:
        """The number of nodes in all."""
        return self.x.points * self.y.points

    @property
    def cell(self) -> float:
        """h_x h_y, the weight that scalar products carry."""
        return self.x.step * self.y.step

    @property
    def uniform(self) -> "Mesh":
        """The same nodes, on plain axes of their coordinates."""
        if self.x.is_plain and self.y.is_plain:
            return self
        return type(self)(x=self.x.uniform, y=self.y.uniform)

    @property
    def flat(self) -> Array:
        """A log-density, not normalised, under which all cells are equally probable."""
        return np.zeros(self.shape) - self.y.log_jacobian

    def covers(self, x: Array, y: Array) -> NDArray[np.bool_]:
        """Which of the points with the coordinates `x` and `y` lie on the mesh."""
        return self.x.covers(x) & self.y.covers(y)

    def counts(self, x: Array, y: Array, weights: Array | float = 1.0) -> Array:
        """The counts N, [x, y], with each point shared bilinearly among its four neighbours.

        Args:
            x: The points' x. A point outside the mesh raises InputError.
            y: Their y.
            weights: How much each point counts.
        """
        outside = np.flatnonzero(~self.covers(x, y))
        if outside.size:
            first = outside[0]
            raise InputError(f"the point ({x[first]:g}, {y[first]:g}) lies outside the mesh")
        left, right, across = self.x.neighbours(x)
        below, above, up = self.y.neighbours(y)
        counts = np.zeros(self.cells)
        for row, row_share in ((left, weights * (1 - across)), (right, weights * across)):
            for column, share in ((below, 1 - up), (above, up)):
                counts += np.bincount(row * self.y.points + column, row_share * share, self.cells)
        return counts.reshape(self.shape)

    def normalise(self, log_density: Array) -> Array:
        """The `log_density`, [x, y], shifted at each x so that ∫dy P = Σ_y widths · P = 1."""
        self.check(log_density, "a density")
        log_widths = np.log(self.y.spacing) + (jacobian := self.y.log_jacobian)
        return log_softmax(log_density + jacobian)[1] - log_widths

    def check(self, values: Array, what: str) -> None:
        """Raise InputError unless `values` has the mesh's shape. The message calls them `what`."""
        if np.shape(values) != self.shape:
            raise InputError(
                f"{what} must have the mesh's shape {self.shape}, not {np.shape(values)}"
            )


def axis_named(mesh: Mesh, name: str) -> Axis:
    if name not in ("x", "y"):
        raise InputError(f"the axis must be x or y, not {name!r}")
    return mesh.x if name == "x" else mesh.y


class Domain(Mesh):
    """The nodes of a field that is a few curves along one axis. The other axis numbers them."""

    _FEWEST_Y_NODES: ClassVar[int] = 1

    @classmethod
    def along_x(cls, axis: Axis, curves: int = 1) -> Self:
        return cls(x=axis.uniform, y=Axis(start=1, stop=curves, points=curves))

    @classmethod
    def along_y(cls, axis: Axis) -> Self:
        return cls(x=Axis(start=1, stop=1, points=1), y=axis.uniform)

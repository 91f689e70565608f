"""One axis of the mesh. Its nodes are evenly spaced in a coordinate u, which its scale defines."""

from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from ..arrays import Array
from ..spec import Name, Number, Positive, Spec, Whole, one_of
from .transforms import TRANSFORMS, Transform

MAX_NODES = 1024
BOUNDARIES = {
    "reflecting": "Reflecting",
    "periodic": "Periodic",
    "free": "Free",
    "dirichlet": "Dirichlet",
}


class Scale(Spec):
    """How a quantity is laid along an axis: its `transform`, and its hard `bounds`, if any.

    The logarithm counts from the lower bound or 0, and the logit between the bounds or 0 and 1.
    `asinh` is even within `knee` of `centre`. A knee bends the other two likewise, in their units.
    """

    transform: Annotated[str, one_of(TRANSFORMS)] = "linear"
    bounds: tuple[Number | None, Number | None] | None = None
    knee: Positive | None = None
    centre: Number | None = None

    @model_validator(mode="after")
    def _is_a_scale(self) -> Self:
        low, high = self.support
        if low >= high:
            raise ValueError(f"the lower bound ({low:g}) must be below the upper one ({high:g})")
        if self.is_linear and (self.knee or self.centre is not None):
            raise ValueError("a linear scale takes no knee or centre; choose the scale asinh")
        centred = self.centre is not None and low < self.centre < high
        if self.transform in ("log", "logit") and self.knee and not centred:
            raise ValueError(f"a knee needs a centre between {low:g} and {high:g}")
        return self

    @property
    def is_linear(self) -> bool:
        """Whether the coordinate u is the quantity itself."""
        return self.transform == "linear"

    @property
    def support(self) -> tuple[float, float]:
        """The least and the greatest value that the quantity can have."""
        low, high = self.bounds or (None, None)
        if low is None:
            low = 0.0 if self.transform in ("log", "logit") else -np.inf
        if high is None:
            high = 1.0 if self.transform == "logit" else np.inf
        return low, high

    @property
    def mapping(self) -> Transform:
        """The map from the quantity to the coordinate u."""
        knee = self.knee or (1.0 if self.transform == "asinh" else None)
        return Transform(self.transform, *self.support, knee, self.centre or 0.0)


def scale_keys(scale: Scale) -> dict[str, Any]:
    """The arguments that make this scale, or the scale of this axis."""
    return {key: getattr(scale, key) for key in Scale.model_fields}


class Axis(Scale):
    """One axis of a mesh. Its nodes are evenly spaced in a coordinate u, which `transform` defines.

    An end node whose cell would cross a bound moves in, so that the cell ends on the bound.

    Args:
        start: The first node, in the quantity's own units.
        stop: The last node.
        points: The number of nodes, from 1 to 1,024.
        boundary: "reflecting", "periodic", "free" or "dirichlet".
        scale: The length in u that the prior counts as 1, so that λ need not depend on units.
        label: The quantity's name.
        transform: "linear", "log", "logit" or "asinh". The logarithm counts from the lower bound or
            0, and the logit between the bounds or 0 and 1.
        bounds: The least and the greatest possible value. Either may be None.
        knee: The scale is even within this distance of `centre`, and logarithmic beyond. It is for
            "asinh", and can bend "log" and "logit" too.
        centre: The middle of that even part.

    >>> axis = Axis(start=0, stop=4, points=3)
    >>> axis.nodes.tolist(), axis.spacing, axis.edges, axis.cell_edges.tolist()
    ([0.0, 2.0, 4.0], 2.0, (-1.0, 5.0), [-1.0, 1.0, 3.0, 5.0])
    >>> values = np.array([0.5, 9.0])
    >>> axis.covers(values).tolist(), axis.nearest(values).tolist()
    ([True, False], [0, 2])
    >>> [each.item() for each in axis.neighbours(values[:1])]
    [0, 1, 0.25]
    >>> float(axis.fractions(2)), float(axis.at_fractions(0.5)), axis.ten_long().step
    (0.5, 2.0, 5.0)
    >>> amounts = axis.edit({"start": 1, "stop": 100, "transform": "log"})
    >>> amounts.nodes.round(6).tolist(), float(amounts.coordinate(1)), float(amounts.value(0))
    ([1.0, 10.0, 100.0], 0.0, 1.0)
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
        if not self.is_plain:
            self._check_scale()
        first, last = self._ends
        if self.spacing < 1e-13 * max(abs(first), abs(last)):
            raise ValueError("start and stop are too close to tell the nodes apart")
        if not 1e-20 <= self.step <= 1e20:
            raise ValueError("the node spacing must be within 1e-20 to 1e20 times the axis's scale")
        if not (self.is_plain or (np.diff(self.cell_edges) > 0).all()):
            raise ValueError("some nodes are too close to a bound to be told apart")
        return self

    def _check_scale(self) -> None:
        if self.periodic:
            raise ValueError("a periodic axis is linear and has no bounds")
        (low, high), reach = self.support, f"{self.start:g} to {self.stop:g}"
        if self.start < low or self.stop > high:
            raise ValueError(f"{reach} must lie within the bounds, {low:g} and {high:g}")
        if not np.isfinite(self.mapping([self.start, self.stop])).all():
            raise ValueError(
                f"a {self.transform} scale never reaches its bounds, so it cannot run from "
                f"{reach}; begin just inside them, or choose the scale asinh, which reaches 0"
            )

    @property
    def periodic(self) -> bool:
        """Whether the first node follows the last one."""
        return self.boundary == "periodic"

    @property
    def is_plain(self) -> bool:
        """Whether u is the quantity itself, with nodes at `start` and `stop`."""
        return self.points == 1 or (self.transform == "linear" and self.bounds is None)

    @property
    def _ends(self) -> tuple[float, float]:
        """The first and the last node, in u."""
        if self.is_plain:
            return self.start, self.stop if self.points > 1 else self.start
        return _end_nodes(self.mapping, self.start, self.stop, self.points, self.support)

    @property
    def uniform(self) -> "Axis":
        """The same nodes as a plain axis of u. Priors and pictures live on it."""
        return (
            self if self.is_plain else _plain(*self._ends, self.points, self.boundary, self.scale)
        )

    def coordinate(self, values: Any) -> Array:
        """The coordinates u of `values`, which are in the quantity's own units."""
        return np.asarray(values, dtype=float) if self.is_plain else self.mapping(values)

    def value(self, coordinates: Any) -> Array:
        """The quantity at the `coordinates` u. It is never outside the bounds."""
        if self.is_plain:
            return np.asarray(coordinates, dtype=float)
        return np.clip(self.mapping.inverse(coordinates), *self.support)

    @property
    def spacing(self) -> float:
        """The distance h between nodes, in u."""
        first, last = self._ends
        return (last - first) / (self.points - 1) if self.points > 1 else 1.0

    @property
    def step(self) -> float:
        """The distance h between nodes in the prior's units, which is `spacing` / `scale`."""
        return self.spacing / self.scale if self.points > 1 else 1.0

    @property
    def nodes(self) -> Array:
        """The nodes, in the quantity's own units."""
        return self.value(np.linspace(*self._ends, self.points))

    @property
    def log_jacobian(self) -> Array:
        """ln dy/du at each node. Added to a log-density in y, it gives the one in u."""
        if self.is_plain:
            return np.zeros(self.points)
        return self.mapping.log_jacobian(self.uniform.nodes)

    @property
    def widths(self) -> Array:
        """The weights of ∫dy, h dy/du. A density times these is each cell's probability."""
        return self.spacing * np.exp(self.log_jacobian)

    @property
    def edges(self) -> tuple[float, float]:
        """The outer edges of the first and the last cell."""
        (first, last), half = self._ends, self.spacing / 2
        if self.is_plain:
            return first - half, last + half
        low, high = self.value([first - half, last + half]).tolist()
        return low, high

    @property
    def cell_edges(self) -> Array:
        """The edges of all cells in the quantity's own units, one more than there are nodes."""
        return self.at_fractions(np.linspace(0, 1, self.points + 1))

    def fractions(self, values: Any) -> Array:
        """How far along the axis the `values` lie, from 0 at its lower edge to 1 at its upper."""
        return (self._positions(values) + 0.5) / self.points

    def at_fractions(self, fractions: Any) -> Array:
        """The values that lie at these `fractions` of the axis's length."""
        low, high = self.uniform.edges
        return self.value(low + np.asarray(fractions) * (high - low))

    def _positions(self, values: Any) -> Array:
        """In node spacings from the first node."""
        return (self.coordinate(values) - self._ends[0]) / self.spacing

    def covers(self, values: Array) -> NDArray[np.bool_]:
        """Which `values` lie in a cell, on a bound, or between a periodic axis's ends."""
        if self.points == 1:
            return np.ones(len(values), dtype=bool)
        (first, last), u = self._ends, self.coordinate(values)
        reach = self.spacing * (1.0 if self.periodic else 0.5) * (1 + 1e-9)
        inside = (u >= first - reach) & (u <= last + reach)
        if self.is_plain:
            return inside
        # No logarithm reaches its bound, so a value on it counts in the end cell.
        on_bound = np.isinf(u) & np.isin(
            values, [end for end in self.bounds or () if end is not None]
        )
        return (inside | on_bound) & (values >= self.support[0]) & (values <= self.support[1])

    def nearest(self, values: Array) -> NDArray[np.intp]:
        """The index of the nearest node to each of the `values`."""
        return np.clip(np.rint(self._positions(values)), 0, self.points - 1).astype(np.intp)

    def neighbours(self, values: Array) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
        """The indices of the nodes below and above the `values`, and the upper nodes' shares."""
        position = self._positions(values)
        if not self.periodic or self.points == 1:
            position = np.clip(position, 0, self.points - 1)
        # A point on a node must not leave a count of 1e-16 next door, where P may want to vanish.
        nearest = np.rint(position)
        position = np.where(np.abs(position - nearest) < 1e-9, nearest, position)
        below = np.floor(position)
        lower = below.astype(np.intp) % self.points
        return lower, (lower + 1) % self.points, position - below

    def ten_long(self) -> Self:
        """The same nodes, with a length that the prior counts as 10."""
        first, last = self._ends
        return self.edit({"scale": (last - first) / 10}) if self.points > 1 else self


@lru_cache(maxsize=256)
def _end_nodes(
    mapping: Transform, start: float, stop: float, points: int, support: tuple[float, float]
) -> tuple[float, float]:
    first, last, low, high = mapping([start, stop, *support]).tolist()
    # The spacing is the least of those with neither, either or both end cells on their bounds.
    spacing = min(
        (last - first) / (points - 1),
        (last - low) / (points - 0.5),
        (high - first) / (points - 0.5),
        (high - low) / points,
    )
    return max(first, low + spacing / 2), min(last, high - spacing / 2)


@lru_cache(maxsize=256)
def _plain(start: float, stop: float, points: int, boundary: str, scale: float) -> Axis:
    return Axis(start=start, stop=stop, points=points, boundary=boundary, scale=scale)

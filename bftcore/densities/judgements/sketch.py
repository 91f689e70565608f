"""A density stated by drawing curves, each with a spread."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import ndtr, ndtri

from ...arrays import Array, softmax
from ...errors import InputError
from ...lattice.axis import Scale
from ...lattice.mesh import Mesh
from ...lattice.transforms import Transform
from ...moved import renamed
from ...spec import Positive, Spec, Vector, at_most
from .base import MARKS, check_on_mesh, with_surprise

_MAX_STROKES, _MAX_POINTS, _MAX_TURNS = 20, 2000, 12
# As a share of the x range: how far a stroke reaches past its end, and a hand may slip back.
SLIP = 0.03
# So many periods either way hold a spread as wide as the range.
_WRAPS = 4


class Stroke(Spec):
    """One drawn curve of a `Sketch`. y is Gaussian about it.

    Args:
        x: The x of the curve's points, in the order of drawing.
        y: Their y.
        spread: The standard deviation of y about the curve.
        weight: Its weight among the strokes that pass the same x.

    >>> from bftcore.densities.judgements import Stroke
    >>> hook = Stroke(x=[0, 4, 2], y=[1, 2, 3], spread=0.5)
    >>> [x.tolist() for x, y in hook.branches(tolerance=0.1)]
    [[0.0, 4.0], [2.0, 4.0]]
    """

    x: Vector
    y: Vector
    spread: Positive
    weight: Positive = 1.0

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if len(self.x) != len(self.y) or not 1 <= len(self.x) <= _MAX_POINTS:
            raise ValueError(f"a stroke needs 1 to {_MAX_POINTS:,} points, with one y for each x")
        return self

    @renamed(slack="tolerance")
    def branches(self, tolerance: float) -> list[tuple[Array, Array]]:
        """The pieces (x, y) between turns back of more than `tolerance`. In each, x rises."""
        turns, furthest, heading = [0], 0, 0.0
        for index, x in enumerate(self.x):
            gain = x - self.x[furthest]
            if gain * heading > 0:
                furthest = index
            elif abs(gain) > tolerance and len(turns) <= _MAX_TURNS:
                if heading:
                    turns.append(furthest)
                furthest, heading = index, np.sign(gain)
        pieces = (slice(a, b + 1) for a, b in pairwise([*turns, len(self.x) - 1]))
        return [_rising(self.x[piece], self.y[piece]) for piece in pieces]


def _rising(x: Array, y: Array) -> tuple[Array, Array]:
    places, which = np.unique(x, return_inverse=True)
    return places, np.bincount(which, y) / np.bincount(which)


class Sketch(Spec):
    """A density stated by drawing curves.

    At each x it is a mixture of the strokes that pass there, or else the nearest one's end.

    Args:
        strokes: 1 to 20 `Stroke`s.
        y_scale: The scale that they were drawn on, if it is not linear. Spreads count in its u.

    >>> from bftcore.densities.judgements import Sketch, Stroke
    >>> axis = Axis(start=0, stop=4, points=5)
    >>> mesh = Mesh(x=axis, y=axis)
    >>> sketch = Sketch(strokes=[Stroke(x=[0, 4], y=[4, 0], spread=0.5)])
    >>> sketch.check(mesh)
    >>> sketch.shares(mesh).argmax(axis=1).tolist(), sketch.marks(mesh).shape
    ([4, 3, 2, 1, 0], (2, 9))
    """

    strokes: Annotated[tuple[Stroke, ...], Field(min_length=1), at_most(_MAX_STROKES)]
    y_scale: Scale | None = None

    @property
    def mapping(self) -> Transform:
        """The map from y to the coordinate in which the spreads count."""
        return self.y_scale.mapping if self.y_scale else Transform()

    def check(self, mesh: Mesh) -> None:
        """Raise InputError if a stroke lies off the `mesh`."""
        for number, stroke in enumerate(self.strokes, 1):
            check_on_mesh(mesh, stroke.x, stroke.y, f"stroke {number}")
            if not np.isfinite(self.mapping(stroke.y)).all():
                raise InputError(f"stroke {number} reaches a bound, which its scale never does")

    def marks(self, mesh: Mesh) -> Array:
        """The quantiles, within the `mesh`'s bounds, about each stroke's least and greatest y."""
        rows = [
            self.mapping([each.y.min(), each.y.max()])[:, None] + each.spread * ndtri(MARKS)
            for each in self.strokes
        ]
        return np.clip(self.mapping.inverse(np.vstack(rows)), *mesh.y.support)

    def shares(self, mesh: Mesh) -> Array:
        """The probability of each cell of the `mesh`, [x, y]."""
        nodes, (left, right) = mesh.x.uniform.nodes, mesh.x.uniform.edges
        edges = self.mapping(mesh.y.cell_edges)
        strokes = (
            each.model_copy(update={"x": mesh.x.coordinate(each.x), "y": self.mapping(each.y)})
            for each in self.strokes
        )
        tolerance = SLIP * (right - left)
        branches = [(stroke, *each) for stroke in strokes for each in stroke.branches(tolerance)]
        presence = [
            np.log(stroke.weight)
            - np.minimum(np.abs(nodes - np.clip(nodes, x[0], x[-1])) / tolerance, 1e6) ** 2 / 2
            for stroke, x, _ in branches
        ]
        shares = np.zeros(mesh.shape)
        extent = np.ptp(edges[np.isfinite(edges)])
        # On a periodic axis, what spills over one end comes in at the other.
        periods = extent * np.arange(-_WRAPS, _WRAPS + 1) if mesh.y.periodic else np.zeros(1)
        for (stroke, x, y), weight in zip(
            branches, softmax(np.array(presence).T)[0].T, strict=True
        ):
            offsets = edges - np.interp(nodes, x, y)[:, None]
            # Far wider than the range is as good as uniform, and would only lose digits.
            spread = min(stroke.spread, 1e3 * extent)
            own = np.diff(ndtr((offsets + periods[:, None, None]) / spread)).sum(axis=0)
            shares += weight[:, None] * own / np.maximum(own.sum(axis=1, keepdims=True), 1e-300)
        return with_surprise(shares)

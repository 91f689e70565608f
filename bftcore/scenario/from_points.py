"""A first picture of points in unknown units."""

import numpy as np

from ..arrays import Array, own_generator
from ..errors import InputError
from ..lattice.mesh import Axis, Mesh
from .priors import PriorSettings
from .scenario import Scenario
from .sections import Data
from .templates import Smoothness

_NODES = 64
_FEWEST_TO_HOLD_OUT = 25


def axis_around(values: Array, margin: float, label: str = "", points: int = _NODES) -> Axis:
    """An axis that the prior sees as 10 long, so that λ means the same in any units."""
    low, high = float(values.min()), float(values.max())
    room = margin * (high - low)
    if high - low <= 1e-10 * abs(high):
        room = abs(high) / 10 or 1.0
    start, stop = low - room, high + room
    return Axis(
        start=start,
        stop=stop,
        points=points,
        boundary="free",
        scale=(stop - start) / 10,
        label=label[:200],
    )


def every_fifth(count: int) -> Array:
    """The indices of a fixed random fifth of the points."""
    return np.sort(own_generator().permutation(count)[: count // 5]).astype(float)


def from_points(x: Array, y: Array, x_label: str = "", y_label: str = "") -> Scenario:
    """A mesh around the points and a mild curvature prior. A fifth of them is held out."""
    data = Data(x=x, y=y, held_out=every_fifth(len(y)) if len(y) >= _FEWEST_TO_HOLD_OUT else ())
    if not len(data.y):
        raise InputError("there are no points")
    mesh = Mesh(
        x=axis_around(data.x, 0.03, x_label, _NODES if np.ptp(data.x) else 1),
        y=axis_around(data.y, 0.1, y_label),
    )
    # The first-order term ties down the planes that cost no curvature, should the points be few.
    prior = PriorSettings(strength=0.1, smoothness=Smoothness(orders=(0, 0.001, 1, 0)))
    return Scenario(mesh=mesh, data=data, prior=prior)

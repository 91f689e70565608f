"""A first picture of points in unknown units."""

import numpy as np

from ..arrays import Array, own_generator
from ..errors import InputError
from ..lattice.axis import Scale
from ..lattice.choosing import axis_for, suitable_scale, usual_knee
from ..lattice.mesh import Axis, Mesh
from .priors import PriorSettings
from .scenario import Scenario
from .sections import Data
from .templates import Smoothness

_NODES = 64
_FEWEST_TO_HOLD_OUT = 25
_MARGINS = {"x": 0.03, "y": 0.1}
# Fewer points do not show that a quantity is never negative.
_FEWEST_FOR_BOUNDS = 20
# Lines and planes have no curvature. A small cost of slope holds them when points are few.
FIRST_SMOOTHNESS = Smoothness(orders=(0, 0.001, 1, 0))


def axis_around(values: Array, margin: float, label: str = "", points: int = _NODES) -> Axis:
    """An axis that the prior sees as 10 long, so that λ means the same in any units."""
    return axis_for(values, Scale(), margin, points, label)


def axis_on(name: str, values: Array, scale: Scale, label: str = "", points: int = _NODES) -> Axis:
    """The axis "x" or "y" around the values, with its usual margin."""
    return axis_for(values, scale if points > 1 else Scale(), _MARGINS[name], points, label)


def _is_common(value: float, y: Array) -> bool:
    return bool(np.count_nonzero(y == value) >= max(5, 0.03 * len(y)))


def scale_for_y(y: Array) -> Scale:
    """Skewed amounts that are often exactly 0 need a thin first cell, which tells 0 from little."""
    if _is_common(0, y) and y.min() == 0 and len(np.unique(amounts := y[y > 0])) >= _NODES / 2:
        is_count = bool((amounts % 1 == 0).all() and np.median(amounts) < _NODES)
        if amounts.mean() > 1.2 * np.median(amounts) and not is_count:
            return Scale(transform="asinh", knee=usual_knee(y))
    return suitable_scale(y)


def scale_of(name: str, values: Array) -> Scale:
    """A suitable scale, bounded at 0, or at 0 and 1, where only its margin would cross them."""
    scale = suitable_scale(values) if name == "x" else scale_for_y(values)
    if values.min() < 0 or len(values) < _FEWEST_FOR_BOUNDS or not np.ptp(values):
        return scale
    if name == "x" and scale.is_linear:  # no probability is lost along x
        return scale
    axis = axis_on(name, values, scale)
    low, high = axis.edges
    if values.max() <= 1 < high:
        return scale.edit({"bounds": (0, 1)})
    return scale.edit({"bounds": (0, None)}) if low < 0 else scale


def cuts_at_bounds(mesh: Mesh, y: Array) -> tuple[tuple[float, float, float, float], ...]:
    """Cuts that set an end cell apart if many points lie exactly on its bound, as dry days do.

    Smoothness would otherwise spread their probability over the small values beside them.
    """
    if mesh.y.bounds is None:
        return ()
    (left, right), inner = mesh.x.edges, mesh.y.cell_edges[[1, -2]].tolist()
    return tuple(
        (left, edge, right, edge)
        for bound, edge in zip(mesh.y.bounds, inner, strict=True)
        if bound is not None and _is_common(bound, y) and mesh.y.covers(np.array([bound]))[0]
    )


def every_fifth(count: int) -> Array:
    """The indices of a fixed random fifth of the points."""
    return np.sort(own_generator().permutation(count)[: count // 5]).astype(float)


def from_points(x: Array, y: Array, x_label: str = "", y_label: str = "") -> Scenario:
    """A mesh around the points, on suitable scales, and a mild prior. A fifth is held out."""
    data = Data(x=x, y=y, held_out=every_fifth(len(y)) if len(y) >= _FEWEST_TO_HOLD_OUT else ())
    if not len(data.y):
        raise InputError("there are no points")
    mesh = Mesh(
        x=axis_on("x", data.x, scale_of("x", data.x), x_label, _NODES if np.ptp(data.x) else 1),
        y=axis_on("y", data.y, scale_of("y", data.y), y_label),
    )
    prior = PriorSettings(
        strength=0.1,
        smoothness=FIRST_SMOOTHNESS,
        cuts=cuts_at_bounds(mesh, data.y),
    )
    return Scenario(mesh=mesh, data=data, prior=prior)

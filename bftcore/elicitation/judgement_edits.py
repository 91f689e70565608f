"""Edits of one judgement. Each gives the judgement's new keys, which the scenario validates."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from ..arrays import Array
from ..densities.judgements import Chips, Quantiles
from ..densities.judgements.base import MAX_PLACES
from ..errors import InputError
from ..lattice.axis import Axis
from ..lattice.mesh import Mesh
from ..lattice.plotted import along, drawn, ends, length, round_value
from ..scenario import Scenario

Keys = dict[str, Any]
Limits = tuple[float, float] | None
# Each x, with the values stated there.
Stated = list[tuple[float, tuple[float | None, ...]]]
STEPS = ("lowest", "highest", "best", "sure")
ONE_X_NEEDED = "a statement needs at least one x; remove the whole statement instead"

# Where a new table asks, as shares of the range of x.
_FIRST_PLACES = (0.1, 0.5, 0.9)
# Values are rounded to one of so many parts of the plotted range.
_COARSE_PARTS = 50
_USUAL_PARTS = 500
_FINE_PARTS = 5000
_PARTS_PER_BIN = 4
# Moved quantiles keep their middle this share of the range away from either end,
_END_MARGIN = 0.02
# and fill at most this share of the room that is left beside it.
_MOST_OF_ROOM = 0.9
# An outer quantile stays one of so many parts of the range away from its neighbours.
_GAP_PARTS = 200
_FIRST_BINS = 10
_FEWEST_BINS = 2
_MOST_BINS = 60
# A stroke has so many points to each width of the plot, for at most so many widths.
_STROKE_POINTS = 24
_LONGEST_STROKE = 2.5


def first_places(scenario: Scenario) -> list[float]:
    """The x's of a new table: an earlier expert's, so that answers compare, or else three."""
    if scenario.mesh.x.points == 1:
        return [scenario.mesh.x.start]
    for template in scenario.prior.templates:
        for statement in template.statements or ():
            stated = statement.stated_quantiles
            if stated and len(stated.x) > 1:
                return list(stated.x.tolist())
    return sorted(set(along(scenario.mesh.x, _FIRST_PLACES, _COARSE_PARTS)))


def keys_of(levels: tuple[float, ...] | None, stated: Stated) -> Keys:
    """The keys of quantiles at these levels, or of the four steps if `levels` is None."""
    x, rows = zip(*stated, strict=True)
    if levels:
        return {"levels": levels, "x": x, "y": rows}
    return {"x": x, **dict(zip(STEPS, zip(*rows, strict=True), strict=True))}


def with_levels(stated: Quantiles, levels: tuple[float, ...], mesh: Mesh, limits: Limits) -> Keys:
    """About the same density, stated at other levels."""
    below = np.cumsum(stated.shares(mesh, limits), axis=1)[mesh.x.nearest(stated.x), :-1]
    edges = mesh.y.uniform.cell_edges[1:-1]
    rows = [np.interp(ndtri(levels), ndtri(each), edges) for each in below]
    return {
        "levels": levels,
        "x": stated.x,
        "y": [[round_value(mesh.y, u) for u in row] for row in rows],
    }


def with_place(stated: Quantiles | Chips, key: str, x: float, row: Any) -> Keys:
    """One more x, in order, with its row of `key`."""
    order = np.argsort(np.append(stated.x, x))
    rows = np.vstack([getattr(stated, key), row])
    return dict(stated) | {"x": np.append(stated.x, x)[order], key: rows[order]}


def without_place(stated: Quantiles | Chips, key: str, index: int) -> Keys:
    if len(stated.x) == 1:
        raise InputError(ONE_X_NEEDED)
    kept = {name: np.delete(getattr(stated, name), index, axis=0) for name in ("x", key)}
    return dict(stated) | kept


def with_value(stated: Quantiles | Chips, key: str, where: Any, value: Any) -> Keys:
    values = getattr(stated, key).copy()
    values[where] = value
    return dict(stated) | {key: values}


def free_place(taken: Any, mesh: Mesh) -> float:
    """The middle of the widest gap between the x's."""
    if len(taken) >= MAX_PLACES:
        raise InputError(f"a statement takes at most {MAX_PLACES} values of x")
    low, high = ends(mesh.x)
    places = np.sort(np.clip([low, *drawn(mesh.x, taken), high], low, high))
    widest = int(np.diff(places).argmax())
    return round_value(mesh.x, places[widest : widest + 2].mean())


def centred(row: Array, v: float, axis: Axis) -> list[float]:
    """Quantiles moved to have their middle at u = v, and squeezed to stay on the plot."""
    low, high = ends(axis)
    places = drawn(axis, row)
    offsets = places - np.median(places)
    margin = _END_MARGIN * (high - low)
    v = float(np.clip(v, low + margin, high - margin))
    room = _MOST_OF_ROOM * np.where(offsets < 0, v - low, high - v)
    squeeze = (room / np.maximum(np.abs(offsets), room)).min()
    parts = _FINE_PARTS if squeeze < 1 else _USUAL_PARTS
    return [round_value(axis, u, parts) for u in v + squeeze * offsets]


def with_quantile_at(row: Array, level: int, v: float, axis: Axis, limits: Limits) -> Array:
    """The middle quantile takes the others along to u = v. Another stops short of its neighbour."""
    moved = row.copy()
    if len(row) % 2 and level == len(row) // 2:
        moved[:] = centred(row, v, axis)
        return moved
    low, high = limits or (axis.start, axis.stop)
    below, above = drawn(axis, [low, *row, high])[[level, level + 2]]
    gap = min(length(axis) / _GAP_PARTS, (above - below) / 2)
    moved[level] = round_value(axis, np.clip(v, below + gap, above - gap))
    return moved


def bin_edges(axis: Axis, bins: int, limits: Limits) -> Array:
    """Bins of one height on the plot, between the expert's limits if there are any."""
    if axis.is_linear:
        return np.linspace(*limits or (axis.start, axis.stop), bins + 1)
    if limits is None:
        return np.array(along(axis, np.linspace(0, 1, bins + 1), _PARTS_PER_BIN * max(bins, 1)))
    low, high = drawn(axis, limits)
    inner = np.linspace(low, high, bins + 1)[1:-1]
    return np.array([limits[0], *(round_value(axis, u, _FINE_PARTS) for u in inner), limits[1]])


def first_chips(mesh: Mesh, x: float, y: float, limits: Limits) -> Keys:
    """A new statement that has one chip, at (x, y)."""
    edges = bin_edges(mesh.y, _FIRST_BINS, limits)
    return {"edges": edges, "x": [x], "counts": [np.eye(_FIRST_BINS)[bin_of(edges, y)].tolist()]}


def bin_of(edges: Array, y: float) -> int:
    return int(np.clip(np.searchsorted(edges, y) - 1, 0, len(edges) - 2))


def with_bins(chips: Chips, bins: int, axis: Axis) -> Keys:
    """The chips are spread evenly in each old bin, and go to the new bins that they lie in."""
    if not _FEWEST_BINS <= bins <= _MOST_BINS:
        raise InputError(f"must be from {_FEWEST_BINS} to {_MOST_BINS}")
    old = drawn(axis, chips.edges)
    edges = axis.value(np.linspace(old[0], old[-1], bins + 1))
    edges[[0, -1]] = chips.edges[[0, -1]]
    below = [np.interp(drawn(axis, edges), old, np.cumsum([0, *row])) for row in chips.counts]
    return {"edges": edges, "x": chips.x, "counts": np.diff(np.ceil(np.array(below) - 0.5))}


def stroke_through(path: Array, mesh: Mesh) -> tuple[Array, Array]:
    """A few points at even distances along the part of a path, in u, that is on the mesh."""
    on = path[mesh.uniform.covers(*path.T)]
    if not len(on):
        raise InputError("that stroke is off the plot; draw inside it, or widen the ranges")
    width = length(mesh.x)
    height = length(mesh.y)
    covered = np.cumsum([0, *np.hypot(*(np.diff(on, axis=0) / (width, height)).T)])
    count = int(min(covered[-1], _LONGEST_STROKE) * _STROKE_POINTS) + 2
    places = np.linspace(0, covered[-1], count)
    x, y = (np.interp(places, covered, values) for values in on.T)
    return (
        np.array([round_value(mesh.x, each) for each in x]),
        np.clip([round_value(mesh.y, each) for each in y], mesh.y.start, mesh.y.stop),
    )

"""Edits of one judgement, as functions from its keys to new ones. The scenario validates them."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from bftcore import InputError, Mesh
from bftcore.arrays import Array
from bftcore.densities.judgements import Chips, Quantiles
from bftcore.densities.judgements.base import MAX_PLACES

Keys = dict[str, Any]
LEVELS = {
    "Quartiles": (0.25, 0.5, 0.75),
    "Tertiles": (1 / 3, 0.5, 2 / 3),
    "5%, 50%, 95%": (0.05, 0.5, 0.95),
}
_BINS, _STROKE_POINTS = 10, 24


def tidy(value: float, extent: float, parts: int = 500) -> float:
    """Rounded to the digits that a pointer can mean, on an axis that long."""
    return round(float(value), -int(np.floor(np.log10(extent / parts)))) + 0.0


def extents(mesh: Mesh) -> tuple[float, float]:
    return (mesh.x.stop - mesh.x.start) or 1.0, mesh.y.stop - mesh.y.start


def first_quantiles(mesh: Mesh) -> Keys:
    low, (_, height) = mesh.y.start, extents(mesh)
    x = np.unique(mesh.x.start + (mesh.x.stop - mesh.x.start) * np.array([0.1, 0.5, 0.9]))
    y = [tidy(low + height * share, height) for share in (0.4, 0.5, 0.6)]
    return {
        "levels": LEVELS["Quartiles"],
        "x": [tidy(each, extents(mesh)[0]) for each in x],
        "y": [y] * len(x),
    }


def with_levels(stated: Quantiles, levels: tuple[float, ...], mesh: Mesh) -> Keys:
    """About the same density, stated at other levels."""
    low, high = mesh.y.edges
    below = np.cumsum(np.pad(stated.shares(mesh), ((0, 0), (1, 0))), axis=1)
    nearest = np.abs(mesh.x.nodes - stated.x[:, None]).argmin(axis=1)
    edges = np.linspace(low, high, mesh.y.points + 1)
    rows = [np.interp(ndtri(levels), ndtri(below[i, 1:-1]), edges[1:-1]) for i in nearest]
    y = [[tidy(value, high - low) for value in row] for row in rows]
    return {"levels": levels, "x": stated.x, "y": y}


def with_place(stated: Quantiles | Chips, key: str, x: float, row: Any) -> Keys:
    """One more x, in order, with its row of `key`."""
    order = np.argsort(np.append(stated.x, x))
    rows = np.vstack([getattr(stated, key), row])
    return dict(stated) | {"x": np.append(stated.x, x)[order], key: rows[order]}


def without_place(stated: Quantiles | Chips, key: str, index: int) -> Keys:
    if len(stated.x) == 1:
        raise InputError("a statement needs at least one x; remove the whole statement instead")
    kept = {name: np.delete(getattr(stated, name), index, axis=0) for name in ("x", key)}
    return dict(stated) | kept


def with_value(stated: Quantiles | Chips, key: str, where: Any, value: Any) -> Keys:
    values = getattr(stated, key).copy()
    values[where] = value
    return dict(stated) | {key: values}


def free_place(stated: Quantiles | Chips, mesh: Mesh) -> float:
    """The middle of the widest gap between the x's."""
    if len(stated.x) >= MAX_PLACES:
        raise InputError(f"a statement takes at most {MAX_PLACES} values of x")
    places = np.sort(np.clip([mesh.x.start, *stated.x, mesh.x.stop], mesh.x.start, mesh.x.stop))
    widest = int(np.diff(places).argmax())
    return tidy(places[widest : widest + 2].mean(), extents(mesh)[0])


def centred(row: Array, y: float, mesh: Mesh) -> list[float]:
    """Quantiles moved to have their middle at y, and squeezed where they would leave the range."""
    offsets, height = row - np.median(row), extents(mesh)[1]
    y = float(np.clip(y, mesh.y.start + 0.02 * height, mesh.y.stop - 0.02 * height))
    room = 0.9 * np.where(offsets < 0, y - mesh.y.start, mesh.y.stop - y)
    squeeze = (room / np.maximum(np.abs(offsets), room)).min()
    return [tidy(value, height, 5000 if squeeze < 1 else 500) for value in y + squeeze * offsets]


def first_chips(mesh: Mesh, x: float, y: float, bins: int = _BINS) -> Keys:
    edges = np.linspace(mesh.y.start, mesh.y.stop, bins + 1)
    return {"edges": edges, "x": [x], "counts": [np.eye(bins)[bin_of(edges, y)].tolist()]}


def bin_of(edges: Array, y: float) -> int:
    return int(np.clip(np.searchsorted(edges, y) - 1, 0, len(edges) - 2))


def with_bins(chips: Chips, bins: int) -> Keys:
    """The chips are spread evenly in each old bin, and go to the new bins that they lie in."""
    if not 2 <= bins <= 60:
        raise InputError("must be from 2 to 60")
    edges = np.linspace(chips.edges[0], chips.edges[-1], bins + 1)
    below = [np.interp(edges, chips.edges, np.cumsum([0, *row])) for row in chips.counts]
    return {"edges": edges, "x": chips.x, "counts": np.diff(np.ceil(np.array(below) - 0.5))}


def stroke_through(path: Array, mesh: Mesh) -> tuple[Array, Array]:
    """A few points at even distances along the part of a pointer's path that is on the mesh."""
    on = path[mesh.covers(*path.T)]
    if not len(on):
        raise InputError("that stroke is off the plot; draw inside it, or widen the ranges")
    width, height = extents(mesh)
    along = np.cumsum([0, *np.hypot(*(np.diff(on, axis=0) / (width, height)).T)])
    places = np.linspace(0, along[-1], int(min(along[-1], 2.5) * _STROKE_POINTS) + 2)
    x, y = (np.interp(places, along, values) for values in on.T)
    return (
        np.array([tidy(each, width) for each in x]),
        np.clip([tidy(each, height) for each in y], mesh.y.start, mesh.y.stop),
    )

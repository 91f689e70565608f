"""Cuts: segments that no difference of the smoothness prior may reach across."""

import numpy as np

from ..arrays import Array
from . import differences
from .filters import Filter
from .mesh import Axis, Mesh


def cut(mesh: Mesh, whole: Filter, cuts: Array) -> Filter:
    """The filter without the differences that reach across any segment [x₁, y₁, x₂, y₂]."""
    along = (mesh.x, mesh.y)[whole.axis]
    if not (whole.order and len(cuts)) or along.points == 1:
        return whole
    broken = _broken_links(mesh, whole.axis, cuts)
    if whole.axis:
        broken = broken.T
    # A difference spans the link from node i to node i + 1 if it reads both.
    reads = np.abs(differences.matrix(along.points, along.boundary, whole.order)) > 0
    spans = (reads & np.roll(reads, -1, axis=1)).astype(float)
    kept = (spans @ broken == 0).T if whole.axis else spans @ broken == 0
    return Filter(whole.matrix, whole.share, whole.weights * kept.ravel(), whole.axis, whole.order)


def _broken_links(mesh: Mesh, axis: int, cuts: Array) -> Array:
    """[x, y]: 1 where a cut passes between a node and the next one along the axis."""
    along, across = (mesh.y, mesh.x) if axis else (mesh.x, mesh.y)
    broken = np.zeros((along.points, across.points))
    for a1, b1, a2, b2 in cuts[:, [1, 0, 3, 2]] if axis else cuts:
        lines = np.flatnonzero((across.nodes >= min(b1, b2)) & (across.nodes <= max(b1, b2)))
        if b1 != b2:
            places = a1 + (across.nodes[lines] - b1) / (b2 - b1) * (a2 - a1)
            links, on = _link_at(along, places)
            broken[links[on], lines[on]] = 1
    return broken.T if axis else broken


def _link_at(axis: Axis, places: Array) -> tuple[np.ndarray, np.ndarray]:
    position = np.clip((places - axis.start) / axis.spacing, -2, axis.points + 1)
    links, seam = np.floor(position).astype(int), int(axis.periodic)
    return links % axis.points, (links >= -seam) & (links < axis.points - 1 + seam)

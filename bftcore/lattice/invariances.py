"""Priors from approximate invariance: K = h_x h_y (I − S)ᵀ(I − S), for a transformation S.

S reads the field at transformed places, linearly between nodes. A node whose image lies off the
mesh is compared with nothing.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Array
from ..errors import InputError
from .couplings import Sparse, Squared
from .mesh import Axis, Mesh, axis_named
from .operators import Operator


def mirror(mesh: Mesh, axis: str, centre: float | None = None) -> Operator:
    """The operator K which says that φ is about the same on either side of a mirror.

    Args:
        mesh: The mesh that the field lives on.
        axis: "x" or "y", the axis that is reversed.
        centre: The mirror's place. By default it is the middle of the axis.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> symmetric = np.array([[0.0, 1, 2, 1, 0]])
    >>> float(np.vdot(symmetric, mirror(mesh, "y")(symmetric)))
    0.0
    """
    along = _axis(mesh, axis)
    centre = (along.start + along.stop) / 2 if centre is None else centre
    return _along(mesh, axis, 2 * centre - along.nodes, f"the mirror at {centre:g}")


def periodicity(mesh: Mesh, axis: str, period: float) -> Operator:
    """The operator K which says that φ about repeats itself.

    Args:
        mesh: The mesh that the field lives on.
        axis: "x" or "y".
        period: The distance after which φ repeats, in the axis's units.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> zigzag = np.array([[0.0, 1, 0, 1, 0]])
    >>> [float(np.vdot(zigzag, periodicity(mesh, "y", p)(zigzag))) for p in (1, 2)]
    [4.0, 0.0]
    """
    return _along(mesh, axis, _axis(mesh, axis).nodes + period, f"the period {period:g}")


def invariance(mesh: Mesh, transformation: Any) -> Operator:
    """The operator K = h_x h_y (I − S)ᵀ(I − S), which says that φ is about Sφ.

    Args:
        mesh: The mesh that the field lives on.
        transformation: S, as a matrix on flattened fields or as a function (x, y) → (x', y').

    >>> axis = Axis(start=0, stop=4, points=5)
    >>> mesh = Mesh(x=axis, y=axis)
    >>> swap = invariance(mesh, lambda x, y: (y, x))
    >>> float(np.vdot(np.eye(5), swap(np.eye(5))))
    0.0
    """
    if callable(transformation):
        change = _change_under(mesh, transformation)
    else:
        matrix = sparse.csr_array(transformation, dtype=float)
        if matrix.shape != (mesh.cells, mesh.cells) or not np.isfinite(matrix.data).all():
            raise InputError(
                f"S must be a finite {mesh.cells} × {mesh.cells} matrix, not {matrix.shape}"
            )
        change = sparse.eye_array(mesh.cells) - matrix
    return Operator(mesh, couplings=(Squared(np.sqrt(mesh.cell) * change.tocsr()),))


def _axis(mesh: Mesh, name: str) -> Axis:
    axis = axis_named(mesh, name)
    if axis.points == 1:
        raise InputError(f"an invariance along {name} needs more than one {name} node")
    return axis


def _onto_axis(axis: Axis, places: Array) -> tuple[Array, np.ndarray]:
    """The places, brought into the period if there is one, and which of them are on the axis."""
    if axis.periodic:
        places = axis.start + (places - axis.start) % (axis.points * axis.spacing)
    tolerance = 1e-9 * axis.spacing
    on = (places >= axis.start - tolerance) & (places <= axis.stop + tolerance)
    return places, on | axis.periodic | (axis.points == 1)


def _along(mesh: Mesh, name: str, images: Array, what: str) -> Operator:
    axis = _axis(mesh, name)
    images, on = _onto_axis(axis, images)
    if not on.any():
        raise InputError(f"{what} takes every {name} node off the mesh")
    eye, (below, above, share) = np.eye(axis.points), axis.neighbours(images[on])
    root = np.sqrt(mesh.cell) * (eye[on] - eye[below] - share[:, None] * (eye[above] - eye[below]))
    return Operator(mesh, x_roots=(root,)) if name == "x" else Operator(mesh, y_roots=(root,))


def _change_under(mesh: Mesh, move: Callable[[Array, Array], tuple[Array, Array]]) -> Sparse:
    nodes = (grid.ravel() for grid in np.meshgrid(mesh.x.nodes, mesh.y.nodes, indexing="ij"))
    x, y = np.broadcast_arrays(*move(*nodes))
    if not (np.isfinite(x) & np.isfinite(y)).all():
        raise InputError("the transformation must give finite places")
    (x, on_x), (y, on_y) = _onto_axis(mesh.x, x), _onto_axis(mesh.y, y)
    if not (on := on_x & on_y).any():
        raise InputError("the transformation takes every node off the mesh")
    (left, right, across), (below, above, up) = mesh.x.neighbours(x), mesh.y.neighbours(y)
    change, shape = sparse.eye_array(mesh.cells, format="csr"), (mesh.cells, mesh.cells)
    for row, row_share in ((left, 1 - across), (right, across)):
        for column, share in ((below, 1 - up), (above, up)):
            where = np.arange(mesh.cells), row * mesh.y.points + column
            change = change - sparse.csr_array((row_share * share, where), shape)
    return change[on]

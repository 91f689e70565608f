"""What the ways of stating share."""

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...lattice.mesh import Mesh

# This share of a stated density is uniform, so that points can overrule an "impossible".
SURPRISE = 0.002
MAX_PLACES = 40


def check_places(x: Array, rows: Array, what: str) -> None:
    if not 1 <= len(x) <= MAX_PLACES:
        raise ValueError(f"give {what} at 1 to {MAX_PLACES} values of x, not {len(x)}")
    if len(rows) != len(x):
        raise ValueError(f"x has {len(x)} values, but {what} are given for {len(rows)}")
    ordered = np.sort(x)
    if (repeats := ordered[1:][np.diff(ordered) == 0]).size:
        raise ValueError(f"x = {repeats[0]:g} is given twice; move or remove one of them")


def check_on_mesh(mesh: Mesh, x: Array, y: Array, what: str) -> None:
    low, high = mesh.y.edges
    tolerance = 1e-9 * mesh.y.spacing
    if (outside := y[(y < low - tolerance) | (y > high + tolerance)]).size:
        raise InputError(
            f"{what} reaches y = {outside[0]:g}, off the mesh; keep it between {low:.6g} and "
            f"{high:.6g}, or widen the range of y"
        )
    left, right = mesh.x.edges
    if mesh.x.points > 1 and (x.max() < left or x.min() > right):
        raise InputError(
            f"{what} lies off the mesh, at x = {x[0]:g}; move it between {mesh.x.start:g} and "
            f"{mesh.x.stop:g}, or widen the range of x"
        )


def between_places(x: Array, rows: Array, at: Array) -> Array:
    """[at, column]: linear in x, which keeps quantiles in order, and constant beyond the ends."""
    order = np.argsort(x)
    position = np.interp(at, x[order], np.arange(len(x)))
    below = position.astype(int)
    above, share = np.minimum(below + 1, len(x) - 1), (position - below)[:, None]
    return (1 - share) * rows[order][below] + share * rows[order][above]


def cell_edges(mesh: Mesh) -> Array:
    return np.linspace(*mesh.y.edges, mesh.y.points + 1)


def with_surprise(shares: Array) -> Array:
    """The probability of each cell, [x, y], with the uniform share blended in."""
    return (1 - SURPRISE) * np.maximum(shares, 0) + SURPRISE / shares.shape[1]

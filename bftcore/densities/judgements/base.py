"""What the ways of stating share."""

import numpy as np
from scipy.special import exprel

from ...arrays import Array
from ...errors import InputError
from ...lattice.mesh import Mesh
from ...lattice.ticks import written

# This share of a stated density is uniform, so that points can overrule an "impossible".
SURPRISE = 0.002
MAX_PLACES = 40
# The levels at which a judgement tells where it lies, so that a mesh can be laid over it.
MARKS = np.array([0.0005, 0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995, 0.9995])
# Between two x, spreads are blended linearly if they differ by up to this many doublings, and
# geometrically if they differ by one doubling more.
_EVEN_DOUBLINGS = 2


def check_places(x: Array, rows: Array, what: str) -> None:
    if not 1 <= len(x) <= MAX_PLACES:
        raise ValueError(f"give {what} at 1 to {MAX_PLACES} values of x, not {len(x)}")
    if len(rows) != len(x):
        raise ValueError(f"x has {len(x)} values, but {what} are given for {len(rows)}")
    ordered = np.sort(x)
    if (repeats := ordered[1:][np.diff(ordered) == 0]).size:
        raise ValueError(f"x = {repeats[0]:g} is given twice; move or remove one of them")


def check_on_mesh(mesh: Mesh, x: Array, y: Array, what: str) -> None:
    """With bounds, the mesh may be a close-up that follows the judgement."""
    low, high = mesh.y.support
    if (outside := y[(y < low) | (y > high)]).size:
        raise InputError(
            f"{what} reaches y = {written(outside[0])}, outside the bounds; keep it between "
            f"{low:,.10g} and {high:,.10g}, or widen the range of y"
        )
    if mesh.y.bounds is None:
        low, high = mesh.y.edges
    tolerance = 1e-9 * mesh.y.widths.min()
    if (outside := y[(y < low - tolerance) | (y > high + tolerance)]).size:
        raise InputError(
            f"{what} reaches y = {outside[0]:g}, off the mesh; keep it between {low:.6g} and "
            f"{high:.6g}, or widen the range of y"
        )
    left, right = mesh.x.edges
    if not np.isfinite(mesh.x.coordinate(x)).all():
        raise InputError(f"{what} is at an x that the {mesh.x.transform} scale of x does not reach")
    if mesh.x.points > 1 and (x.max() < left or x.min() > right):
        raise InputError(
            f"{what} lies off the mesh, at x = {x[0]:g}; move it between {mesh.x.start:g} and "
            f"{mesh.x.stop:g}, or widen the range of x"
        )


def between_places(x: Array, rows: Array, at: Array, spreads: Array | None = None) -> Array:
    """[at, column]: a blend of two rows, which keeps quantiles in order. Constant beyond the ends.

    It is linear in x, unless the rows' `spreads` differ widely.
    """
    order = np.argsort(x)
    position = np.interp(at, x[order], np.arange(len(x)))
    below = position.astype(int)
    above, share = np.minimum(below + 1, len(x) - 1), position - below
    if spreads is not None:
        growth = np.log(spreads[order][above] / spreads[order][below])
        rate = np.clip(growth, -500, 500) * np.clip(
            np.abs(growth) / np.log(2) - _EVEN_DOUBLINGS, 0, 1
        )
        share = share * exprel(rate * share) / exprel(rate)
    return (1 - share[:, None]) * rows[order][below] + share[:, None] * rows[order][above]


def along_x(mesh: Mesh, x: Array, rows: Array, at: Array) -> Array:
    """Rows of quantiles at other x, blended along the axis as it is drawn."""
    spreads = None if mesh.y.is_plain else np.maximum(np.ptp(rows, axis=1), 1e-150)
    return between_places(mesh.x.coordinate(x), rows, mesh.x.coordinate(at), spreads)


def cell_edges(mesh: Mesh) -> Array:
    """The first release's name for `mesh.y.cell_edges`."""
    return mesh.y.cell_edges


def with_surprise(shares: Array) -> Array:
    """The probability of each cell, [x, y], with the uniform share blended in."""
    return (1 - SURPRISE) * np.maximum(shares, 0) + SURPRISE / shares.shape[1]


def cut_to(mesh: Mesh, shares: Array, limits: tuple[float, float]) -> Array:
    """The shares with only the uniform part left beyond the limits."""
    ends = np.clip(mesh.y.fractions(np.clip(limits, *mesh.y.edges)), 0, 1) * mesh.y.points
    inside = np.diff(np.clip(np.arange(mesh.y.points + 1), *ends))
    kept = np.maximum(shares - SURPRISE / mesh.y.points, 1e-200) * inside
    if not kept.any():
        raise InputError("the plausible limits lie off the mesh; widen the range of y")
    return with_surprise(kept / kept.sum(axis=1, keepdims=True))

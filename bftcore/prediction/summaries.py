"""An automatic fit on a grid, for its table and its plot."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Array
from ..lattice.mesh import Mesh
from .one_x.ensemble import FitAlongX
from .scenarios import mesh_of, wrapped


def picture_mesh(fit: FitAlongX, x: Array, y: Array, labels: tuple[str, str]) -> Mesh:
    """Around the points, except that one far outlier must not squeeze the picture into a line."""
    scaled = fit.scales[1].mapping(y)
    others = np.isfinite(scaled) & ~np.isin(y, fit.outcome.masses)
    usual = np.ones(len(y), dtype=bool)
    if others.any():
        low, high = np.quantile(scaled[others], [0.02, 0.98])
        usual = ~others | (np.abs(scaled - (low + high) / 2) <= 2 * (high - low)) | (high == low)
    return mesh_of(fit, x, y[usual], *labels)


def tabulated(
    fit: FitAlongX, points: tuple[Array, Array], labels: tuple[str, str], levels: Array
) -> dict[str, Any]:
    """The fields of a summary, with quantiles at these levels."""
    points = wrapped(fit, *points)
    return tabulated_on(picture_mesh(fit, *points, labels), fit, points, labels, levels)


def tabulated_on(
    mesh: Mesh,
    fit: FitAlongX,
    points: tuple[Array, Array],
    labels: tuple[str, str],
    levels: Array,
    averaged: bool = False,
) -> dict[str, Any]:
    """If `averaged`, each cell has its mean density, so that no thin ridge slips between nodes."""
    (x, y), outcome = points, fit.outcome
    across, up = mesh.x.nodes if mesh.x.points > 1 else x[:1], mesh.y.nodes

    def on_grid(function: Callable[[Array, Array], Array], values: Array) -> Array:
        grid = np.meshgrid(across, values, indexing="ij")
        return function(grid[0].ravel(), grid[1].ravel()).reshape(grid[0].shape)

    discrete = outcome.repeats.whole and np.allclose(np.diff(up), 1, rtol=1e-9)
    shares, rest = outcome.split(across)
    masses = dict(zip(outcome.repeats.masses, shares.T, strict=True))
    density = np.zeros((len(across), len(up)))
    if discrete:
        up = np.rint(up)
        density = np.exp(on_grid(fit.log_density, up))
        # Ratings are all masses, and then none stands out.
        exact = outcome.repeats.masses if outcome.density else ()
        masses = {at: np.exp(fit.log_density(across, np.full(len(across), at))) for at in exact}
    elif outcome.density and outcome.support == (-np.inf, np.inf) and not averaged:
        density = rest[:, None] * np.exp(on_grid(outcome.density.log_density, up))
    elif outcome.density:  # it may be steep at a bound, so each cell gets its average
        cells = np.diff(on_grid(outcome.density.cumulative, mesh.y.cell_edges))
        density = rest[:, None] * np.maximum(cells, 0) / mesh.y.widths
    return {
        "labels": labels, "points": (x, y), "x": across, "y": up, "axes": (mesh.x, mesh.y),
        "density": density, "mean": fit.mean(across), "quantiles": on_grid(fit.quantile, levels),
        "masses": masses, "discrete": discrete,
    }  # fmt: skip

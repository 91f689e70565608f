"""An automatic fit on a grid, for its table and its plot."""

import numpy as np

from ..arrays import Array
from ..densities.distribution import Distribution
from ..lattice.mesh import Axis, Mesh
from ..reports.summary import Summary
from .along_x import FitAlongX
from .scenarios import cell_shares, mesh_of, wrapped
from .values.scales import UNBOUNDED

# A point is usual within so many times the distance between these quantiles, from their middle.
_USUAL_LEVELS = 0.02, 0.98
_USUAL_REACH = 2
# Nodes whose steps are this near to 1 stand for counts.
_STEP_TOLERANCE = 1e-9


def picture_mesh(fit: FitAlongX, x: Array, y: Array, labels: tuple[str, str]) -> Mesh:
    """Around the points, except that one far outlier must not squeeze the picture into a line."""
    scaled = fit.scales[1].mapping(y)
    others = np.isfinite(scaled) & ~np.isin(y, fit.outcome.masses)
    usual = np.ones(len(y), dtype=bool)
    if others.any():
        low, high = np.quantile(scaled[others], _USUAL_LEVELS)
        near = np.abs(scaled - (low + high) / 2) <= _USUAL_REACH * (high - low)
        usual = ~others | near | (high == low)
    return mesh_of(fit, x, y[usual], *labels)


def summary_of(fit: FitAlongX, points: tuple[Array, Array], labels: tuple[str, str]) -> Summary:
    points = wrapped(fit, *points)
    return summary_on(picture_mesh(fit, *points, labels), fit, points, labels)


def summary_on(
    mesh: Mesh,
    fit: FitAlongX,
    points: tuple[Array, Array],
    labels: tuple[str, str],
    averaged: bool = False,
) -> Summary:
    """If `averaged`, each cell has its mean density, so that no thin ridge slips between nodes."""
    across = mesh.x.nodes if mesh.x.points > 1 else points[0][:1]
    up = mesh.y.nodes
    distribution = fit.outcome.at(across)
    discrete = distribution.whole and np.allclose(np.diff(up), 1, rtol=_STEP_TOLERANCE)
    masses = dict(zip(fit.outcome.repeats.masses, distribution.shares.T, strict=True))
    if discrete:
        up = np.rint(up)
        density = distribution.pdf(up[None])
        # Ratings are all masses, and then none stands out.
        masses = {at: distribution.pdf(at) for at in masses if distribution.continuous}
    elif fit.outcome.support == UNBOUNDED and not averaged:
        density = _density_at_nodes(distribution, mesh.y)
    else:  # it may be steep at a bound
        density = cell_shares(distribution, mesh.y) / mesh.y.widths
    return Summary.of_distribution(
        distribution, labels, points, across, up, density, (mesh.x, mesh.y), masses, discrete
    )


def _density_at_nodes(distribution: Distribution, axis: Axis) -> Array:
    """[row, node], without the point masses."""
    assert distribution.continuous
    x, y = np.meshgrid(distribution.x, axis.nodes, indexing="ij")
    logs = distribution.continuous.log_density(x.ravel(), y.ravel()).reshape(x.shape)
    return distribution.rest[:, None] * np.exp(logs)

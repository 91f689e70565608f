"""Densities to show beside an estimate: the truth, the points, and other estimates."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..densities.shapes import Shape
from ..lattice.axis import Axis
from ..scenario import Scenario
from ..scenario.solutions import density_shape_of
from ..solvers.starts import empirical_shares
from ..solvers.step import Step
from .heights import shown_density

# A histogram of n points has this many bins times ∛n, up to a limit.
_BINS_PER_CUBE_ROOT = 3
_MOST_BINS = 80


def with_truth(scenario: Scenario, step: Step) -> dict[str, Array]:
    """The truth if it is known, the estimate and the points, as densities on the mesh."""
    truth = scenario.truth
    empirical = empirical_shares(step.problem.likelihood.counts) / step.mesh.y.widths
    known = {"truth": np.exp(scenario.log_density_of(truth))} if truth else {}
    return known | {"estimate": step.density, "empirical": empirical}


def with_pinned(pinned: Step | None, step: Step) -> dict[str, Array]:
    """An earlier estimate, the present one and their difference, on the present mesh."""
    if pinned is None:
        return {"current": step.density}
    kept = np.exp(Shape(**density_shape_of(pinned)).log_density(step.mesh))
    return {"pinned": kept, "current": step.density, "difference": step.density - kept}


def cell_averages(axis: Axis, cdf: Callable[[Array], Array]) -> Array:
    """A distribution's mean density in each cell of the axis."""
    return np.diff(cdf(axis.cell_edges)) / axis.widths


def histogram(axis: Axis, u: Array) -> tuple[Array, Array]:
    """The edges in u of even bins, and their heights in the unit of `shown_density`."""
    ends = axis.uniform.edges
    bins = min(int(_BINS_PER_CUBE_ROOT * len(u) ** (1 / 3)), _MOST_BINS)
    counts, edges = np.histogram(np.clip(u, *ends), bins, ends)
    # A density of 1 in u, as a curve would show it.
    unit = shown_density(axis, np.exp(-axis.log_jacobian))[0][0]
    return edges, unit * counts / len(u) / np.diff(edges)

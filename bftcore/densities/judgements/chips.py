"""A density stated by placing chips in bins at a few x: the roulette method."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ...arrays import Array
from ...lattice.mesh import Mesh
from ...spec import Grid, Spec, Vector
from .base import MARKS, along_x, check_on_mesh, check_places, with_surprise

MAX_BINS = 60
_LEVELS, _PLACES_IN_A_BIN = np.linspace(0, 1, 801), 16


class Chips(Spec):
    """A density stated by placing chips in bins.

    Args:
        edges: The rising edges of the bins along y.
        x: The values of x at which chips are placed. Leave it out if there is no x.
        counts: `counts[i][k]` chips lie between `edges[k]` and `edges[k + 1]`, at `x[i]`.

    >>> from bftcore.densities.judgements import Chips
    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> chips = Chips(edges=[0.5, 1.5, 2.5, 3.5], counts=[[2, 5, 3]])
    >>> chips.check(mesh)
    >>> chips.shares(mesh).round(2).tolist(), chips.marks(mesh).shape
    ([[0.0, 0.2, 0.5, 0.3, 0.0]], (1, 9))
    """

    edges: Vector
    x: Vector = Field(default_factory=lambda: np.zeros(1))
    counts: Grid

    @model_validator(mode="after")
    def _has_chips(self) -> Self:
        bins = len(self.edges) - 1
        if not 2 <= bins <= MAX_BINS or (np.diff(self.edges) <= 0).any():
            raise ValueError(f"edges must rise, and bound 2 to {MAX_BINS} bins")
        check_places(self.x, self.counts, "chips")
        if self.counts.shape[1] != bins:
            raise ValueError(f"each x needs {bins} counts, one a bin, not {self.counts.shape[1]}")
        if (self.counts < 0).any():
            raise ValueError("a number of chips may not be negative")
        for x in self.x[~self.counts.any(axis=1)][:1]:
            raise ValueError(f"there are no chips at x = {x:g}; place one, or remove that x")
        return self

    def check(self, mesh: Mesh) -> None:
        """Raise InputError if a bin with chips lies off the `mesh`."""
        used = np.flatnonzero(self.counts.any(axis=0))
        check_on_mesh(mesh, self.x, self.edges[[used[0], used[-1] + 1]], "a bin with chips")

    def shares(self, mesh: Mesh) -> Array:
        """The probability of each cell of the `mesh`, [x, y].

        Each bin keeps its share, under a smooth curve. Between the stated x, the quantiles move.
        """
        quantiles = np.array([self._quantiles(counts) for counts in self.counts])
        rows = along_x(mesh, self.x, quantiles, mesh.x.nodes)
        edges = mesh.y.cell_edges
        if not mesh.y.is_plain:  # the end cells take what lies between them and the bounds
            edges[[0, -1]] = -np.inf, np.inf
        return with_surprise(np.diff([np.interp(edges, row, _LEVELS) for row in rows]))

    def marks(self, mesh: Mesh) -> Array:
        """The quantiles, [stated x, mark], that an axis must hold. The `mesh` has no effect."""
        return np.array([np.interp(MARKS, _LEVELS, self._quantiles(row)) for row in self.counts])

    def _quantiles(self, counts: Array) -> Array:
        from scipy.interpolate import PchipInterpolator  # slow to import

        below = np.cumsum([0, *counts]) / counts.sum()
        first, *_, last = np.repeat(np.flatnonzero(counts), 2)
        edges = np.arange(len(self.edges))
        places = np.linspace(first, last + 1, (last + 1 - first) * _PLACES_IN_A_BIN + 1)
        y = np.interp(places, edges, self.edges)
        # Flat pieces at both ends keep the curve from piling up at the last edges.
        knots = np.pad(self.edges, 1, "reflect", reflect_type="odd")
        return np.interp(_LEVELS, PchipInterpolator(knots, np.pad(below, 1, "edge"))(y), y)

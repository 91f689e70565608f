"""A density stated by its quantiles at a few x."""

from typing import Self

import numpy as np
from pydantic import model_validator
from scipy.special import ndtr, ndtri

from ...arrays import Array
from ...errors import InputError
from ...lattice.mesh import Mesh
from ...spec import Grid, Spec, Vector
from .base import between_places, cell_edges, check_on_mesh, check_places, with_surprise

_MAX_LEVELS, _CORRECTIONS = 25, 12


class Quantiles(Spec):
    """`y[i][k]` is the value that y stays below with probability `levels[k]`, at `x[i]`."""

    levels: Vector
    x: Vector
    y: Grid

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        levels = self.levels
        if not 2 <= len(levels) <= _MAX_LEVELS or (np.diff([0, *levels, 1]) < 1e-6).any():
            raise ValueError(f"levels must be 2 to {_MAX_LEVELS} rising numbers between 0 and 1")
        check_places(self.x, self.y, "quantiles")
        if self.y.shape[1] != len(levels):
            raise ValueError(f"each x needs {len(levels)} quantiles, not {self.y.shape[1]}")
        for i, k in np.argwhere(np.diff(self.y) <= 0)[:1]:
            raise ValueError(
                f"the quantiles cross at x = {self.x[i]:g}: the {100 * levels[k]:.3g}% value, "
                f"{self.y[i, k]:g}, must be below the {100 * levels[k + 1]:.3g}% value, "
                f"{self.y[i, k + 1]:g}; lower the one or raise the other"
            )
        return self

    def check(self, mesh: Mesh) -> None:
        check_on_mesh(mesh, self.x, self.y, "a quantile")
        if (on_edge := self.y[(self.y <= mesh.y.edges[0]) | (self.y >= mesh.y.edges[1])]).size:
            raise InputError(
                f"the quantile {on_edge[0]:g} leaves no room beyond it; widen the range of y"
            )

    def at(self, x: Array) -> Array:
        return between_places(self.x, self.y, x)

    def shares(self, mesh: Mesh) -> Array:
        """Φ⁻¹ of the distribution function is a monotone spline in Φ⁻¹ of the place in the range.

        So it is smooth, reaches 0 and 1 at the ends, and is nearly Gaussian if narrow.
        """
        low, high = mesh.y.edges
        stated = (self.at(mesh.x.nodes) - low) / (high - low)
        inner_edges = ndtri((cell_edges(mesh)[1:-1] - low) / (high - low))
        knots, wanted = ndtri(stated), ndtri(self.levels)
        aim = np.broadcast_to(wanted, knots.shape)
        best, least = np.zeros(mesh.shape), np.full(mesh.x.points, np.inf)
        # Cells and the uniform share move the levels a little, so aim off by as much.
        for _ in range(_CORRECTIONS):
            below = ndtr(_monotone(knots, aim, inner_edges))
            shares = with_surprise(np.diff(below, prepend=0, append=1))
            reached = probability_below(shares, stated)
            miss = np.abs(reached - self.levels).max(axis=1)
            best[miss < least], least = shares[miss < least], np.minimum(miss, least)
            if least.max() < 2e-4:
                break
            aim = np.maximum.accumulate(aim + np.clip(wanted - ndtri(reached), -0.5, 0.5), axis=1)
        return best


def probability_below(shares: Array, fractions: Array) -> Array:
    """[x, k]: the distribution function at fractions [x, k] of the range, linear in each cell."""
    position = np.clip(fractions, 0, 1) * shares.shape[1]
    cell = np.minimum(position.astype(int), shares.shape[1] - 1)
    total, own = (np.take_along_axis(v, cell, axis=1) for v in (np.cumsum(shares, axis=1), shares))
    return total - (cell + 1 - position) * own


def _monotone(knots: Array, values: Array, at: Array) -> Array:
    """Hermite's cubic for each row, straight beyond its ends. scipy's needs common knots."""
    widths = np.maximum(np.diff(knots), 1e-12)
    chords = np.maximum(np.diff(values) / widths, 1e-12)
    harmonic = 2 / (1 / chords[:, 1:] + 1 / chords[:, :-1])
    slopes = np.hstack([chords[:, :1], harmonic, chords[:, -1:]])
    inside = np.clip(at, knots[:, :1], knots[:, -1:])
    piece = (inside[:, :, None] > knots[:, None, 1:-1]).sum(axis=2)
    start, first, width, chord, left, right = (
        np.take_along_axis(table, piece, axis=1)
        for table in (knots, values, widths, chords, slopes, slopes[:, 1:])
    )
    t = (inside - start) / width
    bend = (1 - t) * ((1 - t) * (left - chord) - t * (right - chord))
    return first + width * t * (chord + bend) + (at - inside) * chord

"""A density stated by its quantiles at a few x."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import ndtr, ndtri

from ...arrays import Array
from ...errors import InputError
from ...lattice.mesh import Mesh
from ...lattice.transforms import Transform
from ...spec import Grid, Spec, Vector
from ..cells import probability_below
from .base import (
    MARKS,
    along_x,
    between_places,
    check_on_mesh,
    check_places,
    with_surprise,
)

_MAX_LEVELS, _CORRECTIONS = 25, 12
# A logit that stands for infinity.
_FAR = 1e4


class Quantiles(Spec):
    """A density stated by its quantiles.

    Args:
        levels: 2 to 25 rising probabilities.
        x: The values of x at which quantiles are stated. Leave it out if there is no x.
        y: `y[i][k]` is the value that y stays below with probability `levels[k]`, at `x[i]`.

    >>> from bftcore.densities.judgements import Quantiles
    >>> axis = Axis(start=0, stop=4, points=5)
    >>> mesh = Mesh(x=axis, y=axis)
    >>> stated = Quantiles(levels=[0.25, 0.75], x=[0, 4], y=[[0.5, 1.5], [2.5, 3.5]])
    >>> stated.check(mesh)
    >>> stated.at(np.array([2.0])).tolist()
    [[1.5, 2.5]]
    >>> stated.shares(mesh)[0, :2].round(2).tolist()  # the cells that end at 0.5 and 1.5
    [0.25, 0.5]
    """

    levels: Vector
    x: Vector = Field(default_factory=lambda: np.zeros(1))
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
            # A single quantity has the default x, which its expert never sees.
            place = "" if self.x.tolist() == [0] else f" at x = {self.x[i]:g}"
            if self.y[i, k] == self.y[i, k + 1] == 0:
                raise ValueError(
                    f"the quantiles cross{place}: two are 0, but a density gives no "
                    "value a chance of its own; ask for the chance of 0 as one question, and for "
                    "the amount when it is not 0 as another"
                )
            raise ValueError(
                f"the quantiles cross{place}: the {100 * levels[k]:.3g}% value, "
                f"{self.y[i, k]:g}, must be below the {100 * levels[k + 1]:.3g}% value, "
                f"{self.y[i, k + 1]:g}; lower the one or raise the other"
            )
        return self

    def check(self, mesh: Mesh) -> None:
        """Raise InputError if a quantile lies off the `mesh`, or leaves no room beyond it."""
        check_on_mesh(mesh, self.x, self.y, "a quantile")
        low, high = mesh.y.edges
        if not mesh.y.bounds and (on_edge := self.y[(self.y <= low) | (self.y >= high)]).size:
            raise InputError(
                f"the quantile {on_edge[0]:g} leaves no room beyond it; widen the range of y"
            )

    def at(self, x: Array, mesh: Mesh | None = None) -> Array:
        """The quantiles at other `x`, [x, level]. With a `mesh`, they are blended on its scales."""
        if mesh is None:
            return between_places(self.x, self.y, x)
        # No density puts a share on one value, so a quantile on a bound stands just inside it.
        (low, high), y = mesh.y.support, self.y
        y = np.where(y <= low, y + 1e-3 * np.diff(y, append=y[:, -1:]), y)
        y = np.where(y >= high, y - 1e-3 * np.diff(y, prepend=y[:, :1]), y)
        return along_x(mesh, self.x, y, x)

    def _to_real_line(self, mesh: Mesh) -> Transform:
        """The map from the range between the quantity's bounds to the whole real line."""
        low, high = mesh.y.support
        if np.isinf(high):
            return Transform("log", low) if np.isfinite(low) else Transform()
        return Transform(
            "logit", max(low, high - 1e6 * (high - self.y.min())) if np.isinf(low) else low, high
        )

    def marks(self, mesh: Mesh) -> Array:
        """The quantiles, [x, mark] at a few x of the `mesh`, that an axis must hold."""
        line, wanted = self._to_real_line(mesh), ndtri(self.levels)
        knots = line(self.at(np.append(self.x, mesh.x.nodes[::6]), mesh))
        others = MARKS[np.abs(ndtri(MARKS)[:, None] - wanted).min(axis=1) > 0.3]
        at = ndtri(np.sort(np.append(others, self.levels)))
        return line.inverse(_monotone(np.broadcast_to(wanted, knots.shape), knots, at, cubic=False))

    def shares(self, mesh: Mesh, limits: tuple[float, float] | None = None) -> Array:
        """The probability of each cell, [x, y].

        Φ⁻¹ of the distribution function is a monotone spline in the logit between the bounds. So it
        is smooth, nearly Gaussian far from the bounds, and nearly log-normal close to one. On a
        plain axis, Φ⁻¹ of the place in the range stands for the logit.

        Args:
            mesh: The mesh.
            limits: An expert's lowest and highest plausible y, which take the place of the bounds.
        """
        values, wanted = self.at(mesh.x.nodes, mesh), ndtri(self.levels)
        stated = mesh.y.fractions(values)
        if limits:
            line = Transform("logit", *limits)
            knots, inner_edges = (
                np.clip(line(np.clip(each, *limits)), -_FAR, _FAR)
                for each in (values, mesh.y.cell_edges[1:-1])
            )
        elif mesh.y.is_plain:
            knots, inner_edges = ndtri(stated), ndtri(np.arange(1, mesh.y.points) / mesh.y.points)
        else:
            knots, inner_edges = map(self._to_real_line(mesh), (values, mesh.y.cell_edges[1:-1]))
        aim = np.broadcast_to(wanted, knots.shape)
        best, least = np.zeros(mesh.shape), np.full(mesh.x.points, np.inf)
        # Cells and the uniform share move the levels a little, so correct the aim by as much.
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


def _monotone(knots: Array, values: Array, at: Array, cubic: bool = True) -> Array:
    """Hermite's cubic for each row, straight beyond its ends. scipy's needs common knots."""
    widths = np.maximum(np.diff(knots), 1e-100)
    chords = np.maximum(np.diff(values) / widths, 1e-100)
    harmonic = 2 / (1 / chords[:, 1:] + 1 / chords[:, :-1])
    slopes = np.hstack([chords[:, :1], harmonic, chords[:, -1:]])
    inside = np.clip(at, knots[:, :1], knots[:, -1:])
    piece = (inside[:, :, None] > knots[:, None, 1:-1]).sum(axis=2)
    start, first, width, chord, left, right = (
        np.take_along_axis(table, piece, axis=1)
        for table in (knots, values, widths, chords, slopes, slopes[:, 1:])
    )
    t = (inside - start) / width
    bend = (1 - t) * ((1 - t) * (left - chord) - t * (right - chord)) if cubic else 0
    return first + width * t * (chord + bend) + (at - inside) * chord

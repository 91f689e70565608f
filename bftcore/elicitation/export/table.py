"""A conditional distribution as a table that a few lines of any language can interpolate.

It holds z = Φ⁻¹(F(y|x)). A mode that moves with x changes z about linearly, so few rows will do,
and the density φ(z) dz/dy has a slope in y for samplers to follow.
"""

import textwrap
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ...arrays import Array
from ...densities.cells import probability_below
from ...lattice.axis import Axis
from ...scenario import Scenario
from ..feedback import asked_at
from ..sources import density_at, density_of
from ..words import Source, has_x

_FARTHEST, _DECIMALS, _TOLERANCE = 6.0, 5, 0.001
# In z, which keeps the shape of tails that hold less probability than the tolerance.
_TAIL_TOLERANCE = 0.05
# z is far from linear in the two end cells, so they are divided.
_END_PARTS = np.array([1 / 1024, 1 / 256, 1 / 64, 1 / 16, 1 / 8, 1 / 4, 1 / 2])


@dataclass(frozen=True)
class ScoreGrid:
    """`z` is [x, y], and rises along y. At one x it has one row."""

    x: Array
    y: Array
    z: Array

    @property
    def has_x(self) -> bool:
        return len(self.x) > 1

    def rows(self, opening: str, closing: str, indent: int = 4) -> str:
        return ",\n".join(numbers(row, opening, closing, indent) for row in self.z)


def numbers(values: Array, opening: str = "", closing: str = "", indent: int = 4) -> str:
    text = opening + ", ".join(map(repr, values.tolist())) + closing
    return textwrap.indent(textwrap.fill(text, 96 - indent, break_on_hyphens=False), " " * indent)


def table_of(scenario: Scenario, source: Source, x: float | None) -> ScoreGrid:
    axis = scenario.mesh.y
    if x is None and has_x(scenario):
        places, density = _along_x(scenario, source)
    else:
        places, density = np.zeros(1), density_at(scenario, source, x)[None]
    shares = density * axis.widths
    fractions = _fractions(shares, axis)
    z = _scores(_below(shares, fractions))
    # Rounded, z must still rise, or the density would be 0 there.
    steps = np.arange(z.shape[1])
    z = np.maximum.accumulate(np.rint(z * 10**_DECIMALS) - steps, axis=1) + steps
    y, z = axis.at_fractions(fractions), z / 10**_DECIMALS
    rows = _needed(places, z, _TOLERANCE)
    columns = _needed(y, z[rows].T, _TOLERANCE / 2, _TAIL_TOLERANCE)
    return ScoreGrid(_short(places[rows]), _short(y[columns]), z[np.ix_(rows, columns)])


def _below(shares: Array, fractions: Array) -> Array:
    return probability_below(shares, np.tile(fractions, (len(shares), 1)))


def _scores(below: Array) -> Array:
    return np.clip(ndtri(np.clip(below, 0, 1)), -_FARTHEST, _FARTHEST)


def _fractions(shares: Array, axis: Axis) -> Array:
    """Of the y axis: the cells' edges, and halfway between wherever z is not linear enough."""
    cells = np.concatenate([np.arange(axis.points + 1), _END_PARTS, axis.points - _END_PARTS])
    fractions = np.sort(cells) / axis.points
    for _ in range(4):
        halves = (fractions[1:] + fractions[:-1]) / 2
        y, z = axis.at_fractions(fractions), _scores(_below(shares, fractions))
        linear = np.array([np.interp(axis.at_fractions(halves), y, row) for row in z])
        missed = np.abs(ndtr(linear) - _below(shares, halves)).max(axis=0) > _TOLERANCE
        fractions = np.union1d(fractions, halves[missed])
    # Next to a bound, neighbours may be the same number.
    return fractions[np.unique(axis.at_fractions(fractions), return_index=True)[1]]


def _along_x(scenario: Scenario, source: Source) -> tuple[Array, Array]:
    """At the nodes, and wherever someone was asked, as the density has a corner there."""
    axis = scenario.mesh.x
    more = [x for x in asked_at(scenario) if (np.abs(axis.nodes - x) > 1e-2 * axis.widths).all()]
    rows = [density_at(scenario, source, x) for x in more]
    places, density = np.append(axis.nodes, more), np.vstack([density_of(scenario, source), *rows])
    return np.sort(places), density[np.argsort(places)]


def _needed(places: Array, z: Array, in_probability: float, in_z: float = np.inf) -> list[int]:
    """The rows from which all others follow within both tolerances, found worst first."""
    kept = sorted({0, len(places) - 1})
    while True:
        between = np.array([np.interp(places, places[kept], column) for column in z[kept].T]).T
        gaps = np.abs(ndtr(between) - ndtr(z)) / in_probability, np.abs(between - z) / in_z
        misses = np.maximum(*gaps).max(axis=1)
        if misses.max() <= 1:
            return kept
        kept = sorted([*kept, int(misses.argmax())])


def _short(values: Array) -> Array:
    """With the fewest digits that move no value by a thousandth of the gap to its neighbours."""
    gaps = np.diff(values, prepend=-np.inf, append=np.inf)
    room = 1e-3 * np.minimum(gaps[1:], gaps[:-1])
    for digits in range(6, 17):
        short = np.array([float(f"{value:.{digits}g}") for value in values])
        if (np.abs(short - values) <= room).all():
            return short
    return values

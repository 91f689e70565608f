"""Point masses and counts, read back from a solution whose mesh spreads them over cells."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..arrays import Array
from ..densities.repeats import Repeats
from ..inference.decisions import quantiles_of
from ..lattice.mesh import Axis, Mesh
from ..lattice.ticks import written
from .tabulation import Tabulation

T = TypeVar("T", bound=Tabulation)
_FEWEST_POINTS = 5
# Counts get a row each if they span fewer than this.
_MOST_COUNTS = 200


def with_exact_values(table: T, mesh: Mesh, levels: Array) -> T:
    """The points say which values occur exactly, and the solution says how probable they are."""
    x, y = table.points
    if len(y) < _FEWEST_POINTS or mesh.y.periodic or not np.ptp(y):
        return table
    repeats, cells = Repeats.of(y), table.density * mesh.y.widths
    masses, notes = {}, list(table.notes)
    for value in repeats.masses:
        spike = _spike(mesh.y, cells, value)
        share = spike.sum(axis=1)
        if share[mesh.x.neighbours(x)[0]].mean() >= np.mean(y == value) / 2:
            masses[value], cells = share, cells - spike
        elif repeats.has_others and not repeats.whole:
            notes.append(
                f"{table.labels[1]} is often exactly {written(value)}, but this solution smooths "
                "that value away. An automatic fit gives it a probability of its own."
            )
    if repeats.whole and np.ptp(mesh.y.edges) < _MOST_COUNTS:
        return _as_counts(table, mesh.y, cells, masses, levels)
    quantiles = _quantiles(mesh, cells, masses, levels) if masses else table.quantiles
    return replace(
        table,
        density=cells / mesh.y.widths if masses else table.density,
        mean=cells @ mesh.y.nodes + sum(v * p for v, p in masses.items()) if masses else table.mean,
        quantiles=np.ceil(quantiles - 0.5) + 0.0 if repeats.whole else quantiles,
        masses=masses,
        notes=tuple(notes),
    )


def _spike(axis: Axis, cells: Array, value: float) -> Array:
    """[x, y]: what the nodes that share a value hold above the nodes beside them."""
    lower, upper, part = (each[0] for each in axis.neighbours(np.array([value])))
    own = [lower, upper] if part else [lower]
    beside = [node for node in (own[0] - 1, own[-1] + 1) if 0 <= node < axis.points]
    spike = np.zeros_like(cells)
    if beside:
        spike[:, own] = np.maximum(cells[:, own] - cells[:, beside].mean(axis=1, keepdims=True), 0)
    return spike


def _below(axis: Axis, cells: Array, values: Array) -> Array:
    """[x, value]: the cells' probability below each value."""
    places = axis.fractions(np.clip(values, *axis.edges))
    edges, sums = np.linspace(0, 1, axis.points + 1), np.pad(cells.cumsum(axis=1), ((0, 0), (1, 0)))
    return np.array([np.interp(places, edges, row) for row in sums])


def _quantiles(mesh: Mesh, cells: Array, masses: dict[float, Array], levels: Array) -> Array:
    """[x, level]. Each mass, in rising order, takes the levels within its step."""
    left, found = np.tile(levels, (len(cells), 1)), np.full((len(cells), len(levels)), np.nan)
    for value, share in masses.items():
        beyond = left - _below(mesh.y, cells, np.array([value]))
        found[np.isnan(found) & (beyond > 0) & (beyond <= share[:, None])] = value
        left = left - np.where(beyond > share[:, None], share[:, None], 0)
    others = [
        quantiles_of(mesh, row[None] / mesh.y.widths, wanted)[0]
        for row, wanted in zip(cells, left, strict=True)
    ]
    return np.where(np.isnan(found), others, found)


def _as_counts(table: T, axis: Axis, cells: Array, masses: dict[float, Array], levels: Array) -> T:
    """A count has the probability between it ± ½. The first and the last take what lies beyond."""
    low, high = axis.edges
    low = max(low, 0) if table.points[1].min() >= 0 else low
    counts = np.arange(np.ceil(low), np.floor(high) + 1)
    shares = np.diff(_below(axis, cells, np.array([-np.inf, *counts[1:] - 0.5, np.inf])))
    for value, share in masses.items():
        shares[:, counts == value] += share[:, None]
    reached = np.sum(shares.cumsum(axis=1)[:, :-1, None] < levels, axis=1)
    return replace(
        table, y=counts, density=shares, mean=shares @ counts, quantiles=counts[reached],
        discrete=True,
    )  # fmt: skip

"""The distribution of y where its one x may be missing. There it is that of y alone."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...densities.distribution import Continuous, Distribution
from ..values.outcome import Outcome


def with_missing(given_x: Outcome, alone: Outcome, x: Array) -> Distribution:
    """`alone` was fitted to the same y with x = 0 throughout, so it has the same point masses."""
    gaps = np.isnan(x)
    known, unknown = (each.at(np.where(gaps, 0, x)) for each in (given_x, alone))
    return replace(
        known,
        x=np.arange(len(x), dtype=float),
        continuous=given_x.density and alone.density and _Either(given_x.density, alone.density, x),
        shares=np.where(gaps[:, None], unknown.shares, known.shares),
        rest=np.where(gaps, unknown.rest, known.rest),
    )


class _Either:
    """Its own x is the number of a row."""

    def __init__(self, given_x: Continuous, alone: Continuous, x: Array) -> None:
        self._given_x = given_x
        self._alone = alone
        self._x = x

    def _parts(self, rows: Array) -> Iterator[tuple[Continuous, Array, np.ndarray]]:
        x = self._x[rows.astype(np.intp)]
        for part, own in ((self._given_x, ~np.isnan(x)), (self._alone, np.isnan(x))):
            if own.any():
                yield part, np.nan_to_num(x[own]), own

    def _joined(self, method: str, rows: Array, values: Array) -> Array:
        found = np.empty(len(rows))
        for part, x, own in self._parts(rows):
            found[own] = getattr(part, method)(x, values[own])
        return found

    def log_density(self, x: Array, y: Array) -> Array:
        return self._joined("log_density", x, y)

    def cumulative(self, x: Array, y: Array) -> Array:
        return self._joined("cumulative", x, y)

    def quantile(self, x: Array, levels: Array) -> Array:
        return self._joined("quantile", x, levels)

    def mean(self, x: Array, whole: bool) -> Array:
        found = np.empty(len(x))
        for part, at, own in self._parts(x):
            found[own] = part.mean(at, whole)
        return found

    def nodes(self, x: Array) -> tuple[Array, Array]:
        parts = [(part.nodes(at), own) for part, at, own in self._parts(x)]
        found = np.zeros((2, len(x), max(nodes[0].shape[1] for nodes, _ in parts)))
        for nodes, own in parts:
            found[:, own, : nodes[0].shape[1]] = nodes
        return found[0], found[1]

"""p(y) at many x at once. Solutions, posteriors, experts and fits all hand out this one type."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np

from ..arrays import Array, log
from ..errors import InputError
from ..lattice.axis import Axis
from .cells import Cells

# Rows whose quadrature nodes are held at once. A row of a fit has thousands.
_ROWS_AT_ONCE = 200
# A smaller difference of two cumulative probabilities is lost to rounding.
_LEAST_DIFFERENCE = 1e-10


class Continuous(Protocol):
    """A density of y for each x. All arguments are flat and equally long."""

    def log_density(self, x: Array, y: Array) -> Array: ...

    def cumulative(self, x: Array, y: Array) -> Array: ...

    def quantile(self, x: Array, levels: Array) -> Array: ...

    def mean(self, x: Array, whole: bool) -> Array:
        """With y rounded if `whole`. For a periodic y it is the mean direction."""

    def nodes(self, x: Array) -> tuple[Array, Array]:
        """Values of y and their probabilities, both [row, node], that stand for it in ∫dy."""


@dataclass(frozen=True, eq=False)
class Distribution:
    """The distribution of y at each of some x, which are its rows. All is in the data's units.

    It is a density, point masses, or both. `Step.distribution`, `ConditionalDensity.distribution`
    and `elicitation.distribution_of` return one, and so do `on_axis` and `of_values`.

    Each method takes one value, one value for each row, or a row `[[…]]` of values for every row.
    `distribution[rows]` selects rows.

    Args:
        x: what the `continuous` part is asked at for each row: its x, or its number.
        continuous: the density, or None if there are only point masses.
        masses: the values that have a probability of their own, in rising order.
        shares: their probabilities, as [row, mass].
        rest: the probability that they leave to the density in each row.
        whole: whether y is a count. A count k has the density's probability from k − ½ to k + ½.
        support: the least and the greatest possible y.
        periodic: whether the two ends of the support are the same place.
        doubt: gives ln p at values that are thought impossible, in place of −∞.

    >>> axis = Axis(start=0.5, stop=3.5, points=4)
    >>> both = Distribution.on_axis(axis, [[0.25, 0.25, 0.25, 0.25], [0.5, 0.5, 0, 0]])
    >>> both.mean.round(6).tolist(), both.variance.round(3).tolist()
    ([2.0, 1.0], [1.333, 0.333])
    >>> both.cdf(1).tolist(), both.pdf([1.2, 3]).tolist(), both.sample(5).shape
    ([0.25, 0.5], [0.25, 0.0], (2, 5))
    >>> both.quantile([[0.1, 0.5]]).round(6).tolist()
    [[0.4, 2.0], [0.2, 1.0]]
    >>> both[1].expectation(lambda y: y > 1).round(6).tolist()
    [0.5]
    """

    x: Array
    continuous: Continuous | None
    masses: Array
    shares: Array
    rest: Array
    whole: bool = False
    support: tuple[float, float] = (-np.inf, np.inf)
    periodic: bool = False
    doubt: Callable[[Array], Array] | None = None

    @classmethod
    def on_axis(cls, axis: Axis, density: Any, masses: dict[float, Array] | None = None) -> Self:
        """From a density on nodes. Each cell's probability is spread evenly along the axis.

        Args:
            axis: the axis of y, on any scale.
            density: [row, node], or one row.
            masses: for each value that occurs exactly, in rising order, its probability in each
                row. The density is scaled to hold the rest.
        """
        cells = np.atleast_2d(np.asarray(density, dtype=float))
        if cells.ndim != 2 or cells.shape[1] != axis.points:
            raise InputError(f"the density must be [row, {axis.points}], not {cells.shape}")
        cells = cells * axis.widths
        masses = masses or {}
        shares = np.array(list(masses.values())).reshape(len(masses), len(cells)).T
        totals = np.maximum(cells.sum(axis=1, keepdims=True), np.finfo(float).tiny)
        return cls(
            x=np.arange(len(cells), dtype=float),
            continuous=Cells(axis, cells / totals),
            masses=np.array(list(masses), dtype=float),
            shares=shares,
            rest=np.maximum(1 - shares.sum(axis=1), 0),
            support=(min([axis.edges[0], *masses]), max([axis.edges[1], *masses])),
            periodic=axis.periodic,
        )

    @classmethod
    def of_values(cls, values: Array, shares: Array) -> Self:
        """Of a y that takes only the rising `values`, with the probabilities `shares` in rows."""
        rows = np.arange(len(shares), dtype=float)
        support = float(values[0]), float(values[-1])
        return cls(rows, None, values, shares, np.zeros(len(rows)), support=support)

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, rows: Any) -> Self:
        if not isinstance(rows, slice):
            rows = np.atleast_1d(rows)
        return replace(self, x=self.x[rows], shares=self.shares[rows], rest=self.rest[rows])

    def __repr__(self) -> str:
        return f"<Distribution of y at {len(self):,} x>"

    def expectation(self, function: Callable[[Array], Array]) -> Array:
        """The mean of `function(y)` in each row. It is called with arrays of y."""
        return self._integral(lambda y, _: function(y))

    def central_moment(self, order: int) -> Array:
        """The mean of (y − mean)^`order` in each row. A periodic y goes the shorter way round."""
        period = self.support[1] - self.support[0]

        def power(y: Array, rows: slice) -> Array:
            offsets = y - self.mean[rows, None]
            if self.periodic:
                offsets = (offsets + period / 2) % period - period / 2
            return offsets**order

        return self._integral(power)

    @cached_property
    def mean(self) -> Array:
        """The mean of y in each row. For a periodic y it is the mean direction."""
        others = self.continuous.mean(self.x, self.whole) if self.continuous else 0
        return self.shares @ self.masses + self.rest * others

    @cached_property
    def variance(self) -> Array:
        """The variance of y in each row."""
        return self.central_moment(2)

    @property
    def deviation(self) -> Array:
        """The standard deviation of y in each row."""
        return np.sqrt(self.variance)

    def statistics(self) -> dict[str, Array]:
        """What `bft fit` and a summary's table give beside the quantiles, by the column's name."""
        return {"mean": self.mean}

    def logpdf(self, y: Any) -> Array:
        """ln p(`y`). At a point mass it is ln P(y), and for counts that of the nearest count."""
        paired, y, shape = self._paired(y, "y")
        finite = np.isfinite(y)
        return np.where(finite, paired._log_density(np.where(finite, y, 0)), -np.inf).reshape(shape)

    def pdf(self, y: Any) -> Array:
        """p(`y`). At a point mass or a count it is the probability."""
        return np.exp(self.logpdf(y))

    def cdf(self, y: Any) -> Array:
        """The probability of a value that is at most `y`."""
        paired, y, shape = self._paired(y, "y")
        found = np.vecdot(paired.shares, y[:, None] >= self.masses)
        found += paired.rest * self._others_below(paired.x, y)
        return np.where(y >= self.support[1], 1.0, np.clip(found, 0, 1)).reshape(shape)

    def quantile(self, level: Any) -> Array:
        """The least y whose cumulative probability reaches the `level`. 0.5 gives the median."""
        paired, levels, shape = self._paired(level, "level")
        if ((levels < 0) | (levels > 1)).any():
            raise InputError("a quantile's level must lie between 0 and 1")
        found = np.clip(paired._quantile(levels), *self.support)
        return np.select([levels == 0, levels == 1], self.support, found).reshape(shape)

    def sample(self, size: int | None = None, random_state: Any = None) -> Array:
        """Random values of y: one in each row, or with a `size` an array [row, size].

        `random_state` is a seed or a numpy generator.
        """
        if size is not None and (not isinstance(size, int | np.integer) or size < 0):
            raise InputError(f"size must be a whole number that is not negative, not {size!r}")
        shape = (len(self),) if size is None else (len(self), size)
        return self.quantile(np.random.default_rng(random_state).random(shape))

    def _paired(self, given: Any, name: str) -> tuple[Self, Array, tuple[int, ...]]:
        """A row for each of the values, the values themselves, and the shape of the result."""
        try:
            values = np.asarray(given, dtype=float)
            rows = np.arange(len(self)).reshape(-1, *[1] * (values.ndim - 1))
            rows, values = np.broadcast_arrays(rows, values)
        except (TypeError, ValueError):
            raise InputError(
                f"{name} must be a number, one number for each of the {len(self):,} rows, "
                "or a row [[…]] of numbers"
            ) from None
        if np.isnan(values).any():
            raise InputError(f"{name} must not be missing")
        return self[rows.ravel()], values.ravel(), values.shape

    def _integral(self, function: Callable[[Array, slice], Array]) -> Array:
        """Σ P f(y) over the masses and the density's nodes. f is also told which rows it has."""
        found = np.zeros(len(self))
        for start in range(0, len(self), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            shares = self.shares[rows]
            values = np.broadcast_to(self.masses, shares.shape)
            if self.continuous:
                nodes, weights = self.continuous.nodes(self.x[rows])
                values = np.hstack([values, np.rint(nodes) if self.whole else nodes])
                shares = np.hstack([shares, self.rest[rows, None] * weights])
            found[rows] = np.vecdot(shares, function(values, rows))
        return found

    def _log_density(self, y: Array) -> Array:
        nearest = np.floor(y + 0.5) if self.whole else y
        at_mass = np.vecdot(self.shares, nearest[:, None] == self.masses)
        logs = np.full(len(y), -np.inf)
        if self.continuous:
            logs = self.continuous.log_density(self.x, nearest)
            if self.whole:
                ends = np.concatenate([nearest - 0.5, nearest + 0.5])
                below, above = np.split(self.continuous.cumulative(np.tile(self.x, 2), ends), 2)
                # Far out in a tail, the density is as good as the difference.
                logs = np.where(above - below > _LEAST_DIFFERENCE, log(np.abs(above - below)), logs)
            logs = logs + log(self.rest)
        own = np.logaddexp(logs, log(at_mass)) if self.whole else log(at_mass)
        logs = np.where(at_mass > 0, own, logs)
        return np.where(np.isfinite(logs), logs, self.doubt(y)) if self.doubt else logs

    def _others_below(self, x: Array, y: Array) -> Array:
        if self.continuous is None:
            return np.zeros(len(y))
        return self.continuous.cumulative(x, np.floor(y) + 0.5 if self.whole else y)

    def _quantile(self, levels: Array) -> Array:
        """Each mass, in rising order, takes the levels within its step."""
        found = np.full(len(self), np.nan)
        passed = np.zeros(len(self))
        distinct, which = np.unique(self.x, return_inverse=True)
        earlier = np.cumsum(self.shares, axis=1) - self.shares
        for mass, share, before in zip(self.masses, self.shares.T, earlier.T, strict=True):
            others = self._others_below(distinct, np.full(len(distinct), mass))
            start = before + self.rest * others[which]
            found[(levels > start) & (levels <= start + share)] = mass
            passed += np.where(levels > start + share, share, 0)
        left = np.isnan(found)
        if self.continuous is None:
            found[left] = self.masses[np.where(levels[left] > 0.5, -1, 0)]
        elif left.any():
            own_levels = (levels - passed)[left] / np.maximum(self.rest[left], np.finfo(float).tiny)
            others = self.continuous.quantile(self.x[left], own_levels)
            found[left] = np.ceil(others - 0.5) + 0.0 if self.whole else others
        return found

"""The continuous part of a fit: a weighted sum of members, cut to the bounds of y."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from ...arrays import Array
from ..values.scales import UNBOUNDED, Bounds, Coordinate
from .inversion import places_at
from .member import Member

# Points evaluated at once, which bounds the arcs' memory.
_BATCH = 1000
# A member that is this far behind in left-out log-likelihood gets 1/e of a made-up point.
_PATIENCE = 8.0
_PERIODIC_CELLS = 256
# The search for one quantile: its range of places and of levels, and where it ends.
_FARTHEST_PLACE = 60.0
_EXTREME_LEVELS = 1e-30, 1 - 1e-14
_TOLERANCES = {"xatol": 1e-12, "fatol": 1e-9}
# Quantiles are searched together if there are this many in all, and this many at some x.
_FEWEST_TOGETHER = 2000
_FEWEST_LEVELS_TOGETHER = 40
# Rows are padded to equal length, which may multiply the work by at most this.
_MOST_PADDING = 4
# That search works partly in single precision, which does not reach into the far tails.
_FARTHEST_ODDS_TOGETHER = 7.0


@dataclass
class Group:
    """Members that share their coordinates. All arguments and results are in the data's units.

    Each member counts only within `bounds`, and below the `ceiling` at x, so a group's integral is
    its `total`, not the sum of its weights.
    """

    x: Coordinate
    y: Coordinate
    members: list[Member]
    weights: Array
    bounds: Bounds = UNBOUNDED
    ceiling: Callable[[Array, int], Array] | None = None

    def _window(self, x: Array) -> tuple[Array | None, Array | None]:
        """In the members' coordinate. None stands for an end that cuts nothing off."""
        low, high = (
            np.full(len(x), self.y(np.array(end))) if np.isfinite(self.y.mapping(end)) else None
            for end in self.bounds
        )
        if self.ceiling:
            high = self.ceiling(x, 1) if high is None else np.minimum(self.ceiling(x, 1), high)
        if low is None and self.ceiling and self.y.mapping.kind == "asinh":
            low = self.ceiling(x, -1)
        return low, high if low is None or high is None else np.maximum(low, high)

    def _below(self, x: Array, y: Array) -> Array:
        return _columns([member.cumulative for member in self.members], x, y)

    def cut(self, x: Array) -> tuple[Array, Array]:
        """[point, member]: the probability below the window, and that within it."""
        x = self.x(x)
        (low, high), zeros = self._window(x), np.zeros((len(x), len(self.members)))
        below = zeros if low is None else self._below(x, low)
        return below, np.maximum((1 if high is None else self._below(x, high)) - below, 0)

    def total(self, x: Array) -> Array:
        return self.cut(x)[1] @ self.weights

    def uncut_cumulative(self, x: Array, y: Array) -> Array:
        """x may also be a column, beside a row of y for each."""
        if self.y.periodic:
            y = np.clip((y - self.y.standard.centre) / self.y.standard.unit, 0, 1)
        y = y if self.y.periodic else self.y(y)
        if y.ndim == 1:
            return self._below(self.x(x), y) @ self.weights
        parts = [member.cumulative(self.x(x), y) for member in self.members]
        return np.tensordot(self.weights, parts, axes=1)

    def log_density(self, x: Array, y: Array) -> Array:
        x, y = self.x(x), self.y(y)
        logs = _columns([member.log_density for member in self.members], x, y)
        logs = np.logaddexp.reduce(logs + np.log(self.weights), axis=1) - self.y.log_stretch(y)
        low, high = self._window(x)
        outside = (y < (-np.inf if low is None else low)) | (y > (np.inf if high is None else high))
        # A logarithm sends what lies beyond its own bounds to the coordinate's far end.
        unreached = not self.y.is_linear and np.abs(y) >= 1e100
        return np.where(outside | unreached, -np.inf, logs)

    def moment(self, x: Array, whole: bool) -> Array:
        """∫ y p dy within the window, with y rounded if `whole`."""
        standard = self.x(x)
        if self.y.is_linear and self.bounds == UNBOUNDED and not whole:
            means = _columns([member.mean for member in self.members], standard)
            return self.y.back(means) @ self.weights

        def mean(member: Member, x: Array) -> Array:
            values, shares = self._nodes_of(member, x)
            return np.vecdot(shares, np.rint(values) if whole else values)

        means = _columns([partial(mean, member) for member in self.members], standard)
        return (means * self.cut(x)[1]) @ self.weights

    def _nodes_of(self, member: Member, x: Array) -> tuple[Array, Array]:
        """Values of y within the window, and probabilities that sum to 1. x is the member's."""
        places, shares = member.nodes(x)
        low, high = self._window(x)
        low = np.full(len(x), -1e100) if low is None else low
        high = np.full(len(x), 1e100) if high is None else high
        inside = (places >= low[:, None]) & (places <= high[:, None])
        shares = shares * np.where(inside, 1, 1e-30)
        values = self.y.back(np.clip(places, low[:, None], high[:, None]))
        return values, shares / shares.sum(axis=1, keepdims=True)

    def nodes(self, x: Array) -> Iterator[tuple[Array, Array]]:
        """For each member, values of y and their parts of the group's `total`."""
        for member, part in zip(self.members, (self.cut(x)[1] * self.weights).T, strict=True):
            values, shares = self._nodes_of(member, self.x(x))
            yield values, part[:, None] * shares


class Reach:
    """Where members on a logarithmic scale end, since exp would make their far tails absurd."""

    def __init__(self, z: Array, y: Array, unit: float) -> None:
        """From the left-out residuals in scales, and y in a coordinate of this unit."""
        # For either side: the farthest residual in scales, and the farthest y, with margins.
        self._farthest = {
            side: (max(4.5, np.max(side * z) + 1.5), np.max(side * y) + np.log(2) / unit)
            for side in (1, -1)
        }

    def __call__(self, centre: Array, scale: Array, side: int) -> Array:
        residual, value = self._farthest[side]
        return centre + side * np.clip(value - side * centre, 2.5 * scale, residual * scale)


class Blend:
    """A density of y within `bounds`, in the data's units."""

    def __init__(self, groups: list[Group], bounds: Bounds = UNBOUNDED) -> None:
        self._groups, self.bounds, self._y = groups, bounds, groups[0].y

    def _total(self, x: Array) -> Array:
        distinct, which = np.unique(x, return_inverse=True)
        return np.sum([group.total(distinct) for group in self._groups], axis=0)[which]

    def log_density(self, x: Array, y: Array) -> Array:
        logs = np.logaddexp.reduce([group.log_density(x, y) for group in self._groups])
        inside = (y >= self.bounds[0]) & (y <= self.bounds[1])
        return np.where(inside, logs - np.log(self._total(x)), -np.inf)

    def _cumulative_at(self, x: Array) -> Callable[[np.ndarray, Array], Array]:
        """The distribution function at some of these x, which are given by their positions."""
        distinct, which = np.unique(x, return_inverse=True)
        cuts = [
            [(part @ group.weights)[which] for part in group.cut(distinct)]
            for group in self._groups
        ]
        total = np.sum([inside for _, inside in cuts], axis=0)

        def cumulative(at: np.ndarray, y: Array) -> Array:
            parts = [
                np.clip(group.uncut_cumulative(x[at], y) - below[at], 0, inside[at])
                for group, (below, inside) in zip(self._groups, cuts, strict=True)
            ]
            return np.sum(parts, axis=0) / total[at]

        return cumulative

    def cumulative(self, x: Array, y: Array) -> Array:
        """A periodic y is counted from the start of its period, and is not wrapped."""
        inside = self._cumulative_at(x)(np.arange(len(x)), y)
        return np.select([y <= self.bounds[0], y >= self.bounds[1]], [0.0, 1.0], inside)

    def mean(self, x: Array, whole: bool = False) -> Array:
        x, which = np.unique(x, return_inverse=True)
        if self._y.periodic:
            turns = sum(
                _columns([member.mean for member in group.members], group.x(x)) @ group.weights
                for group in self._groups
            )
            return self._y.back(np.asarray(np.angle(turns)) / (2 * np.pi) % 1)[which]
        moment = np.sum([group.moment(x, whole) for group in self._groups], axis=0)
        return np.clip(moment / self._total(x), *self.bounds)[which]

    def nodes(self, x: Array) -> tuple[Array, Array]:
        if self._y.periodic:
            edges = self._y.back(np.linspace(0, 1, _PERIODIC_CELLS + 1))
            below = self.cumulative(np.repeat(x, len(edges)), np.tile(edges, len(x)))
            shares = np.diff(below.reshape(len(x), -1))
            return np.broadcast_to((edges[1:] + edges[:-1]) / 2, shares.shape), shares
        parts = [part for group in self._groups for part in group.nodes(x)]
        values, shares = map(np.hstack, zip(*parts, strict=True))
        return values, shares / shares.sum(axis=1, keepdims=True)

    def _value(self, place: Array) -> Array:
        """y at a place. Places are what the search for a quantile moves along."""
        return np.clip(self._y.back(place if self._y.periodic else np.sinh(place)), *self.bounds)

    def _ends(self, ends: Bounds) -> Bounds:
        """These places, or those of the bounds if they are nearer."""
        if self._y.periodic:
            return ends
        low, high = np.clip(np.arcsinh(self._y(np.array(self.bounds))), *ends).tolist()
        return low, high

    def quantile(self, x: Array, levels: Array) -> Array:
        from scipy.optimize.elementwise import find_root

        distinct, rows = np.unique(x, return_inverse=True)
        cumulative = self._cumulative_at(distinct)

        def odds_at(rows: np.ndarray, places: Array) -> Array:
            y = self._value(places)
            found = cumulative(rows if y.ndim == 1 else rows[:, None], y)
            return _odds(np.select([y <= self.bounds[0], y >= self.bounds[1]], [0.0, 1.0], found))

        def excess(place: Array, rows: Array, wanted: Array) -> Array:
            return odds_at(rows.astype(np.intp), place) - wanted

        ends = (0.0, 1.0) if self._y.periodic else (-_FARTHEST_PLACE, _FARTHEST_PLACE)
        wanted = _odds(np.clip(levels, *_EXTREME_LEVELS))
        places = np.full(len(x), np.nan)
        many = np.flatnonzero(np.abs(wanted) < _FARTHEST_ODDS_TOGETHER)
        counts = np.bincount(rows[many], minlength=len(distinct))
        if counts.max(initial=0) >= _FEWEST_LEVELS_TOGETHER and len(many) >= max(
            _FEWEST_TOGETHER, counts.max() * np.count_nonzero(counts) / _MOST_PADDING
        ):
            many = many[np.lexsort((wanted[many], rows[many]))]
            used = np.flatnonzero(counts)
            counts = counts[used, None]
            # A row with fewer levels than the others repeats its last.
            grid = many[counts.cumsum(axis=0) - np.maximum(counts - np.arange(counts.max()), 1)]
            places[grid] = places_at(
                lambda some, at: odds_at(used[some], at),
                distinct[used],
                wanted[grid],
                self._ends(ends),
            )
        if (left := np.isnan(places)).any():
            found = find_root(excess, ends, args=(rows[left], wanted[left]), tolerances=_TOLERANCES)
            places[left] = found.x
        return self._value(places)


def _odds(probability: Array) -> Array:
    """Far into the tails this is linear in the place, so a root is found in few steps."""
    return special.logit(np.clip(probability, 1e-40, 1 - 1e-15))


def _columns(functions: list[Callable[..., Array]], *arguments: Array) -> Array:
    """[point, function]"""
    batches = zip(*(np.array_split(a, len(a) // _BATCH + 1) for a in arguments), strict=True)
    return np.concatenate([np.column_stack([f(*batch) for f in functions]) for batch in batches])


def stack(left_out: Array, counted: Array | float = 1.0) -> Array:
    """The weights under which the left-out points are most probable, after a few made-up ones.

    A member gets up to one, which keeps the weights steady when points are few. `left_out` is
    [member, point], and `counted` has the points' own weights.
    """
    totals = (left_out * counted).sum(axis=1)
    extra = np.maximum(np.exp((totals - totals.max()) / _PATIENCE), 0.1)
    densities = np.exp(left_out - left_out.max(axis=0))
    weights = np.full(len(densities), 1 / len(densities))
    for _ in range(100):
        weights = weights * (densities @ (counted / (weights @ densities))) + extra
        weights /= weights.sum()
    return weights

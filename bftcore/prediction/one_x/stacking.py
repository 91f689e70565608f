"""The members on one or two pairs of scales, fitted and weighted."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from ...arrays import Array
from ...lattice.axis import Scale
from ..members.arcs import Arcs
from ..members.field import SplineField
from ..members.member import Bell, Circle, Continued, Member, Tails
from ..members.mixture import Blend, Group, Reach, stack
from ..members.thinning import Thinned
from ..values.scales import Bounds, Coordinate
from .screening import Pair

_WITHOUT_TREND = "field", "arcs"
# The strength of thinning that is tried, and the greatest that is used.
_TRIAL_THINNING = 0.1
_MOST_THINNING = 0.3
# Only this share of the excess goes, since a skewed sample's mean is more often low than high.
_CORRECTED = 0.75
# The far tails get the weight of this much of a point.
_TAIL_POINTS = 0.5
# The progress that is reported during the first pair, and what each further one adds.
_FIRST_PROGRESS = 0.3
_PROGRESS_PER_PAIR = 0.4
# At how many x the probability within the bounds is found, and at how many the mean.
_PLACES_FOR_BOUNDS = 200
_PLACES_FOR_MEAN = 16
# At least this much of a member counts as lying within the bounds.
_LEAST_INSIDE = 0.05
# On a logarithmic scale, y with a greater spread than this is skewed.
_SKEWED_SPREAD = 0.4
# Shares of the range over which the fields fade. A logarithm packs the upper tail tightly, so
# they must fade more slowly there.
_FADE = 0.005
_SKEWED_FADE = 0.06
# Guards against division by zero.
_LEAST_SCALE = 1e-12
_LEAST_GAIN = 1e-12


class Ceiling:
    """The reach about a pair's trend."""

    def __init__(self, pair: Pair, y: Array) -> None:
        self._span = pair.span
        self._trend = pair.trend
        self._reach = Reach(np.divide(*pair.trend.left_out), y, pair.y.standard.unit)

    def __call__(self, x: Array, side: int) -> Array:
        return self._reach(*self._trend(x, self._span(x)), side)


class _UnscaledTrend:
    """A pair's trend in the linear coordinate of y."""

    def __init__(self, pair: Pair, linear: Coordinate) -> None:
        self._trend = pair.trend
        self._y = pair.y
        self._linear = linear

    def __call__(self, x: Array, places: Array) -> tuple[Array, Array]:
        centre, scale = self._trend(x, places)
        if self._y.is_linear:
            return centre, scale
        below, middle, above = (self._linear(self._y.back(centre + k * scale)) for k in (-1, 0, 1))
        return middle, np.maximum((above - below) / 2, _LEAST_SCALE)


@dataclass(frozen=True)
class Stacked:
    """A mixture, each kind of member's weight, the weightiest scales, and the left-out score."""

    mixture: Blend
    weights: dict[str, float]
    scales: tuple[Scale, Scale]
    left_out: float


def stacked(
    pairs: list[Pair],
    x: Array,
    y: Array,
    counted: Array,
    bounds: Bounds,
    progress: Callable[[float], None],
) -> Stacked:
    """Fit the members on each pair, whose sample must be the first of these points."""
    best = pairs[0]
    tested = len(pairs[0].misfit)
    sample = (x[:tested], y[:tested])
    share = _TAIL_POINTS / (float(counted.sum()) + 1)
    linear = best.y if best.y.is_linear else Coordinate.of(sample[1], Scale())
    floor = Circle() if best.y.periodic else Tails(best.span, _UnscaledTrend(best, linear))
    tails = Group(best.x, linear, [floor], np.array([share]), bounds)

    groups: list[Group] = []
    names: list[str] = []
    left_out: list[Array] = []
    for number, pair in enumerate(pairs):
        points = pair.x(x), pair.y(y)
        checkpoint = partial(progress, _FIRST_PROGRESS + _PROGRESS_PER_PAIR * number)
        members = _members(pair, points, counted, pair is best, checkpoint)
        goes_on = not (pair.x.periodic or pair.y.periodic)
        ceiling = Ceiling(pair, points[1]) if pair.y.mapping.kind in ("log", "asinh") else None
        continued: list[Member] = [
            Continued(member, pair.span, pair.trend)
            if name in _WITHOUT_TREND and goes_on
            else member
            for name, member in members.items()
        ]
        group = Group(pair.x, pair.y, continued, np.ones(len(members)), bounds, ceiling)
        logs = np.array([member.left_out for member in members.values()])
        # What the bounds cut off changes slowly along x, so some of the points stand for all.
        levels = np.linspace(0, 1, _PLACES_FOR_BOUNDS)
        some = np.unique(np.quantile(sample[0], levels, method="nearest"))
        inside = [
            np.interp(sample[0], some, np.maximum(part, _LEAST_INSIDE))
            for part in group.cut(some)[1].T
        ]
        left_out.extend(logs - np.log(inside) - pair.y.log_stretch(pair.sample[1]))
        groups.append(group)
        names += members

    logs = np.logaddexp(left_out, tails.log_density(*sample))
    weights = stack(logs, best.counted)
    by_group = np.split(weights * (1 - share), [len(groups[0].members)])
    for group, own in zip(groups, by_group, strict=False):
        group.weights = own
    by_name = {name: float(weights[np.equal(names, name)].sum() * (1 - share)) for name in names}
    mixture = Blend([*groups, tails], bounds)
    if _is_skewed(best) and bounds[0] >= 0 and np.isinf(bounds[1]) and tested == len(x):
        mixture = _with_matching_mean(pairs, groups, tails, x, y)
    return Stacked(
        mixture,
        by_name | {"tails": share},
        pairs[int(np.argmax([group.weights.sum() for group in groups]))].scales,
        float(np.average(special.logsumexp(logs.T, 1, weights), weights=best.counted)),
    )


def _is_skewed(pair: Pair) -> bool:
    """Whether y's scale is a logarithm that is far from straight across the points."""
    return pair.y.mapping.kind in ("log", "asinh") and pair.y.standard.unit > _SKEWED_SPREAD


def _with_matching_mean(
    pairs: list[Pair], groups: list[Group], tails: Group, x: Array, y: Array
) -> Blend:
    """Thin the upper tails if y over its fitted mean averages less than 1.

    Likelihood on a logarithmic scale hardly sees the far tail, which exp makes weigh on the mean.
    """

    def thinned(strength: float) -> Blend:
        changed = [
            replace(
                group, members=[Thinned(m, pair.span, pair.trend, strength) for m in group.members]
            )
            if group.ceiling and strength
            else group
            for pair, group in zip(pairs, groups, strict=True)
        ]
        return Blend([*changed, tails], tails.bounds)

    # The mean over the trend's centre changes slowly along x, so some of the points stand for all.
    best = pairs[0]
    some = np.argsort(x)[np.linspace(0, len(x) - 1, _PLACES_FOR_MEAN).astype(int)]
    centre = best.y.back(best.trend(best.sample[0], best.span(best.sample[0]))[0])
    centre = np.maximum(centre, y.min())

    def excess(mixture: Blend) -> float:
        means = centre * np.interp(x, x[some], mixture.mean(x[some]) / centre[some])
        return -float(np.log(np.average(y / means, weights=best.counted)))

    plain = thinned(0)
    if not y.min() > 0:
        return plain
    before = excess(plain)
    if before <= 0:
        return plain
    gain = max(before - excess(thinned(_TRIAL_THINNING)), _LEAST_GAIN)
    return thinned(min(_CORRECTED * _TRIAL_THINNING * before / gain, _MOST_THINNING))


def _members(
    pair: Pair,
    points: tuple[Array, Array],
    counted: Array,
    best: bool,
    checkpoint: Callable[[], None],
) -> dict[str, SplineField | Bell | Arcs]:
    """To save time, a rival of the `best` pair gets only the members that are cheap."""
    span = pair.span
    tested = len(pair.misfit)
    periodic = pair.y.periodic
    fade = _SKEWED_FADE if _is_skewed(pair) else _FADE
    members: dict[str, SplineField | Bell | Arcs] = {
        "field": SplineField(span, None, points, tested, periodic, checkpoint, fade, counted)
    }
    if not periodic:
        members["field about a trend"] = SplineField(
            span, pair.trend, points, tested, False, checkpoint, fade, counted
        )
        members["bell"] = Bell(span, pair.trend, pair.counted)
        if best:
            members["even bell"] = Bell(span, pair.fit_trend(plain=True), pair.counted)
        if best and not span.periodic:
            members["arcs"] = Arcs(span, *pair.sample, checkpoint, pair.counted)
    return members

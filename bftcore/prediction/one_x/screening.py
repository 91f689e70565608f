"""Pairs of scales for x and y, compared cheaply by how well a trend predicts on them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...arrays import Array
from ...lattice.axis import Scale
from ..members.curves import COARSE, Resolution, refined
from ..members.trend import Trend
from ..values.coordinates import Period, Span
from ..values.scales import Coordinate, share_below

# The left-out log-likelihood by which a scale must beat the linear one.
PRICES = {"linear": 0.0, "log": 1.5, "asinh": 3.0, "logit": 3.0}
# A pair this far behind in all is fitted in full too.
_CLOSE = 6.0
# The trend misjudges shapes with several peaks, so the linear pair may be this far behind for
# each of up to so many points.
_CLOSE_IF_LINEAR = 0.08
_MOST_POINTS_BEHIND = 300
# A scale for x alone costs this much more, since the splines can bend x by themselves.
_PRICE_OF_X_ALONE = 2
# The trend's widening on a scale of y, where exp would turn the usual one into powers of ten.
_SCALED_WIDENING = 0.3


class Pair:
    """A scale for x and one for y, with the trend of a sample, which is `counted` so much."""

    def __init__(
        self,
        scales: tuple[Scale, Scale],
        sample: tuple[Array, Array],
        counted: Array,
        x_extremes: Array,
        periods: tuple[Period | None, Period | None],
        resolution: Resolution = COARSE,
    ) -> None:
        self.scales = scales
        self.resolution = resolution
        self.counted = counted
        self.x = Coordinate.of(sample[0], scales[0], periods[0])
        self.y = Coordinate.of(sample[1], scales[1], periods[1])
        x = self.x(sample[0])
        y = self.y(sample[1])
        self.sample = x, y
        self.span = Span(self.x(x_extremes), x, self.x.periodic)
        self.trend = self.fit_trend()
        self.misfit = self.trend.misfit
        price = sum(PRICES[scale.transform] for scale in scales)
        if self.y.is_linear and not self.x.is_linear:
            price += _PRICE_OF_X_ALONE
        self.score = self.trend.score - float(counted @ self.y.log_stretch(y)) - price

    def fit_trend(self, plain: bool = False) -> Trend:
        trend = Trend(self.span, *self.sample, self.resolution, plain, self.counted)
        if not self.y.is_linear:
            trend.widening = _SCALED_WIDENING
        return trend

    @property
    def is_linear(self) -> bool:
        return self.x.is_linear and self.y.is_linear

    def below(self, value: float, heavy: bool) -> Array:
        """Each point's probability of lying below the value, for Gaussian or heavy tails."""
        residuals, scale = self.trend.left_out
        centre = self.sample[1] - residuals
        return share_below((self.y(np.array(value)) - centre) / scale, heavy)


def screen(
    x_scales: list[Scale],
    y_scales: list[Scale],
    sample: tuple[Array, Array],
    counted: Array,
    x_extremes: Array,
    periods: tuple[Period | None, Period | None],
    checkpoint: Callable[[], None],
) -> list[Pair]:
    """The pairs that were tried, the best first."""

    def pair(across: Scale, up: Scale, resolution: Resolution = COARSE) -> Pair:
        checkpoint()
        return Pair((across, up), sample, counted, x_extremes, periods, resolution)

    if periods[1]:  # an angle has no trend to judge by
        return [pair(x_scales[0], y_scales[0])]
    pairs = [pair(x_scales[0], up) for up in y_scales]
    # Seasons and fine detail are looked for on the first scale of x, where they are even.
    first = max(pairs, key=lambda each: each.score)
    finer = refined(first, partial(pair, *first.scales), first.span, first.sample[0])
    if finer is not first:
        pairs = [
            finer if up == finer.scales[1] else pair(x_scales[0], up, finer.resolution)
            for up in y_scales
        ]
    # A power law shows only with both logarithms, so that pair is tried whatever came first.
    promising = [up for up in y_scales if up == first.scales[1] or up.transform == "log"]
    pairs += [pair(across, up) for across in x_scales[1:] for up in promising]
    return sorted(pairs, key=lambda each: -each.score)


def worth_fitting(pairs: list[Pair]) -> list[Pair]:
    """The best pair, and at most one rival."""
    best, *others = pairs
    allowed = _CLOSE_IF_LINEAR * min(len(best.misfit), _MOST_POINTS_BEHIND)
    rivals = [p for p in others if p.is_linear and best.score - p.score < allowed]
    rivals += [p for p in others if p.scales[1] != best.scales[1] and best.score - p.score < _CLOSE]
    return [best, *rivals[:1]]

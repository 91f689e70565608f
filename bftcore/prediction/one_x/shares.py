"""The probability of each point mass along x."""

from functools import partial

import numpy as np
from scipy import special

from ...arrays import Array
from ..members.curves import COARSE, Resolution, Smoother, refined
from ..members.trend import LINE_LENGTH
from ..values.coordinates import Span, lookup
from ..values.scales import Coordinate

_ROUNDS = 16
_TABLE_NODES = 2049
# Each curve sees at most this many points.
_SAMPLE = 10_000
# No number of points proves a probability of 0 or 1, so each side keeps this much of a point.
_PSEUDO_COUNT = 0.05
# The prior precisions of the line and of the constant.
_STIFFNESS = 0.25, 0.05
_LEAST_WEIGHT = 1e-6
# The most that one round changes the log-odds.
_LONGEST_STEP = 3
_MOST_LEVERAGE = 0.9


class Shares:
    """Each class in turn takes its share of what the earlier ones left; the last takes the rest.

    `left_out` is the mean log-probability of a point's class, nearly as if it were not fitted.
    """

    def __init__(
        self, x: Array, classes: np.ndarray, counted: Array, count: int, coordinate: Coordinate
    ) -> None:
        self._coordinate = coordinate
        self._odds: list[_LogOdds] = []
        self.left_out = 0.0
        x = coordinate(x)
        span = Span(x, x[:_SAMPLE], coordinate.periodic)
        for number in range(count - 1):
            remaining = classes >= number
            at = x[remaining][:_SAMPLE]
            hits = classes[remaining][:_SAMPLE] == number
            own = counted[remaining]
            overall = np.average(classes[remaining] == number, weights=own)
            fit = partial(_LogOdds, span, at, hits, own[:_SAMPLE], overall)
            odds = refined(fit(COARSE), fit, span, at)
            self._odds.append(odds)
            self.left_out += float(odds.score / own[:_SAMPLE].sum() * own.sum() / counted.sum())

    def __call__(self, x: Array) -> Array:
        """[point, class]"""
        x = self._coordinate(x)
        left = np.ones(len(x))
        columns = []
        for odds in self._odds:
            share = odds.probability(x)
            columns.append(left * share)
            left = left * (1 - share)
        return np.column_stack([*columns, left])


class _LogOdds:
    """A logistic curve. Beyond the data it stays as it is at the edge, but for its season."""

    def __init__(
        self,
        span: Span,
        x: Array,
        hits: np.ndarray,
        counted: Array,
        overall: float,
        resolution: Resolution,
    ) -> None:
        self._span = span
        self.resolution = resolution
        self._least = _PSEUDO_COUNT / (counted.sum() + 1)
        self._offset = special.logit(np.clip(overall, self._least, 1 - self._least))
        smoother = Smoother(span, x, self._line(x), resolution, _STIFFNESS)
        odds = np.zeros(len(x))
        for _ in range(_ROUNDS):
            chances = special.expit(odds + self._offset)
            weights = np.maximum(chances * (1 - chances), _LEAST_WEIGHT)
            working = odds + (hits - chances) / weights
            residuals, variance = smoother.refit(working, counted * weights)
            odds += np.clip(working - residuals - odds, -_LONGEST_STEP, _LONGEST_STEP)
        leverage = np.minimum(variance * counted * weights, _MOST_LEVERAGE)
        left_out = special.expit(self._offset + odds - residuals * leverage / (1 - leverage))
        self.score = float(counted @ np.log(np.where(hits, left_out, 1 - left_out) + self._least))
        self.misfit = counted * (hits - chances)
        self._slope, modes, self._season = np.split(
            smoother.coefficients, [1, 1 + resolution.splines]
        )
        self._table = smoother.splines.at(np.linspace(0, 1, _TABLE_NODES)) @ (
            smoother.modes @ modes
        )

    def _line(self, x: Array) -> Array:
        span = self._span
        return np.zeros_like(x) if span.periodic else LINE_LENGTH * (span.fraction(x, 0) - 0.5)

    def probability(self, x: Array) -> Array:
        odds = self._offset + self._slope * self._line(x) + lookup(self._table, self._span(x))
        odds += self.resolution.waves(self._span, x) @ self._season
        return self._least + (1 - 2 * self._least) * special.expit(odds)

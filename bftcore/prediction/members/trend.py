"""A smooth centre and scale of y along x: the adaptive template of the automatic fit."""

import numpy as np

from ...arrays import Array
from ...lattice.splines import Splines
from ..values.coordinates import Span, lookup
from .curves import COARSE, Resolution, Smoother
from .space import fellner_schall

_SCALE_SPLINES = 30
_ROUNDS = 18
# The noise is Student's t with this many degrees of freedom, so that outliers pull little.
_FREEDOM = 4.0
_LEAST_LOG_SCALE = np.log(1e-5)
# How far past the data the centre's straight part goes on, as a share of their range.
_REACH = 0.5
# The straight part's length across the data, which gives even x about unit variance.
LINE_LENGTH = 3.5
_LINE_END = LINE_LENGTH / 2
# The prior precisions of the centre's line and of its constant.
_STIFFNESS = 1e-3, 1e-6
# The scale may have jumps only after this many rounds.
_SMOOTH_ROUNDS = 4
_MOST_CENTRE_LEVERAGE = 0.9
_MOST_SCALE_LEVERAGE = 0.7
_SCALE_LEVERAGE_FACTOR = 1.25
# In units of the scale.
_LARGEST_MISFIT = 3
_FEWEST_TABLE_NODES = 513
_NODES_PER_SPLINE = 8
# The slope at the very edge is taken over this share of the range.
_EDGE = 0.02
# The outer slope is taken over the points beyond this quantile, and over at least this length.
_OUTER_LEVEL = 2 / 3
_LEAST_OUTER_LENGTH = LINE_LENGTH / 5
# The scale widens up to this many ranges beyond the data.
_WIDENING_REACH = 1.0
# The weights of the penalties on the log-scale's slopes and bends.
_FIRST_PENALTIES = 20.0, 50.0
_LEAST_PENALTY = 1e-2
# The most that one round changes a penalty's weight, and a coefficient of the log-scale.
_MOST_PENALTY_FACTOR = 5
_LONGEST_STEP = 1
# Guards against division by zero and the logarithm of zero.
_LEAST_SPREAD = 1e-9
_LEAST_VARIANCE = 1e-300


class Trend:
    """Penalised splines for the centre and the log-scale, each smoothed by its evidence.

    `left_out` holds each point's residual and scale, nearly as if it had not been fitted, and
    `score` their log-likelihood. A `plain` trend has Gaussian noise of one size at all x.
    """

    # How much the scale grows, a whole range beyond the data.
    widening = 2.0
    # As in trends that 0.1.0 pickled.
    resolution = COARSE
    _turns = (0.0, 0.0)
    _turn_doubts = (0.0, 0.0)
    _swing = 0.0

    def __init__(
        self,
        span: Span,
        x: Array,
        y: Array,
        resolution: Resolution = COARSE,
        plain: bool = False,
        counted: Array | None = None,
    ) -> None:
        """`counted` has the points' own weights."""
        counted = np.ones(len(x)) if counted is None else counted
        self._span = span
        self.resolution = resolution
        splines = Splines(_SCALE_SPLINES, span.periodic)
        centre = Smoother(span, x, self._line(x), resolution, _STIFFNESS)
        scale = _LogScale(splines.at(span(x)), splines, counted)
        residuals = y
        for turn in range(_ROUNDS):
            precision = np.exp(-2 * scale.values)
            if plain:
                weights = counted * precision
                residuals, variance = centre.refit(y, weights)
                scale.flatten(residuals**2 + variance)
                continue
            weights = counted * precision * (_FREEDOM + 1) / (_FREEDOM + residuals**2 * precision)
            residuals, variance = centre.refit(y, weights)
            scale.refit((residuals**2 + variance) * precision, sharpen=turn >= _SMOOTH_ROUNDS)
        kept = 1 - np.minimum(variance * weights, _MOST_CENTRE_LEVERAGE)
        self.left_out = residuals / kept, np.sqrt(np.exp(2 * scale.left_out()) + variance / kept)

        z = self.left_out[0] / self.left_out[1]
        logs = np.log(3 / 8 / self.left_out[1]) - (_FREEDOM + 1) / 2 * np.log1p(z**2 / _FREEDOM)
        self.score = float(counted @ logs)
        self.misfit = counted * np.clip(z, -_LARGEST_MISFIT, _LARGEST_MISFIT)

        places = np.linspace(0, 1, max(_FEWEST_TABLE_NODES, _NODES_PER_SPLINE * resolution.splines))
        end = 1 + resolution.splines
        curved = centre.splines.at(places) @ centre.modes
        covariance = centre.covariance[:end, :end]
        self._slope = centre.coefficients[0]
        self._centre = curved @ centre.coefficients[1:end]
        self._season = centre.coefficients[end:]
        # The variance of y about the centre is a parabola in the straight part.
        noise = np.exp(2 * np.maximum(splines.at(places) @ scale.coefficients, _LEAST_LOG_SCALE))
        noise += centre.covariance.diagonal()[end:].sum() / 2
        self._noise = noise
        self._doubt = np.vecdot(curved @ covariance[1:, 1:], curved)
        self._cross = curved @ covariance[1:, 0]
        self._line_doubt = covariance[0, 0]
        if not span.periodic:
            line = self._line(x)
            bent = lookup(self._centre, span(x))
            self._turns = _outer_slope(-line, -bent), _outer_slope(line, bent)
            # Where the slope at the very edge is another, as on a wave, the difference is doubt,
            # up to the size of the curve's own swings.
            edges = span.low + span.length * np.array([0, _EDGE, 1 - _EDGE, 1])
            ends = lookup(self._centre, span(edges))
            self._turn_doubts = tuple(np.diff(ends)[::2] / (_EDGE * LINE_LENGTH) - self._turns)
            self._swing = float(np.std(bent - np.mean(self._turns) * line))

    def _line(self, x: Array) -> Array:
        """Splines in the span's coordinate cannot follow a straight line in x, so it is added."""
        if self._span.periodic:
            return np.zeros_like(x)
        return LINE_LENGTH * (self._span.fraction(x, _REACH) - 0.5)

    def __call__(self, x: Array, places: Array) -> tuple[Array, Array]:
        """The centre, and a scale that includes its uncertainty and widens beyond the data."""
        line = self._line(x)
        variance = lookup(self._doubt, places) + line * (
            2 * lookup(self._cross, places) + line * self._line_doubt
        )
        past = line - np.clip(line, -_LINE_END, _LINE_END)
        doubt = np.minimum(np.abs(np.where(line < 0, *self._turn_doubts) * past), self._swing)
        scale = np.sqrt(lookup(self._noise, places) + np.maximum(variance, 0) + doubt**2)
        beyond = np.maximum(np.abs(self._span.fraction(x, _WIDENING_REACH) - 0.5) - 0.5, 0)
        centre = self._slope * line + lookup(self._centre, places)
        centre += np.where(line < 0, *self._turns) * past
        if self.resolution.cycles:
            centre += (self.resolution.waves(self._span, x) @ self._season).reshape(x.shape)
        return centre, scale * (1 + self.widening * beyond)


def _outer_slope(line: Array, values: Array) -> float:
    """The slope over the last third of the points, with which the splines go on beyond them."""
    outer = line >= min(np.quantile(line, _OUTER_LEVEL), _LINE_END - _LEAST_OUTER_LENGTH)
    offsets = line[outer] - line[outer].mean()
    return float(offsets @ values[outer] / (offsets @ offsets + _LEAST_SPREAD))


class _LogScale:
    def __init__(self, basis: Array, splines: Splines, counted: Array) -> None:
        self._counted = counted
        self._basis = basis
        self._slopes = splines.difference(1)
        self._bends = splines.difference(2).T @ splines.difference(2)
        self._information = 2 * _FREEDOM / (_FREEDOM + 3) * (basis.T * counted) @ basis
        self._weights = np.array(_FIRST_PENALTIES)
        self._local = np.ones(len(self._slopes))
        self.coefficients = np.zeros(splines.count)
        self.values = np.zeros(len(basis))

    def refit(self, squares: Array, sharpen: bool) -> None:
        """One step of Fisher scoring, from the squared residuals in units of the present scale."""
        self._scores = self._counted * ((_FREEDOM + 1) * squares / (_FREEDOM + squares) - 1)
        penalties = np.array([self._slopes.T * self._local @ self._slopes, self._bends])
        prior = np.tensordot(self._weights, penalties, axes=1)
        b = self.coefficients
        self._covariance = np.linalg.inv(self._information + prior)
        step = self._covariance @ (self._basis.T @ self._scores - prior @ b)
        b = np.maximum(b + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP), _LEAST_LOG_SCALE)
        self.coefficients = b
        self.values = self._basis @ b
        # The added constant stands in for the free mode, which no penalty sees.
        released = np.linalg.inv(prior + 1 / len(b)) - self._covariance
        freedom = np.tensordot(penalties, released, axes=2)
        weights = fellner_schall(self._weights, freedom, penalties @ b @ b, _MOST_PENALTY_FACTOR)
        self._weights = np.maximum(weights, _LEAST_PENALTY)
        if sharpen:
            # A Cauchy prior on the slopes lets the scale jump in one place and stay flat elsewhere.
            variance = np.vecdot(self._slopes @ self._covariance, self._slopes)
            self._local = 2 / (1 + self._weights[0] * ((self._slopes @ b) ** 2 + variance))

    def flatten(self, squares: Array) -> None:
        """One scale for all x, from the squared residuals."""
        variance = np.average(squares, weights=self._counted) + _LEAST_VARIANCE
        level = max(np.log(variance) / 2, _LEAST_LOG_SCALE)
        self.coefficients[:] = level
        self.values[:] = level
        self._scores = np.zeros_like(squares)
        self._covariance = np.zeros_like(self._bends)

    def left_out(self) -> Array:
        leverage = np.vecdot(self._basis @ self._covariance, self._basis)
        own = _SCALE_LEVERAGE_FACTOR * leverage * self._counted
        kept = 1 - np.minimum(own, _MOST_SCALE_LEVERAGE)
        return self.values - leverage * self._scores / kept

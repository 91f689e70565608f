"""A smooth centre and scale of y along x: the adaptive template of the automatic fit."""

import numpy as np

from ...arrays import Array
from ...lattice.splines import Splines
from ..values.coordinates import Span, lookup
from .curves import COARSE, Resolution, Smoother
from .space import fellner_schall

_SCALE_SPLINES, _ROUNDS = 30, 18
# The noise is Student's t with this many degrees of freedom, so that outliers pull little.
_FREEDOM = 4.0
_LEAST_LOG_SCALE = np.log(1e-5)
# How far past the data the centre's straight part goes on, as a share of their range.
_REACH = 0.5


class Trend:
    """Penalised splines for the centre and the log-scale, each smoothed by its evidence.

    `left_out` holds each point's residual and scale, nearly as if it had not been fitted, and
    `score` their log-likelihood. A `plain` trend has Gaussian noise of one size at all x.
    """

    # How much the scale grows, a whole range beyond the data.
    widening = 2.0
    # As in trends that 0.1.0 pickled.
    resolution, _turns, _turn_doubts, _swing = COARSE, (0.0, 0.0), (0.0, 0.0), 0.0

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
        self._span, self.resolution = span, resolution
        splines = Splines(_SCALE_SPLINES, span.periodic)
        centre = Smoother(span, x, self._line(x), resolution, (1e-3, 1e-6))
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
            scale.refit((residuals**2 + variance) * precision, sharpen=turn > 3)
        kept = 1 - np.minimum(variance * weights, 0.9)
        self.left_out = residuals / kept, np.sqrt(np.exp(2 * scale.left_out()) + variance / kept)

        z = self.left_out[0] / self.left_out[1]
        logs = np.log(3 / 8 / self.left_out[1]) - (_FREEDOM + 1) / 2 * np.log1p(z**2 / _FREEDOM)
        self.score, self.misfit = float(counted @ logs), counted * np.clip(z, -3, 3)

        places, end = np.linspace(0, 1, max(513, 8 * resolution.splines)), 1 + resolution.splines
        curved, covariance = centre.splines.at(places) @ centre.modes, centre.covariance[:end, :end]
        self._slope, self._centre = centre.coefficients[0], curved @ centre.coefficients[1:end]
        self._season = centre.coefficients[end:]
        # The variance of y about the centre is a parabola in the straight part.
        noise = np.exp(2 * np.maximum(splines.at(places) @ scale.coefficients, _LEAST_LOG_SCALE))
        noise += centre.covariance.diagonal()[end:].sum() / 2
        self._noise, self._doubt = noise, np.vecdot(curved @ covariance[1:, 1:], curved)
        self._cross, self._line_doubt = curved @ covariance[1:, 0], covariance[0, 0]
        if not span.periodic:
            line, bent = self._line(x), lookup(self._centre, span(x))
            self._turns = _outer_slope(-line, -bent), _outer_slope(line, bent)
            # Where the slope at the very edge is another, as on a wave, the difference is doubt,
            # up to the size of the curve's own swings.
            ends = lookup(self._centre, span(span.low + span.length * np.array([0, 0.02, 0.98, 1])))
            self._turn_doubts = tuple(np.diff(ends)[::2] / (0.02 * 3.5) - self._turns)
            self._swing = float(np.std(bent - np.mean(self._turns) * line))

    def _line(self, x: Array) -> Array:
        """Splines in the span's coordinate cannot follow a straight line in x, so it is added."""
        return (
            np.zeros_like(x)
            if self._span.periodic
            else 3.5 * (self._span.fraction(x, _REACH) - 0.5)
        )

    def __call__(self, x: Array, places: Array) -> tuple[Array, Array]:
        """The centre, and a scale that includes its uncertainty and widens beyond the data."""
        line = self._line(x)
        variance = lookup(self._doubt, places) + line * (
            2 * lookup(self._cross, places) + line * self._line_doubt
        )
        past = line - np.clip(line, -1.75, 1.75)
        doubt = np.minimum(np.abs(np.where(line < 0, *self._turn_doubts) * past), self._swing)
        scale = np.sqrt(lookup(self._noise, places) + np.maximum(variance, 0) + doubt**2)
        beyond = np.maximum(np.abs(self._span.fraction(x, 1.0) - 0.5) - 0.5, 0)
        centre = self._slope * line + lookup(self._centre, places)
        centre += np.where(line < 0, *self._turns) * past
        if self.resolution.cycles:
            centre += (self.resolution.waves(self._span, x) @ self._season).reshape(x.shape)
        return centre, scale * (1 + self.widening * beyond)


def _outer_slope(line: Array, values: Array) -> float:
    """The slope over the last third of the points, with which the splines go on beyond them."""
    outer = line >= min(np.quantile(line, 2 / 3), 1.75 - 3.5 / 5)
    offsets = line[outer] - line[outer].mean()
    return float(offsets @ values[outer] / (offsets @ offsets + 1e-9))


class _LogScale:
    def __init__(self, basis: Array, splines: Splines, counted: Array) -> None:
        self._counted = counted
        self._basis, self._slopes = basis, splines.difference(1)
        self._bends = splines.difference(2).T @ splines.difference(2)
        self._information = 2 * _FREEDOM / (_FREEDOM + 3) * (basis.T * counted) @ basis
        self._weights, self._local = np.array([20.0, 50.0]), np.ones(len(self._slopes))
        self.coefficients, self.values = np.zeros(splines.count), np.zeros(len(basis))

    def refit(self, squares: Array, sharpen: bool) -> None:
        """One step of Fisher scoring, from the squared residuals in units of the present scale."""
        self._scores = self._counted * ((_FREEDOM + 1) * squares / (_FREEDOM + squares) - 1)
        penalties = np.array([self._slopes.T * self._local @ self._slopes, self._bends])
        prior, b = np.tensordot(self._weights, penalties, axes=1), self.coefficients
        self._covariance = np.linalg.inv(self._information + prior)
        b = b + np.clip(self._covariance @ (self._basis.T @ self._scores - prior @ b), -1, 1)
        self.coefficients = b = np.maximum(b, _LEAST_LOG_SCALE)
        self.values = self._basis @ b
        # The added constant stands in for the free mode, which no penalty sees.
        released = np.linalg.inv(prior + 1 / len(b)) - self._covariance
        freedom = np.tensordot(penalties, released, axes=2)
        self._weights = np.maximum(
            fellner_schall(self._weights, freedom, penalties @ b @ b, 5), 1e-2
        )
        if sharpen:
            # A Cauchy prior on the slopes lets the scale jump in one place and stay flat elsewhere.
            variance = np.vecdot(self._slopes @ self._covariance, self._slopes)
            self._local = 2 / (1 + self._weights[0] * ((self._slopes @ b) ** 2 + variance))

    def flatten(self, squares: Array) -> None:
        """One scale for all x, from the squared residuals."""
        level = max(
            np.log(np.average(squares, weights=self._counted) + 1e-300) / 2, _LEAST_LOG_SCALE
        )
        self.coefficients[:], self.values[:] = level, level
        self._scores, self._covariance = np.zeros_like(squares), np.zeros_like(self._bends)

    def left_out(self) -> Array:
        leverage = np.vecdot(self._basis @ self._covariance, self._basis)
        kept = 1 - np.minimum(1.25 * leverage * self._counted, 0.7)
        return self.values - leverage * self._scores / kept

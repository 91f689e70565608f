"""A parametric mixture of short parabolic arcs, for branches too thin for a smooth field.

Each arc has a Gaussian range of x, and Gaussian noise about a parabola in y. The arcs share priors
for their length, noise, slope and bend. Several Gibbs chains run side by side, and the density is
the average of their draws. Arrays are [chain, arc].
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from ...arrays import Array, own_generator
from ..values.coordinates import Span, soften
from .member import Member

_CHAINS = 5
_ARCS = 10
_SWEEPS = 48
_SWEEPS_APART = 5
_KEPT_SWEEPS = range(_SWEEPS - 1, _SWEEPS // 2, -_SWEEPS_APART)
# The shape of the inverse gamma priors for the variances of x and y.
_SHAPE = 1.5
_HANKEL = np.add.outer(range(3), range(3))
_KNEE = 8.0
_NODES = 12
# At this many σ, a Gaussian has fallen to 1e-297.
_FARTHEST = 37.0
_ROWS_AT_ONCE = 500
# This many numbers stay in the processor's cache.
_CACHED_NUMBERS = 100_000
_LARGEST_SINGLE = 1e20
# 2Φ(z) − 1 = tanh(z P(z²)) to within 4e-6. These are P's coefficients, the highest first.
_ERROR_FUNCTION = 1.4484949e-06, -3.7075987e-05, -8.5998184e-05, 0.036389496, 0.79787067
_SATURATED = 5.5
# An outlier beyond this only needs a wide arc; its square would swamp the sums.
_LARGEST_Y = 1e4
# How far past the data the arcs go on, as a share of their range.
_REACH = 0.1
# For the left-out densities: the largest z² that counts, and the least density.
_LARGEST_SQUARE = 1000
_LEAST_DENSITY = 1e-250
# At the start each point joins the nearest seed, with its y clipped to this.
_SEED_LIMIT = 3
# Rounded x makes exact ties, which the last digit must not break.
_TIE_BREAK = 1e-6
# Where the chains start. The curve's variances are those of its level, slope and bend.
_FIRST_X_VARIANCE = 0.2
_FIRST_Y_VARIANCE = 0.05
_FIRST_X_SCALE = 0.15
_FIRST_Y_SCALE = 0.05
_FIRST_CURVE_VARIANCES = 4.0, 2.25, 1.0
# The prior variance of an arc's middle.
_MIDDLE_VARIANCE = 1.5
# The shape and the rate of the gamma priors for the scales that the arcs share.
_X_SCALE_PRIOR = 1.0, 1 / 0.15
_Y_SCALE_PRIOR = 0.5, 2.0
# The inverse gamma priors for the variances of the slope and of the bend.
_CURVE_SHAPE = 0.5
_CURVE_SCALES = 0.225, 0.1
# These keep logarithms finite and matrices invertible.
_LEAST_WEIGHT = 1e-300
_LEAST_X_SCALE = 1e-3
_LEAST_Y_VARIANCE = 1e-8
_JITTER = 1e-10
# Of an arc against the likeliest one, when a point chooses among them.
_LEAST_LOG_ODDS = -40


def _error_function(z: np.ndarray) -> np.ndarray:
    """2Φ(z) − 1 in single precision. It overwrites z."""
    squares = np.square(np.clip(z, -_SATURATED, _SATURATED, out=z))
    found = _ERROR_FUNCTION[0] * squares
    for coefficient in _ERROR_FUNCTION[1:-1]:
        found += coefficient
        found *= squares
    found += _ERROR_FUNCTION[-1]
    found *= z
    return np.tanh(found, out=found)


class Arcs(Member):
    def __init__(
        self,
        span: Span,
        x: Array,
        y: Array,
        checkpoint: Callable[[], None],
        counted: Array | float = 1.0,
    ) -> None:
        """`counted` has the points' own weights."""
        self._span = span
        sampler = _Sampler(soften(x, _KNEE), np.clip(y, -_LARGEST_Y, _LARGEST_Y), counted)
        kept = []
        for sweep in range(_SWEEPS):
            checkpoint()
            sampler.sweep()
            if sweep in _KEPT_SWEEPS:
                kept.append(sampler.parameters())
        self._parameters = np.concatenate(kept, axis=1)[..., None]
        shares, z, deviation = self._arcs_at(x, y)
        bells = np.exp(-np.minimum(z**2, _LARGEST_SQUARE) / 2)
        each = np.sum(shares * bells / deviation, axis=1) + _LEAST_DENSITY
        # Importance weights 1/p undo a point's own influence; capping them tames their variance.
        weights = (each.min(axis=0) / each) ** counted
        weights = np.minimum(weights, weights.sum(axis=0) / np.sqrt(len(each)))
        self.left_out = np.log(
            np.vecdot(weights.T, each.T) / weights.sum(axis=0) / np.sqrt(2 * np.pi)
        )

    def _arcs_at(self, x: Array, y: Array) -> tuple[Array, Array, Array]:
        """[draw, arc, point]: each arc's share at x, y's distance from it in σ, and its σ."""
        span = self._span
        # On a grid, many points have the same x.
        x, which = np.unique(x, return_inverse=True)
        reach = _REACH * span.length
        x = soften(np.clip(x, span.low - reach, span.high + reach), _KNEE)
        height, middle, variance, level, slope, bend, deviation = self._parameters
        shares = special.softmax(height - (x - middle) ** 2 / (2 * variance), axis=1)
        centres = level + x * (slope + x * bend)
        if len(x) > 1:
            shares = shares.take(which, axis=-1)
            centres = centres.take(which, axis=-1)
        return shares, (y - centres) / deviation, deviation

    def log_density(self, x: Array, y: Array) -> Array:
        shares, z, deviation = self._arcs_at(x, y)
        # exp is many times slower where it underflows.
        bells = np.exp(-0.5 * np.minimum(z**2, _FARTHEST**2)) * (np.abs(z) < _FARTHEST)
        density = np.sum(shares / deviation * bells, axis=1).mean(axis=0)
        with np.errstate(divide="ignore"):
            return np.log(density / np.sqrt(2 * np.pi))

    def _cumulative_of_rows(self, x: Array, y: Array) -> Array:
        """For y as [row, value]. Single precision makes it several times faster."""
        found = np.empty(y.shape)
        step = max(_CACHED_NUMBERS // (y.shape[1] * self._parameters[0].size), 1)
        for block in range(0, len(x), _ROWS_AT_ONCE):
            rows = slice(block, block + _ROWS_AT_ONCE)
            middle = np.take_along_axis(y[rows], np.abs(y[rows]).argmin(axis=1)[:, None], 1)[:, 0]
            shares, z, deviation = self._arcs_at(x[rows], middle)
            shares = np.broadcast_to(shares, z.shape).reshape(-1, len(middle)).T / len(z)
            # z is a straight line in y, for each row and arc.
            offsets = np.clip(y[rows] - middle[:, None], -_LARGEST_SINGLE, _LARGEST_SINGLE)
            z = np.clip(z, -_LARGEST_SINGLE, _LARGEST_SINGLE).reshape(-1, len(middle)).T
            slopes = np.broadcast_to(1 / deviation.ravel(), z.shape)
            lines = np.stack([z, slopes], axis=1).astype(np.float32)
            powers = np.stack([np.ones_like(offsets), offsets], axis=2).astype(np.float32)
            single = shares[..., None].astype(np.float32)
            for start in range(0, len(middle), step):
                few = slice(start, start + step)
                found[rows][few] = (_error_function(powers[few] @ lines[few]) @ single[few])[..., 0]
        return (1 + found) / 2

    def cumulative(self, x: Array, y: Array) -> Array:
        if y.ndim == 2:
            return self._cumulative_of_rows(x[:, 0], y)
        shares, z, _ = self._arcs_at(x, y)
        return np.sum(shares * special.ndtr(z), axis=1).mean(axis=0)

    def mean(self, x: Array) -> Array:
        shares, z, deviation = self._arcs_at(x, np.zeros_like(x))
        return -np.sum(shares * z * deviation, axis=1).mean(axis=0)

    def nodes(self, x: Array) -> tuple[Array, Array]:
        shares, z, deviation = self._arcs_at(x, np.zeros_like(x))
        steps, weights = special.roots_hermitenorm(_NODES)
        places = (steps[:, None, None, None] - z) * deviation
        weights = weights[:, None, None, None] * shares / (weights.sum() * len(shares))
        size = _NODES * z.shape[0] * z.shape[1]
        return places.reshape(size, -1).T, weights.reshape(size, -1).T


class _Sampler:
    def __init__(self, x: Array, y: Array, counted: Array | float) -> None:
        self._rng = own_generator()
        self._moments = np.column_stack([x**0, x, x**2, x**3, x**4, y, x * y, x**2 * y, y**2])
        self._moments *= np.reshape(counted, (-1, 1))
        # Single precision halves the cost of the one step that visits every point for every arc.
        self._single = np.array([x**0, x, x**2, y], dtype=np.float32)
        points = np.column_stack([x, np.clip(y, -_SEED_LIMIT, _SEED_LIMIT)])
        seeds = points[self._rng.integers(len(x), size=(_CHAINS, _ARCS))]
        distances = (points[:, 0] - seeds[..., :1]) ** 2 + (points[:, 1] - seeds[..., 1:]) ** 2
        self._arc_of = (distances + _TIE_BREAK * np.arange(_ARCS)[:, None]).argmin(axis=1)
        self._x_variance = np.full((_CHAINS, _ARCS), _FIRST_X_VARIANCE)
        self._y_variance = np.full((_CHAINS, _ARCS), _FIRST_Y_VARIANCE)
        self._x_scale = np.full((_CHAINS, 1), _FIRST_X_SCALE)
        self._y_scale = np.full((_CHAINS, 1), _FIRST_Y_SCALE)
        self._curve_variances = np.tile(_FIRST_CURVE_VARIANCES, (_CHAINS, 1, 1))

    def sweep(self) -> None:
        members = self._arc_of[:, None, :] == np.arange(_ARCS)[:, None]
        sums = (members.reshape(_CHAINS * _ARCS, -1) @ self._moments).reshape(_CHAINS, _ARCS, -1)
        self._draw_ranges(sums)
        self._draw_curves(sums)
        self._draw_members()

    def parameters(self) -> Array:
        height = np.log(self._weights) - np.log(self._x_variance) / 2
        curve = np.moveaxis(self._curve, -1, 0)
        return np.array([height, self._middle, self._x_variance, *curve, np.sqrt(self._y_variance)])

    def _draw_ranges(self, sums: Array) -> None:
        gamma = self._rng.standard_gamma
        counts = sums[..., 0]
        self._weights = gamma(counts + 1 / _ARCS) + _LEAST_WEIGHT
        precision = counts / self._x_variance + 1 / _MIDDLE_VARIANCE
        noise = self._rng.standard_normal(counts.shape) / np.sqrt(precision)
        middle = sums[..., 1] / self._x_variance / precision + noise
        self._middle = middle
        squares = np.maximum(sums[..., 2] - 2 * middle * sums[..., 1] + counts * middle**2, 0)
        self._x_variance = (self._x_scale + squares / 2) / gamma(_SHAPE + counts / 2)
        self._x_scale = self._shared_scale(counts, self._x_variance, *_X_SCALE_PRIOR)
        self._x_scale += _LEAST_X_SCALE

    def _draw_curves(self, sums: Array) -> None:
        gamma = self._rng.standard_gamma
        counts = sums[..., 0]
        # From powers of x to powers of x − middle, in which the prior is stated.
        local = np.tile(np.eye(3), (*counts.shape, 1, 1))
        local[..., 1, 0] = -self._middle
        local[..., 2, 0] = self._middle**2
        local[..., 2, 1] = -2 * self._middle
        gram = local @ sums[..., _HANKEL] @ local.mT
        target = local @ sums[..., 5:8, None]
        variance = self._y_variance[..., None, None]
        prior = np.eye(3) / self._curve_variances[..., None]
        precision = gram * (1 + _JITTER * np.eye(3)) / variance + prior
        noise = np.linalg.cholesky(precision) @ self._rng.standard_normal(target.shape)
        curve = np.linalg.solve(precision, target / variance + noise)
        squares = np.maximum(
            sums[..., 8] + np.sum(curve * (gram @ curve - 2 * target), (-2, -1)), 0
        )
        self._y_variance = (self._y_scale + squares / 2) / gamma(_SHAPE + counts / 2)
        self._y_variance += _LEAST_Y_VARIANCE
        self._y_scale = self._shared_scale(counts, self._y_variance, *_Y_SCALE_PRIOR)
        used = counts > 0
        spread = _CURVE_SCALES + np.sum(used[..., None] * curve[..., 1:, 0] ** 2, axis=1) / 2
        shape = _CURVE_SHAPE + used.sum(axis=1) / 2
        self._curve_variances[:, 0, 1:] = spread / gamma(shape)[:, None]
        self._curve = (local.mT @ curve)[..., 0]

    def _shared_scale(self, counts: Array, variances: Array, shape: float, rate: float) -> Array:
        used = counts > 0
        draws = self._rng.standard_gamma(shape + _SHAPE * used.sum(axis=1))
        return (draws / (rate + np.sum(used / variances, axis=1)))[:, None]

    def _draw_members(self) -> None:
        height, middle, variance, level, slope, bend, deviation = self.parameters()
        curve = np.stack([-level, -slope, -bend, np.ones_like(level)], -1) / deviation[..., None]
        at_x = [
            height - np.log(deviation) - middle**2 / (2 * variance),
            middle / variance,
            -0.5 / variance,
        ]
        logs = np.stack(at_x, -1).astype(np.float32) @ self._single[:3]
        logs -= np.square((curve / np.sqrt(2)).astype(np.float32) @ self._single)
        logs -= logs.max(axis=1, keepdims=True)
        running = np.exp(np.maximum(logs, _LEAST_LOG_ODDS, out=logs), out=logs)
        for arc in range(1, _ARCS):
            running[:, arc] += running[:, arc - 1]
        picks = running[:, -1:] * self._rng.random((_CHAINS, 1, logs.shape[2]), np.float32)
        self._arc_of = np.sum(running < picks, axis=1, dtype=np.int8)

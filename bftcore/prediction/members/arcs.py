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

_CHAINS, _ARCS, _SWEEPS = 5, 10, 48
_KEPT_SWEEPS = range(_SWEEPS - 1, _SWEEPS // 2, -5)
# The shape of the inverse gamma priors for the variances of x and y.
_SHAPE = 1.5
_HANKEL = np.add.outer(range(3), range(3))
_KNEE, _NODES = 8.0, 12
# At this many σ, a Gaussian has fallen to 1e-297.
_FARTHEST = 37.0
_ROWS_AT_ONCE = 500
# This many numbers stay in the processor's cache.
_CACHED_NUMBERS = 100_000
_LARGEST_SINGLE = 1e20
# 2Φ(z) − 1 = tanh(z P(z²)) to within 4e-6. These are P's coefficients, the highest first.
_ERROR_FUNCTION = 1.4484949e-06, -3.7075987e-05, -8.5998184e-05, 0.036389496, 0.79787067
_SATURATED = 5.5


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
        # An outlier beyond this only needs a wide arc; its square would swamp the sums.
        sampler, kept = _Sampler(soften(x, _KNEE), np.clip(y, -1e4, 1e4), counted), []
        for sweep in range(_SWEEPS):
            checkpoint()
            sampler.sweep()
            if sweep in _KEPT_SWEEPS:
                kept.append(sampler.parameters())
        self._parameters = np.concatenate(kept, axis=1)[..., None]
        shares, z, deviation = self._arcs_at(x, y)
        each = np.sum(shares * np.exp(-np.minimum(z**2, 1000) / 2) / deviation, axis=1) + 1e-250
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
        x = soften(np.clip(x, span.low - 0.1 * span.length, span.high + 0.1 * span.length), _KNEE)
        height, middle, variance, level, slope, bend, deviation = self._parameters
        shares = special.softmax(height - (x - middle) ** 2 / (2 * variance), axis=1)
        centres = level + x * (slope + x * bend)
        if len(x) > 1:
            shares, centres = shares.take(which, axis=-1), centres.take(which, axis=-1)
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
            middle = np.median(y[rows], axis=1)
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
        points = np.column_stack([x, np.clip(y, -3, 3)])
        seeds = points[self._rng.integers(len(x), size=(_CHAINS, _ARCS))]
        distances = (points[:, 0] - seeds[..., :1]) ** 2 + (points[:, 1] - seeds[..., 1:]) ** 2
        # Rounded x makes exact ties, which the last digit must not break.
        self._arc_of = (distances + 1e-6 * np.arange(_ARCS)[:, None]).argmin(axis=1)
        self._x_variance = np.full((_CHAINS, _ARCS), 0.2)
        self._y_variance = np.full((_CHAINS, _ARCS), 0.05)
        self._x_scale, self._y_scale = np.full((_CHAINS, 1), 0.15), np.full((_CHAINS, 1), 0.05)
        self._curve_variances = np.tile([4.0, 2.25, 1.0], (_CHAINS, 1, 1))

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
        gamma, counts = self._rng.standard_gamma, sums[..., 0]
        self._weights = gamma(counts + 1 / _ARCS) + 1e-300
        precision = counts / self._x_variance + 1 / 1.5
        noise = self._rng.standard_normal(counts.shape) / np.sqrt(precision)
        middle = self._middle = sums[..., 1] / self._x_variance / precision + noise
        squares = np.maximum(sums[..., 2] - 2 * middle * sums[..., 1] + counts * middle**2, 0)
        self._x_variance = (self._x_scale + squares / 2) / gamma(_SHAPE + counts / 2)
        self._x_scale = self._shared_scale(counts, self._x_variance, 1.0, 1 / 0.15) + 1e-3

    def _draw_curves(self, sums: Array) -> None:
        gamma, counts = self._rng.standard_gamma, sums[..., 0]
        # From powers of x to powers of x − middle, in which the prior is stated.
        local = np.tile(np.eye(3), (*counts.shape, 1, 1))
        local[..., 1, 0], local[..., 2, 0], local[..., 2, 1] = (
            -self._middle,
            self._middle**2,
            -2 * self._middle,
        )
        gram, target = local @ sums[..., _HANKEL] @ local.mT, local @ sums[..., 5:8, None]
        variance = self._y_variance[..., None, None]
        precision = (
            gram * (1 + 1e-10 * np.eye(3)) / variance + np.eye(3) / self._curve_variances[..., None]
        )
        noise = np.linalg.cholesky(precision) @ self._rng.standard_normal(target.shape)
        curve = np.linalg.solve(precision, target / variance + noise)
        squares = np.maximum(
            sums[..., 8] + np.sum(curve * (gram @ curve - 2 * target), (-2, -1)), 0
        )
        self._y_variance = (self._y_scale + squares / 2) / gamma(_SHAPE + counts / 2) + 1e-8
        self._y_scale = self._shared_scale(counts, self._y_variance, 0.5, 2.0)
        used = counts > 0
        spread = [0.225, 0.1] + np.sum(used[..., None] * curve[..., 1:, 0] ** 2, axis=1) / 2
        self._curve_variances[:, 0, 1:] = spread / gamma(0.5 + used.sum(axis=1) / 2)[:, None]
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
        running = np.exp(np.maximum(logs, -40, out=logs), out=logs)
        for arc in range(1, _ARCS):
            running[:, arc] += running[:, arc - 1]
        picks = running[:, -1:] * self._rng.random((_CHAINS, 1, logs.shape[2]), np.float32)
        self._arc_of = np.sum(running < picks, axis=1, dtype=np.int8)

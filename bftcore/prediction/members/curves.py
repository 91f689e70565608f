"""A smooth curve along x, with as much resolution as the points ask for."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

import numpy as np
from scipy import linalg, sparse

from ...arrays import Array
from ...lattice.splines import Splines
from ..values.coordinates import Span
from .space import fellner_schall

_COARSE = 30
_FINEST = 480
_HARMONICS = 4
# The gain in left-out log-likelihood that a finer curve must bring.
_LEAST_GAIN = 6.0
# After this gain the splines are doubled again, whatever the residuals show.
_GREAT_GAIN = 5 * _LEAST_GAIN
_DISTINCT_X_PER_SPLINE = 2
# The correlation of neighbouring residuals that asks for a finer curve.
_LEAST_CORRELATION = 0.1
_LEAST_CORRELATION_AFTER_NO_GAIN = 0.4
# In standard errors.
_SIGNIFICANT = 3.5
# A sine of this frequency puts points with equal x in an order that is as good as random.
_SHUFFLE_FREQUENCY = 1e4

# Of the roughness, of a higher power of it, and of the season.
_START_WEIGHTS = (1e-2, 1e-4, 1.0)
_HIGHER_POWER = 1.5
# The greatest factor by which one refit changes a weight.
_WEIGHT_STEP = 20
# As a share of the diagonal.
_RIDGE = 1e-11

_FEWEST_CYCLES = 5
_MOST_CYCLES = 2000
# Harmonics stay just below the half cycle for each distinct x that can be resolved.
_CYCLES_PER_DISTINCT_X = 0.45
# How far the season goes on, in ranges of the data.
_SEASON_REACH = 1e6
# Of the periodogram.
_BINS_PER_CYCLE = 8
_PADDING = 32
# Chance gives a peak of about ln(frequencies) times the mean power. A season has this much more.
_PEAK_MARGIN = 8


@dataclass(frozen=True)
class Resolution:
    """A number of splines, and a season that repeats `cycles` times across the data."""

    splines: int = _COARSE
    cycles: float = 0.0
    harmonics: int = 0

    def waves(self, span: Span, x: Array) -> Array:
        """[point, wave]. The season goes on beyond the data."""
        frequencies = self.cycles * np.arange(1, self.harmonics + 1)
        phases = np.outer(span.fraction(x, _SEASON_REACH), frequencies)
        return np.hstack([np.cos(2 * np.pi * phases), np.sin(2 * np.pi * phases)])


COARSE = Resolution()


class Smoother:
    """A line, splines and a season, fitted by penalised least squares and smoothed by evidence.

    The coefficients are the line's, then the splines' modes', then the season's.
    `stiffness` is the prior precision of the line and of the constant.
    """

    def __init__(
        self,
        span: Span,
        x: Array,
        line: Array,
        resolution: Resolution,
        stiffness: tuple[float, float],
    ) -> None:
        count = resolution.splines
        waves = resolution.waves(span, x)
        self.splines = splines = Splines(count, span.periodic)
        roughness, self.modes = splines.modes(2)
        self._design = np.column_stack([line, splines.at(span(x)) @ self.modes, waves])
        self._products = None
        if count > _COARSE:  # each point touches four splines, which keeps many of them cheap
            local = np.column_stack([line, splines.at(span(x)), waves])
            self._products = _row_products(local)
            self._to_local = linalg.block_diag(1, self.modes, np.eye(waves.shape[1]))
        roughness = np.pad(roughness * (_COARSE / count) ** 4, (1, waves.shape[1]))
        seasonal = np.arange(len(roughness)) > count
        orders = np.pad(np.tile(np.arange(1.0, resolution.harmonics + 1), 2), (count + 1, 0))
        self._penalties = np.array([roughness, roughness**_HIGHER_POWER, seasonal * orders**2])
        self._weights = np.array(_START_WEIGHTS)
        # The straight part and the constant are all but free; the span's own straight line is not.
        self._floor = np.zeros(len(roughness))
        self._floor[:3] = *stiffness, float(not span.periodic)

    def refit(self, y: Array, weights: Array) -> tuple[Array, Array]:
        """The residuals, and the variance of the curve at each point."""
        design = self._design
        stiffness = self._weights @ self._penalties + self._floor
        if self._products is None:
            hessian = (design.T * weights) @ design
        else:
            local = (weights @ self._products).reshape(self._to_local.shape)
            hessian = self._to_local.T @ local @ self._to_local
        # The two straight lines may coincide, and then only rounding would tell them apart.
        self.covariance = np.linalg.inv(hessian + np.diag(stiffness + _RIDGE * hessian.diagonal()))
        self.coefficients = self.covariance @ ((weights * y) @ design)
        freedom = self._penalties @ (1 / stiffness - self.covariance.diagonal())
        roughness = self._penalties @ self.coefficients**2
        self._weights = fellner_schall(self._weights, freedom, roughness, _WEIGHT_STEP)
        if self._products is None:
            variance = np.vecdot(design @ self.covariance, design)
        else:
            local_covariance = self._to_local @ self.covariance @ self._to_local.T
            variance = self._products @ local_covariance.ravel()
        return y - design @ self.coefficients, np.maximum(variance, 0)


def _row_products(rows: Array) -> sparse.csr_array:
    """Each row's outer product with itself, flattened."""
    count, size = rows.shape
    columns = np.argsort(rows == 0, axis=1, kind="stable")[:, : np.count_nonzero(rows, 1).max()]
    values = np.take_along_axis(rows, columns, axis=1)
    products = (values[:, :, None] * values[:, None, :]).ravel()
    places = (columns[:, :, None] * size + columns[:, None, :]).ravel()
    starts = np.arange(count + 1) * columns.shape[1] ** 2
    return sparse.csr_array((products, places, starts), shape=(count, size**2))


class Curve(Protocol):
    """`score` is its left-out log-likelihood; `misfit` holds bounded, standardised residuals."""

    resolution: Resolution
    score: float
    misfit: Array


C = TypeVar("C", bound=Curve)


def refined(coarse: C, fit: Callable[[Resolution], C], span: Span, x: Array) -> C:
    """Add a season and more splines, where the residuals show them and left-out points gain."""
    best = coarse
    distinct = len(np.unique(x))
    cycles = 0.0 if span.periodic else _season(span.fraction(x, 0), coarse.misfit, distinct)
    if cycles:
        harmonics = int(np.clip(_CYCLES_PER_DISTINCT_X * distinct / cycles, 1, _HARMONICS))
        seasonal = fit(Resolution(_COARSE, cycles, harmonics))
        best = seasonal if seasonal.score > best.score + _LEAST_GAIN else best
    # Among equal x, the file's order must not pass for a pattern.
    order = np.lexsort((np.sin(_SHUFFLE_FREQUENCY * np.arange(len(x))), x))
    count = _COARSE
    latest = best
    gain = 0.0
    while count < min(_FINEST, distinct / _DISTINCT_X_PER_SPLINE):
        # A finer curve that gained nothing is refined again only if much is left to explain.
        least = _LEAST_CORRELATION if latest is best else _LEAST_CORRELATION_AFTER_NO_GAIN
        rough = _neighbours_agree(latest.misfit[order], least)
        if not rough and gain < _GREAT_GAIN:
            break
        count *= 2
        latest = fit(replace(best.resolution, splines=count))
        gain = latest.score - best.score
        best = latest if gain > _LEAST_GAIN else best
    if best.resolution.cycles and best.resolution.splines > _COARSE:
        # The season may only have stood in for the splines that were missing.
        plain = fit(Resolution(best.resolution.splines))
        best = plain if plain.score > best.score - _LEAST_GAIN else best
    return best


def _neighbours_agree(misfit: Array, least: float) -> bool:
    """Whether their correlation is significant, and above the least."""
    products = misfit[1:] * misfit[:-1]
    by_chance = _SIGNIFICANT * np.sqrt(products @ products)
    return bool(products.sum() > max(by_chance, least * misfit @ misfit))


def _season(places: Array, misfit: Array, distinct: int) -> float:
    """The cycles across [0, 1] at the periodogram's peak, or 0 if chance could explain it."""
    most = min(distinct // 2, _MOST_CYCLES)
    if most <= _FEWEST_CYCLES or not misfit.any():
        return 0.0
    bins = _BINS_PER_CYCLE * most
    sums = np.bincount(np.rint(places * bins).astype(int), misfit - misfit.mean())
    spectrum = np.fft.rfft(sums, _PADDING * bins)
    power = np.abs(spectrum[_FEWEST_CYCLES * _PADDING : most * _PADDING]) ** 2
    if power.max() < (np.log(most) + _PEAK_MARGIN) * (misfit @ misfit):
        return 0.0
    return float(_FEWEST_CYCLES + power.argmax() / _PADDING)

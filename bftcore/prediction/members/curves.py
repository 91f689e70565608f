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

_COARSE, _FINEST, _HARMONICS = 30, 480, 4
# The gain in left-out log-likelihood that a finer curve must bring.
_LEAST_GAIN = 6.0


@dataclass(frozen=True)
class Resolution:
    """A number of splines, and a season that repeats `cycles` times across the data."""

    splines: int = _COARSE
    cycles: float = 0.0
    harmonics: int = 0

    def waves(self, span: Span, x: Array) -> Array:
        """[point, wave]. The season goes on beyond the data."""
        phases = np.outer(span.fraction(x, 1e6), self.cycles * np.arange(1, self.harmonics + 1))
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
        count, waves = resolution.splines, resolution.waves(span, x)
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
        self._penalties = np.array([roughness, roughness**1.5, seasonal * orders**2])
        self._weights = np.array([1e-2, 1e-4, 1.0])
        # The straight part and the constant are all but free; the span's own straight line is not.
        self._floor = np.zeros(len(roughness))
        self._floor[:3] = *stiffness, float(not span.periodic)

    def refit(self, y: Array, weights: Array) -> tuple[Array, Array]:
        """The residuals, and the variance of the curve at each point."""
        design, stiffness = self._design, self._weights @ self._penalties + self._floor
        if self._products is None:
            hessian = (design.T * weights) @ design
        else:
            local = (weights @ self._products).reshape(self._to_local.shape)
            hessian = self._to_local.T @ local @ self._to_local
        # The two straight lines may coincide, and then only rounding would tell them apart.
        self.covariance = np.linalg.inv(hessian + np.diag(stiffness + 1e-11 * hessian.diagonal()))
        self.coefficients = self.covariance @ ((weights * y) @ design)
        freedom = self._penalties @ (1 / stiffness - self.covariance.diagonal())
        roughness = self._penalties @ self.coefficients**2
        self._weights = fellner_schall(self._weights, freedom, roughness, 20)
        if self._products is None:
            variance = np.vecdot(design @ self.covariance, design)
        else:
            variance = (
                self._products @ (self._to_local @ self.covariance @ self._to_local.T).ravel()
            )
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
    best, distinct = coarse, len(np.unique(x))
    if not span.periodic and (cycles := _season(span.fraction(x, 0), coarse.misfit, distinct)):
        harmonics = int(np.clip(0.45 * distinct / cycles, 1, _HARMONICS))
        seasonal = fit(Resolution(_COARSE, cycles, harmonics))
        best = seasonal if seasonal.score > best.score + _LEAST_GAIN else best
    # Among equal x, the file's order must not pass for a pattern.
    order = np.lexsort((np.sin(1e4 * np.arange(len(x))), x))
    count, latest, gain = _COARSE, best, 0.0
    while count < min(_FINEST, distinct / 2):
        # A finer curve that gained nothing is refined again only if much is left to explain.
        rough = _neighbours_agree(latest.misfit[order], 0.1 if latest is best else 0.4)
        if not rough and gain < 5 * _LEAST_GAIN:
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
    return bool(products.sum() > max(3.5 * np.sqrt(products @ products), least * misfit @ misfit))


def _season(places: Array, misfit: Array, distinct: int) -> float:
    """The cycles across [0, 1] at the periodogram's peak, or 0 if chance could explain it."""
    fewest, most, padding = 5, min(distinct // 2, 2000), 32
    if most <= fewest or not misfit.any():
        return 0.0
    bins = 8 * most
    sums = np.bincount(np.rint(places * bins).astype(int), misfit - misfit.mean())
    power = np.abs(np.fft.rfft(sums, padding * bins)[fewest * padding : most * padding]) ** 2
    if power.max() < (np.log(most) + 8) * (misfit @ misfit):
        return 0.0
    return float(fewest + power.argmax() / padding)

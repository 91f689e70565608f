"""The automatic fit, step by step: repeated values, scales, bounds, and then the members."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...arrays import Array, own_generator
from ...densities.repeats import Repeats
from ...errors import InputError
from ...lattice.axis import Scale
from ...lattice.transforms import Transform
from ..members.curves import COARSE
from ..members.mixture import Blend, Group
from ..values.coordinates import Period, Standard
from ..values.outcome import Outcome
from ..values.scales import Bounds, Coordinate, candidates, declared_support, evident_bounds
from ..values.separation import REPEATS_SAMPLE, Separation
from .screening import screen, worth_fitting
from .shares import Shares
from .stacking import stacked

# The fields see every point. The trend, the arcs and the weights see at most this many.
_SAMPLE = 3000
Progress = Callable[[float], None]


class FitAlongX:
    """p(y|x) along one x, in the data's units, as the tables, plots and scenarios need it.

    `scales` are those of x and y with the most weight. `wild` are values left to the far tails,
    and `season` is the period that the trend found in x, or 0. It has `splines` splines.
    """

    x: Standard
    y: Standard
    scales: tuple[Scale, Scale]
    outcome: Outcome
    wild: Array
    rounding: float
    season, splines = 0.0, COARSE.splines

    def log_density(self, x: Array, y: Array) -> Array:
        return self.outcome.log_density(x, y)

    def cumulative(self, x: Array, y: Array) -> Array:
        """A periodic y is counted from the start of its period, and is not wrapped."""
        return self.outcome.cumulative(x, y)

    def mean(self, x: Array) -> Array:
        return self.outcome.mean(x)

    def quantile(self, x: Array, levels: Array) -> Array:
        """Levels lie strictly between 0 and 1."""
        return self.outcome.quantile(x, levels)


class Ensemble(FitAlongX):
    """The fit for one numeric x. `progress` hears the share done, and may raise to cancel."""

    def __init__(
        self,
        x: Array,
        y: Array,
        x_period: Period | None,
        y_period: Period | None,
        progress: Progress,
        *,
        x_scale: str = "auto",
        y_scale: str = "auto",
        y_bounds: Any = None,
    ) -> None:
        x_support = declared_support(x_scale, None, x, "x", bool(x_period))
        declared = declared_support(y_scale, y_bounds, y, "y", bool(y_period))
        if np.isin(x, x_support).any():
            raise InputError(f"a {x_scale} scale never reaches x = {x[np.isin(x, x_support)][0]:g}")
        rng = own_generator()
        if len(x) > _SAMPLE:
            order = _sample_first(len(x), min(len(x), REPEATS_SAMPLE), rng)
            x, y = x[order], y[order]
        self.x, self.y = Standard(x[:_SAMPLE], x_period), Standard(y[:_SAMPLE], y_period)
        x_scales = _x_scales(x, "linear" if x_period else x_scale, x_support)
        self.scales = x_scales[0], Scale()
        self.weights, self.left_out_error = {"point masses": 1.0}, 0.0
        parts = Separation(y, y_scale, declared, bool(y_period), rng)
        self.rounding, self.wild = parts.repeats.step, parts.wild

        density = shares = None
        if len(parts.kept):
            periods = x_period, y_period
            density = self._fit_density(x[parts.kept], parts, x_scales, periods, progress)
            self.left_out_error *= float(parts.others.mean())
        if parts.repeats.masses:
            checkpoint = partial(progress, 0.95)
            shares = _best_shares(
                x, parts.classes, parts.class_count, x_scales, x_period, checkpoint
            )
            self.left_out_error -= shares.left_out
        self.outcome = parts.outcome(shares, density, density.bounds if density else None, self.y)

    def _fit_density(
        self,
        x: Array,
        parts: Separation,
        x_scales: list[Scale],
        periods: tuple[Period | None, Period | None],
        progress: Progress,
    ) -> Blend:
        y, y_scales = parts.values, parts.scales(_SAMPLE)
        sample = x[:_SAMPLE], y[:_SAMPLE]
        x_extremes = np.array([x.min(), x.max()])
        pairs = screen(x_scales, y_scales, sample, x_extremes, periods, partial(progress, 0.1))
        plain = next((pair for pair in pairs if pair.y.is_linear), pairs[0])
        bounds = evident_bounds(parts.known, parts.possible, pairs[0].scales[1], plain.below)

        found = stacked(worth_fitting(pairs), x, y, bounds, progress)
        self.weights, self.scales, self.left_out_error = (
            found.weights,
            found.scales,
            -found.left_out,
        )
        best = pairs[0]
        self.splines = best.resolution.splines
        if best.resolution.cycles and best.x.is_linear:
            self.season = best.span.length * best.x.standard.unit / best.resolution.cycles
        return found.mixture

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_experts" in state:  # pickled by 0.1.0, which had linear scales only
            x, y = Coordinate(Transform(), self.x), Coordinate(Transform(), self.y)
            group = Group(x, y, vars(self).pop("_experts"), np.array([*self.weights.values()]))
            self.outcome = Outcome(Repeats(self.rounding), None, Blend([group]), self.y)
            self.scales, self.wild = (Scale(), Scale()), np.array([])


def _x_scales(x: Array, declared: str, support: Bounds) -> list[Scale]:
    least, most = float(x.min()), float(x.max())
    if declared == "auto" and least > 0:
        return candidates(x[:_SAMPLE], (least, most), declared, (0.0, np.inf))[:2]
    found = candidates(x[:_SAMPLE], (least, most), declared, support)
    # Evenly spread x that reach 0 have no use for a logarithm.
    return found[:1] if np.median(x[:_SAMPLE]) - least > (most - least) / 3 else found


def _best_shares(
    x: Array,
    classes: np.ndarray,
    count: int,
    scales: list[Scale],
    period: Period | None,
    checkpoint: Callable[[], None],
) -> Shares:
    """On the first scale of x, unless another predicts clearly better."""
    found = []
    for scale in scales:
        checkpoint()
        found.append(Shares(x, classes, count, Coordinate.of(x[:_SAMPLE], scale, period)))
    best = max(found, key=lambda shares: shares.left_out)
    return best if best.left_out > found[0].left_out + 2 / len(x) else found[0]


def _sample_first(count: int, size: int, rng: np.random.Generator) -> np.ndarray:
    """An order that begins with a shuffled sample."""
    sample, rest = rng.choice(count, size, replace=False), np.ones(count, dtype=bool)
    rest[sample] = False
    return np.concatenate([sample, np.flatnonzero(rest)])

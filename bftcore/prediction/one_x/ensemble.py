"""The automatic fit, step by step: repeated values, scales, bounds, and then the members."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...arrays import Array, own_generator
from ...densities.distribution import Distribution
from ...densities.repeats import Repeats
from ...errors import InputError
from ...lattice.axis import Scale
from ...lattice.transforms import Transform
from ...reports.summary import Summary
from ...scenario import Scenario
from ..along_x import FitAlongX
from ..description import describe
from ..engine import Engine, Held, Labels, Progress
from ..inputs.columns import Column, Columns, has_names, kind_of
from ..inputs.encoding import Covariate, as_numbers, covariate_of, reached_support
from ..inputs.rows import MIN_POINTS, check_points
from ..inputs.samples import numbers
from ..members.mixture import Blend, Group
from ..scenarios import scenario_of
from ..summaries import summary_of
from ..values.coordinates import Period, Standard
from ..values.outcome import Outcome
from ..values.scales import Bounds, Coordinate, candidates, declared_support, evident_bounds
from ..values.separation import REPEATS_SAMPLE, Separation
from .missing import with_missing
from .screening import screen, worth_fitting
from .shares import Shares
from .stacking import stacked

# The fields see every point. The trend, the arcs and the weights see at most this many.
_SAMPLE = 3000
_FOLDS = 5
_FEWEST_TO_HOLD_OUT = 2 * MIN_POINTS
_MOST_HELD_OUT = 5000
# The progress that is reported while the scales are screened, and while the masses are fitted.
_SCREENING_PROGRESS = 0.1
_SHARES_PROGRESS = 0.95
# x counts as evenly spread if its range is less than this many times that of its lower half.
_EVEN_RATIO = 3
# The left-out log-likelihood by which the masses' shares on another scale of x must win.
_SCALE_PRICE = 2


class Ensemble(FitAlongX, Engine):
    """The fit for one x of numbers, or of dates taken as decimal years.

    `progress` hears the share done, and may raise to cancel. `counted` has the points' weights,
    which sum to their effective number, and `name` is that of x.
    """

    takes_missing = False

    def __init__(
        self,
        x: Column,
        y: Array,
        x_period: Period | None,
        y_period: Period | None,
        progress: Progress,
        *,
        x_scale: str = "auto",
        y_scale: str = "auto",
        y_bounds: Any = None,
        counted: Array | None = None,
        name: str = "x",
    ) -> None:
        counted = np.ones(len(y)) if counted is None else counted
        self.sample = {name: x}, y, counted
        self.periods = x_period, y_period
        self._declared = {"x_scale": x_scale, "y_scale": y_scale, "y_bounds": y_bounds}
        # Weighted fits have always answered for a missing x.
        self.takes_missing = bool(np.ptp(counted))
        x = as_numbers(x)
        x_support = reached_support(x_scale, x, "x", bool(x_period))
        declared = declared_support(y_scale, y_bounds, y, "y", bool(y_period))
        rng = own_generator()
        if len(x) > _SAMPLE:
            order = _sample_first(len(x), min(len(x), REPEATS_SAMPLE), rng)
            x, y, counted = (each[order] for each in (x, y, counted))
        self.x = Standard(x[:_SAMPLE], x_period)
        self.y = Standard(y[:_SAMPLE], y_period)
        x_scales = _x_scales(x, "linear" if x_period else x_scale, x_support)
        self.scales = x_scales[0], Scale()
        parts = Separation(y, y_scale, declared, bool(y_period), rng)
        self._take(parts)

        density = None
        if len(parts.kept):
            density = self._fit_density(
                x[parts.kept], counted[parts.kept], parts, x_scales, progress
            )
            self.left_out_error *= float(np.average(parts.others, weights=counted))
        shares = None
        if parts.repeats.masses:
            checkpoint = partial(progress, _SHARES_PROGRESS)
            shares = _best_shares(x, counted, parts, x_scales, x_period, checkpoint)
            self.left_out_error -= shares.left_out
        self.outcome = parts.outcome(shares, density, density.bounds if density else None, self.y)

    def _fit_density(
        self, x: Array, counted: Array, parts: Separation, x_scales: list[Scale], progress: Progress
    ) -> Blend:
        y = parts.values
        pairs = screen(
            x_scales,
            parts.scales(_SAMPLE),
            (x[:_SAMPLE], y[:_SAMPLE]),
            counted[:_SAMPLE],
            np.array([x.min(), x.max()]),
            self.periods,
            partial(progress, _SCREENING_PROGRESS),
        )
        best = pairs[0]
        plain = next((pair for pair in pairs if pair.y.is_linear), best)
        bounds = evident_bounds(parts.known, parts.possible, best.scales[1], plain.below)

        found = stacked(worth_fitting(pairs), x, y, counted, bounds, progress)
        self.weights = found.weights
        self.scales = found.scales
        self.left_out_error = -found.left_out
        self.splines = best.resolution.splines
        if best.resolution.cycles and best.x.is_linear:
            self.season = best.span.length * best.x.standard.unit / best.resolution.cycles
        return found.mixture

    @property
    def points(self) -> tuple[Array, Array]:
        columns, y, _ = self.sample
        return as_numbers(*columns.values()), y

    @cached_property
    def covariates(self) -> tuple[Covariate, ...]:
        ((name, column),) = self.sample[0].items()
        period = self.periods[0] if kind_of(column) == "number" else None
        return (covariate_of(name, column, "auto", period),)

    def matched(self, x: Any, named: bool) -> tuple[Columns, tuple[int, ...]]:
        ((name, column),) = self.sample[0].items()
        if not (self.takes_missing or isinstance(x, Mapping) or kind_of(column) == "date"):
            values = numbers(x, "x")
            return {name: values.ravel()}, values.shape
        among_others = has_names(x) and len(getattr(x, "columns", x)) > 1
        columns, shape = super().matched(x, among_others)
        if not self.takes_missing:
            numbers(as_numbers(columns[name]), "x")
        return columns, shape

    def distribution(self, columns: Columns) -> Distribution:
        x = as_numbers(*columns.values())
        if np.isnan(x).any():
            return with_missing(self.outcome, self._without_x.outcome, x)
        return self.outcome.at(x)

    @cached_property
    def _without_x(self) -> "Ensemble":
        _, y, counted = self.sample
        declared = self._declared | {"x_scale": "linear"}
        return Ensemble(0 * y, y, None, self.periods[1], _unheard, counted=counted, **declared)

    def held_out_levels(self) -> tuple[Array, Array]:
        x, y = self.points
        counted = self.sample[2]
        if len(y) < _FEWEST_TO_HOLD_OUT:
            raise InputError(
                f"holding points out needs at least {_FEWEST_TO_HOLD_OUT}, not {len(y)}"
            )
        judged = own_generator().permutation(len(y))[:_MOST_HELD_OUT]
        levels = []
        for held in np.array_split(judged, _FOLDS):
            rest_x, rest_y, rest_counted = (np.delete(each, held) for each in (x, y, counted))
            check_points(len(rest_x), rest_y, rest_counted)
            outcome = Ensemble(
                rest_x, rest_y, *self.periods, _unheard, counted=rest_counted, **self._declared
            ).outcome
            levels.append(outcome.levels(outcome.at(x[held]), y[held]))
        return np.hstack(levels), counted[judged]

    def description(self, labels: Labels) -> list[str]:
        return describe(self, self.points[1], *labels)

    def summary(self, along: str | None, held: Held, labels: Labels) -> Summary:
        self._check_alone(along, held, labels[0])
        return replace(summary_of(self, self.points, labels), notes=tuple(self.description(labels)))

    def scenario(self, along: str | None, held: Held, labels: Labels) -> Scenario:
        self._check_alone(along, held, labels[0])
        return scenario_of(self, *self.points, *labels)

    def _check_alone(self, along: str | None, held: Held, label: str) -> None:
        if held or along not in (None, label, *self.sample[0]):
            raise InputError(f"{label!r} is the only covariate")

    def adopt(self, name: str, points: tuple[Array, Array], periods: Any, **declared: Any) -> None:
        """Take what the releases up to a23ec1a pickled in the estimator and not here."""
        x, y = points
        self.sample = {name: x}, y, np.ones(len(y))
        self.periods = periods
        self._declared = declared

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_experts" in state:  # pickled by 0.1.0, which had linear scales only
            x = Coordinate(Transform(), self.x)
            y = Coordinate(Transform(), self.y)
            group = Group(x, y, vars(self).pop("_experts"), np.array([*self.weights.values()]))
            self.outcome = Outcome(Repeats(self.rounding), None, Blend([group]), self.y)
            self.scales = (Scale(), Scale())
            self.wild = np.array([])


def _unheard(done: float) -> None:
    pass


def _x_scales(x: Array, declared: str, support: Bounds) -> list[Scale]:
    least = float(x.min())
    most = float(x.max())
    if declared == "auto" and least > 0:
        return candidates(x[:_SAMPLE], (least, most), declared, (0.0, np.inf))[:2]
    found = candidates(x[:_SAMPLE], (least, most), declared, support)
    # Evenly spread x that reach 0 have no use for a logarithm.
    is_even = np.median(x[:_SAMPLE]) - least > (most - least) / _EVEN_RATIO
    return found[:1] if is_even else found


def _best_shares(
    x: Array,
    counted: Array,
    parts: Separation,
    scales: list[Scale],
    period: Period | None,
    checkpoint: Callable[[], None],
) -> Shares:
    """On the first scale of x, unless another predicts clearly better."""
    found = []
    for scale in scales:
        checkpoint()
        coordinate = Coordinate.of(x[:_SAMPLE], scale, period)
        found.append(Shares(x, parts.classes, counted, parts.class_count, coordinate))
    best = max(found, key=lambda shares: shares.left_out)
    return best if best.left_out > found[0].left_out + _SCALE_PRICE / counted.sum() else found[0]


def _sample_first(count: int, size: int, rng: np.random.Generator) -> np.ndarray:
    """An order that begins with a shuffled sample."""
    sample = rng.choice(count, size, replace=False)
    rest = np.ones(count, dtype=bool)
    rest[sample] = False
    return np.concatenate([sample, np.flatnonzero(rest)])

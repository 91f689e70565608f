"""What is known of each covariate, and the numeric features that stand for it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...lattice.axis import Scale
from ...lattice.years import years_of
from ..values.coordinates import Period
from ..values.scales import Bounds, Coordinate, declared_support, knee_of, within
from .columns import Column, Columns, kind_of, missing, row_count
from .samples import period_of

_MOST_LEVELS = 200
# In units of the covariate's spread. A wilder value says no more than this one.
_FARTHEST = 50.0
_DAY = np.timedelta64(1, "D")
# A tail is long if the upper of these quantiles lies so many times as far from the median.
_LOW_LEVEL = 0.02
_HIGH_LEVEL = 0.98
_LONG_TAIL = 1.8
# With fewer distinct values, a covariate stays linear.
_FEWEST_FOR_SCALE = 4
# The knee is at most so many times below the low quantile, and below the usual positive value.
_KNEE_BELOW_LOW = 3
_KNEE_BELOW_USUAL = 20
_KNEE_BELOW_USUAL_WITH_ZEROS = 5
_LEAST_KNEE = 1e-99
# Dates must span more days than these for each cycle of the calendar to be looked for.
_DAYS_FOR_SEASONS = 400
_DAYS_FOR_WEEKDAYS = 13
_DAYS_FOR_CLOCK = 2


@dataclass(frozen=True)
class Covariate:
    """One column of x, as the fit saw it. `ConditionalDensity.covariates_` lists them.

    Args:
        name: the column's name, or x0, x1 and so on if it had none.
        kind: `number`, `date` or `category`.
        typical: the median, or a category's commonest level.
        low, high: the least and the greatest number or date.
        levels: a category's levels, the commonest first.
        has_missing: whether any fitted row lacked a value.
        scale: the scale on which a number is seen.
        period: the start and the end of a periodic number.

    >>> model = ConditionalDensity().fit(["good", "fair", "good"] * 3, np.sin(range(9)))
    >>> model.covariates_[0].levels
    ('good', 'fair')
    """

    name: str
    kind: str
    typical: Any
    low: Any = None
    high: Any = None
    levels: tuple[str, ...] = ()
    has_missing: bool = False
    scale: Scale = Scale()  # noqa: RUF009 (it is immutable)
    period: Period | None = None


def as_numbers(column: Column) -> Array:
    """Dates become decimal years."""
    return years_of(column) if kind_of(column) == "date" else column


def reached_support(scale: Any, values: Array, name: str, periodic: bool) -> Bounds:
    """The bounds that a covariate's declared scale implies. No value may lie on them."""
    support = declared_support(scale, None, values, name, periodic)
    on_bound = values[np.isin(values, support)]
    if len(on_bound):
        raise InputError(f"a {scale} scale never reaches {name} = {on_bound[0]:g}")
    return support


def covariate_of(name: str, column: Column, scale: Any, period: Any) -> Covariate:
    kind = kind_of(column)
    gaps = missing(column)
    known = column[~gaps]
    has_missing = bool(gaps.any())
    if kind != "number" and (scale != "auto" or period is not None):
        raise InputError(f"{name!r} holds {kind} values, which take no scale and no period")
    if kind == "category":
        counts = Counter(known.tolist())
        levels = tuple(sorted(counts, key=lambda level: (-counts[level], level)))
        return Covariate(name, kind, levels[0], levels=levels, has_missing=has_missing)
    if not len(known):
        return Covariate(name, "number", 0.0, 0.0, 0.0, has_missing=True)
    low, typical, high = np.sort(known)[[0, len(known) // 2, -1]]
    if kind == "date":
        return Covariate(name, kind, typical, low, high, has_missing=has_missing)
    support = reached_support(scale, known, name, period is not None)
    if scale != "auto":
        chosen = within(scale, support, knee_of(known) if scale == "asinh" else None)
    else:
        chosen = Scale() if period is not None else _scale_for(known)
    period = period_of(period, known, f"the period of {name!r}")
    return Covariate(
        name, kind, float(typical), float(low), float(high), (), has_missing, chosen, period
    )


def _scale_for(values: Array) -> Scale:
    """Logarithmic if the values are not negative and have a long upper tail."""
    middle, high = np.quantile(values, [0.5, _HIGH_LEVEL])
    low = np.quantile(values, _LOW_LEVEL)
    short_tail = high - middle <= _LONG_TAIL * (middle - low)
    if values.min() < 0 or short_tail or len(np.unique(values)) < _FEWEST_FOR_SCALE:
        return Scale()
    # Unlike a logarithm, this takes a 0 in a new row too.
    usual = float(np.median(values[values > 0]))
    below_usual = _KNEE_BELOW_USUAL if low else _KNEE_BELOW_USUAL_WITH_ZEROS
    knee = max(low / _KNEE_BELOW_LOW, usual / below_usual, _LEAST_KNEE)
    return Scale(transform="asinh", knee=knee)


def _circle(turns: Array) -> Array:
    return np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])


def _indicators(codes: np.ndarray, count: int) -> Array:
    return (codes[:, None] == np.arange(count)).astype(float)


class _Encoder:
    """Blocks of features for one covariate. The features of a block share their smoothness."""

    def __init__(self, covariate: Covariate, column: Column) -> None:
        self.covariate = covariate
        known = column[~missing(column)]
        self.levels: dict[str, int] = {}
        self._coordinates: list[Coordinate] = []
        self._days = 0.0
        self._has_clock = False
        if covariate.kind == "category":
            counts = Counter(known.tolist())
            # A level that occurs once cannot be told from noise.
            common = [level for level in covariate.levels[:_MOST_LEVELS] if counts[level] > 1]
            self.levels = {level: number for number, level in enumerate(common)}
        elif covariate.kind == "date":
            self._coordinates = [Coordinate.of(years_of(known), Scale())]
            self._days = float((covariate.high - covariate.low) / _DAY)
            self._has_clock = len(np.unique(known - known.astype("datetime64[D]"))) > 1
        elif len(known):
            # y may be straight in a skewed covariate or in its logarithm, so it gets both.
            scales = dict.fromkeys([covariate.scale, Scale()])
            self._coordinates = [Coordinate.of(known, each, covariate.period) for each in scales]

    def _codes(self, column: Column) -> np.ndarray:
        return np.array([self.levels.get(level, -1) for level in column], dtype=int)

    def unknown(self, column: Column) -> np.ndarray:
        return self._codes(column) < 0 if self.covariate.kind == "category" else missing(column)

    def blocks(self, column: Column) -> Iterator[Array]:
        covariate = self.covariate
        gaps = self.unknown(column)
        if covariate.kind == "category":
            yield _indicators(self._codes(column), len(self.levels))
        elif covariate.kind == "date":
            yield from self._date_blocks(np.where(gaps, covariate.typical, column))
        else:
            for coordinate in self._coordinates:
                values = coordinate(np.where(gaps, covariate.typical, column))
                values = np.clip(values, -_FARTHEST, _FARTHEST)
                yield _circle(values) if covariate.period else values[:, None]
        if covariate.has_missing:
            yield gaps[:, None].astype(float)

    def _date_blocks(self, dates: Column) -> Iterator[Array]:
        """The time itself, and each cycle of the calendar that the data go through again."""
        days = (dates - np.datetime64(0, "D")) / _DAY
        yield np.clip(self._coordinates[0](years_of(dates)), -_FARTHEST, _FARTHEST)[:, None]
        if self._days > _DAYS_FOR_SEASONS:
            yield _circle(years_of(dates))
        if self._days > _DAYS_FOR_WEEKDAYS:
            yield _indicators(np.floor(days) % 7, 7)
        if self._days > _DAYS_FOR_CLOCK and self._has_clock:
            yield _circle(days)


class Encoding:
    """Turns columns into features of about unit spread, with none missing.

    For each feature, `groups` numbers its block and `owners` its covariate.
    """

    def __init__(
        self, columns: Columns, scales: Mapping[str, Any], periods: Mapping[str, Any]
    ) -> None:
        self.covariates = tuple(
            covariate_of(name, column, scales.get(name, "auto"), periods.get(name))
            for name, column in columns.items()
        )
        self._encoders = [_Encoder(each, columns[each.name]) for each in self.covariates]
        owners, blocks = zip(*self._blocks(columns), strict=True)
        widths = [block.shape[1] for block in blocks]
        self._varies = np.concatenate([np.ptp(block, axis=0) > 0 for block in blocks])
        self._varies[-1] = not self._varies.any()
        self.owners = np.repeat(owners, widths)[self._varies]
        groups = np.repeat(np.arange(len(widths)), widths)[self._varies]
        _, firsts, self.groups = np.unique(groups, return_index=True, return_inverse=True)
        self.group_owners = self.owners[firsts]

    def levels_used(self, number: int) -> int:
        return len(self._encoders[number].levels)

    def unknown(self, columns: Columns) -> np.ndarray:
        """[row, covariate]: whether the value is missing, or a level too rare to be used."""
        return np.column_stack(
            [each.unknown(columns[each.covariate.name]) for each in self._encoders]
        )

    def _blocks(self, columns: Columns) -> Iterator[tuple[int, Array]]:
        for number, encoder in enumerate(self._encoders):
            for block in encoder.blocks(columns[encoder.covariate.name]):
                yield number, block
        # It is used only if nothing else varies.
        yield -1, np.zeros((row_count(columns), 1))

    def __call__(self, columns: Columns) -> Array:
        """[row, feature]"""
        return np.hstack([block for _, block in self._blocks(columns)])[:, self._varies]

"""A table fit along one covariate, with the others held."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Array
from ...densities.distribution import Continuous, Distribution
from ...errors import InputError
from ...lattice.axis import Scale
from ...lattice.mesh import Mesh
from ...lattice.ticks import written
from ...lattice.years import dates_of
from ...reports.summary import Summary
from ...scenario import Data, Scenario
from ...scenario.from_points import axis_around
from ..along_x import FitAlongX
from ..engine import Engine, Labels
from ..inputs.columns import Column, Columns, column_of, missing
from ..inputs.encoding import Covariate, as_numbers
from ..scenarios import mesh_of, widened, with_fit, wrapped
from ..summaries import picture_mesh, summary_on
from ..values.coordinates import Standard

_MOST_LEVELS = 40
_POINTS = 400
# Dates that span more days than these are shown in steps of whole weeks, or of whole days.
_DAYS_FOR_WEEKLY = 200
_DAYS_FOR_DAILY = 20
_WEEK = 7
# A grid along a date is as fine as for a fit with this many splines.
_DATE_SPLINES = 150
# The points that are moved keep their levels within these.
_LEVEL_LIMITS = 1e-3, 0.999
_MOST_LEVELS_NAMED = 12
_DIGITS = 6


class Section(FitAlongX):
    """Along a category, x numbers its commonest levels. Along a date, it is the decimal year."""

    def __init__(self, fit: Engine, y_scale: Scale, along: str, held: Mapping[str, Any]) -> None:
        covariates = {each.name: each for each in fit.covariates}
        for name in (along, *held):
            if name not in covariates:
                raise InputError(f"{name!r} is not one of the covariates: {', '.join(covariates)}")
        if along in held:
            raise InputError(f"{along!r} cannot both be held and run along the axis")
        self._fit = fit
        self.along = covariates.pop(along)
        self._held = {
            name: _held_value(each, held.get(name, each.typical))
            for name, each in covariates.items()
        }
        self._categories = self.along.levels[:_MOST_LEVELS]
        # A grid that is too coarse for a cycle would show a false one, so it keeps to one phase.
        self._stride = 0
        if self.along.kind == "date":
            days = (self.along.high - self.along.low) / np.timedelta64(1, "D")
            if days > _DAYS_FOR_WEEKLY:
                self._stride = _WEEK
            elif days > _DAYS_FOR_DAILY:
                self._stride = 1
            self.splines = _DATE_SPLINES
        self._latest: tuple[Array, Distribution] | None = None
        places = self._places(fit.sample[0][along])
        self._known = np.flatnonzero(~np.isnan(places))
        if not len(self._known):
            raise InputError(f"{along!r} is missing in every row")
        self._x = places[self._known]
        self.x = Standard(self._x, self.along.period)
        self.y = fit.y
        self.scales = self.along.scale, y_scale
        self.wild = fit.wild
        density = _DensityAlong(self) if fit.outcome.repeats.has_others else None
        self.outcome = replace(fit.outcome, shares=self._shares, density=density)

    def _places(self, column: Column) -> Array:
        if self.along.kind == "category":
            numbers = {level: number for number, level in enumerate(self._categories)}
            return np.array([numbers.get(level, np.nan) for level in column], dtype=float)
        return as_numbers(column)

    def _columns(self, x: Array) -> Columns:
        column = dates_of(x) if self.along.kind == "date" else x
        if self._stride:
            step = np.timedelta64(self._stride, "D")
            start = self.along.typical
            column = start + step * np.rint((column - start) / step).astype(int)
        if self._categories:
            column = np.array(self._categories, dtype=object)[np.rint(x).astype(int)]
        held = {name: np.repeat(value, len(x)) for name, value in self._held.items()}
        return held | {self.along.name: column}

    def rows(self, x: Array) -> Distribution:
        distinct, which = np.unique(x, return_inverse=True)
        if self._latest is None or not np.array_equal(self._latest[0], distinct):
            self._latest = distinct, self._fit.distribution(self._columns(distinct))
        return self._latest[1][which]

    def _shares(self, x: Array) -> Array:
        rows = self.rows(x)
        return np.column_stack([rows.shares, rows.rest])

    def _points(self) -> tuple[Array, Array]:
        """Some rows, each moved to the held values, where it keeps the level that its y had."""
        x = self._x[:_POINTS]
        below, reached = self._fit.held_out_levels()[0][:, self._known[:_POINTS]]
        levels = np.clip((below + reached) / 2, *_LEVEL_LIMITS)
        return wrapped(self, x, self.rows(x).quantile(levels))

    def _with_categories(self, mesh: Mesh) -> Mesh:
        count = len(self._categories)
        if not count:
            return mesh
        return Mesh(x=axis_around(np.array([0.0, count - 1]), 0, mesh.x.label, count), y=mesh.y)

    def held_in_words(self) -> list[str]:
        values = [f"{name} = {_in_words(each)}" for name, each in self._held.items()]
        if self._stride:
            phase = "the weekday and time" if self._stride == _WEEK else "the time of day"
            values.append(f"{phase} of {_in_words(np.array([self.along.typical]))}")
        moved = "The points are rows that were moved to these values."
        return [f"Held: {', '.join(values)}. {moved}"] if values else []

    def summary(self, labels: Labels, notes: list[str]) -> Summary:
        """So that pictures compare, its axes change only if what is held moves y beyond them."""
        x = wrapped(self, self._x, self._x)[0]
        y = self._fit.sample[1]
        points = self._points()
        mesh = picture_mesh(self, x, y, labels)
        if not mesh.y.covers(points[1]).all():
            mesh = picture_mesh(self, x, np.concatenate([y, points[1]]), labels)
        summary = summary_on(self._with_categories(mesh), self, points, labels, averaged=True)
        return replace(summary, notes=(*self.held_in_words(), *notes), categories=self._categories)

    def scenario(self, labels: Labels) -> Scenario:
        x, y = self._points()
        mesh = mesh_of(self, wrapped(self, self._x, self._x)[0], y, *labels)
        return with_fit(
            Scenario(mesh=widened(self._with_categories(mesh), self), data=Data(x=x, y=y)), self
        )


class _DensityAlong:
    def __init__(self, section: Section) -> None:
        self._section = section

    def _rows(self, x: Array) -> tuple[Continuous, Array]:
        rows = self._section.rows(x)
        assert rows.continuous
        return rows.continuous, rows.x

    def log_density(self, x: Array, y: Array) -> Array:
        density, rows = self._rows(x)
        return density.log_density(rows, y)

    def cumulative(self, x: Array, y: Array) -> Array:
        density, rows = self._rows(x)
        return density.cumulative(rows, y)

    def quantile(self, x: Array, levels: Array) -> Array:
        density, rows = self._rows(x)
        return density.quantile(rows, levels)

    def mean(self, x: Array, whole: bool) -> Array:
        density, rows = self._rows(x)
        return density.mean(rows, whole)

    def nodes(self, x: Array) -> tuple[Array, Array]:
        density, rows = self._rows(x)
        return density.nodes(rows)


def _held_value(covariate: Covariate, value: Any) -> Column:
    column = column_of(value, covariate.name, covariate.kind)
    if len(column) != 1:
        raise InputError(f"{covariate.name!r} must be held at one value, not at {len(column)}")
    if covariate.levels and column[0] not in ("", *covariate.levels):
        levels = ", ".join(covariate.levels[:_MOST_LEVELS_NAMED])
        if len(covariate.levels) > _MOST_LEVELS_NAMED:
            levels += ", …"
        raise InputError(f"{column[0]!r} is not a level of {covariate.name!r}, which has {levels}")
    return column


def _in_words(value: Column) -> str:
    if missing(value)[0]:
        return "missing"
    if value.dtype.kind == "M":
        return str(np.datetime_as_string(value[0], unit="auto"))
    return value[0] if value.dtype == object else written(value[0], _DIGITS)

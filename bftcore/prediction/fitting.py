"""From what a user passes to a fitted engine. Only the columns and the template choose which."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..arrays import Array
from ..errors import InputError
from .engine import Engine, Progress
from .inputs import samples
from .inputs.columns import Columns, columns_of, kind_of, missing, row_count
from .inputs.encoding import as_numbers
from .inputs.rows import arranged, check_points, taken
from .one_x import Ensemble
from .several_x.fit import TableFit


@dataclass(frozen=True)
class Declared:
    """The arguments of `ConditionalDensity`."""

    x_period: Any
    y_period: Any
    x_scale: Any
    y_scale: str
    y_bounds: Any
    template: Any


def fitted(
    raw: dict[str, Any], y: Array, weights: Array, declared: Declared, progress: Progress
) -> Engine:
    """`raw` has the columns of x as they were given."""
    scales = _by_name(declared.x_scale, raw, "x_scale")
    periods = _by_name(declared.x_period, raw, "x_period")
    is_weighted = bool((weights != weights[:1]).any())
    columns = _columns(raw, takes_missing=is_weighted or declared.template is not None)
    check_points(row_count(columns), y, weights)
    name = next(iter(columns))
    scale = scales.get(name, "auto")
    period = periods.get(name)
    as_years = scale != "auto" or period is not None or declared.y_period is not None
    along_x = declared.template is None and _is_one_axis(columns, as_years)
    if declared.y_period is not None and not along_x:
        raise InputError("a periodic y needs one numeric x, and no template")

    order, weights = arranged(columns, y, weights, shuffled=not along_x)
    columns = taken(columns, order)
    y = y[order]
    of_y = {"y_scale": declared.y_scale, "y_bounds": declared.y_bounds}
    if not along_x:
        return TableFit(
            columns, y, weights, progress, scales, periods, regressor=declared.template, **of_y
        )
    x = columns[name]
    x_period = samples.period_of(period, as_numbers(x), "x_period")
    y_period = samples.period_of(declared.y_period, y, "y_period")
    return Ensemble(
        x, y, x_period, y_period, progress, x_scale=scale, counted=weights, name=name, **of_y
    )


def _columns(raw: dict[str, Any], takes_missing: bool) -> Columns:
    name, values = next(iter(raw.items()))
    if len(raw) == 1 and not takes_missing and samples.are_numbers(values):
        return {name: samples.column(values, "x")}
    return columns_of(raw)


def _is_one_axis(columns: Columns, as_years: bool) -> bool:
    """Dates have weekdays and times of day, which an axis lacks, unless they count `as_years`."""
    first, *others = columns.values()
    kinds = ("number", "date") if as_years else ("number",)
    return not others and kind_of(first) in kinds and not missing(first).any()


def _by_name(setting: Any, names: Mapping[str, Any], what: str) -> Mapping[str, Any]:
    """A setting of x, for each column that it applies to."""
    if isinstance(setting, Mapping):
        if unknown := [name for name in setting if name not in names]:
            raise InputError(f"{what} names {unknown[0]!r}, which is not one of {', '.join(names)}")
        return setting
    if len(names) == 1:
        return dict.fromkeys(names, setting)
    if setting is None or (isinstance(setting, str) and setting == "auto"):
        return {}
    raise InputError(
        f"with several x, {what} must say which: {{{next(iter(names))!r}: {setting!r}}}"
    )

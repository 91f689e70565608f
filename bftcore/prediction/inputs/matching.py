"""New rows, matched to the covariates that were fitted."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from .columns import Columns, as_array, column_of, equally_long, has_names, raw_columns
from .encoding import Covariate

# A warning names at most so many levels, with so many letters of each.
_MOST_LEVELS_NAMED = 5
_MOST_LETTERS = 40
# A date is well past the fitted ones if it exceeds them by one part in so many of their range.
_FORECAST_RATIO = 20


def matched(
    x: Any, covariates: Sequence[Covariate], named: bool
) -> tuple[Columns, tuple[int, ...]]:
    """The columns, and the shape that the rows have when they are paired with y or with levels.

    Columns are found by name if both sides have names, and otherwise by position.
    """
    names = [each.name for each in covariates]
    if len(names) > 1 and hasattr(x, "to_dict") and np.ndim(x) == 1:  # one row of a pandas frame
        x = x.to_dict()
    if len(names) == 1 and not has_names(x):
        shape = as_array(x).shape
        given = [x if len(shape) == 1 else as_array(x).ravel()]
    else:
        raw = raw_columns(x)
        if named and has_names(x):
            absent = [name for name in names if name not in raw]
            if absent:
                raise InputError(f"x lacks the fitted column {', '.join(map(repr, absent))}")
            raw = {name: raw[name] for name in names}
        elif len(raw) != len(names):
            raise InputError(
                f"X has {len(raw)} features, but ConditionalDensity is expecting {len(names)} "
                "features as input"
            )
        given = list(raw.values())
        shape = () if all(np.ndim(each) == 0 for each in given) else (-1, 1)
    columns = {
        each.name: column_of(values, each.name, each.kind)
        for each, values in zip(covariates, given, strict=True)
    }
    for each in covariates:
        column = columns[each.name]
        unseen = sorted(set(column) - {"", *each.levels}) if each.levels else []
        if unseen:
            shown = ", ".join(repr(level[:_MOST_LETTERS]) for level in unseen[:_MOST_LEVELS_NAMED])
            if len(unseen) > _MOST_LEVELS_NAMED:
                shown += ", …"
            message = f"{each.name!r} was never {shown} in the fit; that is taken as missing"
            warnings.warn(message, UserWarning, stacklevel=4)
        # Held-out rows lie among the others, so they say nothing of a far forecast.
        if (
            each.kind == "date"
            and (column > each.high + (each.high - each.low) / _FORECAST_RATIO).any()
        ):
            message = (
                f"{each.name!r} goes well past the last date of the fit; the intervals assume that "
                "the future is like the past, so check them on your latest rows"
            )
            warnings.warn(message, UserWarning, stacklevel=4)
    return equally_long(columns, repeat=True), shape

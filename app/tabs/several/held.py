"""The controls for the values at which the other covariates are held."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from bftcore import InputError

from ...ui.widgets import (
    Widget,
    checkbox,
    column,
    number_box,
    row,
    select,
    slider,
    text,
    text_box,
)
from .columns import column_id
from .fitting import FittedColumns
from .formatting import in_words

# A column of names or codes may have thousands.
_MOST_LEVELS = 200
_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_BOX_LOOK = "unlabelled held"


def held_control(fit: FittedColumns, name: str, value: Any, hold: Callable[[Any], None]) -> Widget:
    """A menu for a category. A number or a date has a slider and a box."""
    covariate, stops = fit.covariates[name], fit.stops.get(name)
    if stops is None:
        options: dict[str, str | None] = {each: each for each in covariate.levels[:_MOST_LEVELS]}
        if covariate.has_missing:
            options["(missing value)"] = None
        return column(select("level", name, options, value, hold), id=column_id(name), look="held")
    if not len(stops):
        return text(f"{name} is missing in every row.")
    span = f"The table has {in_words(covariate.low)} to {in_words(covariate.high)}."
    missing = covariate.has_missing and checkbox(
        "missing",
        "missing",
        value is None,
        lambda ticked: hold(None if ticked else fit.typical[name]),
        "Predict as for a row that lacks this value.",
    )
    if value is None:
        return column(text(name, "plain"), missing, id=column_id(name), look="close", label=name)

    def slide(place: float) -> None:
        hold(stops[round(place)])

    if covariate.kind == "date":
        tip = f"Year-month-day. {span}"
        look = _BOX_LOOK + " wide" * bool((stops != stops.astype("datetime64[D]")).any())
        box = text_box("typed", name, in_words(value), lambda t: hold(_date(t)), tip, look)
    else:
        box = number_box("typed", name, value, hold, span, _BOX_LOOK)
    last = len(stops) - 1
    place = min(int(np.searchsorted(stops, value)), last)
    return column(
        row(slider("slider", name, place, (0, last, 1), slide, f"{name}. {span}"), box),
        not covariate.low <= value <= covariate.high
        and text(f"{span} The fit knows little beyond that.", "note notice warning"),
        missing,
        id=column_id(name),
        look="close held",
        label=name,
    )


def _date(typed: str) -> np.datetime64:
    typed = typed.strip()
    try:
        if _DATE.fullmatch(typed):
            return np.datetime64(typed, "s")
    except ValueError:
        raise InputError(f"the calendar has no {typed}") from None
    raise InputError(f"{typed[:30]!r} is not a date such as 2024-03-31 or 2024-03-31 14:30")

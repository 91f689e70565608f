"""The values at which covariates are held: their controls, and how they are written."""

import csv
import io
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from bftcore import InputError
from bftcore.lattice.ticks import written
from bftcore.reports.summary import Summary, as_cell_text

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
from .fitting import TableFit

# A column of names or codes may have thousands.
_MOST_LEVELS = 200
_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_BOX_LOOK = "unlabelled held"


def held_control(fit: TableFit, name: str, value: Any, hold: Callable[[Any], None]) -> Widget:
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


def in_words(value: Any) -> str:
    if value is None:
        return "missing"
    if isinstance(value, np.datetime64):
        whole = str(value.astype("datetime64[s]")).replace("T", " ")
        return whole.removesuffix(":00").removesuffix(" 00:00")
    return value if isinstance(value, str) else written(value, 10)


def abridged(name: str, most: int = 24) -> str:
    """Long names of columns often differ only at their ends."""
    name, tail = " ".join(name.split()), most // 3
    return name if len(name) <= most else f"{name[: most - tail - 1]}…{name[-tail:]}"


def slice_csv(summary: Summary, held: dict[str, Any]) -> str:
    """The summary's table, with a further column for each held value. A missing one is empty."""

    def cell(value: Any) -> str:
        if isinstance(value, str):
            return as_cell_text(value)
        if isinstance(value, np.datetime64):
            return in_words(value)
        return "" if value is None else f"{value:.12g}"

    head, *rows = csv.reader(io.StringIO(summary.to_csv()))
    out, values = io.StringIO(), [cell(value) for value in held.values()]
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow([*head, *map(as_cell_text, held)])
    writer.writerows(each + values for each in rows)
    return out.getvalue()

"""Helpers that all live plots share."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Legend, LegendItem, PlainText
from bokeh.plotting import figure

from bftcore import Axis


Figure = Any  # Bokeh's figure, whose generated attributes defeat type checking


def new_figure(name: str, title: str, share: float = 1.0, **options: Any) -> Figure:
    """`share` is the figure's part of the width of its row."""
    plot: Figure = figure(
        name=name,
        title=title,
        tools="",
        toolbar_location=None,
        sizing_mode="stretch_both",
        styles={"flex": f"{share} 1 0", "min-width": "0", "min-height": "0"},
        min_border_left=52,
        min_border_right=12,
        **options,
    )
    return plot


def add_legend(plot: Figure, items: list[LegendItem]) -> None:
    """Above the frame, where it hides nothing and takes no click."""
    plot.add_layout(Legend(items=items, orientation="horizontal", location="left", margin=0), "above")


def label_axis(axis: Any, text: str) -> None:
    """A bare string would be typeset as TeX if it began with $$."""
    if getattr(axis.axis_label, "text", None) != text:
        axis.axis_label = PlainText(text=text)


def name_of(axis: Axis, default: str) -> str:
    return axis.label or default


def source(*columns: str, name: str | None = None) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)


def empty(*sources: ColumnDataSource) -> None:
    for each in sources:
        if any(len(column) for column in each.data.values()):
            each.data = {column: [] for column in each.data}


def round_up(value: float) -> float:
    """The next of a few round numbers, so that a scale holds still while the picture changes."""
    decade = 10 ** np.floor(np.log10(value))
    steps = np.array([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10]) * decade
    return float(steps[np.searchsorted(steps, value * (1 - 1e-9))])

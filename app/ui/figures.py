"""Helpers that all live plots share."""

from typing import Any, Protocol

import numpy as np
from bokeh.layouts import row
from bokeh.models import ColumnDataSource, DataRange1d, Grid, LinearAxis, PlainText, Plot, Range

from bftcore import Axis
from bftcore.reports.axes import mark, readable_numbers
from bftcore.reports.heights import shown_density as shown_density

Figure = Any  # Bokeh's Plot, whose generated attributes defeat type checking
# The page's scripts and styles know a plot by it.
PLOT_CLASS = "plot"


class DataSource(Protocol):
    data: Any


def new_figure(
    name: str, title: str, x_range: Range, y_range: Range, share: float = 1.0, grid: bool = True
) -> Figure:
    """`share` is the figure's part of the width of its row. `layers.draw` adds glyphs to it.

    Bokeh's `figure` would build most of the parts twice.
    """
    numbers = readable_numbers()
    axes = across, up = LinearAxis(formatter=numbers), LinearAxis(formatter=numbers)
    plot: Figure = Plot(
        name=name,
        x_range=x_range,
        y_range=y_range,
        below=[across],
        left=[up],
        center=[Grid(dimension=k, axis=axis) for k, axis in enumerate(axes) if grid],
        toolbar_location=None,
        sizing_mode="stretch_both",
        css_classes=[PLOT_CLASS],
        styles={"flex": f"{share} 1 0", "min-width": "0", "min-height": "0"},
        min_border_left=52,
        min_border_right=12,
    )
    plot.title.text = title
    return plot


def lay_out(
    plot: Figure, side: str, axis: Axis, count: int = 6, span: tuple[float, float] | None = None
) -> None:
    """The plot's side "x" or "y" is in u, and marked in own units. `span` zooms, in own units."""
    start, end = axis.coordinate(span).tolist() if span else axis.uniform.edges
    getattr(plot, f"{side}_range").update(start=start, end=end)
    mark(getattr(plot, f"{side}axis")[0], axis, count, span)


def fitted_range(**options: Any) -> DataRange1d:
    """The browser fits it to the data, and need not report each change to the server."""
    return DataRange1d(syncable=False, **options)


def line_of(share: float, *plots: Figure) -> Any:
    """A row of figures, with its part of the height."""
    look = {"flex": f"{share} 1 0", "min-height": "0"}
    return row(*plots, sizing_mode="stretch_both", styles=look)


def update(target: DataSource, **columns: Any) -> None:
    """Set the columns, unless they are as they were: any change repaints a whole plot."""
    old = target.data
    if not all(_same(old.get(name), values) for name, values in columns.items()):
        target.data = columns


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_same, a, b))
    return np.array_equal(a, b)


def short(name: str, most: int = 24) -> str:
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most - 1]}…"


def label_axis(axis: Any, text: str) -> None:
    """A bare string would be typeset as TeX if it began with $$."""
    if getattr(axis.axis_label, "text", None) != text:
        axis.axis_label = PlainText(text=text)


def name_of(axis: Axis, default: str) -> str:
    return axis.label or default


def source(*columns: str, name: str | None = None) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)


def empty(*sources: DataSource) -> None:
    for each in sources:
        if any(len(column) for column in each.data.values()):
            each.data = {column: [] for column in each.data}


def round_up(value: float) -> float:
    """The next of a few round numbers, so that a scale holds still while the picture changes."""
    decade = 10 ** np.floor(np.log10(value))
    steps = np.array([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10]) * decade
    return float(steps[np.searchsorted(steps, value * (1 - 1e-9))])


def pixels_of(plot: Figure) -> tuple[float, float]:
    """Pixels to a unit of the horizontal and of the vertical axis."""
    try:
        width, height = plot.inner_width, plot.inner_height
    except ValueError:  # the browser has not reported them yet
        width, height = 400, 300
    across, up = plot.x_range, plot.y_range
    return width / (across.end - across.start), height / (up.end - up.start)

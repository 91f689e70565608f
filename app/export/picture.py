"""A Bokeh plot as PNG or SVG. Bokeh's own export needs a browser, so Matplotlib draws it."""

import io
from functools import partial
from typing import Any

import matplotlib.style
import numpy as np
from bokeh.models import (
    AdaptiveTicker,
    BoxAnnotation,
    ColorBar,
    FixedTicker,
    GlyphRenderer,
    Grid,
    Label,
    Legend,
    LogScale,
    Range1d,
    Span,
)
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from bftcore.lattice.ticks import written

from ..ui import key, style
from .glyphs import POINTS_PER_PIXEL, Glyphs, colour_scale, line_look, rgba, text_look

_PIXELS_PER_INCH, _SHARPNESS = 96, 2
_HANDLE_PIXELS, _LETTER_PIXELS = 65, 7
_MARKS: dict[str, dict[str, Any]] = {
    "": {"linestyle": ""},
    key.SOLID: {"linewidth": 2},
    key.DASHED: {"linestyle": "--"},
    key.AREA: {"linestyle": "", "marker": "s"},
    key.DIAMOND: {"linestyle": "", "marker": "D", "fillstyle": "none"},
    key.RING: {"linestyle": "", "marker": "o", "fillstyle": "none"},
    "●": {"linestyle": "", "marker": "o"},
}
_SETTINGS = {
    "text.parse_math": False,  # a user's $ is a dollar
    "svg.fonttype": "none",
    "font.size": 10,
    "axes.edgecolor": "#9aa4af",
    "axes.axisbelow": True,
    "grid.color": "#eceff2",
}


def picture_of(plot: Any, kind: str, width: int, height: int) -> bytes:
    """`kind` is png or svg. A PNG has two dots to each pixel of `width` and `height`."""
    with matplotlib.style.context(["default", _SETTINGS]):
        content = io.BytesIO()
        figure_of(plot, width, height).savefig(
            content, format=kind, dpi=_SHARPNESS * _PIXELS_PER_INCH
        )
    return content.getvalue()


def figure_of(plot: Any, width: int, height: int) -> Figure:
    for model in plot.references():
        style.PLOT_THEME.apply_to_model(model)
    figure = Figure((width / _PIXELS_PER_INCH, height / _PIXELS_PER_INCH), layout="constrained")
    axes = figure.add_subplot(facecolor=rgba(plot.background_fill_color))
    parts = [*plot.renderers, *plot.center, *plot.above, *plot.below, *plot.left, *plot.right]
    parts = [part for part in parts if part.visible]
    keys = [
        part for part in parts if isinstance(part, GlyphRenderer) and part.x_range_name == "key"
    ]
    parts = [part for part in parts if part not in keys]
    artists = {
        part: Glyphs(axes, plot, part).draw() for part in parts if isinstance(part, GlyphRenderer)
    }
    for side in "xy":
        _lay_out(axes, plot, side)
    for part in parts:
        _annotate(axes, part)
    items = [item for part in parts if isinstance(part, Legend) for item in part.items]
    entries = _legend_entries(items, artists) + (
        _key_entries(keys[0].data_source.data) if keys else []
    )
    if entries:
        handles, labels = zip(*entries, strict=True)
        columns = max(width // (_HANDLE_PIXELS + _LETTER_PIXELS * max(map(len, labels))), 1)
        figure.legend(handles, labels, loc="outside lower left", ncols=columns, frameon=False)
    axes.set_title(_text(plot.title), loc="left", fontweight="bold", fontsize=11)
    return figure


def _text(label: Any) -> str:
    """Bokeh keeps a text as a string, a value or a model."""
    return str(getattr(label, "text", getattr(label, "value", label)) or "")


def _lay_out(axes: Any, plot: Any, side: str) -> None:
    drawn, span = getattr(axes, f"{side}axis"), getattr(plot, f"{side}_range")
    is_log = isinstance(getattr(plot, f"{side}_scale"), LogScale)
    if is_log:
        axes.set(**{f"{side}scale": "log"})
        axes.minorticks_off()
    axis = next((each for each in getattr(plot, f"{side}axis") if each.visible), None)
    drawn.set_visible(axis is not None)
    if axis is not None:
        drawn.set_label_text(_text(axis.axis_label))
        ticker, names = axis.ticker, axis.major_label_overrides
        if isinstance(ticker, FixedTicker):
            drawn.set_ticks(
                ticker.ticks, [_text(names.get(at, written(at))) for at in ticker.ticks]
            )
        elif is_log:
            drawn.set_major_formatter(FuncFormatter(lambda value, _: written(value)))
        else:
            whole = isinstance(ticker, AdaptiveTicker) and ticker.min_interval >= 1
            _mark(drawn, ticker.desired_num_ticks + 1, whole)
    # A range that the browser fits to the data is left for Matplotlib to fit.
    if isinstance(span, Range1d):
        axes.set(**{f"{side}lim": (span.start, span.end)})


def _mark(drawn: Any, count: int, whole: bool = False) -> None:
    def label(value: float, _: object) -> str:
        is_zero = abs(value) < 1e-9 * np.ptp(drawn.get_view_interval())
        return "0" if is_zero else written(value, 12)

    drawn.set_major_locator(MaxNLocator(count, steps=[1, 2, 5, 10], integer=whole))
    drawn.set_major_formatter(FuncFormatter(label))


def _annotate(axes: Any, part: Any) -> None:
    get = partial(getattr, part)
    if isinstance(part, Grid):
        axes.grid(axis="xy"[part.dimension])
    elif isinstance(part, Span) and part.location is not None:
        draw = axes.axvline if part.dimension == "height" else axes.axhline
        draw(part.location, zorder=5, **line_look(get))
    elif isinstance(part, BoxAnnotation):
        # A side that is not a number is the frame's.
        sides, frame = map(get, ("left", "right", "bottom", "top")), axes.axis()
        left, right, bottom, top = (
            side if isinstance(side, int | float) else edge
            for side, edge in zip(sides, frame, strict=True)
        )
        colour = rgba(part.fill_color, part.fill_alpha)
        axes.fill_between([left, right], bottom, top, facecolor=colour)
    elif isinstance(part, Label):
        units = [
            "data" if each == "data" else "axes points" for each in (part.x_units, part.y_units)
        ]
        at = [
            v if unit == "data" else POINTS_PER_PIXEL * v
            for v, unit in zip((part.x, part.y), units, strict=True)
        ]
        offset = POINTS_PER_PIXEL * part.x_offset, POINTS_PER_PIXEL * part.y_offset
        axes.annotate(
            _text(part.text), at, offset, tuple(units), "offset points", zorder=6, **text_look(get)
        )
    elif isinstance(part, ColorBar):
        scale = ScalarMappable(**colour_scale(part.color_mapper))
        bar = axes.figure.colorbar(scale, ax=axes, label=_text(part.title), aspect=30, pad=0.02)
        _mark(bar.ax.yaxis, 6)


def _legend_entries(items: list[Any], artists: dict[Any, Any]) -> list[tuple[Any, str]]:
    """Only what is drawn is named."""
    drawn = {item: tuple(filter(None, map(artists.get, item.renderers))) for item in items}
    return [(drawn[item], _text(item.label)) for item in items if item.visible and drawn[item]]


def _key_entries(rows: dict[str, list[str]]) -> list[tuple[Any, str]]:
    """A key is laid out for the browser's type, so here it becomes a legend."""
    return [
        (Line2D([], [], color=rgba(colour), **_MARKS[mark]), text)
        for text, colour, mark, _ in key.entries_in(rows)
    ]

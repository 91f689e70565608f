"""A plot of a few lines: a model's own field, a hyperfield, or a bifurcation diagram."""

from dataclasses import dataclass, field

import numpy as np
from bokeh.models import MultiLine, Patches, Range1d, Scatter
from numpy.typing import ArrayLike

from bftcore import Axis
from bftcore.arrays import Array
from bftcore.reports.axes import mark

from . import style
from .figures import empty, label_axis, new_figure, round_up, source, update
from .key import Entry, Key
from .layers import LOOK_FROM_COLUMNS, coloured, draw


@dataclass(frozen=True)
class Polyline:
    x: Array
    y: Array
    colour: str = style.PRIMARY
    width: float = 3
    dash: str = "solid"
    alpha: float = 1


@dataclass(frozen=True)
class Drawing:
    """`span` is the range of y that must be in sight. Each band is an x, a low and a high.

    With an axis `along`, every x is in its coordinate.
    """

    title: str
    labels: tuple[str, str]
    ends: tuple[float, float]
    span: tuple[float, float]
    lines: list[Polyline]
    key: list[Entry] = field(default_factory=list)
    bands: list[tuple[Array, Array, Array, str]] = field(default_factory=list)
    dots: list[tuple[float, float]] = field(default_factory=list)
    along: Axis | None = None
    points: tuple[ArrayLike, ArrayLike] = (), ()


def rounded_span(*values: Array) -> tuple[float, float]:
    """A range that stays put while the values change little."""
    low, high = min(each.min() for each in values), max(each.max() for each in values)
    unit = round_up(max(high - low, 1e-9 * abs(high), 1e-300)) / 4 if high > low else 1.0
    return float((np.floor(low / unit - 0.1)) * unit), float(np.ceil(high / unit + 0.1) * unit)


class LinesPlot:
    def __init__(self, name: str, share: float) -> None:
        self.plot = plot = new_figure(name, " ", Range1d(), Range1d(), share)
        plot.xaxis.ticker.desired_num_ticks = 4
        self._bands = source("xs", "ys", "colour", name=f"{name}-bands")
        self._lines = source("xs", "ys", "colour", "width", "dash", "alpha", name=f"{name}-lines")
        self._dots = source("x", "y")
        draw(plot, self._bands, Patches, fill_color="colour", fill_alpha=0.18, line_color=None)
        draw(plot, self._lines, MultiLine, line_dash="dash", **LOOK_FROM_COLUMNS)
        self._points = source("x", "y", name=f"{name}-points")
        self._marks = draw(
            plot, self._points, Scatter, fill_color=style.INK, line_color="white"
        ).glyph
        draw(plot, self._dots, Scatter, size=10, **coloured(style.TEST_COLOUR))
        self._key = Key(plot)

    def show(self, drawing: Drawing) -> None:
        plot, lines, bands = self.plot, drawing.lines, drawing.bands
        plot.title.text = drawing.title
        label_axis(plot.xaxis[0], drawing.labels[0])
        label_axis(plot.yaxis[0], drawing.labels[1])
        plot.x_range.update(start=drawing.ends[0], end=drawing.ends[1])
        if drawing.along:
            mark(plot.xaxis[0], drawing.along, 4)
        plot.y_range.update(start=drawing.span[0], end=drawing.span[1])
        update(
            self._lines,
            xs=[np.ascontiguousarray(line.x, dtype=float) for line in lines],
            ys=[np.ascontiguousarray(line.y, dtype=float) for line in lines],
            **{
                name: [getattr(line, name) for line in lines]
                for name in ("colour", "width", "dash", "alpha")
            },
        )
        update(
            self._bands,
            xs=[np.append(x, x[::-1]) for x, *_ in bands],
            ys=[np.append(low, high[::-1]) for _, low, high, _ in bands],
            colour=[band[3] for band in bands],
        )
        update(self._dots, x=[x for x, _ in drawing.dots], y=[y for _, y in drawing.dots])
        x, y = map(np.asarray, drawing.points)
        update(self._points, x=x, y=y)
        self._marks.size = 10 if len(x) <= 20 else 6 if len(x) <= 500 else 3
        self._key.show(drawing.key)

    def clear(self) -> None:
        empty(self._lines, self._bands, self._dots, self._points)
        self._key.show([])

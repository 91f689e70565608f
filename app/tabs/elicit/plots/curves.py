"""Densities of y at one x, with y running across."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from bokeh.models import MultiLine, Range1d, Scatter, Span

from bftcore import Scenario
from bftcore.arrays import Array
from bftcore.elicitation import words
from bftcore.lattice.plotted import drawn
from bftcore.reports.heights import peak

from ....ui import style
from ....ui.figures import (
    empty,
    label_axis,
    lay_out,
    new_figure,
    round_up,
    short,
    shown_density,
    source,
)
from ....ui.images import drawn_points
from ....ui.key import Entry, Key
from ....ui.layers import LOOK_FROM_COLUMNS, draw


class LabelledDensity(NamedTuple):
    """A curve with no label is a draw. It is not in the key, and may be higher than the plot."""

    label: str
    density: Array
    colour: str
    width: float = 2.5


class DensitiesPlot:
    def __init__(self, name: str) -> None:
        self.plot = plot = new_figure(name, " ", Range1d(), Range1d())
        self._curves = source("xs", "ys", "colour", "width", "alpha", name=f"{name}-curves")
        self._points = source("y", name=f"{name}-points")
        draw(plot, self._curves, MultiLine, **LOOK_FROM_COLUMNS)
        draw(
            plot, self._points, Scatter, x="y", y=0, marker="dash", angle=np.pi / 2, size=26,
            line_color=style.INK,
        )  # fmt: skip
        self._threshold = Span(dimension="height", line_color=style.INK, line_dash=[5, 4])
        plot.add_layout(self._threshold)
        self._key = Key(plot)

    def show(
        self,
        scenario: Scenario,
        title: str,
        curves: Sequence[LabelledDensity],
        threshold: float | None = None,
        points: Array | None = None,
    ) -> None:
        y, plot = scenario.mesh.y, self.plot
        plot.title.text = title
        lay_out(plot, "x", y)
        label_axis(plot.xaxis[0], words.axis_title(scenario, "y"))
        label_axis(plot.yaxis[0], shown_density(y, np.ones(y.points))[1])
        heights = [shown_density(y, each.density)[0] for each in curves]
        tops = [peak(y, own) for own, each in zip(heights, curves, strict=True) if each.label]
        room = 1.05 if all(each.label for each in curves) else 1.8
        plot.y_range.end = round_up(room * max(tops, default=0.9))
        self._curves.data = {
            "xs": [y.uniform.nodes] * len(curves),
            "ys": heights,
            "colour": [each.colour for each in curves],
            "width": [each.width for each in curves],
            "alpha": [1 if each.label else 0.5 for each in curves],
        }
        self._key.show([Entry(short(each.label, 34), each.colour) for each in curves if each.label])
        self._threshold.visible = threshold is not None
        if threshold is not None:
            self._threshold.location = float(drawn(y, threshold))
        self._points.data = {
            "y": [] if points is None else drawn(y, points[drawn_points(len(points))])
        }

    def clear(self) -> None:
        empty(self._curves, self._points)
        self._key.show([])

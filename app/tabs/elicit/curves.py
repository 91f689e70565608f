"""Densities of y at one x, with y running across."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from bokeh.models import Range1d, Span

from bftcore import Axis, Scenario
from bftcore.arrays import Array
from bftcore.elicitation import words
from bftcore.reports.heights import peak

from ...ui import style
from ...ui.figures import (
    empty,
    label_axis,
    lay_out,
    new_figure,
    round_up,
    short,
    shown_density,
    source,
)
from ...ui.images import drawn_points
from ...ui.key import Entry, Key
from .judgements import drawn


class Curve(NamedTuple):
    """One with no label is a draw: it is not in the key, and may leave the plot."""

    label: str
    density: Array
    colour: str
    width: float = 2.5


def with_unit(title: str, y: Axis) -> str:
    """The title of a picture, whose colours have no axis to say this."""
    return title if y.is_linear else f"{title}, as {shown_density(y, np.ones(y.points))[1]}"


def at_place(title: str, scenario: Scenario, x: float) -> str:
    if not words.has_x(scenario):
        return title
    return f"{title} at {short(words.quantity(scenario, 'x'))} = {words.amount(scenario, 'x', x)}"


class PaddedKey(Key):
    """Its list never shrinks. BokehJS fails if that happens while it is setting the last text."""

    _most = 0

    def show(self, entries: Sequence[Entry]) -> None:
        self._most = max(self._most, len(entries))
        super().show([*entries, *[Entry("", style.INK, "")] * (self._most - len(entries))])


class Curves:
    def __init__(self, name: str, share: float = 1.0) -> None:
        self.plot = plot = new_figure(name, " ", share, x_range=Range1d(), y_range=Range1d())
        self._curves = source("xs", "ys", "colour", "width", "alpha", name=f"{name}-curves")
        self._points = source("y", name=f"{name}-points")
        plot.multi_line(source=self._curves, color="colour", line_width="width", alpha="alpha")
        plot.scatter(
            "y", 0, source=self._points, marker="dash", angle=np.pi / 2, size=26, color=style.INK
        )
        self._threshold = Span(dimension="height", line_color=style.INK, line_dash=[5, 4])
        plot.add_layout(self._threshold)
        self._key = PaddedKey(plot)

    def show(
        self,
        scenario: Scenario,
        title: str,
        curves: Sequence[Curve],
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

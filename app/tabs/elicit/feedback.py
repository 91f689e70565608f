"""The plots of what the judgements imply, and the working out behind them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from bokeh.models import BasicTicker, Range1d, Span

from bftcore import Scenario
from bftcore.arrays import Array
from bftcore.elicitation import Feedback, words
from bftcore.elicitation.feedback import stated_density
from bftcore.inference.decisions import quantiles_of
from bftcore.reports.axes import mark

from ...ui import style
from ...ui.figures import Figure, empty, label_axis, new_figure, round_up, shown_density, source
from ...ui.images import drawn_points
from .judgements import drawn

_DRAWS, _DRAWS_SHOWN, _POINTS = 120, 16, 60
_BAND = np.array([0.05, 0.5, 0.95])


@dataclass(frozen=True)
class Implied:
    """What the plots keep of the feedback."""

    expert: int
    check: tuple[float, float]
    stated: Array
    draws: Array
    simulated: list[tuple[Array, Array]]
    sentences: list[str]
    warnings: list[str]
    bands: list[Array]

    @classmethod
    def of(cls, scenario: Scenario, expert: int, checkpoint: Callable[[], None]) -> Self:
        feedback = Feedback(
            scenario, expert, min(_DRAWS, 8_000_000 // scenario.mesh.cells), 0, checkpoint
        )
        sources: list[int | None] = list(range(len(scenario.prior.templates)))
        if scenario.prior.is_pooled:
            sources.append(None)
        x, _ = check = feedback.check
        return cls(
            expert,
            check,
            feedback.slice_at(x),
            feedback.slice_at(x, feedback.draws[:_DRAWS_SHOWN]),
            [feedback.simulate(_POINTS, draw) for draw in range(2)],
            feedback.sentences(),
            feedback.warnings(),
            [quantiles_of(scenario.mesh, stated_density(scenario, j), _BAND) for j in sources],
        )


class FeedbackPlots:
    """They share the canvas's ranges."""

    def __init__(self, canvas: Figure) -> None:
        both = {"x_range": canvas.x_range, "y_range": canvas.y_range}
        self.draws = new_figure(
            "prior-draws", "Draws at the dotted x", x_range=Range1d(), y_range=canvas.y_range,
            x_axis_label="density",
        )  # fmt: skip
        self.draws.xaxis.ticker = self.draws.xgrid.ticker = BasicTicker(desired_num_ticks=3)
        self._curves = source("xs", "ys", "colour", "width", "alpha", name="prior-draw-curves")
        self.draws.multi_line(
            source=self._curves, color="colour", line_width="width", alpha="alpha"
        )
        self._threshold = Span(dimension="width", line_color=style.INK, line_dash=[5, 4])
        self.draws.add_layout(self._threshold)

        self._sets = [source("x", "y", name=f"simulated-{k}") for k in (1, 2)]
        self.lower = [
            new_figure(f"simulation-{k}", title, **both)
            for k, title in enumerate(("Data that could turn up", "Other data that could"), 1)
        ]
        for plot, points in zip(self.lower, self._sets, strict=True):
            plot.scatter("x", "y", source=points, color=style.PRIMARY, alpha=0.7, size=5)
        side = new_figure("experts", "Each expert's median and 90% range", 1.25, **both)
        self._bands = source("xs", "ys", "colour", name="expert-bands")
        self._medians = source("xs", "ys", "colour")
        self._points = source("x", "y")
        side.patches(source=self._bands, color="colour", alpha=0.2, line_color=None)
        side.multi_line(source=self._medians, color="colour", line_width=2.5)
        side.scatter("x", "y", source=self._points, color=style.INK, size=4, alpha=0.7)
        self.lower.append(side)

    def show(self, scenario: Scenario, implied: Implied) -> None:
        mesh, count = scenario.mesh, len(implied.draws)
        x, y = mesh.x.uniform.nodes, mesh.y.uniform.nodes
        curves, unit = shown_density(mesh.y, np.vstack([implied.draws, implied.stated]))
        label_axis(self.draws.xaxis[0], unit)
        mark(self.draws.yaxis[0], mesh.y)
        for plot in self.lower:
            mark(plot.xaxis[0], mesh.x, 4)
            mark(plot.yaxis[0], mesh.y, 5)
            label_axis(plot.xaxis[0], words.axis_title(scenario, "x"))
            label_axis(plot.yaxis[0], words.axis_title(scenario, "y"))
        self._curves.data = {
            "xs": list(curves),
            "ys": [y] * (count + 1),
            "colour": [style.template_colour(implied.expert)] * count + [style.INK],
            "width": [1] * count + [3],
            "alpha": [0.6] * count + [1],
        }
        self.draws.x_range.end = round_up(2.2 * curves[-1].max())
        self._threshold.location = float(drawn(mesh.y, implied.check[1]))
        for points, (at, value) in zip(self._sets, implied.simulated, strict=True):
            points.data = {"x": drawn(mesh.x, at), "y": drawn(mesh.y, value)}
        colours = [*map(style.template_colour, range(len(scenario.prior.templates))), style.INK]
        colours, bands = colours[: len(implied.bands)], [drawn(mesh.y, b) for b in implied.bands]
        if len(x) == 1:
            x, bands = np.array(scenario.mesh.x.edges), [np.repeat(b, 2, axis=0) for b in bands]
        self._bands.data = {
            "xs": [np.append(x, x[::-1])] * len(bands),
            "ys": [np.append(band[:, 0], band[::-1, 2]) for band in bands],
            "colour": colours,
        }
        medians = [band[:, 1].copy() for band in bands]
        self._medians.data = {"xs": [x] * len(bands), "ys": medians, "colour": colours}

    def show_points(self, scenario: Scenario | None) -> None:
        if scenario is None:
            empty(self._points)
        else:
            shown = drawn_points(len(scenario.data.x))
            self._points.data = {
                k: drawn(getattr(scenario.mesh, k), getattr(scenario.data, k)[shown]) for k in "xy"
            }

    def clear(self) -> None:
        empty(self._curves, self._bands, self._medians, self._points, *self._sets)

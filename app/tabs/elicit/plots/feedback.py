"""The plots of what one expert's judgements imply, and the working out behind them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from bokeh.models import MultiLine, Range1d, Scatter, Span

from bftcore import Scenario
from bftcore.arrays import Array
from bftcore.elicitation import Feedback, words
from bftcore.lattice.plotted import drawn
from bftcore.reports.axes import mark

from ....ui import style
from ....ui.figures import (
    Figure,
    empty,
    label_axis,
    new_figure,
    round_up,
    short,
    shown_density,
    source,
)
from ....ui.layers import LOOK_FROM_COLUMNS, coloured, draw
from .curves import DensitiesPlot, LabelledDensity
from .labels import label_axes

_DRAWS, _DRAWS_SHOWN, _POINTS = 120, 16, 60


@dataclass(frozen=True)
class Implied:
    """What the plots keep of the feedback on an expert's own `view`."""

    view: Scenario
    label: str
    threshold: float
    stated: Array
    draws: Array
    simulated: list[tuple[Array, Array]]
    sentences: list[str]
    warnings: list[str]

    @classmethod
    def of(cls, view: Scenario, label: str, checkpoint: Callable[[], None]) -> Self:
        feedback = Feedback(view, 0, min(_DRAWS, 8_000_000 // view.mesh.cells), 0, checkpoint)
        x, threshold = feedback.check
        first, *rest = feedback.sentences()
        return cls(
            view,
            label,
            threshold,
            feedback.slice_at(x),
            feedback.slice_at(x, feedback.draws[:_DRAWS_SHOWN]),
            [feedback.simulate(_POINTS, draw) for draw in range(2)],
            [f"{label}: {first}", *rest],
            feedback.warnings(),
        )


class FeedbackPlots:
    """The plots share the canvas's ranges. For a single quantity, only `single` is shown."""

    def __init__(self, canvas: Figure) -> None:
        self.draws = new_figure("prior-draws", "Draws at the dotted x", Range1d(), canvas.y_range)
        self.draws.xaxis.axis_label = "density"
        self.draws.xaxis.ticker.desired_num_ticks = 3
        self._curves = source("xs", "ys", "colour", "width", "alpha", name="prior-draw-curves")
        draw(self.draws, self._curves, MultiLine, **LOOK_FROM_COLUMNS)
        self._threshold = Span(dimension="width", line_color=style.INK, line_dash=[5, 4])
        self.draws.add_layout(self._threshold)
        self._sets = [source("x", "y", name=f"simulated-{k}") for k in (1, 2)]
        self.lower = [
            new_figure(f"simulation-{k}", " ", canvas.x_range, canvas.y_range) for k in (1, 2)
        ]
        for plot, points in zip(self.lower, self._sets, strict=True):
            draw(plot, points, Scatter, size=5, **coloured(style.PRIMARY, 0.7))
        self.single = DensitiesPlot("single-draws")

    def show(self, implied: Implied, colour: str) -> None:
        view, whose = implied.view, short(implied.label)
        if not words.has_x(view):
            draws = [LabelledDensity("", each, colour, 1) for each in implied.draws]
            stated = LabelledDensity(implied.label, implied.stated, style.INK, 3)
            title, points = "Draws, and data that could turn up", implied.simulated[0][1]
            self.single.show(view, title, [*draws, stated], implied.threshold, points)
            return
        mesh, count = view.mesh, len(implied.draws)
        curves, unit = shown_density(mesh.y, np.vstack([implied.draws, implied.stated]))
        label_axis(self.draws.xaxis[0], unit)
        mark(self.draws.yaxis[0], mesh.y)
        self.draws.title.text = f"Draws of {whose}, dotted x"
        for plot, title in zip(self.lower, ("Data", "Other data"), strict=True):
            plot.title.text = f"{title} that {whose} could expect"
            mark(plot.xaxis[0], mesh.x, 4)
            mark(plot.yaxis[0], mesh.y, 5)
            label_axes(plot, view)
        self._curves.data = {
            "xs": list(curves),
            "ys": [mesh.y.uniform.nodes] * (count + 1),
            "colour": [colour] * count + [style.INK],
            "width": [1] * count + [3],
            "alpha": [0.6] * count + [1],
        }
        self.draws.x_range.end = round_up(2.2 * curves[-1].max())
        self._threshold.location = float(drawn(mesh.y, implied.threshold))
        for simulated, (at, value) in zip(self._sets, implied.simulated, strict=True):
            simulated.data = {"x": drawn(mesh.x, at), "y": drawn(mesh.y, value)}

    def clear(self) -> None:
        empty(self._curves, *self._sets)
        self.single.clear()
        for plot in (self.draws, *self.lower, self.single.plot):
            plot.title.text = " "

"""Plots of several sources: the experts side by side, a whole density, and what moved."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import MultiLine, Patches, Range1d, Scatter, Segment
from bokeh.palettes import Viridis256

from bftcore import Scenario
from bftcore.elicitation import words
from bftcore.elicitation.rounds import Move
from bftcore.inference.decisions import quantiles_of
from bftcore.lattice.plotted import drawn

from ....ui.figures import (
    label_axis,
    lay_out,
    new_figure,
    round_up,
    short,
    shown_density,
    source,
)
from ....ui.images import Picture, drawn_points
from ....ui.key import Entry, Key
from ....ui.layers import coloured, draw
from .labels import colour_of, label_axes, with_unit
from .summary import SourceFeedback

_BAND = np.array([0.05, 0.5, 0.95])


class ExpertBands:
    def __init__(self) -> None:
        title = "Each expert's median and 90% range"
        self.plot = new_figure("experts", title, Range1d(), Range1d())
        self._bands = source("xs", "ys", "colour", name="expert-bands")
        self._medians = source("xs", "ys", "colour")
        draw(self.plot, self._bands, Patches, fill_color="colour", fill_alpha=0.2, line_color=None)
        draw(self.plot, self._medians, MultiLine, line_color="colour", line_width=2.5)
        self._key = Key(self.plot)

    def show(self, scenario: Scenario, experts: Sequence[SourceFeedback]) -> None:
        mesh, x = scenario.mesh, scenario.mesh.x.uniform.nodes
        lay_out(self.plot, "x", mesh.x, 4)
        lay_out(self.plot, "y", mesh.y, 5)
        label_axes(self.plot, scenario)
        bands = [drawn(mesh.y, quantiles_of(mesh, each.density, _BAND)) for each in experts]
        colours = [each.curve.colour for each in experts]
        self._bands.data = {
            "xs": [np.append(x, x[::-1])] * len(bands),
            "ys": [np.append(band[:, 0], band[::-1, 2]) for band in bands],
            "colour": colours,
        }
        medians = [band[:, 1].copy() for band in bands]
        self._medians.data = {"xs": [x] * len(bands), "ys": medians, "colour": colours}
        self._key.show([Entry(short(each.curve.label), each.curve.colour) for each in experts])


class DensityPicture(Picture):
    def __init__(self, name: str) -> None:
        super().__init__(name, " ", Viridis256, share=1.0)
        self._points = source("x", "y", name=f"{name}-points")
        draw(self.plot, self._points, Scatter, size=7, fill_color="white", line_color="black")

    def show(
        self,
        scenario: Scenario,
        shown: SourceFeedback,
        beside: SourceFeedback | None = None,
        points: bool = False,
    ) -> None:
        """With `beside`, the colour scale covers that density too, so the two can be compared."""
        mesh, data = scenario.mesh, scenario.data
        own, other = (shown_density(mesh.y, each.density)[0] for each in (shown, beside or shown))
        self.set_axes(mesh)
        label_axes(self.plot, scenario)
        top = round_up(max(own.max(), other.max()))
        self.paint(mesh, own, 0.0, top, with_unit(shown.curve.label, mesh.y))
        used = np.flatnonzero(scenario.inside)
        picked = used[drawn_points(len(used) if points else 0)]
        self._points.data = {"x": drawn(mesh.x, data.x[picked]), "y": drawn(mesh.y, data.y[picked])}


class Moves:
    def __init__(self) -> None:
        self.plot = plot = new_figure("moves", " ", Range1d(), Range1d())
        plot.yaxis.visible = plot.ygrid.visible = False
        self._ranges = source("low", "median", "high", "row", "colour", "alpha", name="moved")
        draw(
            plot, self._ranges, Segment, x0="low", y0="row", x1="high", y1="row",
            line_color="colour", line_alpha="alpha", line_width=4,
        )  # fmt: skip
        look = coloured("colour", "alpha")
        draw(plot, self._ranges, Scatter, x="median", y="row", size=10, **look)
        self._key = Key(plot)

    def show(self, scenario: Scenario, moves: Sequence[Move]) -> None:
        y, number = scenario.mesh.y, moves[0].round
        values = np.array([each for move in moves for each in (move.before, move.after)])
        self.plot.title.text = f"90% ranges: round {number - 1} (pale) and {number}"
        lay_out(self.plot, "x", y, span=(min(y.start, values.min()), max(y.stop, values.max())))
        label_axis(self.plot.xaxis[0], words.axis_title(scenario, "y"))
        self.plot.y_range.update(start=len(moves) - 0.3, end=-0.4)
        self._ranges.data = {
            **dict(zip(("low", "median", "high"), drawn(y, values).T.copy(), strict=True)),
            "row": [k + shift for k in range(len(moves)) for shift in (0, 0.3)],
            "colour": [colour_of(move.expert) for move in moves for _ in range(2)],
            "alpha": [0.35, 1] * len(moves),
        }
        labels = (short(words.label(scenario, move.expert)) for move in moves)
        colours = (colour_of(move.expert) for move in moves)
        self._key.show(list(map(Entry, labels, colours)))

"""The plots for one x node: plain p(y), and its logarithm, as curves."""

import numpy as np
from bokeh.models import Line, Quad, Range1d, Segment

from bftcore import Mesh, Scenario
from bftcore.arrays import Array
from bftcore.reports.comparison import histogram
from bftcore.reports.heights import shown_logarithm

from ....compute.bands import Bands
from ....compute.worker import Snapshot
from ....ui import style
from ....ui.figures import (
    empty,
    fitted_range,
    label_axis,
    lay_out,
    name_of,
    new_figure,
    pixels_of,
    source,
)
from ....ui.images import LOG_DEPTH, drawn_points, log_title
from ....ui.layers import draw
from ....ui.scales import drawn_at
from .slice import SlicePlot

_FEWEST_FOR_BARS = 30
_LOG_TITLE = "Log-density ln p(y)"


class DensityCurve:
    """p(y) as a curve, with the same methods as `DensityPlot`."""

    def __init__(self, narrow: bool) -> None:
        self.slice = SlicePlot(Range1d(), upright=False, share=1.9 if narrow else 2.85)
        self.plot = plot = self.slice.plot
        plot.extra_y_ranges["rug"] = Range1d()
        self._bars = source("left", "right", "top", name="histogram")
        draw(
            plot,
            self._bars,
            Quad,
            bottom=0,
            fill_color="#c9d0d8",
            line_color="white",
            level="image",
        )
        self._points = source("x", "y", "across", "colour", name="points")
        draw(
            plot,
            self._points,
            Segment,
            x0="across",
            y0=0,
            x1="across",
            y1=0.05,
            line_color="colour",
            line_width=2,
            y_range_name="rug",
        )
        self._mesh: Mesh | None = None

    def set_axes_for(self, scenario: Scenario, row: int | None) -> None:
        self._mesh = mesh = scenario.mesh
        self.slice.set_axis(mesh.y)
        label_axis(self.plot.xaxis[0], name_of(mesh.y, "y"))

    def place(self, across: float, up: float) -> tuple[float, float]:
        assert self._mesh is not None
        # Below or above the frame is no place at all.
        inside = 0 <= up <= self.plot.y_range.end
        return self._mesh.x.start, across if inside else np.nan

    def pixels(self) -> tuple[float, float]:
        return 0.0, pixels_of(self.plot)[0]

    def show_points(self, scenario: Scenario) -> None:
        data = scenario.data
        axis = scenario.mesh.y
        shown = drawn_points(len(data.y))
        colours = np.where(data.is_held_out[shown], style.TEST_COLOUR, style.INK).tolist()
        u = drawn_at(axis, data.y)
        self._points.data = {
            "x": data.x[shown],
            "y": data.y[shown],
            "across": u[shown],
            "colour": colours,
        }
        if scenario.inside.sum() < _FEWEST_FOR_BARS:
            empty(self._bars)
            return
        edges, top = histogram(axis, u[scenario.inside])
        self._bars.data = {"left": edges[:-1], "right": edges[1:], "top": top}

    def show(self, snapshot: Snapshot) -> None:
        step = snapshot.step
        assert step is not None
        self.slice.show(step.mesh, step.density[0], 0)

    def preview(self, scenario: Scenario, density: Array, title: str) -> None:
        self.slice.show(scenario.mesh, density[0], 0, title)
        self.show_uncertainty(scenario.mesh, None, "off")

    def show_uncertainty(self, mesh: Mesh, bands: Bands | None, kind: str) -> None:
        self.slice.show_uncertainty(mesh.y, bands, 0, kind)

    def clear(self) -> None:
        self.slice.clear()


class LogCurve:
    def __init__(self, y_range: Range1d) -> None:
        self.plot = new_figure("log-density", _LOG_TITLE, y_range, fitted_range(), 1.15)
        self._logs = source("y", "log", name="log-curve")
        draw(self.plot, self._logs, Line, x="y", y="log", line_color=style.PRIMARY, line_width=3)

    def set_axes(self, mesh: Mesh) -> None:
        lay_out(self.plot, "x", mesh.y, 3)
        label_axis(self.plot.xaxis[0], name_of(mesh.y, "y"))

    def show(self, mesh: Mesh, log_density: Array, title: str = "", kind: str = "") -> None:
        log_density, name = shown_logarithm(mesh.y, log_density)
        floor = log_density.max() - LOG_DEPTH
        self._logs.data = {"y": mesh.y.uniform.nodes, "log": np.maximum(log_density[0], floor)}
        self.plot.title.text = title or log_title(kind, name or _LOG_TITLE)

    def clear(self) -> None:
        empty(self._logs)

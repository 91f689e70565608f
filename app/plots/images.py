"""The density with its points, and the log-density."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import BasicTicker, ColorBar, LegendItem, LinearColorMapper, Range1d, Span
from bokeh.palettes import Cividis256, Viridis256

from bftcore import Mesh, Scenario, Step
from bftcore.arrays import Array

from ..bands import LEVEL, Bands
from .figures import add_legend, empty, label_axis, name_of, new_figure, round_up, source

MAX_DRAWN_POINTS = 5000
# The colours span this many nats; anything lower, ln 0 too, gets the darkest.
LOG_DEPTH = 12


class Picture:
    """An array on the mesh, in colours."""

    def __init__(self, name: str, title: str, palette: Sequence[str], share: float) -> None:
        self.title = title
        self.plot = new_figure(name, title, share, x_range=Range1d(), y_range=Range1d())
        self.plot.grid.visible = False
        self.plot.background_fill_color = "#3d4653"
        self.image = source("image", "x", "y", "dw", "dh", name=f"{name}-image")
        self._colours = LinearColorMapper(palette=palette, low=0, high=1)
        self.plot.image(source=self.image, color_mapper=self._colours)
        bar = ColorBar(color_mapper=self._colours, ticker=BasicTicker(desired_num_ticks=5))
        self.plot.add_layout(bar, "right")

    def frame(self, mesh: Mesh) -> None:
        for axis, span in ((mesh.x, self.plot.x_range), (mesh.y, self.plot.y_range)):
            span.update(start=axis.edges[0], end=axis.edges[1])
        label_axis(self.plot.xaxis[0], name_of(mesh.x, "x"))
        label_axis(self.plot.yaxis[0], name_of(mesh.y, "y"))

    def paint(self, mesh: Mesh, values: Array, low: float, high: float, title: str = "") -> None:
        (left, right), (bottom, top) = mesh.x.edges, mesh.y.edges
        kind = np.float32 if 1e-30 < max(abs(low), abs(high)) < 1e30 else np.float64
        # Bokeh wants [y, x], with row 0 at the bottom.
        image = np.ascontiguousarray(np.clip(values.T, low, high), dtype=kind)
        self.image.data = {
            "image": [image], "x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]
        }  # fmt: skip
        self._colours.update(low=low, high=high)
        self.plot.title.text = title or self.title


class LogDensityPlot(Picture):
    def __init__(self) -> None:
        super().__init__("log-density", "Log-density ln p(y|x)", Cividis256, share=1.15)

    def show(self, mesh: Mesh, log_density: Array, title: str = "") -> None:
        high = float(np.floor(log_density.max()) + 1)
        low = float(np.floor(max(log_density.min(), high - LOG_DEPTH)))
        self.paint(mesh, log_density, low, high, title)

    def clear(self) -> None:
        empty(self.image)


class DensityPlot(Picture):
    def __init__(self) -> None:
        super().__init__("density", "Density p(y|x)", Viridis256, share=1.9)
        plot = self.plot
        self._curves = source("x", "mean", "low", "high", name="regression")
        self._band = source("x", "low", "high", name="regression-band")
        band = plot.varea("x", "low", "high", source=self._band, color="#ff7f50", alpha=0.3)
        self._band_item = LegendItem(label=f"{LEVEL:.0%} band of the mean", renderers=[band])
        mean = self._line("mean", line_width=2.5)
        spread = [self._line(side, line_width=1.5, line_dash=[5, 4]) for side in ("low", "high")]
        self.marker = Span(dimension="height", line_color="white", line_dash=[2, 3], location=0)
        plot.add_layout(self.marker)
        self.points = source("x", "y", "fill", name="points")
        self._dots = plot.scatter(
            source=self.points, x="x", y="y", fill_alpha="fill", fill_color="white",
            line_color="black", size=8,
        )  # fmt: skip
        self._held = source("x", "y", name="held-out")
        self._rings = plot.scatter(
            source=self._held, x="x", y="y", fill_color=None, line_color="#ff9d87", size=8,
            line_width=1.5,
        )  # fmt: skip
        # Faded points would make an invisible legend, so it shows two glyphs that are nowhere.
        dot = plot.scatter([np.nan], [np.nan], fill_color="white", line_color="black")
        ring = plot.scatter([np.nan], [np.nan], fill_color=None, line_color="#ff7f50")
        self._held_item = LegendItem(label="held out", renderers=[ring], visible=False)
        items = [
            LegendItem(label="points", renderers=[dot]),
            self._held_item,
            LegendItem(label="mean", renderers=[mean]),
            LegendItem(label="± σ", renderers=[spread[0]]),
            self._band_item,
        ]
        add_legend(plot, items)

    def _line(self, column: str, **look: Any) -> Any:
        return self.plot.line(
            "x", column, source=self._curves, line_color="#ff7f50", level="annotation", **look
        )

    def show(self, mesh: Mesh, log_density: Array, title: str = "") -> None:
        density = np.exp(log_density)
        self.paint(mesh, density, 0.0, round_up(density.max()), title)

    def show_regression(self, step: Step) -> None:
        mean, deviation = step.regression
        curves = {"mean": mean, "low": mean - deviation, "high": mean + deviation}
        self._curves.data = {"x": step.mesh.x.nodes, **curves}

    def show_band(self, mesh: Mesh, bands: Bands | None, expected: bool) -> None:
        self._band_item.visible = expected
        if bands:
            self._band.data = {
                "x": mesh.x.nodes,
                "low": bands.regression[0],
                "high": bands.regression[1],
            }
        else:
            empty(self._band)

    def show_points(self, scenario: Scenario) -> None:
        data = scenario.data
        shown = drawn_points(len(data.x))
        held = data.is_held_out[shown]
        x, y = data.x[shown], data.y[shown]
        size = float(np.clip(np.round(40 / max(len(x), 1) ** 0.33), 2, 9))
        # A crowd of points fades, so that the density still shows through it.
        alpha = float(np.clip(np.round(12 / max(len(x), 1) ** 0.45, 1), 0.3, 1))
        self.points.data = {"x": x, "y": y, "fill": np.where(held, 0, alpha).astype(np.float32)}
        self._dots.glyph.update(size=size, line_alpha=1 if size > 5 else 0)
        if held.any() or len(self._held.data["x"]):
            self._held.data = {"x": x[held], "y": y[held]}
            self._rings.glyph.update(size=size, line_width=1.5 if size > 5 else 1, line_alpha=alpha)
        self._held_item.visible = bool(held.any())

    def hide_regression(self) -> None:
        empty(self._curves, self._band)

    def clear(self) -> None:
        empty(self.image, self._curves, self._band)


def drawn_points(count: int) -> np.ndarray:
    """Of many points an even sample, and the newest, which a click may just have added."""
    if count <= MAX_DRAWN_POINTS:
        return np.arange(count)
    newest = 200
    stride = -(-count // (MAX_DRAWN_POINTS - newest))
    return np.concatenate([np.arange(0, count - newest, stride), np.arange(count - newest, count)])

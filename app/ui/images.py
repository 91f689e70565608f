"""Arrays on the mesh, in colours."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import BasicTicker, ColorBar, Image, Range1d
from bokeh.palettes import Cividis256

from bftcore import Mesh
from bftcore.arrays import Array
from bftcore.reports.axes import readable_numbers
from bftcore.reports.heights import shown_logarithm

from .figures import empty, label_axis, lay_out, name_of, new_figure, source
from .layers import draw

MAX_DRAWN_POINTS = 5000
# The colours span this many nats; anything lower, ln 0 too, gets the darkest.
LOG_DEPTH = 12
# The colour bar's room is fixed, so that its labels do not move the picture at each step.
_BAR_PIXELS, _LOG_BAR_PIXELS = 76, 48


class Picture:
    """An array on the mesh, in colours. It is drawn in u, so all cells have one size."""

    def __init__(self, name: str, title: str, palette: Sequence[str], share: float) -> None:
        self.title, self._x_ticks = title, 6 if share > 1.5 else 3
        self.plot = new_figure(name, title, Range1d(), Range1d(), share, grid=False)
        self.plot.min_border_right = _BAR_PIXELS
        self.plot.background_fill_color = "#3d4653"
        self.image = source("image", "x", "y", "dw", "dh", name=f"{name}-image")
        self._colours = draw(self.plot, self.image, Image).glyph.color_mapper
        self._colours.update(palette=palette, low=0, high=1)
        bar = ColorBar(
            color_mapper=self._colours,
            ticker=BasicTicker(desired_num_ticks=5),
            formatter=readable_numbers(),
        )
        self.plot.add_layout(bar, "right")

    def set_axes(self, mesh: Mesh) -> None:
        lay_out(self.plot, "x", mesh.x, self._x_ticks)
        lay_out(self.plot, "y", mesh.y)
        label_axis(self.plot.xaxis[0], name_of(mesh.x, "x"))
        label_axis(self.plot.yaxis[0], name_of(mesh.y, "y"))

    def paint(self, mesh: Mesh, values: Array, low: float, high: float, title: str = "") -> None:
        self.image.data = image_columns(mesh, [values], low, high)
        self._colours.update(low=low, high=high)
        self.plot.title.text = title or self.title


def image_columns(mesh: Mesh, arrays: Sequence[Array], low: float, high: float) -> dict[str, Any]:
    """A row for each array, cut off at `low` and `high`."""
    (left, right), (bottom, top) = mesh.x.uniform.edges, mesh.y.uniform.edges
    kind = np.float32 if 1e-30 < max(abs(low), abs(high)) < 1e30 else np.float64
    # Bokeh wants [y, x], with row 0 at the bottom.
    images = [np.ascontiguousarray(np.clip(each.T, low, high), dtype=kind) for each in arrays]
    frame = {"x": left, "y": bottom, "dw": right - left, "dh": top - bottom}
    return {"image": images} | {name: [value] * len(images) for name, value in frame.items()}


class LogDensityPlot(Picture):
    def __init__(self) -> None:
        super().__init__("log-density", "Log-density ln p(y|x)", Cividis256, share=1.15)
        self.plot.min_border_right = _LOG_BAR_PIXELS

    def show(
        self,
        mesh: Mesh,
        log_density: Array,
        title: str = "",
        peak: float = 0,
        kind: str = "",
        holds: bool = False,
    ) -> None:
        """With the `peak` of a density that it is to be compared with, the scale is fixed.

        `kind` goes before the title. If it `holds`, the scale stays unless the peak outgrows it.
        """
        log_density, name = shown_logarithm(mesh.y, log_density)
        high = float(np.floor(max(log_density.max(), np.log(peak) if peak else -np.inf)) + 1)
        low = float(np.floor(max(-np.inf if peak else log_density.min(), high - LOG_DEPTH)))
        if holds and high <= self._colours.high:
            low = self._colours.low
            high = self._colours.high
        self.paint(mesh, log_density, low, high, title or log_title(kind, name or self.title))

    def clear(self) -> None:
        empty(self.image)


def log_title(kind: str, title: str) -> str:
    """The plot is narrow, so a kind of density takes the place of the word."""
    return f"{kind} {title.removeprefix('Log-density ')}" if kind else title


def drawn_points(count: int) -> np.ndarray:
    """Of many points an even sample, and the newest, which a click may just have added."""
    if count <= MAX_DRAWN_POINTS:
        return np.arange(count)
    newest = 200
    stride = -(-count // (MAX_DRAWN_POINTS - newest))
    return np.concatenate([np.arange(0, count - newest, stride), np.arange(count - newest, count)])

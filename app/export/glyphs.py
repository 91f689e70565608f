"""Bokeh's glyphs, drawn by Matplotlib."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.core.property.vectorization import Field
from bokeh.models import CustomJSFilter, Range1d
from matplotlib.colors import ListedColormap, Normalize, to_rgba
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox, BboxTransformFrom, blended_transform_factory, offset_copy

POINTS_PER_PIXEL = 0.75
_CLEAR = (0.0, 0.0, 0.0, 0.0)
_DASHES = {
    "solid": [],
    "dashed": [6],
    "dotted": [2, 4],
    "dotdash": [2, 4, 6, 4],
    "dashdot": [6, 4, 2, 4],
}
_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "inverted_triangle": "v",
    "diamond": "D",
    "x": "x",
    "cross": "+",
}
_BASELINES = {"middle": "center", "alphabetic": "baseline", "hanging": "top"}
_LEVELS = ("image", "underlay", "glyph", "guide", "annotation", "overlay")


def rgba(colour: Any, alpha: float = 1.0) -> tuple[float, float, float, float]:
    if colour is None:
        return _CLEAR
    if not isinstance(colour, str):  # packed into 32 bits
        colour = f"#{int(colour):08x}"
    red, green, blue, own = to_rgba(colour)
    return red, green, blue, own * float(alpha)


def line_look(get: Callable[[str], Any]) -> dict[str, Any]:
    width, dash = float(get("line_width")), get("line_dash")
    pixels = list(_DASHES[dash] if isinstance(dash, str) else dash)
    # Matplotlib measures dashes in line widths, and wants them in pairs.
    pattern = [length / width for length in pixels * 2] if width else []
    return {
        "color": rgba(get("line_color"), get("line_alpha")),
        "linewidth": POINTS_PER_PIXEL * width,
        "linestyle": (0, pattern) if pattern else "-",
    }


def text_look(get: Callable[[str], Any]) -> dict[str, Any]:
    size, baseline = get("text_font_size"), get("text_baseline")
    return {
        "color": rgba(get("text_color"), get("text_alpha")),
        "fontsize": float(size[:-2]) * (POINTS_PER_PIXEL if size.endswith("px") else 1),
        "fontweight": "bold" if "bold" in get("text_font_style") else "normal",
        "ha": get("text_align"),
        "va": _BASELINES.get(baseline, baseline),
        "clip_on": True,
    }


def colour_scale(mapper: Any) -> dict[str, Any]:
    return {
        "cmap": ListedColormap(list(mapper.palette)),
        "norm": Normalize(mapper.low, mapper.high),
    }


class Glyphs:
    """One renderer of a Bokeh plot, on Matplotlib's axes."""

    def __init__(self, axes: Any, plot: Any, renderer: Any) -> None:
        self._axes, self._glyph, self._data = axes, renderer.glyph, renderer.data_source.data
        if isinstance(
            renderer.view.filter, CustomJSFilter
        ):  # an animation: draw only its first row
            self._data = {name: column[:1] for name, column in self._data.items()}
        self._count = len(next(iter(self._data.values()), ()))
        across = self._transform(plot.extra_x_ranges.get(renderer.x_range_name))
        up = self._transform(plot.extra_y_ranges.get(renderer.y_range_name))
        self._place: dict[str, Any] = {
            "transform": axes.transData if across is up else blended_transform_factory(across, up),
            "zorder": 1 + _LEVELS.index(renderer.level),
        }

    def draw(self) -> Any:
        """Call the method named after the glyph's class, and give its artist for a legend."""
        kind = type(self._glyph).__name__
        if (method := getattr(self, f"_{kind.lower()}", None)) is None:
            raise NotImplementedError(f"the glyph {kind} cannot be drawn into a picture")
        return method() if self._count else None

    def _transform(self, extra: Range1d | None) -> Any:
        if extra is None:
            return self._axes.transData
        box = Bbox.from_extents(extra.start, extra.start, extra.end, extra.end)
        return BboxTransformFrom(box) + self._axes.transAxes

    def _column(self, name: str) -> Any:
        spec = getattr(self._glyph, name)
        if name in self._glyph.dataspecs():
            spec = self._glyph.lookup(name).property.to_serializable(self._glyph, name, spec)
            if isinstance(spec, Field):
                return self._data[spec.field]
            spec = spec.value
        return [spec] * self._count

    def _row(self, row: int) -> Callable[[str], Any]:
        return lambda name: self._column(name)[row]

    def _rows(self) -> list[Callable[[str], Any]]:
        return [self._row(row) for row in range(self._count)]

    def _colours(self, part: str) -> list[tuple[float, ...]]:
        return list(map(rgba, self._column(f"{part}_color"), self._column(f"{part}_alpha")))

    def _stroke(self, x: Any, y: Any, get: Callable[[str], Any]) -> Any:
        return self._axes.plot(x, y, **line_look(get), **self._place)[0]

    def _fill(self, x: Any, y: Any, get: Callable[[str], Any]) -> Any:
        look = {"facecolor": rgba(get("fill_color"), get("fill_alpha")), "edgecolor": _CLEAR}
        if hasattr(self._glyph, "line_color"):
            look["edgecolor"] = rgba(get("line_color"), get("line_alpha"))
        return self._axes.fill(x, y, linewidth=POINTS_PER_PIXEL, **look, **self._place)[0]

    def _line(self) -> Any:
        return self._stroke(self._column("x"), self._column("y"), self._row(0))

    def _multiline(self) -> Any:
        lines = [self._stroke(get("xs"), get("ys"), get) for get in self._rows()]
        return lines[0]

    def _segment(self) -> Any:
        lines = [
            self._stroke([get("x0"), get("x1")], [get("y0"), get("y1")], get)
            for get in self._rows()
        ]
        return lines[0]

    def _patch(self) -> Any:
        return self._fill(self._column("x"), self._column("y"), self._row(0))

    def _patches(self) -> Any:
        areas = [self._fill(get("xs"), get("ys"), get) for get in self._rows()]
        return areas[0]

    def _quad(self) -> Any:
        across, up = ("left", "right", "right", "left"), ("bottom", "bottom", "top", "top")
        areas = [self._fill([*map(get, across)], [*map(get, up)], get) for get in self._rows()]
        return areas[0]

    def _there_and_back(self, there: str, back: str) -> Any:
        return np.append(self._column(there), self._column(back)[::-1])

    def _varea(self) -> Any:
        x, y = self._there_and_back("x", "x"), self._there_and_back("y1", "y2")
        return self._fill(x, y, self._row(0))

    def _harea(self) -> Any:
        x, y = self._there_and_back("x1", "x2"), self._there_and_back("y", "y")
        return self._fill(x, y, self._row(0))

    def _scatter(self) -> Any:
        first, sizes = self._row(0), POINTS_PER_PIXEL * np.array(self._column("size"), dtype=float)
        marker, fills, edges = (
            _MARKERS[first("marker")],
            self._colours("fill"),
            self._colours("line"),
        )
        look = {"facecolors": fills, "edgecolors": edges}
        if marker in "x+":  # Matplotlib strokes these in the colour of the fill
            look = {"facecolors": edges}
        self._axes.scatter(
            self._column("x"), self._column("y"), sizes**2, marker=marker,
            linewidths=POINTS_PER_PIXEL * first("line_width"), **look, **self._place,
        )  # fmt: skip
        return Line2D([], [], linestyle="", marker=marker, mfc=fills[0], mec=edges[0])

    def _image(self) -> None:
        for get in self._rows():
            x, y = get("x"), get("y")
            self._axes.imshow(
                get("image"), extent=(x, x + get("dw"), y, y + get("dh")), origin="lower",
                aspect="auto", interpolation="none", zorder=self._place["zorder"],
                **colour_scale(self._glyph.color_mapper),
            )  # fmt: skip

    def _text(self) -> None:
        for get in self._rows():
            right, down = (POINTS_PER_PIXEL * get(f"{side}_offset") for side in "xy")
            moved = offset_copy(self._place["transform"], self._axes.figure, right, -down, "points")
            behind = rgba(get("background_fill_color"), get("background_fill_alpha"))
            self._axes.text(
                get("x"), get("y"), get("text"), transform=moved, zorder=len(_LEVELS),
                bbox={"facecolor": behind, "linewidth": 0, "pad": 1}, **text_look(get),
            )  # fmt: skip

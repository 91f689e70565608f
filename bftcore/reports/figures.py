"""HoloViews plots for notebooks and reports. Import this only on demand: HoloViews loads slowly."""

import html
import json
from collections.abc import Callable
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without a notebook's side effects
import numpy as np
from bokeh.embed import json_item
from bokeh.models import ColorBar, PlainText
from bokeh.util.paths import static_path

from ..lattice.axis import Axis
from .axes import mark as mark_axis
from .axes import readable_numbers, shown_density
from .tabulation import Tabulation

Figure = Any
_MAX_POINTS = 5000
_PAGE_STYLE = """
body { font: 15px/1.4 sans-serif; max-width: 860px; margin: 2em auto; overflow-wrap: anywhere; }
p { white-space: pre-line; }
h2 { margin-top: 1.6em; border-bottom: 1px solid #ccd; }
table { border-collapse: collapse; }
th, td { padding: 3px 10px; border: 1px solid #ccd; text-align: left; }
"""
_CURVES = "#ff7f50"


def plain_labels(x: str, y: str) -> Callable[[Any, Any], None]:
    """A hook that sets the axes' labels so that no name is typeset as TeX."""

    def hook(plot: Any, _: Any) -> None:
        plot.state.xaxis.axis_label = PlainText(text=x)
        plot.state.yaxis.axis_label = PlainText(text=y)

    return hook


def own_units(x: Axis | None, y: Axis | None, count: int = 6) -> Callable[[Any, Any], None]:
    """A hook that marks axes drawn in u in their own units. Other numbers it makes readable."""

    def hook(plot: Any, _: Any) -> None:
        for part in (*plot.state.axis, *plot.state.select(ColorBar)):
            part.formatter = readable_numbers()
        if x:
            mark_axis(plot.state.xaxis[0], x, count)
        if y:
            mark_axis(plot.state.yaxis[0], y)

    return hook


def styled(element: Figure, **options: Any) -> Figure:
    return element.opts(backend="bokeh", **options)


def summary_figure(summary: Tabulation, height: int = 520) -> Figure:
    stride = -(-len(summary.points[0]) // _MAX_POINTS) or 1
    x, y = (values[::stride] for values in summary.points)
    frame = {"width": 820, "height": height, "show_legend": True}
    if len(summary.x) == 1:
        curve = styled(hv.Area((summary.y, summary.density[0]), "y", "p"), alpha=0.3)
        rug = styled(hv.Spikes(y, "y"), spike_length=0.04 * summary.density.max(), alpha=0.4)
        return styled(curve * rug, hooks=[plain_labels(summary.labels[1], "density")], **frame)
    (left, right), (low, high) = _edges(summary.x), _edges(summary.y)
    # A bare array is drawn with its first row on top.
    image = hv.Image(summary.density.T[::-1], vdims="p", bounds=(left, low, right, high))
    size = float(np.clip(30 / max(len(x), 1) ** 0.33, 2, 6))
    layers = [
        styled(image, cmap="viridis", colorbar=True, clabel="", tools=["hover"], clim=(0, None)),
        styled(hv.Scatter((x, y)), color="white", size=size, alpha=0.3 + size / 10),
    ]
    for label, columns, dash in (("median", [2], "solid"), ("5% and 95%", [0, 4], "dashed")):
        path = hv.Path([(summary.x, summary.quantiles[:, k]) for k in columns], label=label)
        layers.append(styled(path, color=_CURVES, line_dash=dash, line_width=2, show_legend=True))
    return styled(
        hv.Overlay(layers), title="Density p(y|x)", xlim=(left, right), ylim=(low, high),
        legend_position="top_left", hooks=[plain_labels(*summary.labels)], **frame,
    )  # fmt: skip


def draws_figure(
    y: np.ndarray,
    density: np.ndarray,
    draws: np.ndarray,
    mark: float,
    label: str,
    title: str,
    axis: Axis | None = None,
) -> Figure:
    """All in own units. With an `axis`, `y` must be its nodes."""
    height = "density"
    if axis:
        (density, height), (draws, _) = shown_density(axis, density), shown_density(axis, draws)
        y, mark = axis.uniform.nodes, float(np.clip(axis.coordinate(mark), *axis.uniform.edges))
    layers = [
        styled(hv.Path([(y, draw) for draw in draws]), color="#24507f", alpha=0.3),
        styled(hv.Curve((y, density)), color="black", line_width=3),
        styled(hv.VLine(mark), color=_CURVES, line_dash="dashed", line_width=2),
    ]
    hooks = [plain_labels(label, height), own_units(axis, None)]
    return styled(hv.Overlay(layers), title=title, width=820, height=240, hooks=hooks)


def _edges(nodes: np.ndarray) -> tuple[float, float]:
    half = (nodes[1] - nodes[0]) / 2
    return float(nodes[0] - half), float(nodes[-1] + half)


def embedded(figure: Figure, name: str) -> str:
    """HTML that draws the figure, on a page made by `page_of`."""
    item = json.dumps(json_item(hv.render(figure, backend="bokeh"), name)).replace("<", "\\u003c")
    return f'<div id="{name}"></div><script>Bokeh.embed.embed_item({item})</script>'


def page_of(title: str, body: str) -> str:
    """A page that carries its own copy of Bokeh. Bokeh's own pages would ask for Panel's files."""
    script = (static_path() / "js" / "bokeh.min.js").read_text(encoding="utf-8")
    return (
        f'<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>{html.escape(title)}'
        f"</title><style>{_PAGE_STYLE}</style><script>{script}</script></head>"
        f"<body><h1>{html.escape(title)}</h1>{body}</body></html>"
    )

"""HoloViews plots for notebooks and reports. Import this only on demand: HoloViews loads slowly."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without a notebook's side effects
import numpy as np
from bokeh.document import Document
from bokeh.models import BasicTicker, ColorBar, FixedTicker, HoverTool, PlainText

from ..lattice.axis import Axis
from ..lattice.ticks import written
from .axes import mark as mark_axis
from .axes import readable_numbers
from .heights import peak, shown_density
from .tabulation import Tabulation, relative_to_peak

Figure = Any
_MAX_POINTS = 5000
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
    """The density, and under it the probability of each value that occurs exactly."""
    frame = {"width": 820, "height": height, "show_legend": True}
    if len(summary.x) == 1:
        return _curve_figure(summary, frame)
    picture = _picture(summary, frame)
    if not summary.masses:
        return picture
    return styled(hv.Layout([picture, _masses_figure(summary)]).cols(1), shared_axes=False)


def _axes(summary: Tabulation) -> tuple[Axis | None, Axis | None]:
    x, y = summary.axes or (None, None)
    # Counts have a cell each, and a logarithm has no place for that of 0.
    if y and summary.discrete and not np.isfinite(y.coordinate(summary.y)).all():
        y = None
    return x, y


def _drawn(axis: Axis | None, values: np.ndarray) -> np.ndarray:
    if axis is None or axis.is_linear:
        return values
    u = axis.coordinate(values)
    return np.where(np.isinf(u), np.clip(u, *axis.uniform.edges), u)


def _heights(summary: Tabulation) -> tuple[np.ndarray, str, float]:
    """The density as it is drawn, its name, and the height that must be in sight."""
    axis = _axes(summary)[1]
    if summary.discrete or axis is None:
        label = "probability" if summary.discrete else "density"
        return summary.density, label, float(summary.density.max())
    shown, label = shown_density(axis, summary.density, summary.y)
    return shown, label, peak(axis, shown)


def _some_points(summary: Tabulation) -> tuple[np.ndarray, np.ndarray]:
    stride = -(-len(summary.points[0]) // _MAX_POINTS) or 1
    x, y = (
        _drawn(axis, values[::stride])
        for axis, values in zip(_axes(summary), summary.points, strict=True)
    )
    if summary.categories:  # side by side, so that they can be seen
        x = x + 0.25 * np.sin(1e3 * np.arange(len(x)))
    return x, y


def _category_ticks(names: tuple[str, ...]) -> Callable[[Any, Any], None]:
    def hook(plot: Any, _: Any) -> None:
        if names:
            plot.state.xaxis[0].update(
                ticker=FixedTicker(ticks=list(range(len(names)))),
                major_label_overrides={k: PlainText(text=n[:24]) for k, n in enumerate(names)},
                major_label_orientation=0.8 if sum(map(len, names)) > 50 else "horizontal",
            )

    return hook


def _whole_ticks(side: str) -> Callable[[Any, Any], None]:
    def hook(plot: Any, _: Any) -> None:
        if isinstance(ticker := getattr(plot.state, f"{side}axis")[0].ticker, BasicTicker):
            ticker.min_interval = 1

    return hook


def _curve_figure(summary: Tabulation, frame: dict[str, Any]) -> Figure:
    axis, (shown, label, top) = _axes(summary)[1], _heights(summary)
    u = _drawn(axis, summary.y)
    hooks = [plain_labels(summary.labels[1], label), own_units(axis, None)]
    if summary.discrete:
        edges = _cell_edges(u, None)
        bars = styled(
            hv.Histogram((edges, shown[0]), kdims="y", vdims="p"), line_color="white", alpha=0.6
        )
        layers = [bars]
        hooks.append(_whole_ticks("x"))
    else:
        curve = styled(hv.Area((u, shown[0]), "y", "p"), alpha=0.3)
        rug = styled(hv.Spikes(_some_points(summary)[1], "y"), spike_length=0.04 * top, alpha=0.4)
        layers = [curve, rug]
    for value, probability in summary.masses.items():
        name = f"exactly {written(value)}: {probability[0]:.1%}"
        spike = hv.Curve((_drawn(axis, np.full(2, value)), [0, top]), "y", "p", label=name)
        layers.append(styled(spike, color=_CURVES, line_width=5))
    return styled(hv.Overlay(layers), hooks=[*hooks, _legend_above], ylim=(0, 1.1 * top), **frame)


def _picture(summary: Tabulation, frame: dict[str, Any]) -> Figure:
    (x_axis, y_axis), (shown, label, top) = _axes(summary), _heights(summary)
    across, up = _drawn(x_axis, summary.x), _drawn(y_axis, summary.y)
    columns, rows = (
        _cell_edges(across, x_axis),
        _cell_edges(up, None if summary.discrete else y_axis),
    )
    if summary.discrete:
        shown, top = relative_to_peak(summary), 1.0
    own = np.meshgrid(summary.x, summary.y)
    # Rows are y. The further values are for the hover, which speaks in own units.
    values = {"p": shown.T, "own_x": own[0], "own_y": own[1], "own_p": summary.density.T}
    names = "@own_x", "@own_y", "@own_p"
    if (
        np.array_equal(across, summary.x)
        and np.array_equal(shown, summary.density)
        and np.array_equal(up, summary.y)
    ):
        # With one value, `image[x, y]` is a number.
        values, names = {"p": shown.T}, ("$x", "$y", "@image")
    if all(np.allclose(np.diff(each), each[1] - each[0], 1e-6, 0) for each in (columns, rows)):
        # A bare array is drawn with its first row on top.
        stack = np.dstack(list(values.values())) if len(values) > 1 else shown.T
        bounds = columns[0], rows[0], columns[-1], rows[-1]
        image = hv.Image(stack[::-1], vdims=list(values), bounds=bounds)
    else:
        names = *names[:2], names[2].replace("@image", "@p")
        image = hv.QuadMesh((columns, rows, *values.values()), vdims=list(values))
    height = "probability" if summary.discrete else "density per unit of y"
    number = "{0,0.[000000]}"
    hover = HoverTool(
        tooltips=[("x", names[0] + number), ("y", names[1] + number), (height, names[2])]
    )
    points = _some_points(summary)
    size = float(np.clip(30 / max(len(points[0]), 1) ** 0.33, 2, 6))
    layers = [
        styled(image, cmap="viridis", colorbar=True, clabel="", tools=[hover], clim=(0, top)),
        styled(hv.Scatter(points), color="white", size=size, alpha=0.3 + size / 10),
    ]
    quantiles = _drawn(y_axis, summary.quantiles)
    if summary.categories:  # nothing lies between two categories
        across = np.add.outer(across, [-0.4, 0.4, np.nan]).ravel()
        quantiles = np.repeat(quantiles, 3, axis=0)
    for name, levels, dash in (("median", [2], "solid"), ("5% and 95%", [0, 4], "dashed")):
        path = hv.Path([(across, quantiles[:, k]) for k in levels], label=name)
        layers.append(styled(path, color=_CURVES, line_dash=dash, line_width=2, show_legend=True))
    hooks = [
        plain_labels(*summary.labels),
        own_units(x_axis, y_axis),
        _category_ticks(summary.categories),
    ]
    title = "Density p(y|x)" if label == "density" else f"Density p(y|x), as {label}"
    if summary.discrete:
        title = "P(y|x) over its greatest value at each x"
        hooks.append(_whole_ticks("y"))
    return styled(
        hv.Overlay(layers), title=title, xlim=(columns[0], columns[-1]), ylim=(rows[0], rows[-1]),
        hooks=[*hooks, _legend_above], **frame,
    )  # fmt: skip


def _masses_figure(summary: Tabulation) -> Figure:
    axis = _axes(summary)[0]
    across = _drawn(axis, summary.x)
    curves = [
        styled(hv.Curve((across, each), "x", "P", label=f"exactly {written(value)}"), line_width=2)
        for value, each in summary.masses.items()
    ]
    values = " or ".join(map(written, summary.masses))
    hooks = [plain_labels(summary.labels[0], "probability"), own_units(axis, None)]
    hooks += [_legend_above, _category_ticks(summary.categories)]
    return styled(
        hv.Overlay(curves), title=f"Probability that y is exactly {values}", ylim=(0, 1),
        xlim=tuple(_cell_edges(across, axis)[[0, -1]]), width=820, height=200, hooks=hooks,
    )  # fmt: skip


def _legend_above(plot: Any, _: Any) -> None:
    """Inside the frame it would cover data."""
    for legend in list(plot.state.legend):
        if legend in plot.state.center:
            plot.state.center.remove(legend)
            plot.state.add_layout(legend, "above")
        legend.update(
            orientation="horizontal", location="left", border_line_alpha=0, padding=0, spacing=14
        )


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


def _cell_edges(nodes: np.ndarray, axis: Axis | None) -> np.ndarray:
    """In u, midway between the nodes, and never beyond a bound."""
    if len(nodes) == 1:
        return nodes[0] + np.array([-0.5, 0.5])
    padded = np.pad(nodes, 1, "reflect", reflect_type="odd")
    edges = (padded[1:] + padded[:-1]) / 2
    return (
        edges if axis is None or axis.is_plain else np.clip(edges, *axis.coordinate(axis.support))
    )


def bokeh_figure(figure: Figure) -> Any:
    """In a document of its own. `hv.render` would set its theme on whichever is the current one."""
    renderer = hv.renderer("bokeh").instance(mode="server")  # no other mode takes a document
    return renderer.get_plot(figure, doc=Document()).state

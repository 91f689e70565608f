"""The Compare tab's plots, in HoloViews."""

from collections.abc import Mapping
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.layouts import column, row

from bftcore import Mesh
from bftcore.arrays import Array
from bftcore.reports.figures import own_units, plain_labels, styled
from bftcore.reports.heights import peak, shown_density
from bftcore.scenario.race import Lap

from ...ui import style
from ...ui.rendering import rendered

_FLOOR = 1e-6
_TITLES = {
    "energy": "Energy above the lowest",
    "train": "Train error",
    "test": "Test error",
    "truth": "Truth",
    "estimate": "Estimate",
    "empirical": "Empirical density",
    "pinned": "Pinned",
    "current": "Current",
    "difference": "Difference, current − pinned",
}
# These do not set the common colour scale, because they would flatten the others.
_NOT_FOR_SCALE = "empirical", "difference"
# As shares of that scale: the least range of a difference's colours, and the size below which
# a difference is only rounding.
_LEAST_DIFFERENCE, _NO_DIFFERENCE = 0.01, 1e-9


def _stack(make: Any, *parts: Any) -> Any:
    return make(*parts, sizing_mode="stretch_both", styles={"min-height": "0", "min-width": "0"})


def race_plots(laps: Mapping[int, Lap]) -> Any:
    """Each lap has the colour of its number."""
    lowest = min(lap.energy.min() for lap in laps.values())
    measures = {
        "energy": lambda lap: np.maximum(lap.energy - lowest, _FLOOR),
        "train": lambda lap: lap.train_error,
        "test": lambda lap: lap.test_error,
    }
    clocks = {
        "step": lambda lap: np.arange(len(lap.energy)),
        "milliseconds": lambda lap: 1000 * lap.seconds,
    }

    def plot(measure: str, clock: str) -> Any:
        layers, drawn = [], []
        for number, lap in laps.items():
            values = measures[measure](lap)
            drawn.append(values[np.isfinite(values)])
            data = clocks[clock](lap), np.where(np.isfinite(values), values, np.nan)
            colour = style.template_colour(number)
            layers.append(styled(hv.Curve(data, clock, "value"), color=colour, line_width=2))
            layers.append(styled(hv.Scatter(data, clock, "value").iloc[-1:], color=colour, size=7))
        options: dict[str, Any] = {"logy": True}
        if measure != "energy":
            options = {"ylim": _readable_range(drawn)}
        missing = "" if any(map(len, drawn)) else ": none here"
        name, title = f"race-{measure}-{clock}", _TITLES[measure]
        return rendered(hv.Overlay(layers), name, title=title + missing, ylabel="", **options)

    return _stack(column, *(_stack(row, *(plot(t, clock) for t in measures)) for clock in clocks))


def _readable_range(curves: list[Array]) -> tuple[float, float]:
    """A start from delta peaks has errors so large that they would flatten the rest."""
    if not (curves := [curve for curve in curves if len(curve)]):
        return 0, 1
    low = min(curve.min() for curve in curves)
    high = min(max(curve.max() for curve in curves), min(curve[-1] for curve in curves) + 1)
    margin = 0.06 * (high - low) or 0.1
    return low - margin, high + margin


def density_plots(mesh: Mesh, densities: Mapping[str, Array]) -> Any:
    """Side by side on one scale, apart from a difference."""
    unit = "" if mesh.y.is_linear else shown_density(mesh.y, np.ones(mesh.y.points))[1]
    densities = {key: shown_density(mesh.y, each)[0] for key, each in densities.items()}
    even = mesh.uniform
    top = max(
        peak(mesh.y, density) for key, density in densities.items() if key not in _NOT_FOR_SCALE
    )
    labels = mesh.x.label or "x", mesh.y.label or "y"

    def plot(key: str, values: Array) -> Any:
        name, title, signed = f"compare-{key}", _TITLES[key], key == "difference"
        high = max(peak(mesh.y, np.abs(values)), _LEAST_DIFFERENCE * top) if signed else top
        if signed and np.abs(values).max() < _NO_DIFFERENCE * top:
            title, values = "No difference", np.zeros_like(values)
        span = -high if signed else 0, high
        if mesh.x.points == 1:
            curve = styled(hv.Curve((even.y.nodes, values[0])), color=style.PRIMARY, line_width=2.5)
            hooks = [plain_labels(labels[1], unit), own_units(mesh.y, None, 4)]
            return rendered(
                curve, name, title=title, ylim=tuple(1.05 * v for v in span), hooks=hooks
            )
        (left, right), (low, high) = even.x.edges, even.y.edges
        # A bare array is drawn with its first row on top.
        image = hv.Image(values.T[::-1], bounds=(left, low, right, high))
        return rendered(
            image, name, title=title, cmap="RdBu_r" if signed else "viridis", clim=span,
            colorbar=True, clabel=unit, colorbar_opts={"width": 10},
            hooks=[plain_labels(*labels), own_units(mesh.x, mesh.y, 4)],
        )  # fmt: skip

    plots = _stack(row, *(plot(key, values) for key, values in densities.items()))
    plots.max_height = 480
    return plots

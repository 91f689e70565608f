"""The density along one covariate, each covariate's relevance, and the calibration."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.layouts import column, row
from bokeh.models import (
    BasicTicker,
    FixedTicker,
    HBar,
    Line,
    MultiLine,
    NoOverlap,
    NumeralTickFormatter,
    PlainText,
    Range1d,
    Scatter,
    VArea,
)
from bokeh.palettes import Viridis256

from bftcore import Axis, Mesh
from bftcore.lattice.ticks import written
from bftcore.reports.calibration import Calibration
from bftcore.reports.heights import peak, shown_density
from bftcore.reports.summary import Summary
from bftcore.reports.tabulation import relative_to_peak

from ...ui import style
from ...ui.figures import (
    Figure,
    label_axis,
    lay_out,
    new_figure,
    round_up,
    source,
)
from ...ui.images import Picture, drawn_points
from ...ui.key import DASHED, RING, Entry, Key
from ...ui.layers import coloured, draw
from ...ui.scales import drawn_at, kept_inside
from .date_ticks import date_ticks
from .fitting import FittedColumns
from .formatting import abridged

_MOST_BARS = 10
_CURVE = "#ff7f50"
# Its multiples spread a category's points evenly, and in the same way each time.
_GOLDEN_RATIO = (1 + 5**0.5) / 2


class SlicePlots:
    """The plots of one fit along one covariate. New held values change only their sources."""

    def __init__(self, fit: FittedColumns, along: str, summary: Summary) -> None:
        self._kind, self._levels = fit.covariates[along].kind, len(fit.covariates[along].levels)
        self._picture = Picture("several-density", "", Viridis256, share=2.5)
        plot = self._picture.plot
        self._points = source("x", "y", name="several-points")
        self._dots = draw(plot, self._points, Scatter, fill_color="white", line_color=None)
        self._curves = source("x", "low", "median", "high", name="several-quantiles")
        for side in ("low", "high"):
            draw(
                plot,
                self._curves,
                Line,
                y=side,
                line_color=_CURVE,
                line_width=1.5,
                line_dash=[5, 4],
            )
        draw(plot, self._curves, Line, y="median", line_color=_CURVE, line_width=2.5)
        rows = "rows, moved to the held values" if len(fit.covariates) > 1 else "rows"
        curves = [Entry("median", _CURVE), Entry("5% and 95% ", _CURVE, DASHED)]
        Key(plot).show([*curves, Entry(rows, style.MUTED, RING)])
        self._masses = source("xs", "ys", "colour", name="several-masses")
        self._mark_x(summary)
        above = [self._masses_plot(summary)] if summary.masses else []
        self.show(summary)
        beside = [_relevance_plot(fit.relevance, along), _calibration_plot(fit.calibration)]
        self.layout = row(
            _stack(2, [*above, plot]), _stack(1, beside), sizing_mode="stretch_both", spacing=8
        )

    def _masses_plot(self, summary: Summary) -> Figure:
        """It stands above the density, and shares its x axis."""
        along = self._picture.plot.x_range
        plot = new_figure("several-exact", "Probability of an exact value", along, Range1d())
        plot.xaxis.visible = plot.xgrid.visible = False
        plot.styles = {**plot.styles, "--plot-height": "140px"}  # on a phone
        plot.min_border_right = self._picture.plot.min_border_right
        plot.yaxis[0].update(ticker=[0, 0.5, 1], formatter=NumeralTickFormatter(format="0%"))
        draw(plot, self._masses, MultiLine, line_color="colour", line_width=2.5)
        named = enumerate(map(written, summary.masses))
        Key(plot).show([Entry(f"exactly {value}", style.curve_colour(k)) for k, value in named])
        return plot

    def _mark_x(self, summary: Summary) -> None:
        axis, plot = self._mesh(summary).x, self._picture.plot
        lay_out(plot, "x", axis)
        label = summary.labels[0]
        if self._kind == "category":
            names = summary.categories
            _name_ticks(plot.xaxis[0], dict(enumerate(names)))
            plot.xaxis.major_label_policy = NoOverlap(min_distance=0)
            if len(names) < self._levels:
                label = f"{abridged(label)}: the {len(names)} commonest of {self._levels:,}"
            if len(names) * max(map(len, names)) > 40:  # they would overlap on a phone
                plot.xaxis.major_label_orientation = 0.7 if len(names) <= 12 else "vertical"
        elif self._kind == "date" and (dates := date_ticks(*axis.edges)):
            _name_ticks(plot.xaxis[0], {float(axis.coordinate(at)): dates[at] for at in dates})
            label = label.removesuffix(" (year)")
        label_axis(plot.xaxis[0], abridged(label, 60))

    def _mesh(self, summary: Summary) -> Mesh:
        """Each category and each count has a cell of its own."""
        assert summary.axes
        x, y = summary.axes
        return Mesh.model_construct(
            x=_cells(summary.x) if self._kind == "category" else x,
            y=_cells(summary.y) if summary.discrete else y,
        )

    def show(self, summary: Summary) -> None:
        mesh, plot = self._mesh(summary), self._picture.plot
        lay_out(plot, "y", mesh.y)
        label_axis(plot.yaxis[0], abridged(summary.labels[1], 40))
        if summary.discrete:
            self._picture.paint(
                mesh, relative_to_peak(summary), 0, 1, "P(y|x), relative to its peak"
            )
            if isinstance(plot.yaxis[0].ticker, BasicTicker):
                plot.yaxis[0].ticker.min_interval = 1
        else:
            shown, label = shown_density(mesh.y, summary.density)
            title = "Density p(y|x)" if mesh.y.is_linear else f"p(y|x), as {label}"
            self._picture.paint(mesh, shown, 0, round_up(peak(mesh.y, shown) or 1), title)

        across = mesh.x.uniform.nodes
        curves = kept_inside(mesh.y, summary.quantiles.T[::2])
        shares = np.reshape(list(summary.masses.values()), (-1, len(across)))
        some = drawn_points(len(summary.points[0]))
        x, y = drawn_at(mesh.x, summary.points[0][some]), drawn_at(mesh.y, summary.points[1][some])
        if self._kind == "category" or mesh.x.points == 1:  # nothing lies between two of them
            across = np.add.outer(across, [-0.45, 0.45, np.nan]).ravel()
            curves, shares = np.repeat(curves, 3, axis=1), np.repeat(shares, 3, axis=1)
            x = x + 0.7 * (np.arange(len(x)) * _GOLDEN_RATIO % 1 - 0.5)
        self._points.data = {"x": x, "y": y}
        crowd = max(len(x), 1)
        self._dots.glyph.update(
            size=float(np.clip(30 / crowd**0.33, 2.5, 6)),
            fill_alpha=float(np.clip(12 / crowd**0.45, 0.35, 0.9)),
        )
        low, median, high = curves
        self._curves.data = {"x": across, "low": low, "median": median, "high": high}
        colours = [style.curve_colour(k) for k in range(len(shares))]
        self._masses.data = {"xs": [across] * len(shares), "ys": list(shares), "colour": colours}


def _cells(values: np.ndarray) -> Axis:
    return Axis(start=values[0], stop=values[-1], points=len(values))


def _stack(share: float, plots: Sequence[Figure]) -> Any:
    look = {"flex": f"{share} 1 0", "min-width": "0"}
    return column(*plots, sizing_mode="stretch_both", styles=look)


def _name_ticks(axis: Any, names: dict[Any, str]) -> None:
    """A bare string would be typeset as TeX if it began with $$."""
    labels = {place: PlainText(text=abridged(name, 18)) for place, name in names.items()}
    axis.update(ticker=FixedTicker(ticks=list(names)), major_label_overrides=labels)


def _relevance_plot(relevance: dict[str, float], along: str) -> Figure:
    names = list(relevance)[:_MOST_BARS]
    values = [relevance[name] for name in names]
    title = "Relevance" if len(relevance) <= _MOST_BARS else f"Relevance: the top {_MOST_BARS}"
    across = Range1d(start=0, end=max(1.05 * values[0], 0.1))
    plot = new_figure("several-relevance", title, across, Range1d(start=len(names) - 0.5, end=-0.5))
    bars = source(name="several-bars")
    colours = [_CURVE if name == along else style.PRIMARY for name in names]
    bars.data = {"y": list(range(len(names))), "right": values, "colour": colours}
    draw(plot, bars, HBar, left=0, height=0.7, **coloured("colour"))
    _name_ticks(plot.yaxis[0], dict(enumerate(names)))
    plot.xaxis.ticker.desired_num_ticks = 4
    plot.ygrid.visible = False
    return plot


def _calibration_plot(calibration: Calibration) -> Figure:
    plot = new_figure("several-calibration", "Calibration", Range1d(), Range1d())
    levels = calibration.levels
    chance = calibration.chance
    shares = source(name="several-shares")
    shares.data = {
        "level": levels,
        "observed": calibration.observed,
        "low": levels - chance,
        "high": levels + chance,
    }
    draw(
        plot, shares, VArea, x="level", y1="low", y2="high", fill_color=style.MUTED, fill_alpha=0.2
    )
    diagonal = source()
    diagonal.data = {"x": [0, 1], "y": [0, 1]}
    draw(plot, diagonal, Line, line_color=style.MUTED, line_dash=[4, 3])
    draw(plot, shares, Line, x="level", y="observed", line_color=style.PRIMARY, line_width=2.5)
    plot.axis.ticker = FixedTicker(ticks=[0, 0.25, 0.5, 0.75, 1])
    plot.axis.formatter = NumeralTickFormatter(format="0%")
    plot.min_border_right = 20
    label_axis(plot.xaxis[0], "predicted quantile")
    label_axis(plot.yaxis[0], "held-out y below it")
    return plot

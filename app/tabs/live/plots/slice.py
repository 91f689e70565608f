"""p(y|x) at one x, with the truth, the templates and the posterior's uncertainty."""

from functools import partial

import numpy as np
from bokeh.models import BasicTicker, LegendItem, PrintfTickFormatter, Range1d

from bftcore import Mesh
from bftcore.arrays import Array

from ....compute.bands import LEVEL, Bands
from ....compute.worker import Snapshot
from ....ui import style
from ....ui.figures import add_legend, empty, new_figure, round_up, source
from .drawings import template_fields


class SlicePlot:
    """Upright it lines up with the density beside it; lying down it is the whole picture."""

    def __init__(self, y_range: Range1d, upright: bool, share: float = 0.95) -> None:
        self._upright, self._p_range = upright, Range1d()
        if upright:
            plot = new_figure(
                "slice",
                "Slice",
                share,
                x_range=self._p_range,
                y_range=y_range,
                x_axis_label="p(y|x)",
            )
            plot.min_border_left = 24
            plot.xaxis.ticker = plot.xgrid.ticker = BasicTicker(desired_num_ticks=3)
            plot.xaxis.formatter = PrintfTickFormatter(format="%.3g")
        else:
            plot = new_figure(
                "density",
                "Density p(y)",
                share,
                x_range=y_range,
                y_range=self._p_range,
                y_axis_label="p(y)",
            )
        self.plot = plot
        self._estimate = source("y", "p", name="slice-estimate")
        self._truth = source("y", "p", name="slice-truth")
        self._templates = source("ys", "ps", "colour", name="slice-templates")
        self._band = source("y", "low", "high", name="slice-band")
        self._draws = source("ys", "ps", "width", name="slice-draws")
        one, many = (("p", "y"), ("ps", "ys")) if upright else (("y", "p"), ("ys", "ps"))
        area = (
            partial(plot.harea, "low", "high", "y")
            if upright
            else partial(plot.varea, "y", "low", "high")
        )
        band = area(source=self._band, color=style.PRIMARY, alpha=0.18)
        self._band_item = LegendItem(label=f"{LEVEL:.0%}", renderers=[band])
        plot.multi_line(
            *many, source=self._draws, color=style.PRIMARY, alpha=0.45, line_width="width"
        )
        plot.multi_line(*many, source=self._templates, color="colour", line_width=1.5)
        truth = plot.line(
            *one, source=self._truth, color=style.INK, line_dash=[4, 3], line_width=1.5
        )
        estimate = plot.line(*one, source=self._estimate, color=style.PRIMARY, line_width=3)
        self._truth_item = LegendItem(label="truth", renderers=[truth])
        add_legend(
            plot,
            [LegendItem(label="estimate", renderers=[estimate]), self._band_item, self._truth_item],
        )
        self._references: tuple[object, ...] = ()
        self._reference_peak = 0.0

    def show(self, mesh: Mesh, density: Array, row: int, title: str = "") -> None:
        self._estimate.data = {"y": mesh.y.nodes, "p": density}
        peak = density.max()
        # A needle of a template may leave the picture; the estimate and its band must not.
        self._p_range.end = round_up(max(1.4 * peak, 1.03 * min(self._reference_peak, 2 * peak)))
        at = _short(mesh.x.nodes[row], mesh.x.spacing)
        self.plot.title.text = title or (f"Slice at x = {at}" if self._upright else "Density p(y)")

    def show_uncertainty(self, y: Array, bands: Bands | None, row: int, kind: str) -> None:
        """`kind` is band, draws or off."""
        self._band_item.visible = kind == "band"
        if bands is None:
            empty(self._band, self._draws)
        elif kind == "band":
            empty(self._draws)
            self._band.data = {"y": y, "low": bands.density[0][row], "high": bands.density[1][row]}
        else:
            empty(self._band)
            curves = [*bands.draws[:, row], bands.predictive[row]]
            widths = [0.7] * len(bands.draws) + [3]
            self._draws.data = {"ys": [y] * len(curves), "ps": curves, "width": widths}

    def clear(self) -> None:
        empty(self._estimate, self._band, self._draws)

    def show_references(self, snapshot: Snapshot, row: int) -> None:
        """Call it before `show`, which leaves room for them."""
        scenario, references = snapshot.scenario, snapshot.references
        moving = snapshot.step if scenario.prior.adapts else None
        if self._references == (shown := (references, row, moving)):
            return
        self._references, mesh, truth = shown, scenario.mesh, references.truth
        logs = list(references.templates)
        if moving:
            fits = map(moving.problem.likelihood.at, template_fields(scenario, moving))
            logs = [fit.log_density for fit in fits]
        curves: list[Array] = [np.exp(each[row]) for each in logs]
        self._templates.data = {
            "ys": [mesh.y.nodes] * len(curves),
            "ps": list(curves),
            "colour": [style.template_colour(j) for j in range(len(curves))],
        }
        self._truth_item.visible = truth is not None
        if truth is not None:
            curves.append(np.exp(truth[row]))
            self._truth.data = {"y": mesh.y.nodes, "p": curves[-1]}
        else:
            empty(self._truth)
        self._reference_peak = max((curve.max() for curve in curves), default=0.0)


def _short(value: float, spacing: float) -> str:
    """Just the digits that tell one node from the next."""
    rounded = round(value, 1 - int(np.floor(np.log10(spacing))))
    return f"{rounded + 0.0:.14g}"

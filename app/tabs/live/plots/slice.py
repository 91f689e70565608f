"""p(y|x) at one x, with the truth, the templates and the posterior's uncertainty."""

import numpy as np
from bokeh.models import HArea, Line, MultiLine, Range1d, VArea

from bftcore import Axis, Mesh
from bftcore.arrays import Array
from bftcore.lattice.ticks import written
from bftcore.reports.heights import peak, shown_density, spikes
from bftcore.scenario.references import template_fields

from ....compute.bands import LEVEL, Bands
from ....compute.settling import can_be_sampled
from ....compute.worker import Snapshot
from ....ui import style
from ....ui.figures import empty, label_axis, lay_out, new_figure, round_up, source, update
from ....ui.key import AREA, Entry, Key
from ....ui.layers import OptionalLayers, OptionalSource, Renderer, draw, renderer
from ....ui.playing import one_row_at_a_time
from .marks import GHOST, TRUTH, ghost_entries, shared_peak, template_entries

_DOUBT = {
    "band": [Entry(f"{LEVEL:.0%}", "#b9c8d9", AREA)],
    "draws": [Entry("a draw", style.TEST_COLOUR)],
    "off": [],
}
_PREDICTIVE = Entry("predictive", style.PREDICTIVE_COLOUR)
# The axis makes room for a band up to this many times the height that the estimate needs.
_MOST_ROOM = 2.5
# It shrinks only once a band needs less than this share of it, so that narrowing can be seen.
_LEAST_FILLED = 0.45


class SlicePlot:
    """Upright it lines up with the density beside it; lying down it is the whole picture."""

    def __init__(self, y_range: Range1d, upright: bool, share: float = 0.95) -> None:
        self._upright, self._p_range = upright, Range1d()
        if upright:
            plot = new_figure("slice", "Slice", self._p_range, y_range, share)
            plot.min_border_left = 24
            plot.xaxis.ticker.desired_num_ticks = 3
        else:
            plot = new_figure("density", "Density p(y)", y_range, self._p_range, share)
        self.plot = plot
        self._estimate = source("y", "p", name="slice-estimate")
        self._predictive = source("y", "p", name="slice-predictive")
        self._truth = source("y", "p", name="slice-truth")
        self._ghost = OptionalSource("y", "p", name="slice-ghost")
        self._templates = source("ys", "ps", "colour", name="slice-templates")
        self._band = source("y", "low", "high", name="slice-band")
        self._draws = OptionalSource("ys", "ps", name="slice-draws")
        self._optional = OptionalLayers(plot)
        self._add_glyphs()
        self._key, self._shared_peak = Key(plot), 0.0
        self._entries: list[Entry] = []
        self._spikes: list[Entry] = []
        self._name = "estimate"
        self._references: tuple[object, ...] = ()
        self._reference_peak, self._top = 0.0, 1.0
        # The room that the last band or draws took. It stays while the next are on their way.
        self._doubt_top = 0.0
        self._is_sampled = False

    def _add_glyphs(self) -> None:
        plot, optional = self.plot, self._optional
        band = {"fill_color": style.PRIMARY, "fill_alpha": 0.18}
        if self._upright:
            one, many = {"x": "p", "y": "y"}, {"xs": "ps", "ys": "ys"}
            draw(plot, self._band, HArea, x1="low", x2="high", **band)
        else:
            one, many = {"x": "y", "y": "p"}, {"xs": "ys", "ys": "ps"}
            draw(plot, self._band, VArea, x="y", y1="low", y2="high", **band)
        optional.draw(self._draws, MultiLine, **many, line_color=style.PRIMARY, line_alpha=0.3)
        optional.draw(self._ghost, Line, **one, line_color=GHOST, line_width=2.5)
        draw(plot, self._templates, MultiLine, **many, line_color="colour", line_width=1.5)
        draw(plot, self._truth, Line, **one, line_color=style.INK, line_dash=[4, 3], line_width=1.5)
        draw(plot, self._estimate, Line, **one, line_color=style.PRIMARY, line_width=3)

        draw(
            plot, self._predictive, Line, **one, line_color=style.PREDICTIVE_COLOUR, line_width=2.5
        )

        def playing() -> Renderer:
            look = {"line_color": style.TEST_COLOUR, "line_width": 2.5}
            return renderer(
                self._draws.model, MultiLine, **many, **look, view=one_row_at_a_time("slice-draw")
            )

        optional.reserve(self._draws, playing)

    def set_axis(self, axis: Axis) -> None:
        lay_out(self.plot, "y" if self._upright else "x", axis)
        if self._upright and (axis.label or self.plot.yaxis[0].axis_label):
            label_axis(self.plot.yaxis[0], axis.label)
        label = "p(y|x)" if self._upright else "p(y)"
        if not axis.is_linear:
            label = shown_density(axis, np.ones(axis.points))[1]
        label_axis((self.plot.xaxis if self._upright else self.plot.yaxis)[0], label)

    def show(self, mesh: Mesh, density: Array, row: int, title: str = "") -> None:
        shown = shown_density(mesh.y, density)[0]
        self._estimate.data = {"y": mesh.y.uniform.nodes, "p": shown}
        top = peak(mesh.y, shown)
        # A needle of a template may leave the picture; the estimate and its band must not.
        own = max(self._shared_peak, top)
        room = own if self._shared_peak else 1.4 * top
        self._top = round_up(max(room, 1.03 * min(self._reference_peak, 2 * own)))
        if self._upright:  # powers of ten need more room
            self.plot.xaxis[0].ticker.desired_num_ticks = 3 if self._top >= 1e-3 else 2
        at = _short(mesh.x.nodes[row], mesh.x.widths[row])
        self.plot.title.text = title or (f"Slice at x = {at}" if self._upright else "Density p(y)")
        self._spikes = [
            Entry(
                f"{density[cell] * mesh.y.widths[cell]:.0%} near {written(bound)}",
                style.PRIMARY,
                "",
            )
            for cell, bound in spikes(mesh.y, shown).items()
        ]

    def show_uncertainty(self, axis: Axis, bands: Bands | None, row: int, kind: str) -> None:
        """`kind` is band, draws or off."""
        y = axis.uniform.nodes
        self._show_key(bands, kind)
        if kind == "draws":
            self._optional.build(self._draws)
        curves: list[Array] = []
        if bands is None:
            empty(self._band, self._draws)
        elif kind == "band":
            empty(self._draws)
            curves = [shown_density(axis, side[row])[0] for side in bands.density]
            self._band.data = {"y": y, "low": curves[0], "high": curves[1]}
        else:
            empty(self._band)
            curves = [shown_density(axis, each)[0] for each in bands.draws[:, row]]
            update(self._draws, ys=[y] * len(curves), ps=curves)
        if bands and bands.sampled:
            update(self._predictive, y=y, p=shown_density(axis, bands.sampled.predictive[row])[0])
        else:
            empty(self._predictive)
        self._make_room(max((peak(axis, each) for each in curves), default=0.0), kind)

    def _show_key(self, bands: Bands | None, kind: str) -> None:
        """The predictive is named before it arrives, as a new row would move the plots."""
        own = [Entry(self._name, style.PRIMARY)]
        if self._is_sampled and kind != "off":
            own.append(_PREDICTIVE)
        doubt = _DOUBT[kind]
        if bands and not bands.sampled:
            doubt = [each._replace(text=f"{each.text} (approximate)") for each in doubt]
        self._key.show([*own, *self._spikes, *doubt, *self._entries])

    def _make_room(self, highest: float, kind: str) -> None:
        """A lesson's variants share their scale, which a band must leave as it is."""
        if kind == "off" or (kind == "band" and self._shared_peak):
            self._doubt_top = 0.0
        elif highest and not _LEAST_FILLED * self._doubt_top <= highest <= self._doubt_top:
            self._doubt_top = round_up(highest)
        most = np.inf if kind == "draws" and highest else round_up(_MOST_ROOM * self._top)
        self._p_range.end = max(self._top, min(self._doubt_top, most))

    def clear(self) -> None:
        empty(self._estimate, self._predictive, self._band, self._draws, self._ghost)

    def show_references(self, snapshot: Snapshot, row: int) -> None:
        """Call it before `show`, which leaves room for them."""
        scenario, references = snapshot.scenario, snapshot.references
        self._shared_peak, axis = shared_peak(snapshot), scenario.mesh.y
        self._is_sampled = can_be_sampled(scenario)
        self._name = "most probable" if scenario.training.any() else "prior's guess"
        self._entries = [TRUTH] if scenario.truth else []
        self._entries += template_entries(scenario) + ghost_entries(snapshot.ghost)
        if ghost := snapshot.ghost:
            before = shown_density(axis, ghost.step.density[row])[0]
            update(self._ghost, y=axis.uniform.nodes, p=before)
        else:
            empty(self._ghost)
        moving = snapshot.step if scenario.prior.adapts else None
        if self._references == (shown := (references, row, moving)):
            return
        self._references, mesh, truth = shown, scenario.mesh, references.truth
        logs = list(references.templates)
        if moving:
            fits = map(moving.problem.likelihood.at, template_fields(scenario, moving))
            logs = [fit.log_density for fit in fits]
        curves: list[Array] = [shown_density(mesh.y, np.exp(each[row]))[0] for each in logs]
        self._templates.data = {
            "ys": [mesh.y.uniform.nodes] * len(curves),
            "ps": list(curves),
            "colour": [style.template_colour(j) for j in range(len(curves))],
        }
        if truth is not None:
            curves.append(shown_density(mesh.y, np.exp(truth[row]))[0])
            self._truth.data = {"y": mesh.y.uniform.nodes, "p": curves[-1]}
        else:
            empty(self._truth)
        self._reference_peak = max((curve.max() for curve in curves), default=0.0)


def _short(value: float, spacing: float) -> str:
    """Just the digits that tell one node from the next."""
    rounded = round(value, 1 - int(np.floor(np.log10(spacing))))
    return written(rounded, 14)

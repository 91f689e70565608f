"""The live plots together, following one visitor's state and solver."""

from collections.abc import Callable
from contextlib import nullcontext

import numpy as np

from bftcore.scenario.view import View

from ....compute.settling import can_be_sampled, can_have_bands
from ....compute.visit import Visit
from ....compute.worker import Snapshot
from ....ui.pointer import PointerHandler, allow_keys, allow_swipes, listen, listen_to_keys
from ..gestures import Gestures
from ..template_gestures import TemplateGestures
from .arrangement import Arrangement
from .density import DensityPlot
from .history import HistoryPlots
from .rows import PlotChoice, TopRow

_OPENING_SLICE = 0.8


class Board:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self.slice_fraction, self.uncertainty = _OPENING_SLICE, "band"
        self.predictive = False
        self.previewed: int | None = None
        self._followed = visit.scenario
        # The snapshot on the screen, which the worker may already have left behind.
        self.drawn: Snapshot | None = None
        self.in_sight: Callable[[], bool] = lambda: True
        self.gestures = Gestures(visit.state, lambda: self._top.main.pixels())
        self.templates = TemplateGestures(visit, lambda: self._top.main.pixels(), self._is_shown)
        self.history = history = HistoryPlots()
        self._top = self._new_top()
        self.arrangement = Arrangement(
            self._top.plots, (history.energy, history.errors, history.mixture)
        )
        self.layout = self.arrangement.layout
        visit.on_refresh(self.refresh, first=True)

    def _new_top(self) -> TopRow:
        top = TopRow(PlotChoice.of(self._visit.scenario))
        listen(top.main.plot, self._visit, self._handler, top.main.place)
        listen_to_keys(top.main.plot, self._visit, self.templates.press)
        top.set_axes(self._visit.scenario, self._slice_row)
        top.main.show_points(self._visit.scenario)
        return top

    def _handler(self) -> PointerHandler:
        return self.templates if self.gestures.tool == "template" else self.gestures

    def _is_shown(self) -> bool:
        return self.drawn is not None and self.drawn.scenario is self._visit.scenario

    @property
    def has_slice(self) -> bool:
        return self._top.slice is not None

    @property
    def is_atypical(self) -> bool:
        """Whether the most probable density's centre is drawn well outside its band."""
        main = self._top.main
        return isinstance(main, DensityPlot) and main.leaves_band and not self.predictive

    @property
    def _slice_row(self) -> int:
        return round(self.slice_fraction * (self._visit.scenario.mesh.x.points - 1))

    def show_view(self, view: View) -> None:
        self.previewed = None
        self._follow()
        self.arrangement.choose(view.plots)
        self.gestures.reset(view.tool)
        self.uncertainty, self.slice_fraction = view.uncertainty, self._fraction_at(view.slice)
        self.predictive = view.predictive
        self.history.run_along(view.along)
        self._visit.player.worker.set_bands(view.uncertainty != "off")
        self._top.set_axes(self._visit.scenario, self._slice_row)
        self.drawn = None

    def _fraction_at(self, x: float | None) -> float:
        axis = self._visit.scenario.mesh.x
        if x is None or axis.points == 1:
            return _OPENING_SLICE
        u = float(axis.coordinate(np.clip(x, axis.start, axis.stop)))
        return (u - axis.uniform.start) / (axis.uniform.stop - axis.uniform.start)

    def move_slice(self, fraction: float) -> None:
        self._follow()
        self.slice_fraction = fraction
        self._top.set_axes(self._visit.scenario, self._slice_row)
        self._draw_top(self._visit.player.worker.snapshot)

    def show_uncertainty(self, kind: str) -> None:
        self._follow()
        self.uncertainty = kind
        self._visit.player.worker.set_bands(kind != "off")
        self._draw_top(self._visit.player.worker.snapshot)
        if self.drawn and self.drawn.step:
            self._show_numbers(self.drawn)

    def show_predictive(self, wanted: bool) -> None:
        """Put the predictive density on the big pictures, or the most probable one again."""
        self._follow()
        self.predictive = wanted
        self._draw_top(self._visit.player.worker.snapshot)

    def preview(self, template: int | None) -> None:
        """Show a template in place of the solution, or the solution again."""
        self._follow()
        self.previewed = template
        self._draw_top(self._visit.player.worker.snapshot)

    def _follow(self) -> None:
        before, after = self._followed, self._visit.scenario
        if before is after:
            return
        self._followed = after
        if PlotChoice.of(after) != self._top.layout:
            self._top = self._new_top()
            self.arrangement.replace_top(self._top.plots)
        else:
            if (after.mesh, after.model, after.prior.cuts) != (
                before.mesh,
                before.model,
                before.prior.cuts,
            ):
                self._top.set_axes(after, self._slice_row)
            if after.data is not before.data or after.mesh != before.mesh:
                self._top.main.show_points(after)
        if (index := self.previewed) is not None:
            # A preview follows edits of its own template; any other edit wants to see the solution.
            old, new = before.prior.templates, after.prior.templates
            self.preview(index if len(old) == len(new) and old[index] != new[index] else None)

    def refresh(self) -> None:
        """Hidden plots wait until they are in sight again."""
        if not self.in_sight():
            return
        self._follow()
        self._top.mark_slice()
        # A finger adds a point by a tap, so with that tool a swipe can scroll the page.
        allow_swipes(self._top.main.plot, self.gestures.tool == "add")
        is_chosen = self.gestures.tool == "template"
        allow_keys(self._top.main.plot, self.templates.keys if is_chosen else ())
        self._top.handles.show(self._visit.scenario, self.templates, is_chosen)
        self._top.handles.project(self._visit.scenario.mesh, self._visit.state.projected)
        snapshot, drawn = self._visit.player.worker.snapshot, self.drawn
        if snapshot and self.templates.is_behind:
            self._visit.schedule(self.templates.catch_up)
        if snapshot is None or snapshot is drawn:
            return
        self.drawn, same_step = snapshot, drawn is not None and snapshot.step is drawn.step
        # The first ghost adds seven glyphs, and Bokeh would walk the whole page for each.
        adds_ghost, document = snapshot.ghost and not (drawn and drawn.ghost), self.layout.document
        with document.models.freeze() if adds_ghost and document else nullcontext():
            self._draw_top(snapshot, only_uncertainty=same_step)
            if snapshot.step is None:
                self.history.clear()
                return
            if not same_step:
                self.history.show(snapshot)
            self._show_numbers(snapshot)

    def _expects_samples(self, snapshot: Snapshot) -> bool:
        return self.uncertainty != "off" and can_be_sampled(snapshot.scenario)

    def _show_numbers(self, snapshot: Snapshot) -> None:
        self.history.show_numbers(snapshot, self._expects_samples(snapshot))

    def _draw_top(self, snapshot: Snapshot | None, only_uncertainty: bool = False) -> None:
        if snapshot is None:
            return
        if (index := self.previewed) is not None:
            # A preview must also work where the solve has failed.
            for logs in snapshot.references.templates[index : index + 1]:
                self._top.preview(snapshot.scenario, logs, f"template {index + 1}")
            return
        if snapshot.step is None:
            self._top.clear()
            return
        is_sampled = self._expects_samples(snapshot)
        predictive = self.predictive and is_sampled
        if not only_uncertainty:
            self._top.show(snapshot, self._slice_row, predictive)
        elif predictive:
            self._top.show_pictures(snapshot, predictive)
        kind = self.uncertainty if can_have_bands(snapshot.scenario) else "off"
        bands = None if kind == "off" else snapshot.bands
        self._top.show_uncertainty(snapshot, bands, self._slice_row, kind)

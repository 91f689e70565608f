"""The six plots together, following one visitor's state and solver."""

from functools import partial
from typing import Any

from bokeh import events
from bokeh.layouts import column, row

from bftcore import Step

from ..bands import can_have_bands
from ..gestures import Gestures
from ..state import Change
from ..visit import Visit
from ..worker import Frame
from .history import HistoryPlots
from .images import DensityPlot, LogDensityPlot
from .slice import SlicePlot


class Board:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._density, self._log_density = DensityPlot(), LogDensityPlot()
        self._slice = SlicePlot(self._density.plot.y_range)
        self._history = HistoryPlots()
        self.slice_fraction = 0.8
        self.doubt = "band"
        self.previewed: int | None = None
        self.gestures = Gestures(visit.state, self._density.pixels)
        self._listen(self._density.plot)

        def line(share: float, *plots: Any) -> Any:
            look = {"flex": f"{share} 1 0", "min-height": "0"}
            return row(*plots, sizing_mode="stretch_both", styles=look)

        self.layout = column(
            line(1.65, self._density.plot, self._slice.plot, self._log_density.plot),
            line(1, self._history.energy, self._history.errors, self._history.mixture),
            sizing_mode="stretch_both",
        )
        self._frame_the_mesh()
        self._density.show_points(visit.scenario)
        visit.state.on_change(self._follow)
        visit.player.on_frame(self.draw)

    def _listen(self, plot: Any) -> None:
        # Bokeh calls a second quick click a double tap, a slow one a press, and an unsteady one a
        # pan. Each is a click to the user.
        gestures = self.gestures
        handlers = {
            events.Tap: gestures.click,
            events.DoubleTap: gestures.click,
            events.Press: gestures.click,
            events.PressUp: gestures.release,
            events.PanStart: gestures.grab,
            events.Pan: gestures.drag,
            events.PanEnd: gestures.drop,
        }

        def handle(event: Any) -> None:
            if event.x is not None and event.y is not None:
                self._visit.schedule(partial(handlers[type(event)], event.x, event.y))

        for kind in handlers:
            plot.on_event(kind, handle)

    def move_slice(self, fraction: float) -> None:
        self.slice_fraction = fraction
        self._density.marker.location = self._visit.scenario.mesh.x.nodes[self._slice_row]
        if (frame := self._visit.player.worker.frame) and frame.step:
            self._slice.show(frame.scenario, frame.step, self._slice_row)
            self._draw_doubt(frame, frame.step)

    def show_doubt(self, kind: str) -> None:
        self.doubt = kind
        self._visit.player.worker.set_bands(kind != "off")
        if (frame := self._visit.player.worker.frame) and frame.step:
            self._draw_doubt(frame, frame.step)

    def _draw_doubt(self, frame: Frame, step: Step) -> None:
        kind = self.doubt if can_have_bands(frame.scenario) else "off"
        bands = None if kind == "off" else frame.bands
        self._slice.show_doubt(step.mesh.y.nodes, bands, self._slice_row, kind)
        if self.previewed is None:
            self._density.show_band(step.mesh, bands, expected=kind != "off")

    @property
    def _slice_row(self) -> int:
        return round(self.slice_fraction * (self._visit.scenario.mesh.x.points - 1))

    def preview(self, template: int | None) -> None:
        """Show a template in place of the solution, or the solution again."""
        self.previewed = template
        if template is not None:
            scenario = self._visit.scenario
            log_density = scenario.prior.templates[template].log_density(scenario.mesh)
            title = f"template {template + 1}"
            self._density.show(scenario.mesh, log_density, f"Preview of {title}")
            self._log_density.show(scenario.mesh, log_density, f"Logarithm of {title}")
            self._density.hide_regression()
        elif frame := self._visit.player.worker.frame:
            self.draw(frame)

    def _follow(self, change: Change) -> None:
        before, after = change.before, change.after
        if after.mesh != before.mesh:
            self._frame_the_mesh()
        if after.data != before.data:
            self._density.show_points(after)
        if (index := self.previewed) is not None:
            # A preview follows edits of its own template; any other edit wants to see the solution.
            old, new = before.prior.templates, after.prior.templates
            self.preview(index if len(old) == len(new) and old[index] != new[index] else None)

    def _frame_the_mesh(self) -> None:
        mesh = self._visit.scenario.mesh
        self._density.frame(mesh)
        self._log_density.frame(mesh)
        self._density.marker.location = mesh.x.nodes[self._slice_row]

    def draw(self, frame: Frame) -> None:
        if (step := frame.step) is None:
            for plot in (self._density, self._log_density, self._slice, self._history):
                plot.clear()
            return
        if self.previewed is None:
            self._density.show(step.mesh, step.log_density)
            self._density.show_regression(step)
            self._log_density.show(step.mesh, step.log_density)
        self._slice.show(frame.scenario, step, self._slice_row)
        self._draw_doubt(frame, step)
        self._history.show(frame)

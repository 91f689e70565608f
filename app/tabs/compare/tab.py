"""The Compare tab: a race of solvers, a pinned result, and the truth and the points."""

from functools import partial
from typing import Any

import panel as pn

from bftcore import Status, Step
from bftcore.reports.comparison import with_pinned, with_truth

from ...compute.jobs import Job, Slot
from ...compute.visit import Visit
from ...compute.worker import Snapshot
from ...ui import style
from ...ui.region import Region
from ...ui.widgets import Widget, button, column, row, text
from ...ui.workspace import Tab
from .evidence import Weighing
from .race import Race

RACE = "race"
PINNED = "pinned"
TRUTH = "truth"
_MODES = {RACE: "Race", PINNED: "Pinned and current", TRUTH: "Truth and points"}


class CompareTab(Tab):
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._mode = RACE
        self._open = False
        self._pinned: Step | None = None
        # The step whose pictures are on the screen or on their way.
        self._pictured: Step | None = None
        self._drawing = Slot[Job]()
        self._race = Race(visit, partial(self._show, RACE))
        self._weighing = Weighing(visit)
        self._plots = pn.pane.Bokeh(theme=style.PLOT_THEME, sizing_mode="stretch_both", margin=0)
        self.view = pn.Column(
            Region(visit, self._controls), self._plots, sizing_mode="stretch_both"
        )
        # The visit itself stops a running race at an edit, but not when a class adds points.
        visit.state.on_change(lambda _: self._race.clear_results())
        visit.state.on_change(lambda _: self._drawing.clear())
        visit.player.on_snapshot(self._picture)

    def opened(self) -> None:
        self._open = True
        self._choose(self._mode)

    def closed(self) -> None:
        self._open = False

    def _show(self, mode: str, plots: Any) -> None:
        if mode == self._mode and plots is not self._plots.object:
            self._plots.object = plots

    def _choose(self, mode: str) -> None:
        self._mode = mode
        self._pictured = None
        self._drawing.clear()
        self._show(mode, self._race.plots if mode == RACE else None)
        if mode == RACE and self._race.plots is None:
            self._race.run()
        self._picture(self._visit.player.worker.snapshot)

    def _pin(self) -> None:
        self._pinned = self._visit.player.solution
        self._weighing.pin()
        self._choose(PINNED)

    def _controls(self) -> Widget:
        modes = (
            button(mode, label, partial(self._choose, mode), pressed=mode == self._mode)
            for mode, label in _MODES.items()
        )
        racing = self._mode == RACE
        weighs = self._mode == PINNED
        tip = "Keep the present solution, then change the settings to compare."
        return column(
            row(
                row(*modes, look="tight"),
                *(
                    self._race.buttons()
                    if racing
                    else [button("pin", "Pin the current result", self._pin, tip)]
                ),
                weighs and self._weighing.button(),
                look="wrap",
            ),
            self._race.entries() if racing else text(self._caption()),
            *(self._weighing.results() if weighs else ()),
            look="toolbar",
        )

    def _caption(self) -> str:
        current = self._visit.player.worker.solution
        if self._mode == TRUTH:
            known = "" if self._visit.scenario.truth else " These points have no known truth."
            return (
                "The empirical density is the points' share at each x, and uniform where there are "
                f"none. All have one scale, which cuts off its peaks.{known}"
            )
        if self._pinned is None or current is None:
            return "Pin a result, then change the settings: it stays here beside the current one."
        return (
            f"Pinned: {_energy_and_errors(self._pinned)}.   Current: {_energy_and_errors(current)}."
        )

    def _picture(self, snapshot: Snapshot | None) -> None:
        if snapshot is None or not self._open or self._mode == RACE:
            return
        mode = self._mode
        pinned = self._pinned
        step = snapshot.step
        if step is None:
            self._pictured = None
            self._drawing.clear()
            self._show(mode, None)
        # These plots are too slow to follow every step.
        elif step is not self._pictured and (
            step.status is not Status.RUNNING or not self._visit.player.worker.playing
        ):
            self._pictured = step

            def work(_: Job) -> Any:
                from .plots import density_plots  # HoloViews is slow to import

                shown = (
                    with_truth(snapshot.scenario, step)
                    if mode == TRUTH
                    else with_pinned(pinned, step)
                )
                return density_plots(step.mesh, shown)

            self._visit.in_background(work, partial(self._show, mode), "Compare", self._drawing)


def _energy_and_errors(step: Step) -> str:
    values = {"energy": step.energy, "train error": step.train_error, "test error": step.test_error}
    return ", ".join(f"{name} {value:.5g}" for name, value in values.items() if value is not None)

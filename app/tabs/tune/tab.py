"""The tab that sweeps λ, and lets the data choose it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from bftcore import Scenario

from ...compute.jobs import Job
from ...compute.visit import Visit
from ...ui import style
from ...ui.region import Region
from ...ui.widgets import Widget, button, column, row, text
from ...ui.workspace import Tab
from .findings import SweepFindings, averaged, explained, swept


class TuningTab(Tab):
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._swept: Scenario | None = None
        self._findings: SweepFindings | None = None
        self._plots = pn.pane.Bokeh(theme=style.PLOT_THEME, sizing_mode="stretch_both", margin=0)
        self.view = pn.Column(
            Region(visit, self._controls), self._plots, sizing_mode="stretch_both"
        )
        visit.state.on_change(lambda _: self._drop_if_stale())

    def opened(self) -> None:
        if self._swept is None:
            self._sweep()

    def _drop_if_stale(self) -> None:
        """The curves hold for any λ, but for no other change."""
        scenario = self._visit.scenario
        last = self._swept
        if last and last.edit({"prior.strength": scenario.prior.strength}) != scenario:
            self._swept = self._findings = self._plots.object = None

    def _controls(self) -> Widget:
        findings = self._findings
        return column(
            row(
                button(
                    "sweep", "Sweep λ", self._sweep, "Work out the curves for the present scenario."
                ),
                *(self._offers(findings) if findings else ()),
                self._visit.scenario.model.axes == "xy"
                and button(
                    "weigh",
                    "Weigh x against y",
                    self._weigh,
                    "Choose λ and λₓ together, by evidence.",
                ),
                look="wrap",
            ),
            *(
                explained(findings)
                if findings
                else [text("Sweep λ to see the curves for the present scenario.")]
            ),
            look="toolbar",
        )

    def _offers(self, findings: SweepFindings) -> list[Widget]:
        state = self._visit.state

        def use_best() -> None:
            state.set(state.scenario.edit({"prior.strength": findings.best}))

        average = partial(self._find, "Average over λ", partial(averaged, findings))
        tip = "Weigh every λ by its true evidence, in place of choosing one."
        return [
            button("use-best", f"Use λ = {findings.best:g}", use_best, look="main"),
            button("average", "Average over λ", average, tip),
        ]

    def _sweep(self) -> None:
        self._find("Sweep of λ", partial(swept, self._visit.scenario))

    def _find(self, label: str, find: Callable[[Job], SweepFindings]) -> None:
        scenario = self._visit.scenario

        def work(job: Job) -> tuple[SweepFindings, Any]:
            findings = find(job)
            return findings, findings.plots()

        def show(result: tuple[SweepFindings, Any]) -> None:
            self._swept = scenario
            self._findings, self._plots.object = result

        self._visit.start_task(label, work, show)

    def _weigh(self) -> None:
        scenario = self._visit.scenario
        state = self._visit.state

        def show(weighed: Scenario) -> None:
            state.set(weighed)
            prior = weighed.prior
            state.say(f"The points choose λ = {prior.strength}, λₓ = {prior.smoothness.x:g}.")
            self._visit.schedule(self._sweep_quietly)

        self._visit.start_task(
            "Weighing", lambda job: scenario.with_relevance(job.checkpoint), show
        )

    def _sweep_quietly(self) -> None:
        """Sweep, but keep the message that starting a task would clear."""
        message = self._visit.state.message
        self._sweep()
        self._visit.state.message = message

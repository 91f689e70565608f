"""The tab that sweeps λ, and lets the data choose it."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn

from bftcore import Scenario
from bftcore.scenario import tuning

from ...compute.jobs import Job
from ...compute.visit import Visit
from ...ui import style
from ...ui.region import Region
from ...ui.widgets import Widget, button, column, row, text
from ...ui.workspace import Tab

_DECADES_EITHER_SIDE, _TRIALS = 3, 13


def swept(scenario: Scenario, job: Job) -> tuple[float, Any]:
    """The best λ, and the plots about it."""
    from .plots import sweep_plots  # HoloViews is slow to import

    tuned = scenario.edit({"prior.strength": "auto"}).tuned(job.checkpoint)
    best = float(tuned.prior.strength)
    strengths = best * np.logspace(_DECADES_EITHER_SIDE, -_DECADES_EITHER_SIDE, _TRIALS)
    trials = []
    for trial in tuning.sweep(tuned, strengths, job.checkpoint):
        trials.append(trial)
        job.report(len(trials) / _TRIALS)
    return best, sweep_plots(trials, best)


class TuningTab(Tab):
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._swept: Scenario | None = None
        self._best = 0.0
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
        scenario, last = self._visit.scenario, self._swept
        if last and last.edit({"prior.strength": scenario.prior.strength}) != scenario:
            self._swept = self._plots.object = None

    def _controls(self) -> Widget:
        state = self._visit.state

        def use_best() -> None:
            state.set(state.scenario.edit({"prior.strength": self._best}))

        return column(
            row(
                button(
                    "sweep", "Sweep λ", self._sweep, "Work out the curves for the present scenario."
                ),
                self._swept is not None
                and button("use-best", f"Use λ = {self._best:g}", use_best, look="main"),
                state.scenario.model.axes == "xy"
                and button(
                    "weigh",
                    "Weigh x against y",
                    self._weigh,
                    "Choose λ and λₓ together, by evidence.",
                ),
                look="wrap",
            ),
            text(
                "The train error always favours a smaller λ. The evidence and the error under "
                "5-fold cross-validation do not. The dotted line marks the best λ by evidence, or "
                "by cross-validation for a field that has no evidence."
                if self._swept
                else "Sweep λ to see the curves for the present scenario."
            ),
            look="toolbar",
        )

    def _sweep(self) -> None:
        scenario = self._visit.scenario

        def show(result: tuple[float, Any]) -> None:
            self._swept, (self._best, self._plots.object) = scenario, result

        self._visit.start_task("Sweep of λ", partial(swept, scenario), show)

    def _weigh(self) -> None:
        scenario, state = self._visit.scenario, self._visit.state

        def show(weighed: Scenario) -> None:
            state.set(weighed)
            prior = weighed.prior
            state.say(
                f"The evidence is greatest at λ = {prior.strength}, λₓ = {prior.smoothness.x:g}."
            )
            self._visit.schedule(self._sweep_quietly)

        self._visit.start_task(
            "Weighing", lambda job: scenario.with_relevance(job.checkpoint), show
        )

    def _sweep_quietly(self) -> None:
        """Sweep, but keep the message that starting a task would clear."""
        message = self._visit.state.message
        self._sweep()
        self._visit.state.message = message

"""The Compare tab's race of solvers and starts."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from typing import Any

from bftcore import InputError, Scenario
from bftcore.scenario.race import Lap, lap
from bftcore.solvers import METHODS

from ...compute.jobs import Job
from ...compute.visit import Visit
from ...ui import style
from ...ui.form import labels
from ...ui.widgets import Widget, button, column, number_box, row, select, text

_MAX_ENTRIES, _MAX_STEPS = 7, 5000
# The six rows of the paper's comparison.
PAPER_ENTRIES = (
    ("massive", "uniform"),
    ("newton", "uniform"),
    ("newton", "kernel"),
    ("gradient", "uniform"),
    ("gradient", "kernel"),
    ("gradient", "delta"),
)
PAPER_STEPS = 50


def run_entries(
    scenario: Scenario, entries: Sequence[tuple[str, str]], steps: int, job: Job
) -> tuple[dict[int, Lap], dict[int, InputError]]:
    """Solve with each method and start. Both results are keyed by the entry's index."""
    tuned, laps, refusals = scenario.tuned(job.checkpoint), {}, {}
    for number, (method, start) in enumerate(entries):
        job.report(number / len(entries))
        changes = {"solver.method": method, "solver.start": start, "solver.max_steps": steps}
        try:
            laps[number] = lap(tuned.edit(changes), job.checkpoint)
        except InputError as error:  # one entry's refusal need not stop the others
            refusals[number] = error
    return laps, refusals


class Race:
    def __init__(self, visit: Visit, show: Callable[[Any], None]) -> None:
        self._visit, self._show = visit, show
        self._job: Job | None = None
        # Keyed by serial number, so that a click that arrives after a removal finds its entry.
        self._serials = count()
        self._entries = {next(self._serials): list(entry) for entry in PAPER_ENTRIES}
        self._steps = PAPER_STEPS
        self._outcomes: dict[int, str] = {}
        self.plots: Any = None

    def forget(self) -> None:
        """The entries have changed, so a running race stops too."""
        if self._job and self._job is self._visit.tasks.running:
            self._visit.cancel_task("stopped by your edit")
        self.clear_results()

    def clear_results(self) -> None:
        self._outcomes, self.plots = {}, None
        self._show(None)

    def run(self) -> None:
        scenario, steps = self._visit.scenario, self._steps
        entries = [(method, start) for method, start in self._entries.values()]

        def work(job: Job) -> tuple[Any, dict[int, str]]:
            from .plots import race_plots  # HoloViews is slow to import

            laps, refusals = run_entries(scenario, entries, steps, job)
            outcomes = {number: _outcome(each) for number, each in laps.items()}
            outcomes |= {number: str(error) for number, error in refusals.items()}
            return race_plots(laps) if laps else None, outcomes

        def finish(result: tuple[Any, dict[int, str]]) -> None:
            self.plots, self._outcomes = result
            self._show(self.plots)

        self._job = self._visit.start_task("Race", work, finish)

    def buttons(self) -> list[Widget]:
        def limit(steps: int) -> None:
            if not 1 <= steps <= _MAX_STEPS:
                raise InputError(f"must be from 1 to {_MAX_STEPS:,}")
            self._steps = steps
            self.forget()

        tip = "Each entry solves the present problem."
        return [
            button("run", "Run the race", self.run, tip, look="main"),
            button("add-entry", "Add entry", self._add, enabled=len(self._entries) < _MAX_ENTRIES),
            number_box("steps", "Steps at most", self._steps, limit, look="narrow", whole=True),
        ]

    def entries(self) -> Widget:
        return row(*map(self._entry, count(), self._entries), look="grid")

    def _add(self) -> None:
        self._entries[next(self._serials)] = ["l-bfgs", "uniform"]
        self.forget()

    def _entry(self, number: int, serial: int) -> Widget:
        method, start = entry = self._entries[serial]

        def choose(part: int, value: str) -> None:
            entry[part] = value
            self.forget()

        def remove() -> None:
            if len(self._entries) > 1:
                self._entries.pop(serial, None)
            self.forget()

        outcome = self._outcomes.get(number, "not run yet")
        starts, several = _starts(self._visit.scenario), len(self._entries) > 1
        return column(
            row(
                select(
                    "method", f"Method {number + 1}", labels(METHODS), method, partial(choose, 0)
                ),
                select("start", f"Start {number + 1}", starts, start, partial(choose, 1)),
                button(
                    "remove", f"Remove entry {number + 1}", remove, icon="close", enabled=several
                ),
                id=f"entry.{serial}",
                look="tight bare",
            ),
            text(outcome, "note swatch one-line", outcome, style.template_colour(number)),
            look="close",
        )


def _starts(scenario: Scenario) -> dict[str, str]:
    return {label: key for key, label in scenario.starts.items() if key != "last"}


def _outcome(result: Lap) -> str:
    steps, milliseconds = len(result.energy) - 1, 1000 * result.seconds[-1]
    return f"{result.status}, {steps} steps, {milliseconds:.0f} ms, E = {result.energy[-1]:.6g}"

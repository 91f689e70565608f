"""What every stage of a workshop has."""

from collections.abc import Callable
from typing import Any

from bftcore import InputError, Scenario
from bftcore.elicitation import words
from bftcore.elicitation.feedback import check_of

from ...compute.visit import Download, Visit
from ...ui.form import Form, Setting
from ...ui.widgets import Child, Widget

STAGES = {
    "set-up": "Set-up",
    "judgements": "Judgements",
    "feedback": "Feedback",
    "combining": "Combining",
    "data": "Data",
    "report": "Report",
}
NO_JUDGEMENT = "Nobody has given a judgement yet. Go to Judgements."
WORKING = "Working…"


class Stage:
    """One stage. `layout` has its plots, with `tools` above them and `findings` below."""

    layout: Any = None

    def __init__(self, visit: Visit) -> None:
        self.visit = visit

    @property
    def form(self) -> Form:
        return Form(self.visit.state, afresh=True)

    @property
    def is_judged(self) -> bool:
        return is_judged(self.visit.scenario)

    def update(self, in_sight: bool) -> None:
        """Start or stop its slow work, and draw what is ready."""

    def controls(self) -> list[Child]:
        return []

    def tools(self) -> list[Child]:
        return []

    def findings(self) -> list[Child]:
        return []

    def hint(self) -> str:
        return ""

    def download(self, name: str, write: Callable[[Scenario], str]) -> None:
        visit = self.visit

        def deliver(content: str) -> None:
            visit.downloads.append(Download(name, content))
            visit.state.say("")

        def begin() -> None:
            scenario = visit.scenario
            visit.state.say(f"Writing {name}…")
            visit.in_background(lambda _: write(scenario), deliver, f"Cannot write {name}")

        visit.after_reading(begin)

    def place_box(self, label: str = "Check at") -> Child:
        """The box for the x at which the slices and sentences are taken."""
        scenario = self.visit.scenario
        name, axis = words.quantity(scenario, "x")[:14], scenario.mesh.x

        def write(scenario: Scenario, x: float) -> Scenario:
            if not axis.start <= x <= axis.stop:
                raise InputError(f"must be from {axis.start:g} to {axis.stop:g}")
            return scenario.edit({"elicitation.at": x})

        tip = "Anywhere in the range."
        at = Setting("elicitation.at", f"{label} {name}", tip, lambda s: check_of(s)[0], write)
        return words.has_x(scenario) and Form(self.visit.state).number(at, look="medium")

    def threshold_box(self, shown: Scenario) -> Widget:
        """The box for the threshold. Until one is typed, it has the middle of `shown`'s y axis."""
        label = f"Threshold of {words.quantity(shown, 'y')[:14]}"
        above = Setting(
            "elicitation.threshold", label, "The dashed line.", lambda _: check_of(shown)[1]
        )
        return Form(self.visit.state).number(above, look="medium")


def is_judged(scenario: Scenario) -> bool:
    prior = scenario.prior
    return any(each and each.statements for each in (*prior.templates, prior.consensus))

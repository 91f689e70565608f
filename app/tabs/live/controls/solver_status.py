"""Where the solver is, in a few words."""

from bftcore import Scenario, Status

from ....compute.worker import Snapshot
from ....session.losses import counted
from ....ui.widgets import Widget, text


def solver_status(scenario: Scenario, snapshot: Snapshot | None, playing: bool) -> Widget:
    if snapshot is None or snapshot.scenario is not scenario:
        return text("Solving…", "status")
    if (step := snapshot.step) is None:
        return text("No solution", "status")
    if step.status is Status.RUNNING:
        return text(f"{'Solving' if playing else 'Paused'}, step {step.index}", "status")
    steps = counted(step.index, "step")
    summary = f"{step.status.capitalize()}, {steps}, {_duration(snapshot.seconds)}"
    return text(summary, "status", tip=step.reason)


def _duration(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"

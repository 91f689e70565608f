"""Where the solver is, in a few words."""

from bftcore import Scenario, Status
from bftcore.solvers.step import StartStage

from ....compute.worker import Snapshot
from ....session.losses import counted
from ....ui.widgets import Widget, text

_HEATED = (
    "The prior is softened by the temperature T, which falls to 1. The mixture shown is that at T. "
    "The energy shown is that at T = 1, so it may rise."
)


def solver_status(scenario: Scenario, snapshot: Snapshot | None, playing: bool) -> Widget:
    if snapshot is None or snapshot.scenario is not scenario:
        return text("Solving…", "status")
    if (step := snapshot.step) is None:
        return text("No solution", "status")
    if step.stage:
        return _stage_status(step.stage, playing)
    if step.status is Status.RUNNING:
        return text(f"{'Solving' if playing else 'Paused'}, step {step.index}", "status")
    steps = counted(step.index, "step") + (f" after {step.prelude}" if step.prelude else "")
    summary = f"{step.status.capitalize()}, {steps}, {_duration(snapshot.seconds)}"
    return text(summary, "status", tip=step.reason)


def _stage_status(stage: StartStage, playing: bool) -> Widget:
    activity = stage.activity.capitalize() if playing else f"Paused, {stage.activity}"
    place = f"{stage.number} of {stage.count}"
    if stage.temperature is None:
        return text(f"{activity} {place}", "status", tip="The solver goes on from the lowest.")
    return text(f"{activity}, stage {place}, T = {stage.temperature:.3g}", "status", tip=_HEATED)


def _duration(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"

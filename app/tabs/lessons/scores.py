"""What each variant of a lesson has scored, to compare with the next."""

from bftcore import Scenario, Status, Step
from bftcore.teaching import navigation

from ...compute.worker import Snapshot
from ...session.state import Change, State

TIP = "Errors are the mean of −ln p on the training points, and on new ones. Lower is better."


class Scores:
    """Scores are kept until something other than a variant changes the problem."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._scores: dict[int, str] = {}
        self._holding: tuple[Scenario | None, list[int]] = None, []
        state.on_change(self._follow)

    @property
    def holding(self) -> list[int]:
        """The indices of the variants in force."""
        scenario = self._state.scenario
        if self._holding[0] is not scenario:
            variants = enumerate(scenario.lesson.variants if scenario.lesson else ())
            self._holding = (
                scenario,
                [k for k, each in variants if navigation.holds(each, scenario)],
            )
        return self._holding[1]

    def of(self, index: int) -> str:
        return self._scores.get(index, "")

    def note(self, snapshot: Snapshot | None) -> None:
        scenario = self._state.scenario
        if not (scenario.lesson and snapshot and snapshot.scenario is scenario):
            return
        if (step := snapshot.step) and step.status is not Status.RUNNING:
            self._scores |= dict.fromkeys(self.holding, score_of(step, scenario.lesson.formula))

    def _follow(self, change: Change) -> None:
        if not self._scores:
            return
        lesson = change.after.lesson
        if lesson and lesson == change.before.lesson:
            for index in self.holding:
                if navigation.leads_to(lesson.variants[index], change.before, change.after):
                    return
        self._scores = {}


def score_of(step: Step, with_energy: bool) -> str:
    errors = {"train": step.train_error, "test": step.test_error}
    parts = [f"{name} {error:.2f}" for name, error in errors.items() if error is not None]
    if with_energy:
        parts.append(f"E {step.energy:.5g}")
    if not step.converged:
        parts.append(step.status)
    # A line may break between scores, but not within one.
    return ", ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in parts)

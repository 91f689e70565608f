"""The evidence of the pinned scenario beside that of the current one."""

from bftcore import Scenario
from bftcore.scenario.criteria import Criterion
from bftcore.scenario.descent import TIE
from bftcore.scenario.weighing import Weighed, log_bayes_factor, weigh

from ...compute.jobs import Job
from ...compute.visit import Visit
from ...ui.widgets import Widget, button, table, text

_WAYS = {
    Criterion.EXACT: "exactly",
    Criterion.SAMPLER: "by sampling",
    Criterion.LAPLACE: "by Laplace's approximation",
}
# A difference within this many standard errors may be chance.
_ERRORS_OF_CHANCE = 2


class Weighing:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._pinned: Scenario | None = None
        self._of_pinned: Weighed | None = None
        self._of_current: Weighed | None = None
        visit.state.on_change(lambda _: self._forget_current())

    def _forget_current(self) -> None:
        self._of_current = None

    def pin(self) -> None:
        self._pinned = self._visit.scenario
        self._of_pinned = self._of_current

    def button(self) -> Widget:
        tip = "Work out how probable each prior made the points, and each template's probability."
        return button("evidence", "Weigh by evidence", self._weigh, tip)

    def _weigh(self) -> None:
        current = self._visit.scenario
        pinned = self._pinned
        known = self._of_pinned

        def work(job: Job) -> tuple[Weighed | None, Weighed]:
            of_current = weigh(current, job.checkpoint)
            if pinned is None or known:
                return known, of_current
            job.report(0.5)
            return of_current if pinned == current else weigh(pinned, job.checkpoint), of_current

        def show(results: tuple[Weighed | None, Weighed]) -> None:
            # Pinning is no edit, and a class's points are not this visitor's, so neither cancels.
            if self._pinned is pinned:
                self._of_pinned = results[0]
            if self._visit.scenario == current:
                self._of_current = results[1]

        self._visit.start_task("Evidence", work, show)

    def results(self) -> list[Widget]:
        found = {"Pinned": self._of_pinned, "Current": self._of_current}
        columns = {name: _cells(weighed) for name, weighed in found.items() if weighed}
        if not columns:
            return []
        labels = dict.fromkeys(label for cells in columns.values() for label in cells)
        rows = [[label, *(cells.get(label, "") for cells in columns.values())] for label in labels]
        shown = [table(["", *columns], rows)]
        if self._of_pinned and self._of_current:
            shown.append(text(_verdict(self._of_current, self._of_pinned)))
        return shown


def _cells(weighed: Weighed) -> dict[str, str]:
    """By the label of their row."""
    found = weighed.evidence
    cells = {"ln evidence": _with_error(found.log, found.error), "found": _WAYS[weighed.criterion]}
    count = len(found.probabilities)
    if count > 1 and count == len(weighed.scenario.prior.templates):
        errors = found.probability_errors or [None] * count
        for j, (share, error) in enumerate(zip(found.probabilities, errors, strict=True), start=1):
            cells[f"bⱼ of template {j}"] = _with_error(share, error)
    return cells


def _with_error(value: float, error: float | None) -> str:
    return f"{value:.2f}".replace("-", "−") + ("" if error is None else f" ± {error:.2f}")


def _verdict(current: Weighed, pinned: Weighed) -> str:
    factor = log_bayes_factor(current, pinned)
    if factor is None:
        return "The two do not explain the same points, so their evidences cannot be compared."
    log, error = factor
    finding = f"The points favour the {'current' if log > 0 else 'pinned'} one"
    if abs(log) < max(TIE, _ERRORS_OF_CHANCE * error):
        finding = "The points hardly tell the two apart"
    return (
        f"{finding}: ln evidence differs by {_with_error(abs(log), error or None)}. "
        "This holds only if both priors leave the same shapes free, or none."
    )

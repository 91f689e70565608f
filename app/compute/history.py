"""What became of a visitor's earlier edits, for the plots that run along edits or points."""

from dataclasses import dataclass, replace

from bftcore import Scenario

from ..session.state import Change
from .bands import Estimate, Sampled
from .variants import HistoryEntry

# About a kilobyte each, with eight templates.
MOST_OUTCOMES = 300


@dataclass(frozen=True)
class EditOutcome:
    """The numbers of one solution. `predictive` and the b_j are there only if it was sampled."""

    edit: int
    points: int
    # Outcomes with the same number differ only in their points.
    settings: int
    entry: HistoryEntry
    predictive: Estimate | None
    probabilities: tuple[Estimate, ...]


@dataclass(frozen=True)
class History:
    """The `past`, and the present's numbers of edit and settings."""

    past: tuple[EditOutcome, ...] = ()
    edit: int = 0
    settings: int = 0

    def including(
        self, scenario: Scenario, points: int, entry: HistoryEntry, sampled: Sampled | None
    ) -> "History":
        """With the present solution. Of a drag, only the newest for each number of points stays."""
        count = len(scenario.prior.templates)
        found = sampled.probabilities if sampled else ()
        # There are no b_j where each place chooses its own template.
        is_weighed = scenario.prior.is_mixture and len(found) == count > 1
        now = EditOutcome(
            self.edit,
            points,
            self.settings,
            entry,
            sampled.test_error if sampled else None,
            found if is_weighed else (),
        )
        past = self.past
        if past and (past[-1].edit, past[-1].points) == (now.edit, now.points):
            past = past[:-1]
        return replace(self, past=(*past, now)[-MOST_OUTCOMES:])

    def after(self, change: Change, is_new_edit: bool) -> "History":
        before, after = change.before, change.after
        if _begins_anew(change):
            return History()
        past = self.past
        if len(after.prior.templates) < len(before.prior.templates):
            # The later templates have taken over the places and colours of others.
            past = tuple(
                replace(each, entry=replace(each.entry, mixture=()), probabilities=())
                for each in past
            )
        is_resettled = _settings(before) != _settings(after)
        return History(past, self.edit + is_new_edit, self.settings + is_resettled)

    @property
    def along_edits(self) -> list[EditOutcome]:
        """Where each edit ended."""
        return list({each.edit: each for each in self.past}.values())

    @property
    def along_points(self) -> list[EditOutcome]:
        """The way to the last outcome, without the detours over points that were erased again."""
        kept: list[EditOutcome] = []
        for each in reversed(self.past):
            if not kept or each.points < kept[-1].points:
                kept.append(each)
        return kept[::-1]


def _begins_anew(change: Change) -> bool:
    """After Clear, or with another problem. A lesson's steps and a new Draw go on with the same."""
    before, after = change.before, change.after
    if len(before.data.x) and not len(after.data.x):
        return True
    is_known = after.truth is not None or after.lesson is not None
    return change.afresh and not (is_known and _subject(before) == _subject(after))


def _subject(scenario: Scenario) -> tuple[object, ...]:
    """Where a lesson turns to the edits, its earlier steps do not count among them."""
    return scenario.title, scenario.truth, scenario.mesh, scenario.view.along == "edits"


def _settings(scenario: Scenario) -> tuple[object, ...]:
    return scenario.prior, scenario.model, scenario.mesh, scenario.space

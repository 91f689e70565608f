"""The panel's revealed answers and ended rounds on the facilitator's screen."""

from bftcore import InputError, Scenario
from bftcore.elicitation import words
from bftcore.elicitation.rounds import ended_rounds, same_answer
from bftcore.rooms import Record
from bftcore.rooms.answers import seeds_asked

from ...session.state import Change


class PanelAnswers:
    """An overlay for `State`."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self._last: tuple[Scenario, Scenario] | None = None

    def shown(self, own: Scenario) -> Scenario:
        if self._last is None or self._last[0] is not own:  # each edit asks twice
            self._last = own, self.record.added_to(own)
        return self._last[1]

    def own(self, edit: Change, own_before: Scenario) -> Scenario:
        before, after = edit.before, edit.after
        if after.elicitation is None or (after.lesson and after.lesson != before.lesson):
            raise InputError("this would replace the panel's question; first leave it, under Room")
        if len(ended_rounds(after)) != len(ended_rounds(before)):
            raise InputError("a panel's rounds are begun under Room")
        edited = {each.id: each for each in after.prior.templates}
        for index, old in enumerate(before.prior.templates):
            if old.id not in self.record.invited:
                continue
            name = words.label(before, index)
            if old.id not in edited:
                raise InputError(f"{name} is on the panel; remove them, or leave it, under Room")
            seeds = seeds_asked(old, after)
            if edited[old.id] is old and after.mesh is before.mesh and seeds == old.seeds:
                continue
            kept = old.pinned(before.mesh).edit({"seeds": seeds})
            if not same_answer(kept, edited[old.id].pinned(after.mesh)):
                raise InputError(f"only {name} can change this answer, through their own link")
        return after

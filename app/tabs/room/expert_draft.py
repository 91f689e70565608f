"""Keeps the answer on an expert's page in step with their draft in the room."""

from collections.abc import Callable

from bftcore import InputError, Scenario
from bftcore.elicitation.rounds import same_answer
from bftcore.elicitation.zoom import bounds_of
from bftcore.rooms import Expert, NoEntry, TryLater
from bftcore.scenario import Template

from ...session.state import Change, State

# A drag makes many edits, and the room takes ten a second.
_SAVE_SECONDS = 0.25


class Draft:
    """`state` begins with the expert's scenario. `later` runs a function after some seconds."""

    def __init__(
        self, expert: Expert, state: State, later: Callable[[Callable[[], None], float], object]
    ) -> None:
        self._expert, self._state, self._later = expert, state, later
        self.view, self.revealed = expert.view(), expert.revealed()
        # Why the last save failed, and why the link no longer works.
        self.failure = self.shut_out = ""
        # The same answer as the room has it, and as the page had it. Their axes may differ.
        self._stored, self._saved = state.scenario, self.answer
        self._is_due = False
        state.overlay_with(self)
        state.on_change(lambda _: self._save_soon())

    @property
    def answer(self) -> Template:
        return self._state.scenario.prior.templates[0]

    @property
    def is_open(self) -> bool:
        return self.view.state.status == "open" and not self.shut_out

    @property
    def is_saved(self) -> bool:
        return same_answer(self.answer, self._saved)

    def shown(self, own: Scenario) -> Scenario:
        return own

    def own(self, edit: Change, own_before: Scenario) -> Scenario:
        """What the room would refuse is refused at once, so that it holds up no later edit."""
        before, after = (each.prior.templates[0] for each in (edit.before, edit.after))
        if not self.is_open and not same_answer(before, after):
            raise InputError(f"round {self.view.state.round} is not open")
        for name in self.view.state.told:
            old, new = ([a for a in each.seeds if a.seed == name] for each in (before, after))
            if old != new:
                raise InputError(f"the seed {name!r} has been revealed, so its answer is final")
        return edit.after

    def hand_in(self) -> None:
        self._store(self._expert.hand_in)
        self._state.say("")

    def follow(self) -> None:
        """Take over what the facilitator, or the expert on another device, has changed."""
        try:
            view, stored = self._expert.view(), self._expert.scenario()
            self.revealed = self._expert.revealed()
        except NoEntry as error:
            self.shut_out = str(error)
            return
        except TryLater:
            self._later(self.follow, _SAVE_SECONDS)
            return
        before, self.view = self.view.state, view
        is_same = same_answer(stored.prior.templates[0], self._stored.prior.templates[0])
        is_same &= _questions(stored) == _questions(self._stored)
        is_too_late = not self.is_saved and not self.is_open
        if is_too_late or not is_same:
            self._load(stored)
        elif before != view.state:
            self._state.say("")
        if is_too_late:
            self._state.say("The round closed before your last change was saved.", is_error=True)

    def _load(self, stored: Scenario) -> None:
        was_saved = self.is_saved
        self._stored, self._saved, self.failure = stored, stored.prior.templates[0], ""
        self._state.begin_with(stored)
        if not was_saved:
            note = "The question or your answer was changed elsewhere. Check your last change."
            self._state.say(note, is_error=True)

    def _save_soon(self) -> None:
        if not self._is_due and not self.is_saved:
            self._is_due = True
            self._later(self._save, _SAVE_SECONDS)

    def _save(self) -> None:
        self._is_due = False
        if self.is_saved:
            return
        try:
            self._store(self._expert.save_draft)
        except TryLater:
            self._save_soon()
        except InputError as error:
            self.failure = str(error)

    def _store(self, store: Callable[[Template, int], None]) -> None:
        answer = self.answer
        store(answer.pinned(self._state.scenario.mesh), self.view.state.round)
        self._saved, self.failure = answer, ""
        # A change of the questions meanwhile must still be noticed by `follow`.
        stored = self._expert.scenario()
        if _questions(stored) == _questions(self._stored):
            self._stored = stored
        self.follow()


def _questions(scenario: Scenario) -> tuple[object, ...]:
    mesh, asked = scenario.mesh, scenario.elicitation
    asked = asked and asked.edit({"rounds": ()})
    return scenario.title, asked, mesh.x, mesh.y.label, bounds_of(scenario)

"""A question on the host's screen: the hidden vote, its tally, a second vote, and the answer."""

from collections.abc import Callable
from functools import partial

from bftcore.rooms import ClassHost
from bftcore.scenario.lesson import Question
from bftcore.teaching import navigation

from ...ui.widgets import Widget, button, column, progress, row, text
from ..lessons.card import CLICKER
from ..lessons.mathematics import with_mathematics
from .class_sync import ClassSync
from .hosting import Hosting


class Voting:
    def __init__(self, hosting: Hosting, host: ClassHost, sync: ClassSync) -> None:
        self._hosting, self._host, self._sync = hosting, host, sync
        self._screen = hosting.visit.state
        # While a press waits for the store, the keys go on to the lesson's card.
        self._is_waiting = False

    @property
    def question(self) -> Question | None:
        """That of the lesson's present step."""
        lesson = self._screen.scenario.lesson
        return lesson.question if lesson else None

    def view(self) -> list[Widget]:
        """A vote's counts are in it only once they are revealed."""
        state, tallies = self._sync.state, self._sync.tallies
        shown = tallies if state.shows_tally or state.is_settled else tallies[:-1]
        title = ("", "First vote" * (state.vote > 1), "First vote → second vote")[len(shown)]
        choices = (self._choice(k, shown) for k in range(len(state.choices)) if shown)
        return [text(title), *choices, row(*self._buttons(), look="wrap voting")]

    def _choice(self, index: int, tallies: list[list[int]]) -> Widget:
        state = self._sync.state
        label = f"{'✓ ' if index == state.right else ''}{state.choices[index]}"
        counts = "\N{NO-BREAK SPACE}→\N{NO-BREAK SPACE}".join(
            str(votes[index]) for votes in tallies
        )
        bars = (
            row(progress(f"{label}, vote {k}", votes[index] / max(sum(votes), 1)), look="votes")
            for k, votes in enumerate(tallies, 1)
        )
        said = with_mathematics(text(f"{label}: {counts}", "plain tally"))
        return column(said, *bars, look="close choice")

    def _buttons(self) -> list[Widget]:
        """While these have the clicker's keys, the lesson's card does not get them."""
        state, host, send = self._sync.state, self._host, self._press
        if state.is_settled:
            tip = "It begins with no votes. The results keep the old ones."
            again = button("afresh", "Ask again", self._ask_again, tip, look="afresh")
            return [again] if self._is_on_screen else []
        answer = button(
            "answer", "Close the poll" if state.poll else "Reveal the answer", self._end
        )
        has_keys = self._is_on_screen and not self._is_waiting
        if not state.shows_tally:
            keys = CLICKER["next"] if has_keys and any(self._sync.tallies[-1]) else ""
            tip = "It ends this vote. Page Down does the same."
            show = partial(send, host.reveal_tally)
            return [button("tally", "Show the tally", show, tip, keys=keys, look="main"), answer]
        if state.vote > 1:
            return [answer]
        tip = "A second vote, after discussion. Page Up does the same."
        keys = CLICKER["previous"] if has_keys else ""
        return [
            button("again", "Vote again", partial(send, host.vote_again), tip, keys=keys),
            answer,
        ]

    @property
    def _is_on_screen(self) -> bool:
        return self.question is not None and self.question.prompt == self._sync.state.prompt

    def _press(self, change: Callable[[], None]) -> None:
        self._is_waiting, done = True, partial(setattr, self, "_is_waiting", False)
        self._hosting.write(change, lambda _: done(), done)

    def ask(self) -> None:
        if question := self.question:
            self._hosting.write(partial(self._host.ask_question, question, afresh=False))

    def _ask_again(self) -> None:
        if (lesson := self._screen.scenario.lesson) and lesson.question:
            self._screen.set(navigation.at_step(self._screen.scenario, lesson.step), afresh=True)
            self._hosting.write(partial(self._host.ask_question, lesson.question))

    def _end(self) -> None:
        self._hosting.write(self._host.reveal_answer)
        self.answer_on_card()

    def answer_on_card(self) -> None:
        scenario, lesson = self._screen.scenario, self._screen.scenario.lesson
        if lesson and lesson.awaits_answer and self._is_on_screen:
            self._screen.set(navigation.revealed(scenario, lesson.step), afresh=True)

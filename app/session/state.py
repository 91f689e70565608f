"""One visitor's scenario, with its undo history and the message under the toolbar."""

import re
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol

from bftcore import InputError, Scenario
from bftcore.densities.judgements.sketch import Stroke

from .truths import DrawChoice

MAX_UNDO = 200
# An edit of the points copies them, so a large table gets a shorter history.
_MAX_UNDO_POINTS = 10_000_000
# An expert has no use for the place of their judgement in the file.
_STATEMENT_PATH = re.compile(r"^prior\.templates\.\d+\.statements[\w.]*: ")


@dataclass(frozen=True)
class Message:
    text: str = ""
    is_error: bool = False


@dataclass(frozen=True)
class Change:
    """`afresh` marks a new problem, for which the last solution is no useful start.

    `reread` marks points that replace those of the same file, which still has them all.
    `retraces` marks Undo and Redo.
    """

    before: Scenario
    after: Scenario
    afresh: bool = False
    by_others: bool = False
    reread: bool = False
    retraces: bool = False


class Overlay(Protocol):
    """Other people's part in what is shown. It stays out of the undo history."""

    def shown(self, own: Scenario) -> Scenario: ...

    def own(self, edit: Change, own_before: Scenario) -> Scenario:
        """The visitor's own scenario after an edit of the shown one."""


def wording(error: InputError, subject: str = "", path: str = "") -> str:
    """The `subject` takes the place of its `path` in the scenario."""
    cause = _STATEMENT_PATH.sub("", str(error).removeprefix(f"{path}: "))
    return f"{subject}: {cause}" if subject else f"{cause[:1].upper()}{cause[1:]}"


class State:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = self._own = scenario
        self._overlay: Overlay | None = None
        self.message = Message()
        self.draw = DrawChoice()
        # Other people's sketches, which are drawn on the density but are no part of the scenario.
        self.projected: tuple[Stroke, ...] = ()
        # How many edits are in force. A gesture is one, and Undo takes one away.
        self.edits = 0
        self._listeners: list[Callable[[Change], None]] = []
        self._past: list[Change] = []
        self._future: list[Change] = []
        # The gesture that made the last change, and the one that is being carried out.
        self._gesture: Hashable = None
        self._under_way: Hashable = None

    @property
    def own(self) -> Scenario:
        """The scenario without its overlay."""
        return self._own if self._overlay else self.scenario

    def overlay_with(self, overlay: Overlay | None) -> None:
        """The history, the message and a gesture under way all stay."""
        own, before = self.own, self.scenario
        self.scenario = overlay.shown(own) if overlay else own
        self._own, self._overlay = own, overlay
        if self.scenario is not before:
            for listener in self._listeners:
                listener(Change(before, self.scenario, by_others=True))

    def begin_with(self, own: Scenario) -> None:
        """With nothing to undo."""
        self._past.clear()
        self._future.clear()
        self._show(own, afresh=True)

    def bookmark(self) -> Callable[[], None]:
        """A function that takes back everything after this moment, and leaves nothing of it."""
        own, past, future, edits = self.own, list(self._past), list(self._future), self.edits

        def go_back() -> None:
            self._past, self._future, self.edits = list(past), list(future), edits
            self._show(own, afresh=False, retraces=True)

        return go_back

    def on_change(self, listener: Callable[[Change], None]) -> None:
        self._listeners.append(listener)

    def say(self, text: str, is_error: bool = False) -> None:
        self.message = Message(text, is_error)

    @contextmanager
    def reporting(self, subject: str = "") -> Iterator[None]:
        """Show bad input as a message. The scenario stays as it was."""
        try:
            yield
        except InputError as error:
            self.say(wording(error, subject), is_error=True)

    @contextmanager
    def during(self, gesture: Hashable) -> Iterator[None]:
        """The edits made within belong to this gesture."""
        self._under_way = gesture
        try:
            yield
        finally:
            self._under_way = None

    def set(
        self,
        scenario: Scenario,
        gesture: Hashable = None,
        afresh: bool = False,
        note: str = "",
        reread: bool = False,
    ) -> None:
        """Edits with the same `gesture` are undone together. `note` is shown with the change."""
        if gesture is None:
            gesture = self._under_way
        if self._overlay:
            try:
                scenario = self._overlay.own(Change(self.scenario, scenario, afresh), self._own)
                self._overlay.shown(scenario)  # it may not suit the others' part
            except InputError as error:
                self.say(wording(error), is_error=True)
                return
        if scenario == self.own:
            self.say(note)
            if afresh and gesture is None:
                self._show(scenario, afresh, note)
            return
        goes_on = gesture is not None and gesture == self._gesture
        before = self._past.pop().before if goes_on else self.own
        self._past.append(Change(before, scenario, afresh))
        self.edits += not goes_on
        self._future.clear()
        self._forget_the_oldest()
        self._show(scenario, afresh, note, reread=reread)
        self._gesture = gesture

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def undo(self) -> None:
        if self._past:
            self._future.append(change := self._past.pop())
            self.edits -= 1
            self._show(change.before, change.afresh, retraces=True)

    def redo(self) -> None:
        if self._future:
            self._past.append(change := self._future.pop())
            self.edits += 1
            self._show(change.after, change.afresh, retraces=True)

    def _show(self, own: Scenario, afresh: bool, note: str = "", **marks: bool) -> None:
        scenario = self._overlay.shown(own) if self._overlay else own
        change = Change(self.scenario, scenario, afresh, **marks)
        self.scenario, self._own, self._gesture = scenario, own, None
        self.say(note)
        for listener in self._listeners:
            listener(change)

    def _forget_the_oldest(self) -> None:
        del self._past[:-MAX_UNDO]
        while len(self._past) > 1 and self._points_kept() > _MAX_UNDO_POINTS:
            del self._past[0]

    def _points_kept(self) -> int:
        return sum({id(c.before.data.x): len(c.before.data.x) for c in self._past}.values())

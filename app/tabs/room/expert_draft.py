"""Keeps the answer on an expert's page in step with their draft in the room."""

from collections.abc import Callable
from hashlib import sha256
from typing import Any

import numpy as np

from bftcore import InputError, Scenario
from bftcore.elicitation.rounds import same_answer
from bftcore.elicitation.zoom import bounds_of, zoomed
from bftcore.lattice.axis import Axis
from bftcore.rooms import Expert, NoEntry, Revision, TryLater
from bftcore.rooms.device import Guarded, actions_of
from bftcore.scenario import Template

from ...compute.visit import Visit
from ...session.state import Change
from ..elicit.gestures import JudgementGestures
from .expert_editor import Desk, ResumableEditor
from .receipts import RETRY_SECONDS, Keeper, Later, Receipts

# What an answer rests on: the id of the expert's last action, a digest of the questions, and the
# round that is open, or else 0.
Basis = tuple[str, str, int]
_CHANGED = (
    "your answer was changed on another device or in another tab",
    "the facilitator has changed the question",
    "the round has been closed",
)


class Draft(Keeper):
    def __init__(self, expert: Expert, visit: Visit, later: Later) -> None:
        self._expert, self._state, self._later = expert, visit.state, later
        self.receipts = Receipts(visit, later, expert.secret, self)
        self.editor = ResumableEditor(visit.state)
        self._host_changes = expert.revision().state
        self.view, self.revealed = expert.view(), expert.revealed()
        self.shut_out = ""  # why the link no longer works
        # The basis and the answer that the room will have once all that waits is stored.
        self._basis, stored = self._read()
        self._state.begin_with(stored)
        self._kept = self.answer
        # Actions that an earlier page may have stored, and that the browser will send again.
        self._expected: set[str] = set()
        self._refusal = ""  # after one, the page may be ahead of the room
        self._state.overlay_with(self)

    @property
    def answer(self) -> Template:
        return self._state.scenario.prior.templates[0]

    @property
    def is_open(self) -> bool:
        return self.view.state.status == "open" and not self.shut_out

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
        if not self.answer.statements:
            raise InputError("give a judgement before you hand in")
        self._store(Expert.hand_in)
        self._state.say("")

    def acted(self) -> None:
        self._expected.discard(self.receipts.action)
        if not same_answer(self.answer, self._kept):
            self._store(Expert.save_draft)

    def _store(self, store: Callable[..., None]) -> None:
        basis, answer = self._basis, self.answer.pinned(self._state.scenario.mesh)
        expert = Guarded(self._expert, lambda: _check(basis, self._read()[0]))
        self._basis, self._kept = (self.receipts.action, *basis[1:]), self.answer
        round = self.view.state.round
        self.receipts.store(lambda action: store(expert, answer, round, action=action))

    def mark(self) -> dict[str, Any]:
        answer = self.answer.pinned(self._state.scenario.mesh)
        return {
            "basis": self._basis,
            "answer": answer.model_dump(mode="json", exclude_none=True),
            "desk": self.editor.desk(),
            "view": self.editor.mesh.y.model_dump(mode="json", exclude_none=True),
        }

    def resume(self, mark: dict[str, Any], waiting: list[str]) -> None:
        (last, asked, round), (now, stored) = mark["basis"], self._read()
        _check((now[0] if now[0] in waiting else last, asked, round), now)
        self._state.begin_with(zoomed(stored.edit({"prior.templates": [mark["answer"]]})))
        self.editor.return_to(Desk(**mark["desk"]))
        self._basis, self._kept, self._expected = (last, asked, round), self.answer, set(waiting)

    def redo(self, action: dict[str, Any]) -> None:
        if mark := action.get("outcome"):  # of an Undo that reaches back before this page
            self._state.set(
                zoomed(self._state.scenario.edit({"prior.templates": [mark["answer"]]}))
            )
            self.editor.return_to(Desk(**mark["desk"]))
            return
        if "path" not in action:
            super().redo(action)
        path, (across, up) = np.array(action["path"], float), map(float, action["pixels"])
        if action["plot"] != "stated":  # for a single quantity, y runs across the plot
            path[:, 1], path[:, 0] = path[:, 0].copy(), self.editor.mesh.x.uniform.start
        self.editor.hold_axis(Axis(**action["view"]))
        gestures = JudgementGestures(self._state, self.editor, lambda: (across, up))
        gestures.grab(*path[0])
        for point in path[1:-1] if gestures.path else ():
            gestures.drag(*point)
        gestures.drop(*path[-1])

    def stored(self, waiting: list[str]) -> list[str]:
        done = set(actions_of(self._expert))
        return waiting[: max((k for k, each in enumerate(waiting, 1) if each in done), default=0)]

    def written(self, refused: str) -> None:
        if refused:
            self._expected, self._refusal = set(), refused
        self.follow()

    def is_affected_by(self, revision: Revision | None) -> bool:
        """Other experts' changes are most of a room's, and cost this page one small read."""
        try:
            is_own = actions_of(self._expert, 1) not in ([], [self._basis[0]])
        except InputError:
            return True
        return is_own or revision is None or revision.state != self._host_changes

    def follow(self) -> None:
        """Take over what the facilitator, or the expert on another device, has changed."""
        if self.receipts.is_waiting:  # each write checks for itself, and then leads here
            return
        try:
            changes, before = self._expert.revision().state, self.view.state
            (basis, stored), self.view = self._read(), self._expert.view()
            if changes != self._host_changes:
                self.revealed, self._host_changes = self._expert.revealed(), changes
        except NoEntry as error:
            self.shut_out = str(error)
            self.receipts.begin_afresh("this link no longer works")
            return
        except TryLater:
            self._later(self.follow, RETRY_SECONDS)
            return
        if basis[0] in self._expected:
            basis = (self._basis[0], *basis[1:])
        why, self._refusal = self._refusal or _difference(self._basis, basis), ""
        if why:
            self._basis, self._kept = basis, stored.prior.templates[0]
            self._state.begin_with(stored)
            self.receipts.begin_afresh(why)
        elif before != self.view.state:
            self._state.say("")

    def _read(self) -> tuple[Basis, Scenario]:
        """In this order, a write in between makes the basis too old, and never too new."""
        last = "".join(actions_of(self._expert, 1))
        now, stored = self._expert.view().state, self._expert.scenario()
        return (last, _questions(stored), now.round if now.status == "open" else 0), stored


def _difference(old: Basis, new: Basis) -> str:
    causes = [why for why, was, now in zip(_CHANGED, old, new, strict=True) if was != now]
    return causes[-1] if causes else ""


def _check(old: Basis, new: Basis) -> None:
    if why := _difference(old, new):
        raise InputError(why)


def _questions(scenario: Scenario) -> str:
    mesh, asked = scenario.mesh, scenario.elicitation
    assert asked
    parts = asked.model_dump_json(exclude={"rounds"}), mesh.x.model_dump_json()
    whole = scenario.title, parts, mesh.y.label, bounds_of(scenario)
    return sha256(repr(whole).encode()).hexdigest()

"""What a visitor's tab stores, so that a reload or a new server gives their work back.

The scenario goes in parts, and a part only when it has changed. A large part stays on the
server, and the tab stores its name.
"""

import io
from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

import numpy as np

from bftcore import InputError, Scenario
from bftcore.scenario import Data
from bftcore.scenario.limits import parse_json

from .state import State
from .store import RecoveryStore

_MOST_POINTS_SENT, _MOST_CHARACTERS_SENT = 1000, 100_000
# Open tabs hold this prefix over an upgrade of the server, so it cannot change.
_IN_STORE = "locker:"
# Characters of JSON that may be read on the page's thread, which serves every visitor.
QUICK_JSON = 50_000
_COLUMNS = ("x", "y", "held_out")


class Tabs(Protocol):
    names: tuple[str, ...]
    shown: str

    def show(self, name: str) -> None: ...


class Room(Protocol):
    @property
    def secret(self) -> str: ...

    @property
    def holds_work(self) -> bool: ...

    def resume(self, secret: str) -> None: ...


class Recovery:
    """`read_later` takes a function that reads a scenario, one that shows it, and a subject."""

    def __init__(
        self,
        state: State,
        workspace: Tabs,
        read_later: Callable[..., None] | None = None,
        room: Room | None = None,
    ) -> None:
        self._room, self._secret = room, ""
        self._read_later = read_later
        self._state, self._workspace, self._store = state, workspace, RecoveryStore()
        self._arrived_with, self._tab = state.scenario, workspace.shown
        self._kept: Scenario | None = None

    def unsent(self) -> dict[str, str]:
        """The parts that the tab lacks. A page that was never edited stores no scenario."""
        now, kept, parts = self._state.scenario, self._kept, {}
        if self._tab != self._workspace.shown:
            self._tab = parts["tab"] = self._workspace.shown
        if self._room and self._secret != self._room.secret:
            self._secret = parts["host"] = self._room.secret
        if self._room and self._room.holds_work:
            return parts
        if now is (kept or self._arrived_with):
            return parts
        self._kept = now
        try:
            return parts | self._changes(kept, now)
        except OSError as error:
            self._state.say(
                f"This is too large to keep over a reload ({error.strerror}). Use Save."
            )
            return parts | {"rest": ""}

    def _changes(self, kept: Scenario | None, now: Scenario) -> dict[str, str]:
        parts = {}
        if kept is None or kept.data is not now.data:
            parts["data"] = self._points(now.data)
        if kept is None or kept.prior.templates != now.prior.templates:
            listed = ",".join(
                each.model_dump_json(exclude_none=True) for each in now.prior.templates
            )
            parts["templates"] = self._text("templates", f"[{listed}]")
        rest = now.model_dump_json(
            exclude_none=True, exclude={"data": True, "prior": {"templates"}}
        )
        return parts | {"rest": self._text("rest", rest)}

    def _text(self, part: str, text: str) -> str:
        if len(text) <= _MOST_CHARACTERS_SENT:
            return text
        return _IN_STORE + self._store.put(part, text.encode())

    def _points(self, data: Data) -> str:
        if len(data.x) <= _MOST_POINTS_SENT:
            return data.model_dump_json()
        packed = io.BytesIO()
        np.savez(packed, outside=data.outside, **{name: getattr(data, name) for name in _COLUMNS})
        return _IN_STORE + self._store.put("data", packed.getvalue())

    def restore(self, stored: Any) -> None:
        """Show what the tab had stored, after the same checks as for an opened file."""
        if not isinstance(stored, dict):
            return

        def show(scenario: Scenario) -> None:
            note = "Your work is back. Undo returns to how this page began."
            self._state.set(scenario, afresh=True, note=note)
            show_tab()

        def show_tab() -> None:
            if stored.get("tab") in self._workspace.names:
                self._workspace.show(stored["tab"])

        if self._room and stored.get("host"):
            with self._state.reporting("Cannot open the room"):
                self._room.resume(str(stored["host"]))
            if not self._room.secret:
                self._secret = str(stored["host"])  # so that the tab is told to forget it
            if self._room.holds_work or not self._room.secret:
                show_tab()
                return
        texts = [str(stored.get(part)) for part in ("rest", "templates", "data")]
        slow = sum(map(len, texts)) > QUICK_JSON or any(t.startswith(_IN_STORE) for t in texts)
        subject = "Your earlier work could not be restored"
        if not stored.get("rest"):
            show_tab()
        elif slow and self._read_later:
            self._read_later(partial(self._scenario_from, stored), show, subject)
        else:
            with self._state.reporting(subject):
                show(self._scenario_from(stored))

    def _scenario_from(self, stored: dict[str, Any]) -> Scenario:
        try:
            values, templates, data = (
                self._read(part, stored[part]) for part in ("rest", "templates", "data")
            )
            values["prior"]["templates"], values["data"] = templates, data
        except InputError:
            raise
        except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
            raise InputError("what this tab had stored is damaged") from None
        return Scenario(**values)

    def _read(self, part: str, text: str) -> Any:
        if not text.startswith(_IN_STORE):
            return parse_json(text)
        content = self._store.get(part, text.removeprefix(_IN_STORE))
        if part != "data":
            return parse_json(content)
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            return {name: arrays[name] for name in _COLUMNS} | {"outside": str(arrays["outside"])}

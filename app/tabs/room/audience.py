"""Keeps a class's phones up to date. Each process reads and encodes a change only once."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

from bftcore import InputError
from bftcore.rooms import ClassState, NoEntry, Participant, Revision

from ..lessons.mathematics import typeset
from .pad import pad_axis
from .throttle import Throttle
from .watch import watch

# A host who drags a slider changes the room many times a second.
_UPDATE_SECONDS = 0.3


class Phone(Protocol):
    def send(self, message: str) -> None: ...

    def send_marks(self) -> None: ...


class Audience:
    def __init__(self, first: Participant) -> None:
        self._phones: dict[Phone, None] = {}
        self._member, self._seen = first, first.revision()
        self._shared = self._read()
        self._update_later = Throttle(_UPDATE_SECONDS, self._update)
        self._stop_watching = watch(first, self._follow)

    def add(self, phone: Phone) -> None:
        self._phones[phone] = None
        for message in self._shared:
            phone.send(message)

    def remove(self, phone: Phone) -> None:
        self._phones.pop(phone, None)
        if not self._phones:
            self._stop_watching()
            _audiences.pop(self._member.code, None)

    def _read(self) -> tuple[str, str]:
        picture = (self._member.picture() or b"").decode(errors="replace")
        state = _described(self._member.state())
        return json.dumps({"state": state}), json.dumps({"picture": picture})

    def _follow(self, revision: Revision | None) -> None:
        if revision is None:
            for phone in self._phones:
                phone.send(json.dumps({"refused": "This room has expired or was deleted."}))
        elif (revision.state, revision.picture) != (self._seen.state, self._seen.picture):
            self._update_later()

    def _update(self) -> None:
        try:
            with suppress(NoEntry):  # the next poll tells the phones
                revision, shared = self._member.revision(), self._read()
                news = [new for new, old in zip(shared, self._shared, strict=True) if new != old]
                for phone in self._phones:
                    for message in news:
                        phone.send(message)
                    if revision.state != self._seen.state:  # the host may have removed some
                        phone.send_marks()
                self._seen, self._shared = revision, shared
        except InputError:  # the store is busy
            self._update_later()


_audiences: dict[str, Audience] = {}


def attend(participant: Participant, phone: Phone) -> Callable[[], None]:
    """Keep the phone up to date, until the function that is returned is called."""
    if participant.code not in _audiences:
        _audiences[participant.code] = Audience(participant)
    audience = _audiences[participant.code]
    audience.add(phone)
    return lambda: audience.remove(phone)


def _described(state: ClassState) -> dict[str, Any]:
    axes = {"x": pad_axis(state.mesh.x, "x"), "y": pad_axis(state.mesh.y, "y")}
    texts = (state.prompt, state.explanation, *state.choices)
    formulas = {each: typeset(each).html for each in texts if "$" in each}
    more = {"is_settled": state.is_settled, "typeset": list(formulas.items())}
    return state.model_dump(exclude={"mesh"}) | axes | more

"""A host's changes on their way to the room: in order, and sent again until the store has them."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from bftcore import InputError
from bftcore.rooms import TryLater

from ...compute.visit import Visit
from ...session.state import wording
from .writer import write

# After this long the host is told of a change that still waits, and one that failed is sent again.
_PATIENCE_SECONDS = 1.0
_WAITING, _SLOW = "Not saved yet", "the store of rooms is busy"


@dataclass(frozen=True)
class HostWrite:
    change: Callable[[], Any]
    then: Callable[[Any], object]
    refused: Callable[[], object]
    replaces: str


class HostWrites:
    def __init__(self, visit: Visit) -> None:
        self._visit, self.waiting = visit, deque[HostWrite]()
        self._timer: threading.Timer | None = None
        self._trouble, self._has_failed = _SLOW, False

    def add(self, new: HostWrite) -> None:
        waiting = self.waiting
        if len(waiting) > 1 and new.replaces and new.replaces == waiting[-1].replaces:
            waiting.pop()
        waiting.append(new)
        if len(waiting) == 1:
            self._send()

    def _send(self) -> None:
        self._has_failed = False
        self._remind_later()
        write(self.waiting[0].change, self._settle, self._visit.schedule)

    def _settle(self, outcome: Callable[[], object]) -> None:
        state, first = self._visit.state, self.waiting[0]
        try:
            result = outcome()
        except TryLater as error:
            self._trouble, self._has_failed = str(error).removesuffix("; try again"), True
            self._tell()
        except Exception as error:
            self._go_on()
            first.refused()
            if not isinstance(error, InputError):
                raise
            state.say(wording(error), is_error=True)
        else:
            self._go_on()
            if not self.waiting and state.message.text.startswith(_WAITING):
                state.say("Your changes are saved now.")
            with state.reporting():
                first.then(result)

    def _go_on(self) -> None:
        self._trouble = _SLOW
        self.waiting.popleft()
        if self.waiting:
            self._send()
        elif self._timer:
            self._timer.cancel()

    def _remind_later(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = threading.Timer(
            _PATIENCE_SECONDS, partial(self._visit.schedule, self._remind)
        )
        self._timer.daemon = True
        self._timer.start()

    def _remind(self) -> None:
        if self.waiting:
            self._tell()
            (self._send if self._has_failed else self._remind_later)()

    def _tell(self) -> None:
        advice = "Keep this page open, and it is sent again."
        self._visit.state.say(f"{_WAITING}: {self._trouble}. {advice}", is_error=True)

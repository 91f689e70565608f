"""The server's side of assets/page/outbox.js: which of the user's actions are stored by now."""

import logging
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from typing import Any

from bftcore import InputError
from bftcore.rooms import TryLater

from ...compute.visit import Visit
from ...session.state import wording
from ...ui.widgets import Widget
from .writer import write

RETRY_SECONDS = 1.0
# It schedules a function on the visit after some seconds.
Later = Callable[[Callable[[], None], float], object]


def outbox_name(secret: str) -> str:
    return sha256(f"outbox {secret}".encode()).hexdigest()[:24]


class Keeper:
    """What a page that stores its user's actions knows about them."""

    # If given, only actions on controls whose keys begin so are stored, and no gestures.
    only_keeps = ""

    def mark(self) -> Any:
        """JSON that says how the page stands, so that a new page can go on from there."""

    def resume(self, mark: Any, waiting: list[str]) -> None:
        """Go back to `mark`, for the actions with these ids. An InputError refuses them."""

    def stored(self, waiting: list[str]) -> list[str]:
        """Those of the ids that are known to be stored."""
        return []

    def redo(self, action: dict[str, Any]) -> None:
        """Make good an earlier page's gesture (`path`), or action on a control that is gone.

        If a server had carried that out, its `outcome` is the mark that followed.
        """
        raise InputError("the page has changed since")

    def acted(self) -> None:
        """An action has been carried out."""

    def written(self, refused: str) -> None:
        """A write has been committed, or else actions were `refused`, for that reason."""


class Receipts:
    def __init__(self, visit: Visit, later: Later, secret: str, keeper: Keeper) -> None:
        self._visit, self._later, self._keeper = visit, later, keeper
        self._name, self.regions = outbox_name(secret), 0
        # The id of the latest action, and the error that it met with.
        self.action = self._error = ""
        # Each action that is not settled, with a write of its own or None.
        self._open: deque[tuple[str, Callable[[str], object] | None]] = deque()
        self._is_writing, self._failure = False, ""
        self._refused: dict[str, str] = {}
        # Why the page began afresh, each time that it did.
        self._breaks: list[str] = []
        self._mark: Any = None

    @property
    def is_waiting(self) -> bool:
        return bool(self._open)

    def status(self, saved: str, is_whole: bool = True) -> Widget:
        """It says `saved` only while nothing waits, and no box holds what cannot be stored."""
        self._mark = self._mark or self._keeper.mark()
        receipt = {
            "name": self._name,
            "regions": self.regions,
            "epoch": len(self._breaks),
            "received": self.action,
            "error": self._error,
            "open": [action for action, _ in self._open],
            "refused": self._refused,
            "failure": self._failure,
            "mark": self._mark,
            "only": self._keeper.only_keeps,
            "unfinished": not is_whole,
        }
        return Widget("receipt", "", {"text": saved, "receipt": receipt})

    def store(self, change: Callable[[str], object]) -> None:
        """Commit `change`, off the page's thread. It gets the id of the action under way."""
        self._open.append((self.action, change))

    def begin_afresh(self, why: str) -> None:
        """What the user did before they could see the new page is refused, for this reason."""
        self._breaks.append(why)
        self._mark = None

    def take(self, message: dict[str, Any], carry_out: Callable[[], None]) -> None:
        self.action, state = str(message["id"]), self._visit.state
        said, keeper = state.message, self._keeper
        waiting = [str(each) for each in message.get("waiting", ())]
        self._refused.pop(self.action, None)
        try:
            if missed := self._breaks[message["epoch"] :]:
                raise InputError(missed[0])
            if "give_up" in message:
                raise InputError(str(message["give_up"]))
            if "resume" in message:
                keeper.resume(message["resume"], waiting)
            elif message.get("redo"):
                keeper.redo(message)
            else:
                carry_out()
            keeper.acted()
            self._open.append((self.action, None))
        except Exception as error:
            lost = {self.action, *waiting}
            with suppress(InputError):
                lost -= set(keeper.stored(waiting))
            self._refuse(lost, error)
        is_new_error = state.message is not said and state.message.is_error
        self._error, self._mark = state.message.text if is_new_error else "", keeper.mark()
        if not self._is_writing:
            self._write_next()

    def _write_next(self) -> None:
        while self._open and self._open[0][1] is None:
            self._open.popleft()
        self._is_writing = bool(self._open)
        if self._open:
            action, change = self._open[0]
            write(lambda: change and change(action), self._settle, self._visit.schedule)

    def _settle(self, outcome: Callable[[], object]) -> None:
        self._failure = ""
        try:
            outcome()
        except TryLater as error:
            self._failure = wording(error).removesuffix("; try again")
            self._later(self._write_next, RETRY_SECONDS)
        except Exception as error:
            lost, self._is_writing = {action for action, _ in self._open}, False
            self._open.clear()
            self._refuse(lost, error)
        else:
            self._open.popleft()
            self._write_next()
            self._keeper.written("")

    def _refuse(self, actions: set[str], error: Exception) -> None:
        if not isinstance(error, InputError):
            logging.getLogger("bftcore.app").error("An action failed", exc_info=error)
            error = InputError(f"that failed ({type(error).__name__})")
        self._refused |= dict.fromkeys(actions, wording(error))
        self._keeper.written(wording(error))

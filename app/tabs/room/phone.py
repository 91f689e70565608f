"""A participant's page. It has no Bokeh models and loads no library, so it costs very little.

assets/page/phone.js sends JSON as a custom message of the session, and gets plain JSON back.
"""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import Any, TypeVar

from bokeh.document import Document
from jinja2 import Template
from tornado.ioloop import IOLoop

from bftcore import InputError
from bftcore.rooms import NoEntry, Participant, Rooms, TryLater
from bftcore.scenario.limits import parse_json

from ...server.private import send_text
from ...session.state import wording
from ...ui.region import page_asset
from .audience import attend
from .watch import check_soon
from .writer import write

T = TypeVar("T")
_MOST_CHARACTERS = 50_000
# With the store's own wait for a lock, this stays below a phone's patience.
_QUEUE_SECONDS = 3.0
_BUSY = "the store of rooms is busy; try again"


@cache
def _page() -> Template:
    return Template(page_asset("phone.html"), autoescape=True)


class PhonePage:
    def __init__(self, document: Document) -> None:
        self._document, self._address = document, document.session_context.request.remote_ip
        self._participant: Participant | None = None
        self._leave: Callable[[], None] = lambda: None
        self._is_writing = self._is_closed = False

    def serve(self) -> None:
        document = self._document
        document.template = _page()
        document.template_variables["asset"] = page_asset
        document.on_message("phone", self._receive)
        document.on_session_destroyed(lambda _: self._close())

    def send(self, message: str) -> None:
        send_text(self._document, message)

    def send_marks(self, **more: Any) -> None:
        if self._participant:
            marks = self._participant.marks()
            strokes = [[each.x.tolist(), each.y.tolist(), each.spread] for each in marks.strokes]
            own = {"name": marks.name, "points": marks.points, "choice": marks.choice}
            self.send(json.dumps({"marks": own | {"strokes": strokes}, **more}))

    def _receive(self, text: Any) -> None:
        with self._explaining():
            message = _read(text)
            if message.get("do") == "ping":
                self.send(json.dumps({"here": True}))
            elif message.get("do") == "join":
                self._join(str(message.get("code")), str(message.get("token")))
            elif self._participant is None:
                raise NoEntry("join a room first")
            else:
                action = str(message.get("id"))
                change = partial(_refusal_of, self._participant, message, action)
                self._write(change, partial(self._acknowledge, self._participant, action))

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        """After `later` the phone keeps what it sent, and sends it again."""
        try:
            yield
        except TryLater as error:
            self.send(json.dumps({"later": wording(error) + "."}))
        except InputError as error:
            self.send(json.dumps({"refused": wording(error) + "."}))

    def _write(self, change: Callable[[], T], then: Callable[[T], None]) -> None:
        """A page has one write under way. One that has queued too long is handed back untried."""
        if self._is_writing:
            raise TryLater(_BUSY)
        self._is_writing, deadline = True, time.monotonic() + _QUEUE_SECONDS

        def attempt() -> T:
            if time.monotonic() > deadline:
                raise TryLater(_BUSY)
            return change()

        def finish(result: Callable[[], T]) -> None:
            self._is_writing = False
            with self._explaining():
                then(result())

        # Not by way of the document, whose lock costs more than the write.
        write(attempt, finish, IOLoop.current().add_callback)

    def _join(self, code: str, token: str) -> None:
        """Someone who is known does not queue behind the writes."""
        try:
            self._admit(Rooms().participant(code, token))
        except NoEntry:
            address = self._address or ""
            self._write(partial(Rooms().join, code, token, address=address), self._admit)

    def _admit(self, participant: Participant) -> None:
        if self._is_closed:
            return
        if not (self._participant and self._participant.secret == participant.secret):
            self._leave()
            self._leave = attend(participant, self)
            self._participant = participant
        self.send_marks(joined=True)

    def _acknowledge(self, participant: Participant, action: str, refusal: dict[str, str]) -> None:
        """`done` tells the phone to stop sending the action, which is committed or else refused."""
        check_soon(participant)
        self.send_marks(done=action, **refusal)

    def _close(self) -> None:
        self._is_closed = True
        self._leave()


def _read(text: Any) -> dict[str, Any]:
    if isinstance(text, str) and len(text) <= _MOST_CHARACTERS:
        with suppress(ValueError, RecursionError):
            if isinstance(message := parse_json(text), dict):
                return message
    raise InputError("the server cannot read this page's message; reload the page")


def _refusal_of(participant: Participant, message: dict[str, Any], action: str) -> dict[str, str]:
    try:
        _carry_out(participant, message, action)
    except (NoEntry, TryLater):
        raise
    except InputError as error:
        return {"error": wording(error) + "."}
    return {}


def _carry_out(participant: Participant, message: dict[str, Any], action: str) -> None:
    """The participant's methods check every value."""
    number = message.get("number")
    match message:
        case {"do": "point", "x": x, "y": y}:
            participant.add_point(x, y, number=number, action=action)
        case {"do": "stroke", "x": x, "y": y, "spread": spread}:
            participant.add_stroke(x, y, spread, number=number, action=action)
        case {"do": "answer", "choice": choice, "number": number}:
            participant.answer(choice, number, action=action)
        case {"do": "rename", "name": name}:
            participant.rename(name, action=action)
        case {"do": "undo"}:
            participant.undo(number=number, action=action)
        case _:
            raise InputError("a participant cannot do that")

"""A participant's page. It has no Bokeh models and loads no library, so it costs very little.

assets/page/phone.js sends JSON as a custom message of the session, and gets plain JSON back.
"""

import json
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from bokeh.document import Document
from jinja2 import Template

from bftcore import InputError
from bftcore.rooms import NoEntry, Participant, Rooms, TryLater
from bftcore.scenario.limits import parse_json

from ...server.private import send_text
from ...session.state import wording
from ...ui.region import page_asset
from .audience import attend
from .watch import check_soon

_MOST_CHARACTERS = 50_000


@cache
def _page() -> Template:
    return Template(page_asset("phone.html"), autoescape=True)


class PhonePage:
    def __init__(self, document: Document) -> None:
        self._document, self._address = document, document.session_context.request.remote_ip
        self._participant: Participant | None = None
        self._leave: Callable[[], None] = lambda: None

    def serve(self) -> None:
        document = self._document
        document.template = _page()
        document.template_variables["asset"] = page_asset
        document.on_message("phone", self._receive)
        document.on_session_destroyed(lambda _: self._leave())

    def send(self, message: str) -> None:
        send_text(self._document, message)

    def send_marks(self, **more: Any) -> None:
        if self._participant:
            marks = self._participant.marks()
            strokes = [[each.x.tolist(), each.y.tolist(), each.spread] for each in marks.strokes]
            own = {"name": marks.name, "points": marks.points, "choice": marks.choice}
            self.send(json.dumps({"marks": own | {"strokes": strokes}, **more}))

    def _receive(self, text: Any) -> None:
        try:
            message = _read(text)
            if message.get("do") == "join":
                self._join(message)
            else:
                self._answer(message)
        except TryLater as error:
            self.send(json.dumps({"later": wording(error) + "."}))
        except InputError as error:
            self.send(json.dumps({"refused": wording(error) + "."}))

    def _join(self, message: dict[str, Any]) -> None:
        code, token = (str(message.get(key)) for key in ("code", "token"))
        self._participant = Rooms().join(code, token, address=self._address or "")
        self._leave()
        self._leave = attend(self._participant, self)
        self.send_marks(joined=True)

    def _answer(self, message: dict[str, Any]) -> None:
        """`done` tells the phone to stop sending the action, which is stored or else refused."""
        if (participant := self._participant) is None:
            raise NoEntry("join a room first")
        action = str(message.get("id"))
        try:
            _carry_out(participant, message, action)
        except (NoEntry, TryLater):
            raise
        except InputError as error:
            self.send_marks(done=action, error=wording(error) + ".")
        else:
            check_soon(participant)
            self.send_marks(done=action)


def _read(text: Any) -> dict[str, Any]:
    if isinstance(text, str) and len(text) <= _MOST_CHARACTERS:
        with suppress(ValueError, RecursionError):
            if isinstance(message := parse_json(text), dict):
                return message
    raise InputError("the server cannot read this page's message; reload the page")


def _carry_out(participant: Participant, message: dict[str, Any], action: str) -> None:
    """The participant's methods check every value."""
    match message:
        case {"do": "point", "x": x, "y": y}:
            participant.add_point(x, y, action=action)
        case {"do": "stroke", "x": x, "y": y, "spread": spread}:
            participant.add_stroke(x, y, spread, action=action)
        case {"do": "answer", "choice": choice, "number": number}:
            participant.answer(choice, number, action=action)
        case {"do": "rename", "name": name}:
            participant.rename(name, action=action)
        case {"do": "undo"}:
            participant.undo(action=action)
        case _:
            raise InputError("a participant cannot do that")

"""The page behind a homework's link. It takes a student's name, and leads to their own link."""

from collections.abc import Callable
from functools import partial
from typing import Any

from bokeh.document import Document

from bftcore import InputError
from bftcore.rooms import Learner, Rooms, keys, limits

from ...compute.visit import Visit
from ...server.transport import connect
from ...session.opening import opening_scenario
from ...session.state import wording
from ...ui.page import Page
from ...ui.region import Region
from ...ui.widgets import Widget, column, text
from .homework_controls import closing_line
from .writer import write

_RULES = (
    "Your lecturer sees your name, how far you got, and your first answer to each question. "
    "You can stop at any time. If you began on another device, open your private link from there."
)


class EnrolmentPage:
    def __init__(self, document: Document, invitation: str) -> None:
        self._invitation, self._assignment = invitation, Rooms().assignment(invitation)
        self._document, self._outcome = document, {"refusal": ""}
        self._visit = visit = Visit(opening_scenario(), connect(document), solves=False)
        document.on_session_destroyed(lambda _: visit.close())

    def serve(self) -> None:
        page = Page(self._document, "enrol.html", {"form": Region(self._visit, self._view)})
        page.servable(title="Homework")

    def _enrol(self, sent: Any) -> None:
        self._outcome = {"refusal": ""}
        enrol = partial(Rooms().enrol, self._invitation, sent["token"], sent["name"])
        write(enrol, self._enrolled, self._visit.schedule)

    def _enrolled(self, result: Callable[[], Learner]) -> None:
        try:
            learner = result()
            work = learner.work()
        except InputError as error:
            self._outcome = {"refusal": f"{wording(error, 'You are not enrolled')}."}
        else:
            own = keys.private_link("", "student", learner.secret)
            self._outcome |= {"who": f"{work.name} {work.tag}", "link": own}

    def _view(self) -> Widget:
        set_work = self._assignment
        form = {
            "label": "Begin",
            "code": keys.code_and_key(self._invitation)[0],
            "longest": limits.NAME_LENGTH,
            "is_closed": set_work.is_closed,
        }
        return column(
            text(set_work.title, "asked"),
            text(", ".join(set_work.lessons)),
            closing_line(set_work, "notice warning" if set_work.is_closed else "plain"),
            text(_RULES, "plain"),
            Widget("enrol", "enrol", form | self._outcome, action=self._enrol),
            look="enrolling",
        )

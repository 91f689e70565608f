"""Which page an address asks for. All of them are served by `/app`."""

from collections.abc import Callable

import panel as pn
from bokeh.document import Document
from jinja2 import Template

from bftcore import InputError
from bftcore.rooms import Rooms

from .dashboard import Dashboard
from .server.entry import secret_of
from .session.state import wording
from .tabs.room.enrolment import EnrolmentPage
from .tabs.room.expert_page import serve_expert
from .tabs.room.phone import PhonePage
from .ui.region import page_asset


def serve() -> None:
    asked, document = pn.state.session_args, pn.state.curdoc
    assert document is not None
    if "host" in asked:
        # It moves the secret from the address to the tab's storage, and opens the dashboard.
        document.template = Template(page_asset("host.html"))
    elif "room" in asked:
        PhonePage(document).serve()
    elif "expert" in asked:
        _serve_private(document, "expert", serve_expert)
    elif "homework" in asked or "student" in asked:
        _serve_homework(document, asked.get("homework"))
    else:
        Dashboard().serve()


def _serve_homework(document: Document, invitation: list[bytes] | None) -> None:
    def serve_student(_: Document, secret: str) -> None:
        Dashboard(learner=Rooms().student(secret)).serve()

    try:
        if invitation:
            EnrolmentPage(document, invitation[0].decode(errors="replace")).serve()
        else:
            _serve_private(document, "student", serve_student)
    except InputError as error:
        document.template = Template(page_asset("no_entry.html"))
        document.template_variables["cause"] = wording(error)


def _serve_private(document: Document, role: str, page: Callable[[Document, str], None]) -> None:
    if (secret := secret_of(document, role)) is None:
        document.template = Template(page_asset("entry.html"))
        document.template_variables["role"] = role
    else:
        page(document, secret)

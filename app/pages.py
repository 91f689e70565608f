"""Which page an address asks for. All of them are served by `/app`."""

from collections.abc import Callable

import panel as pn
from bokeh.document import Document
from jinja2 import Template

from .dashboard import Dashboard
from .server.entry import secret_of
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
    else:
        Dashboard().serve()


def _serve_private(document: Document, role: str, page: Callable[[Document, str], None]) -> None:
    if (secret := secret_of(document, role)) is None:
        document.template = Template(page_asset("entry.html"))
        document.template_variables["role"] = role
    else:
        page(document, secret)

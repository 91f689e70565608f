"""Which page an address asks for. All of them are served by `/app`."""

import panel as pn
from jinja2 import Template

from .dashboard import Dashboard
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
        serve_expert(document, asked["expert"][0].decode(errors="replace"))
    else:
        Dashboard().serve()

"""The private parts that app/server/private.py relies on. A failure names the one that has gone."""

import inspect
import re

import pytest
from bokeh.core.has_props import HasProps
from bokeh.document.callbacks import DocumentCallbackManager
from bokeh.model import util
from bokeh.server import server
from bokeh.server.connection import ServerConnection
from bokeh.server.session import ServerSession
from panel.io import hold
from panel.reactive import Syncable

from app.server import private

# Each name, and the code that must still use it.
PARTS = {
    "_server_event": Syncable,
    "_process_event": Syncable,
    "_connected": hold,
    "_held_events": DocumentCallbackManager.unhold,
    "_subscribed_connections": ServerSession.subscribe,
    "_pending_writes": ServerSession,
    "_socket": ServerConnection.send_patch_document,
    "_property_values": HasProps.__init__,
    "_unstable_default_values": HasProps.__init__,
    "_unstable_themed_values": HasProps.__init__,
    "HTTPServer": server,
    "visit_immediate_value_references": util.collect_filtered_models,
    "visit_value_and_its_immediate_references": util.visit_immediate_value_references,
}


@pytest.mark.parametrize("name", PARTS)
def test_the_library_still_uses(name):
    assert re.search(rf"\b{name}\b", inspect.getsource(PARTS[name]))


def test_the_list_covers_the_module():
    found = re.findall(
        r"(?:\butil\.|(?<!\.)\bserver\.|(?:\.|def )(?=_))(\w+)", inspect.getsource(private)
    )
    assert set(found) == set(PARTS)

"""Every use of a private part of Bokeh or Panel. docs/benchmarks.md says what each buys."""

from collections.abc import Callable, Container
from contextlib import suppress
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
from bokeh.model import util
from bokeh.server import server
from panel.custom import JSComponent
from panel.io import state
from tornado.websocket import WebSocketClosedError, WebSocketHandler


class OrderedComponent(JSComponent):
    def _server_event(self, doc: Any, event: Any) -> None:
        # Panel would put the event off, and a later click on a plot could overtake it.
        self._process_event(event)


def send_held_changes(document: Document, known: Container[object]) -> None:
    """As one message, where Bokeh would send one for each change.

    `known` has the models that the browser had before these changes.
    """
    held = document.callbacks._held_events
    patches = [event for event in held if isinstance(event, DocumentPatchedEvent)]
    # The browser refuses the whole message if it changes a model that came and went meanwhile.
    patches = [
        event
        for event in patches
        if not hasattr(event, "model") or event.model.document is document or event.model in known
    ]
    held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
    session = document.session_context.session
    for connection in session._subscribed_connections if patches else ():
        message = connection.protocol.create("PATCH-DOC", patches)
        # A message is several writes, and the later ones would wait up to 40 ms for an ACK.
        with suppress(AssertionError):  # the socket has just closed
            connection._socket.set_nodelay(True)
        session._pending_writes.append(connection._socket.send_message(message))


def count_as_connected(document: Document) -> None:
    """Panel drops changes until the page is drawn, though the browser has its copy before that."""
    state._connected[document] = True


def is_only_app(document: Document) -> bool:
    """Whether the server has no other app. It is known once the browser has connected."""
    connections = document.session_context.session._subscribed_connections
    return any(len(each._socket.application.app_paths) == 1 for each in connections)


def visit_stored_references(value: Any, visitor: Callable[[Any], None]) -> None:
    """Bokeh's own walk works out every default afresh, though only stored values can be models."""
    if not isinstance(value, HasProps):
        util.visit_value_and_its_immediate_references(value, visitor)
        return
    stored = value._unstable_default_values | value._unstable_themed_values | value._property_values
    for name in value.properties_with_refs():
        if (child := stored.get(name)) is not None:
            util.visit_value_and_its_immediate_references(child, visitor)


def replace_reference_walk() -> None:
    """For the whole process. Bokeh walks the page a dozen times for each arrival."""
    util.visit_immediate_value_references = visit_stored_references


def replace_http_server(make: Callable[..., Any]) -> Callable[..., Any]:
    """Returns the former maker. Bokeh has no option for it."""
    former, server.HTTPServer = server.HTTPServer, make
    return former


def send_text(document: Document, text: str) -> None:
    """One bare frame, for a page that does not run BokehJS. It needs no lock on the document."""
    session = document.session_context and document.session_context.session
    for connection in session._subscribed_connections if session else ():
        with suppress(WebSocketClosedError, AssertionError):  # the socket has just closed
            connection._socket.set_nodelay(True)
            written = WebSocketHandler.write_message(connection._socket, text)
            written.add_done_callback(lambda done: done.cancelled() or done.exception())

"""The way onto one visitor's document, from any thread."""

from collections.abc import Callable
from contextlib import suppress

from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent


class Door:
    """All that an action changes reaches the browser as one message, in the order of the actions.

    Bokeh sends a message for each change, and Panel's `hold` lets later ones overtake earlier ones.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        self._loop = document.session_context.server_context.application_context.io_loop

    def __call__(self, action: Callable[[], None]) -> None:
        # A callback added from another thread is lost if the document is being held just then.
        self._loop.add_callback(self._enter, action)

    def _enter(self, action: Callable[[], None]) -> None:
        with suppress(AttributeError):  # the visitor left just now, and the document is gone
            self._document.add_next_tick_callback(lambda: self._batched(action))

    def _batched(self, action: Callable[[], None]) -> None:
        document = self._document
        document.hold("combine")
        try:
            action()
        finally:
            held = document.callbacks._held_events
            patches = [event for event in held if isinstance(event, DocumentPatchedEvent)]
            held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
            session = document.session_context.session
            for connection in session._subscribed_connections if patches else ():
                message = connection.protocol.create("PATCH-DOC", patches)
                session._pending_writes.append(connection._socket.send_message(message))
            document.unhold()

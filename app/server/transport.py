"""Runs actions on one visitor's Bokeh document. Any thread may ask for that."""

from collections.abc import Callable
from contextlib import suppress

from bokeh.document import Document
from panel.io.state import set_curdoc
from threadpoolctl import threadpool_limits

from .private import count_as_connected, is_only_app, send_held_changes


class Transport:
    """All that an action changes reaches the browser as one message, in the order of the actions.

    Bokeh sends a message for each change, and Panel's `hold` lets later ones overtake earlier ones.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        self._loop = document.session_context.server_context.application_context.io_loop

    def __call__(self, action: Callable[[], None], seconds: float) -> None:
        # A callback added from another thread is lost if the document is being held just then.
        if seconds:
            self._loop.add_callback(self._loop.call_later, seconds, self._enter, action)
        else:
            self._loop.add_callback(self._enter, action)

    def _enter(self, action: Callable[[], None]) -> None:
        with suppress(AttributeError):  # the visitor left just now, and the document is gone
            self._document.add_next_tick_callback(lambda: self._batched(action))

    def _batched(self, action: Callable[[], None]) -> None:
        document = self._document
        count_as_connected(document)
        known = set(document.models)
        document.hold("combine")
        try:
            # A callback inherits Panel's current document from its cause, which in a room may be
            # another visitor. Panel would then put its changes off until after this message.
            with set_curdoc(document):
                action()
        finally:
            send_held_changes(document, known)
            document.unhold()


def connect(document: Document) -> Transport:
    def limit_blas(_: object) -> None:
        # Visitors' threads would fight over the cores, but the limit holds for a whole process.
        if is_only_app(document):
            threadpool_limits(1)

    document.on_event("document_ready", limit_blas)
    return Transport(document)

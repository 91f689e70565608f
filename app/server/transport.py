"""The way onto one visitor's document, from any thread."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

from bokeh.document import Document
from threadpoolctl import threadpool_limits

from .private import is_only_app, send_held_changes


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
        document.hold("combine")
        try:
            action()
        finally:
            send_held_changes(document)
            document.unhold()


@cache
def use_one_blas_thread() -> None:
    """Visitors' threads would fight over the cores. OpenBLAS has one limit for a whole process."""
    threadpool_limits(1)


def connect(document: Document) -> Transport:
    """Take in a new visitor."""

    def when_ready(_: object) -> None:
        if is_only_app(document):
            use_one_blas_thread()

    document.on_event("document_ready", when_ready)
    return Transport(document)

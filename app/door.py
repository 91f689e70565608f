"""The way onto one visitor's document, from any thread."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial

import panel as pn
from bokeh.document import Document


class Door:
    def __init__(self, document: Document) -> None:
        self._document, self._ready = document, False
        self._loop = document.session_context.server_context.application_context.io_loop
        pn.state.onload(partial(setattr, self, "_ready", True))

    def __call__(self, action: Callable[[], None]) -> None:
        # A callback added from another thread is lost if the document is being held just then.
        self._loop.add_callback(self._enter, action)

    def _enter(self, action: Callable[[], None]) -> None:
        def batched() -> None:
            # One message for all changes; but while the page loads, Panel would drop them.
            with pn.io.hold(self._document) if self._ready else nullcontext():
                action()

        with suppress(AttributeError):  # the visitor left just now, and the document is gone
            self._document.add_next_tick_callback(batched)

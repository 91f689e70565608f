"""The way onto one visitor's document, from any thread."""

import base64
import gzip
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from bokeh.core.serialization import Ref, Serializer
from bokeh.document import Document
from bokeh.document.events import DocumentPatchedEvent
from bokeh.model import Model
from bokeh.protocol.messages.patch_doc import patch_doc

from . import process
from .memory import SWEEPER

# Each binary buffer costs two writes to the socket, so smaller arrays go inside the JSON.
_SMALLEST_BUFFER = 4096


class _Serializer(Serializer):
    """Bokeh's own lists every model of the page afresh for each message."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._models = document.models

    def get_ref(self, obj: Any) -> Ref | None:
        models = self._models
        if isinstance(obj, Model) and obj.id in models and obj not in models._new_models:
            return obj.ref
        return super().get_ref(obj)

    def _encode_bytes(self, obj: bytes | memoryview) -> Any:
        if memoryview(obj).nbytes >= _SMALLEST_BUFFER:
            return super()._encode_bytes(obj)
        # The browser expects gzip. Packing so little would cost more than it saves.
        packed = gzip.compress(bytes(obj), compresslevel=0, mtime=1)
        return {"type": "bytes", "data": base64.b64encode(packed).decode()}


def _message(document: Document, events: list[DocumentPatchedEvent]) -> Any:
    serializer = _Serializer(document)
    message = patch_doc(patch_doc.create_header(), {}, {"events": serializer.encode(events)})
    document.models.flush_synced(lambda model: not serializer.has_ref(model))
    message.add_buffers(*serializer.buffers)
    return message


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
            held = document.callbacks._held_events
            patches = [event for event in held if isinstance(event, DocumentPatchedEvent)]
            held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
            session = document.session_context.session
            for connection in session._subscribed_connections if patches else ():
                message = _message(document, patches)
                # A message is several writes, and the later ones would wait 40 ms for an ACK.
                with suppress(AssertionError):  # the socket has just closed
                    connection._socket.set_nodelay(True)
                session._pending_writes.append(connection._socket.send_message(message))
            document.unhold()


def connect(document: Document) -> Transport:
    """Take in a new visitor."""
    process.set_up()
    SWEEPER.note_arrival()
    document.on_session_destroyed(lambda _: SWEEPER.note_departure())
    return Transport(document)

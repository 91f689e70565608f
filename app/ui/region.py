"""A region of the page that shows a tree of widgets and carries out their actions.

One component for a whole region keeps the page quick: a stock widget costs the server and the
browser about as much as this does for all of them.
"""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import cache, partial
from typing import Any

import param

from bftcore import InputError
from bftcore.files import MAX_FILE_BYTES, bundled

from ..compute.visit import Visit
from ..server.private import OrderedComponent
from ..session.recovery import Recovery
from .widgets import Widget


@cache
def page_asset(name: str) -> str:
    return (bundled("assets") / "page" / name).read_text(encoding="utf-8")


def describe(widget: Widget, keyed: dict[str, Widget], scope: str = "") -> dict[str, Any]:
    """The tree for the browser. Each widget that has an id is entered in `keyed`.

    Its key is made of ids alone, so it keeps its focus and its action while others come and go.
    """
    node = {"kind": widget.kind, **widget.props}
    if widget.id:
        node["key"] = scope = f"{scope}/{widget.id}"
        if scope in keyed:
            raise ValueError(f"two widgets have the key {scope}")
        keyed[scope] = widget
    return node | {"children": [describe(child, keyed, scope) for child in widget.children]}


class Region(OrderedComponent):
    # The widgets, and the number of the browser's last message that they take account of.
    # As JSON, since Bokeh would check every value of a dictionary.
    shown = param.String("")
    recovers = param.Boolean(False)
    file_limit = param.Integer(MAX_FILE_BYTES)

    _esm = "\n".join(
        page_asset(f"{name}.js") for name in ("icons", "widgets", "recovery", "region")
    )
    _stylesheets = [page_asset("widgets.css")]  # noqa: RUF012

    def __init__(
        self, visit: Visit, build: Callable[[], Widget], recovery: Recovery | None = None
    ) -> None:
        """The page's one region with a `recovery` also carries downloads and recovery."""
        super().__init__(sizing_mode="stretch_width", margin=0, recovers=recovery is not None)
        self._visit, self._build, self._recovery = visit, build, recovery
        self._widgets: dict[str, Widget] = {}
        self._answered = 0
        self._upload = bytearray()
        self.refresh()
        visit.on_refresh(self.refresh)

    def refresh(self) -> None:
        self._widgets = {}
        tree = describe(self._build(), self._widgets)
        shown = json.dumps({"tree": tree, "answered": self._answered}, check_circular=False)
        if shown != self.shown:
            self.shown = shown
        if self._recovery:
            while self._visit.downloads:
                self._send_msg(asdict(self._visit.downloads.pop(0)))
            if parts := self._recovery.unsent():
                self._send_msg({"keep": parts})

    def _handle_msg(self, data: dict[str, Any]) -> None:
        self._visit.schedule(partial(self._answer, data))

    def _answer(self, message: dict[str, Any]) -> None:
        if self._recovery and "restore" in message:
            self._recovery.restore(message["restore"])
        if "cannot_keep" in message:
            self._visit.state.say("This browser will not keep your work over a reload. Use Save.")
        if "number" not in message:
            return
        self._answered = message["number"]
        widget, value = self._widgets.get(message["key"]), message.get("value")
        if widget is None or widget.action is None:
            return
        with self._visit.state.reporting(widget.subject):
            if widget.kind in ("file", "paste") and (value := self._receive(value)) is None:
                return
            widget.action(value)

    def _receive(self, part: dict[str, Any]) -> tuple[str, bytes] | None:
        """Collect a file piece by piece, as one large message would close the connection."""
        name = str(part["name"])[:100]
        if part["offset"] == 0:
            self._upload.clear()
        if max(part["size"], len(self._upload)) > MAX_FILE_BYTES:
            raise InputError(f"the file {name} is over the limit of {MAX_FILE_BYTES // 10**6} MB")
        if "piece" not in part:
            raise InputError(f"the browser could not read {name}")
        self._upload += part["piece"]
        if len(self._upload) < part["size"]:
            self._visit.state.say(f"Uploading {name}: {len(self._upload) / part['size']:.0%}")
            self._send_msg({"offset": len(self._upload)})
            return None
        content, self._upload = bytes(self._upload), bytearray()
        return name, content

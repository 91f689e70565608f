"""A region of the page that shows a tree of widgets and carries out their actions.

One component for a whole region keeps the page quick: a stock widget costs the server and the
browser about as much as this does for all of them.
"""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import cache, partial
from typing import Any, Protocol

import param

from bftcore.files import MAX_FILE_BYTES, bundled

from ..compute.visit import Visit
from ..server.private import OrderedComponent
from ..session.recovery import Recovery
from .controls import MAX_TYPED, Controls
from .widgets import Widget


@cache
def page_asset(name: str) -> str:
    return (bundled("assets") / "page" / name).read_text(encoding="utf-8")


class Clerk(Protocol):
    """It sees each action that has an id, as app/tabs/room/receipts.py does."""

    regions: int

    def take(self, message: dict[str, Any], carry_out: Callable[[], None]) -> None: ...


class Region(OrderedComponent):
    # The widgets, and the number of the browser's last message that they take account of.
    # As JSON, since Bokeh would check every value of a dictionary.
    shown = param.String("")
    recovers = param.Boolean(False)
    has_receipts = param.Boolean(False)
    file_limit = param.Integer(MAX_FILE_BYTES)
    typing_limit = param.Integer(MAX_TYPED)

    # The page has the script and the styles, in `regions.html`. Here Panel would send them with
    # each region, and the browser would translate the script before it ran it.
    _esm = "export const render = (view) => renderRegion(view);"

    def __init__(
        self,
        visit: Visit,
        build: Callable[[], Widget],
        recovery: Recovery | None = None,
        receipts: Clerk | None = None,
    ) -> None:
        """The page's one region with a `recovery` also carries downloads and recovery.

        On a page that stores what its user does, all regions share the `receipts`.
        """
        super().__init__(sizing_mode="stretch_width", margin=0, recovers=recovery is not None)
        self._visit, self._recovery, self._receipts = visit, recovery, receipts
        if receipts:
            self.has_receipts = True
            receipts.regions += 1
        self._controls = Controls(visit.state, build)
        self._answered = self._built_after = 0
        self.refresh()
        visit.on_refresh(self.refresh)

    def refresh(self) -> None:
        tree, self._built_after = self._controls.tree(), self._visit.actions_done
        shown = json.dumps({"tree": tree, "answered": self._answered}, check_circular=False)
        if shown != self.shown:
            self.shown = shown
        if self._recovery:
            while self._visit.downloads:
                self._send_msg(asdict(self._visit.downloads.pop(0)))
            if parts := self._recovery.unsent():
                self._send_msg({"keep": parts})

    def _handle_msg(self, data: dict[str, Any]) -> None:
        if "ping" in data:  # it changes nothing, so it is not worth a refresh
            self._send_msg({"pong": data["ping"]})
        else:
            self._visit.schedule(partial(self._take, data))

    def _take(self, message: dict[str, Any]) -> None:
        self._answered = message.get("number", self._answered)
        if self._receipts and "id" in message:
            self._receipts.take(message, partial(self._answer, message))
        else:
            self._answer(message)

    def _answer(self, message: dict[str, Any]) -> None:
        if "address" in message:
            self._visit.address = str(message["address"])[:500]
        if self._recovery and "restore" in message:
            self._recovery.restore(message["restore"])
        if "cannot_keep" in message:
            self._visit.state.say("This browser will not keep your work over a reload. Use Save.")
        if "key" in message:
            is_current = self._built_after == self._visit.actions_done
            self._controls.answer(message, is_current)

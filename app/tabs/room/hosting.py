"""The room that a visitor hosts, if any: how it starts, resumes and ends."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from ipaddress import ip_address
from typing import TypeVar
from urllib.parse import urlsplit

import panel as pn

from bftcore import Scenario
from bftcore.rooms import ClassHost, Facilitator, Lecturer, Revision, Rooms, new_secret, public_host

from ...compute.visit import Download, Visit
from ...ui.widgets import Widget
from ...ui.workspace import Workspace
from .host_writes import HostWrite, HostWrites
from .watch import check_soon, watch

T = TypeVar("T")
AnyHost = ClassHost | Facilitator | Lecturer


class RoomControls:
    """What the host of one kind of room sees and does. It lives for as long as they host it."""

    def view(self) -> Widget | None:
        """Its part of the Room tab."""
        return None

    def resumed(self) -> None:
        """The host has come back on a new page, which should now show the room's scenario."""

    def changed(self) -> None:
        """Something in the room has changed. A refresh of the page follows."""

    def close(self) -> None:
        """The room is gone, or the host has left it."""


class Hosting:
    def __init__(
        self,
        visit: Visit,
        workspace: Workspace,
        controls_for: Callable[["Hosting", AnyHost], RoomControls],
    ) -> None:
        self._controls_for = controls_for
        self.visit, self.workspace = visit, workspace
        self.host: AnyHost | None = None
        self.controls = RoomControls()
        self._writes = HostWrites(visit)
        self._stop_watching: Callable[[], object] = lambda: None
        context = pn.state.curdoc and pn.state.curdoc.session_context
        self._visitor: str | None = context.request.remote_ip if context else None

    @property
    def secret(self) -> str:
        return self.host.secret if self.host else ""

    @property
    def holds_work(self) -> bool:
        """Homework keeps its lessons as they were set, and not what is on the screen."""
        return isinstance(self.host, ClassHost | Facilitator)

    @property
    def is_local(self) -> bool:
        """Whether the room's links work on this computer only."""
        return _is_loopback(urlsplit(self.address).hostname or "")

    @property
    def address(self) -> str:
        """The dashboard's address, as other devices should open it."""
        at = urlsplit(self.visit.address)
        if _is_loopback(at.hostname or "") and (public := public_host()):
            at = at._replace(netloc=public)
        return at.geturl()

    @property
    def is_saved(self) -> bool:
        return not self._writes.waiting

    def write(
        self,
        change: Callable[[], T],
        then: Callable[[T], object] = lambda _: None,
        refused: Callable[[], object] = lambda: None,
        replaces: str = "",
    ) -> None:
        """Run `change` on the store's thread, after the host's earlier ones. It reads no page.

        While the store is full or locked, the host is told so and it is sent again. Once it is
        stored, the controls read the room and `then` gets its result. A refusal is shown, after
        `refused`. If the change before it has the same `replaces` and has not begun, it is dropped.
        """
        host = self.host

        def stored(result: T) -> None:
            if host is self.host:
                if host:
                    check_soon(host)
                    self.controls.changed()
                then(result)

        def not_stored() -> None:
            if host is self.host:
                refused()

        self._writes.add(HostWrite(change, stored, not_stored, replaces))

    def start_class(self) -> None:
        self._start(partial(Rooms().new_class, self.visit.scenario))

    def start_panel(self) -> None:
        self._start(partial(Rooms().new_panel, self.visit.scenario))

    def start_homework(self, lessons: list[Scenario], closes: datetime, title: str) -> None:
        self._start(partial(Rooms().new_homework, lessons, closes, title))

    def _start(self, new_room: Callable[..., AnyHost]) -> None:
        if self.is_saved:  # a second click would make a second room
            self.write(partial(new_room, address=self._visitor, secret=new_secret()), self._enter)

    def resume(self, secret: str) -> None:
        self._enter(Rooms().host(secret))
        self.controls.resumed()

    def export(self) -> None:
        if isinstance(host := self.host, ClassHost | Facilitator):
            self.visit.downloads.append(Download(f"room-{host.code}.json", host.export().to_json()))

    def extend(self) -> None:
        if self.host:
            self.write(self.host.extend)

    def delete(self) -> None:
        def deleted(_: None) -> None:
            self.leave()
            self.visit.state.say("The room is deleted. What is on the screen stays.")

        if self.host:
            self._stop_watching()
            self._writes.add(HostWrite(self.host.delete, deleted, self.leave, "delete"))

    def leave(self) -> None:
        self._stop_watching()
        self.controls.close()
        self.host, self.controls = None, RoomControls()

    def close(self) -> None:
        self._stop_watching()

    def _enter(self, host: AnyHost) -> None:
        self.leave()
        self.host = host
        self.controls = self._controls_for(self, host)
        self._stop_watching = watch(
            host, lambda revision: self.visit.schedule(partial(self._follow, host, revision))
        )

    def _follow(self, host: AnyHost, revision: Revision | None) -> None:
        if host is not self.host:
            return
        if revision is None:
            self.leave()
            self.visit.state.say("The room has expired or was deleted.", is_error=True)
        else:
            with self.visit.state.reporting():
                self.controls.changed()


def _is_loopback(hostname: str) -> bool:
    try:
        return ip_address(hostname).is_loopback
    except ValueError:
        return hostname == "localhost"

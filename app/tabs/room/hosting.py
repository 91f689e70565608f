"""The room that a visitor hosts, if any: how it starts, resumes and ends."""

from collections.abc import Callable
from functools import partial
from ipaddress import ip_address
from urllib.parse import urlsplit

import panel as pn

from bftcore.rooms import ClassHost, Facilitator, Revision, Rooms, public_host

from ...compute.visit import Download, Visit
from ...ui.widgets import Widget
from ...ui.workspace import Workspace
from .watch import watch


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
        controls_for: Callable[["Hosting", ClassHost | Facilitator], RoomControls],
    ) -> None:
        self._controls_for = controls_for
        self.visit, self.workspace = visit, workspace
        self.host: ClassHost | Facilitator | None = None
        self.controls = RoomControls()
        self._stop_watching: Callable[[], object] = lambda: None
        context = pn.state.curdoc and pn.state.curdoc.session_context
        self._visitor: str | None = context.request.remote_ip if context else None

    @property
    def secret(self) -> str:
        return self.host.secret if self.host else ""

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

    def start_class(self) -> None:
        self._enter(Rooms().new_class(self.visit.scenario, self._visitor))

    def start_panel(self) -> None:
        self._enter(Rooms().new_panel(self.visit.scenario, self._visitor))

    def resume(self, secret: str) -> None:
        self._enter(Rooms().host(secret))
        self.controls.resumed()

    def export(self) -> None:
        if host := self.host:
            self.visit.downloads.append(Download(f"room-{host.code}.json", host.export().to_json()))

    def delete(self) -> None:
        if self.host:
            self.host.delete()
            self.leave()
            self.visit.state.say("The room is deleted. What is on the screen stays.")

    def leave(self) -> None:
        self._stop_watching()
        self.controls.close()
        self.host, self.controls = None, RoomControls()

    def close(self) -> None:
        self._stop_watching()

    def _enter(self, host: ClassHost | Facilitator) -> None:
        self.leave()
        self.host = host
        self.controls = self._controls_for(self, host)
        self._stop_watching = watch(
            host, lambda revision: self.visit.schedule(partial(self._follow, host, revision))
        )

    def _follow(self, host: ClassHost | Facilitator, revision: Revision | None) -> None:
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

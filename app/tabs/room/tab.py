"""The Room tab: start a room, invite people, and export or delete it."""

import panel as pn

from bftcore.rooms import ClassHost, Lecturer, NoEntry, link

from ...ui.region import Region
from ...ui.widgets import Widget, button, column, dialog, heading, row, text
from ...ui.workspace import Tab
from .class_controls import ClassControls
from .homework_controls import HomeworkControls, HomeworkForm
from .hosting import AnyHost, Hosting, RoomControls
from .invitation import copy_button, invitation
from .panel_controls import PanelControls

_LOCAL = (
    "This page's address works only on this computer, so other devices cannot join. To let them "
    "in, stop the server and start it with: bft serve --network. The room will still be there."
)
_HOST_TIP = "Whoever has this link controls the room. Keep it to come back from another tab."


def controls_for(hosting: Hosting, host: AnyHost) -> RoomControls:
    if isinstance(host, Lecturer):
        return HomeworkControls(hosting, host)
    if isinstance(host, ClassHost):
        return ClassControls(hosting, host)
    return PanelControls(hosting, host)


class RoomTab(Tab):
    def __init__(self, hosting: Hosting) -> None:
        self._hosting, self._is_open = hosting, False
        self._homework = HomeworkForm(hosting)
        self.view = pn.Column(
            Region(hosting.visit, self._build),
            sizing_mode="stretch_both",
            scroll="y-auto",
            margin=0,
        )

    def opened(self) -> None:
        self._is_open = True

    def closed(self) -> None:
        self._is_open = False

    def hint(self) -> str:
        return "A room lets many people take part from their own devices."

    def _build(self) -> Widget:
        hosting = self._hosting
        if not self._is_open:
            return column(look="room")
        try:
            parts = self._room(hosting.host) if hosting.host else self._start()
        except NoEntry:  # the page leaves the room as soon as it hears of that
            parts = text("The room is gone.", "plain")
        return column(hosting.is_local and text(_LOCAL, "warning"), parts, look="room")

    def _start(self) -> Widget:
        hosting, scenario = self._hosting, self._hosting.visit.scenario
        elicits = scenario.elicitation is not None or bool(scenario.prior.experts)
        return column(
            heading("A class"),
            text(
                "People join on their phones with a code. They add points to what is on your "
                "screen, sketch what they expect, and answer a lesson's questions.",
                "plain",
            ),
            row(button("start-class", "Start a class", hosting.start_class, look="main")),
            self._homework.view(),
            heading("A panel of experts"),
            text("Each expert answers through a private link, unseen by the others.", "plain"),
            row(button("start-panel", "Start a panel", hosting.start_panel, look="main"))
            if elicits
            else text("Set up the question in the Elicit tab first."),
        )

    def _room(self, host: AnyHost) -> Widget:
        hosting = self._hosting
        is_class = isinstance(host, ClassHost)
        invited = host.invitation if isinstance(host, ClassHost) else ""
        expires = host.expires()
        return row(
            is_class and invitation(hosting.address, invited),
            column(
                hosting.controls.view(),
                heading(f"Room {host.code}"),
                row(
                    text(f"It expires on {expires.day} {expires:%B %Y, at %H:%M} UTC.", "plain"),
                    button("extend", "Keep it longer", hosting.extend),
                    look="wrap",
                ),
                row(
                    is_class
                    and copy_button("Copy the join link", link(hosting.address, "room", invited)),
                    copy_button(
                        "Copy the host link", link(hosting.address, "host", host.secret), _HOST_TIP
                    ),
                    hosting.holds_work
                    and button(
                        "export-room", "Export the room", hosting.export, "As a scenario file."
                    ),
                    dialog(
                        "leave-room",
                        "Leave…",
                        text("The room goes on. Only the host link leads back to it.", "plain"),
                        row(button("leave", "Leave the room", hosting.leave)),
                    ),
                    dialog(
                        "delete-room",
                        "Delete…",
                        text("All that people gave is erased. Undo cannot bring it back.", "plain"),
                        row(button("delete", "Delete the room", hosting.delete)),
                    ),
                    look="wrap",
                ),
                look="room-controls",
            ),
            look="room-parts",
            id="room",
        )

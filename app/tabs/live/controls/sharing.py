"""Links that restore a scenario: making one, and arriving by one."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from bftcore import InputError, Scenario
from bftcore.scenario.links import HIDEABLE, to_link, unpack

from ....session.opening import opening_scenario
from ....session.recovery import QUICK_JSON
from ....ui.widgets import Widget, button, checkbox, dialog, link, row, text
from ...lessons.catalogue import lesson
from .files import Files


@dataclass(frozen=True)
class Arrival:
    scenario: Scenario
    hidden: frozenset[str] = frozenset()
    error: str = ""
    by_link: bool = False
    # A link's scenario, if it is too long to be read on the page's thread.
    unread: bytes = b""


def arrival(arguments: Mapping[str, list[bytes]], opening: Scenario | None = None) -> Arrival:
    """What the page's address asks for: `?s=` a shared scenario, or `?lesson=` a lesson."""
    given = {
        name: values[0].decode(errors="replace") for name, values in arguments.items() if values
    }
    try:
        if "s" in given:
            content, hidden = unpack(given["s"])
            if len(content) > QUICK_JSON:
                return Arrival(opening_scenario(), hidden, by_link=True, unread=content)
            return Arrival(Scenario.from_json(content), hidden, by_link=True)
        if "lesson" in given:
            return Arrival(lesson(given["lesson"]))
    except InputError as error:
        return Arrival(opening_scenario(), error=f"Cannot open the link: {error}.")
    return Arrival(opening or opening_scenario())


class Sharing:
    def __init__(self, files: Files) -> None:
        self._files = files
        self._hidden: set[str] = set()
        self._open = False

    def view(self) -> Widget:
        return dialog(
            "share", "Share", *(self._contents() if self._open else ()), on_toggle=self._toggle
        )

    def _toggle(self, is_open: bool) -> None:
        self._open = is_open

    def _hide(self, name: str, hidden: bool) -> None:
        self._hidden = self._hidden | {name} if hidden else self._hidden - {name}

    def _contents(self) -> list[Widget]:
        if self._files.is_reading:
            return [text("The link follows once your file has been read.", "plain")]
        try:
            value = to_link(self._files.scenario_to_keep(), self._hidden)
        except InputError:
            return [
                text("This scenario is too large for a link. Send it as a file instead.", "plain"),
                row(button("save", "Download the scenario", self._files.save, look="main")),
            ]
        boxes = (
            checkbox(f"hide.{name}", label, name in self._hidden, partial(self._hide, name))
            for name, label in HIDEABLE.items()
        )
        return [
            text("The link itself holds the points and all settings.", "plain"),
            link("Link", f"?s={value}"),
            text("Hide these controls from whoever opens it:", "plain"),
            row(*boxes, look="grid"),
        ]

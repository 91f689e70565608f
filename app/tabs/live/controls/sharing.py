"""The dialog that makes a link to the scenario."""

from functools import partial

from bftcore import InputError
from bftcore.scenario.links import HIDEABLE, to_link

from ....ui.widgets import Widget, button, checkbox, dialog, link, row, text
from .files import Files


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

"""The dialog that makes a link to the scenario."""

from functools import partial

from bftcore import InputError
from bftcore.scenario.links import HIDEABLE, to_link

from ....ui.widgets import Child, Widget, button, checkbox, dialog, link, row, text
from ...lessons.catalogue import rewound
from .files import Files


class Sharing:
    def __init__(self, files: Files) -> None:
        self._files = files
        self._hidden: set[str] = set()
        self._open = False
        self._rewinds = True

    def view(self) -> Widget:
        return dialog(
            "share", "Share", *(self._contents() if self._open else ()), on_toggle=self._toggle
        )

    def _toggle(self, is_open: bool) -> None:
        self._open = is_open

    def _hide(self, name: str, hidden: bool) -> None:
        self._hidden = self._hidden | {name} if hidden else self._hidden - {name}

    def _rewind(self, rewinds: bool) -> None:
        self._rewinds = rewinds

    def _contents(self) -> list[Child]:
        if self._files.is_reading:
            return [text("The link follows once your file has been read.", "plain")]
        scenario = self._files.scenario_to_keep()
        lesson = scenario.lesson
        choice = bool(lesson and lesson.steps) and checkbox(
            "rewind", "Open the lesson at its start", self._rewinds, self._rewind
        )
        try:
            scenario = rewound(scenario) if self._rewinds else scenario
        except InputError as error:
            return [text(f"Cannot go to the lesson's start: {error}.", "plain"), choice]
        scenario = scenario.edit({"lesson": scenario.lesson and scenario.lesson.without_notes()})
        has_notes = lesson is not None and lesson != lesson.without_notes()
        save = partial(self._files.hand_out, scenario)
        try:
            value = to_link(scenario, self._hidden)
        except InputError:
            return [
                text("This scenario is too large for a link. Send it as a file instead.", "plain"),
                row(button("save", "Download the scenario", save, look="main")),
                choice,
            ]
        boxes = (
            checkbox(f"hide.{name}", label, name in self._hidden, partial(self._hide, name))
            for name, label in HIDEABLE.items()
        )
        return [
            text("The link itself holds the points and all settings.", "plain"),
            link("Link", f"?s={value}"),
            choice,
            has_notes and text("The teacher's notes are left out.", "plain"),
            text("Hide these controls from whoever opens it:", "plain"),
            row(*boxes, look="grid"),
        ]

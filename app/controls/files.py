"""Files in and out: scenarios and tables."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import panel_material_ui as ui

from bftcore import InputError, Scenario
from bftcore.scenario.from_points import from_points
from bftcore.tables import Table, read_table

from .. import edits
from ..components import FilePicker
from .form import WIDE, Form, Widget, column, menu, note, row

_AUTOMATIC = "auto"
_READING_OPTIONS = {
    "decimal": ("Decimal mark", {"Point": ".", "Comma": ","}),
    "date_order": ("Date order", {"Day first": "dmy", "Month first": "mdy"}),
    "encoding": (
        "Encoding",
        {
            "UTF-8": "utf-8",
            "Western": "cp1252",
            "Central European": "cp1250",
            "Cyrillic": "cp1251",
            "Greek": "cp1253",
            "Turkish": "cp1254",
            "Mac Roman": "mac-roman",
            "Japanese": "cp932",
            "Chinese": "gb18030",
        },
    ),
}


@dataclass(frozen=True)
class _Upload:
    name: str
    content: bytes | str
    table: Table


class Files:
    """Either button opens either kind of file, as the content tells them apart."""

    def __init__(self, form: Form, reveal: Callable[[], None]) -> None:
        self._form, self._visit, self._reveal = form, form.visit, reveal
        self._upload: _Upload | None = None
        self._options: dict[str, Any] = {}
        self._request: object = None
        self._notes = note()
        self.table_view = column()

    def picker(self, label: str, tip: str, **look: Any) -> Widget:
        form = self._form

        def refuse(cause: str) -> None:
            form.act(lambda: self._visit.state.say(cause, is_error=True))

        def accept(name: str, content: bytes) -> None:
            form.act(lambda: self._open(name, content))

        return FilePicker(accept, refuse, label=label, tip=tip, **look)

    def table_controls(self) -> list[Widget]:
        box = ui.TextAreaInput(
            label="…or paste columns here", rows=1, size="small", max_length=5_000_000, **WIDE
        )

        def read(text: str) -> None:
            if text.strip():
                self._read_table("Pasted text", text, {})

        self._form.watch(box, read)
        upload = self.picker("Upload a table", "CSV, TSV, spaced text or xlsx.", **WIDE)
        return [upload, box, self.table_view]

    def save_button(self, **look: Any) -> Widget:
        def content() -> io.BytesIO:
            scenario, step = self._visit.scenario, self._visit.player.worker.solution
            if scenario.solver.start == "last" and step is not None:
                scenario = edits.with_last_solution(scenario, step)
            return io.BytesIO(scenario.to_json().encode())

        return ui.FileDownload(
            callback=content, filename="scenario.json", label="Save", **look
        )

    def _open(self, name: str, content: bytes) -> None:
        opening = content[:100].translate(None, b"\xef\xbb\xbf\xff\xfe\0").lstrip()
        if not (opening.startswith(b"{") or name.lower().endswith(".json")):
            self._read_table(name, content, {})
            return

        def show(scenario: Scenario) -> None:
            self._upload, self.table_view.objects = None, []
            self._visit.state.set(scenario, afresh=True)
            self._visit.state.say(f"Opened {name}.")

        self._in_background(name, lambda: Scenario.from_json(content), show)

    def _in_background(self, name: str, work: Callable[[], Any], then: Callable[..., None]) -> None:
        self._request = request = object()
        self._visit.state.say(f"Reading {name}…")

        def unless_overtaken(result: Any) -> None:
            if request is self._request:
                then(result)

        self._visit.in_background(work, unless_overtaken, name)

    def _read_table(self, name: str, content: bytes | str, options: dict[str, Any]) -> None:
        def read() -> tuple[Table, tuple[str | None, str]]:
            table = read_table(content, **options)
            return table, table.default_columns()

        def show(result: tuple[Table, tuple[str | None, str]]) -> None:
            table, (x, y) = result
            self._upload, self._options = _Upload(name, content, table), options
            self._offer_columns(self._upload, x, y)
            self._reveal()
            self._use_columns(self._upload, x, y)

        self._in_background(name, read, show)

    def _offer_columns(self, upload: _Upload, x: str | None, y: str) -> None:
        form, usable = self._form, list(upload.table.usable)
        columns = {name: index for index, name in enumerate(usable)}
        across = menu("x column", columns, value=columns[x or y], visible=x is not None)
        up = menu("y column", columns, value=columns[y])

        def use(_: int) -> None:
            self._use_columns(upload, usable[across.value], usable[up.value])

        self._notes = note()
        self.table_view.objects = [
            row(form.watch(across, use), form.watch(up, use)),
            self._notes,
            form.fold("How the file is read", lambda: self._reading_options(upload)),
        ]

    def _reading_options(self, upload: _Upload) -> list[Widget]:
        offered = dict(_READING_OPTIONS)
        if len(upload.table.sheets) > 1:
            offered["sheet"] = "Sheet", {name: name for name in upload.table.sheets}

        def option(key: str, label: str, choices: dict[str, str]) -> Widget:
            def read_again(value: str) -> None:
                options = {**self._options, key: None if value == _AUTOMATIC else value}
                self._read_table(upload.name, upload.content, options)

            value = self._options.get(key) or _AUTOMATIC
            widget = menu(label, {"Automatic": _AUTOMATIC} | choices, value=value)
            return self._form.watch(widget, read_again)

        return [option(key, *offer) for key, offer in offered.items()]

    def _use_columns(self, upload: _Upload, x: str | None, y: str) -> None:
        def build() -> tuple[Scenario, tuple[str, ...]]:
            pairs = upload.table.pairs(x, y)
            scenario = from_points(pairs.x, pairs.y, pairs.x_label or "", pairs.y_label)
            return scenario, pairs.notes

        def show(result: tuple[Scenario, tuple[str, ...]]) -> None:
            scenario, notes = result
            self._visit.state.set(scenario, afresh=True)
            self._notes.text = "\n".join(notes)
            read = f"Read {len(scenario.data.x):,} points from {upload.name}."
            self._visit.state.say(" ".join((read, *notes[:2])))

        self._in_background(upload.name, build, show)

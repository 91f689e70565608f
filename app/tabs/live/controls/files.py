"""Files in and out: scenarios and tables."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from bftcore import InputError, Scenario
from bftcore.files import bundled
from bftcore.likelihoods.classes import MAX_CLASSES
from bftcore.reports.summary import Summary
from bftcore.scenario.change_model import from_classes, with_model
from bftcore.scenario.from_points import from_points
from bftcore.tables import Table, read_table

from ....compute.jobs import Job, Slot
from ....compute.visit import Download, Visit
from ....session import edits
from ....ui.widgets import Widget, file_picker, fold, menu, row, select, text, text_box

_EXAMPLES_FOLDER = bundled("assets") / "data"
_EXAMPLES = json.loads((_EXAMPLES_FOLDER / "credits.json").read_bytes())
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
    options: dict[str, Any]
    table: Table
    x: str | None
    y: str
    notes: tuple[str, ...] = ()


class Files:
    """Either button opens either kind of file, as the content tells them apart."""

    def __init__(self, visit: Visit) -> None:
        self._visit, self._state = visit, visit.state
        self._upload: _Upload | None = None
        self._reading = Slot[Job]()
        self.tables_read = 0

    def scenario_to_keep(self) -> Scenario:
        """The start "last" is brought up to date."""
        scenario, step = self._state.scenario, self._visit.player.worker.solution
        if scenario.solver.start == "last" and step is not None:
            scenario = edits.with_last_solution(scenario, step)
        return scenario

    def save(self) -> None:
        self._visit.downloads.append(Download("scenario.json", self.scenario_to_keep().to_json()))

    def export_menu(self) -> Widget:
        def export(name: str) -> None:
            write = Summary.to_csv if name.endswith(".csv") else Summary.to_html
            snapshot, data = self._visit.player.worker.snapshot, self._state.scenario.data
            if snapshot is None or (step := snapshot.step) is None:
                raise InputError("there is no solution to export yet")

            def work(_: Job) -> Download:
                return Download(name, write(Summary.of_step(step, data.x, data.y)))

            self._visit.in_background(work, self._visit.downloads.append, "Export")

        exports = {"Density and quantiles (CSV)": "density.csv", "Plot (HTML)": "density.html"}
        return menu("export", "Export", exports, export, "Download the solution on the screen.")

    def open(self, name: str, content: bytes) -> None:
        opening = content[:100].translate(None, b"\xef\xbb\xbf\xff\xfe\0").lstrip()
        if not (opening.startswith(b"{") or name.lower().endswith(".json")):
            self._read_table(name, content, {})
            return

        def show(scenario: Scenario) -> None:
            self._upload = None
            self._state.set(scenario, afresh=True)
            self._state.say(f"Opened {name}.")

        self._in_background(name, partial(Scenario.from_json, content), show)

    def table_controls(self) -> list[Widget]:
        def paste(pasted: str) -> None:
            if pasted.strip():
                self._read_table("the pasted text", pasted, {})

        def open_example(name: str) -> None:
            self._read_table(name, (_EXAMPLES_FOLDER / f"{name}.csv").read_bytes(), {})

        examples = {about["title"]: name for name, about in _EXAMPLES.items()}
        return [
            row(
                file_picker(
                    "upload", "Upload a table", self.open, "CSV, TSV, spaced text or xlsx."
                ),
                menu(
                    "example-data",
                    "Example data",
                    examples,
                    open_example,
                    "Real data sets that come with the program.",
                ),
                look="spread",
            ),
            text_box(
                "paste", "Or paste columns", "", paste, "Copied from a spreadsheet, say.", lines=1
            ),
            *(self._upload_controls(self._upload) if self._upload else ()),
        ]

    def _upload_controls(self, upload: _Upload) -> list[Widget]:
        columns = {name: name for name in upload.table.usable}
        classes = {f"{name} (classes)": name for name in upload.table.labels}
        offered = dict(_READING_OPTIONS)
        if len(upload.table.sheets) > 1:
            offered["sheet"] = "Sheet", {name: name for name in upload.table.sheets}

        def read_again(key: str, value: str | None) -> None:
            options = upload.options | {key: value}
            self._read_table(upload.name, upload.content, options, (upload.x, upload.y))

        options = (
            select(
                key,
                label,
                {"(automatic)": None, **choices},
                upload.options.get(key),
                partial(read_again, key),
            )
            for key, (label, choices) in offered.items()
        )
        return [
            row(
                upload.x is not None
                and select(
                    "x-column",
                    "x column",
                    columns,
                    upload.x,
                    lambda x: self._use(replace(upload, x=x)),
                ),
                select(
                    "y-column",
                    "y column",
                    columns | classes,
                    upload.y,
                    lambda y: self._use(replace(upload, y=y)),
                ),
            ),
            *map(text, upload.notes),
            fold("reading", "How the file is read", *options),
        ]

    def _in_background(self, name: str, work: Callable[[], Any], then: Callable[..., None]) -> None:
        self._state.say(f"Reading {name}…")
        self._visit.in_background(lambda _: work(), then, f"Cannot use {name}", self._reading)

    def _read_table(
        self,
        name: str,
        content: bytes | str,
        options: dict[str, Any],
        columns: tuple[str | None, str] | None = None,
    ) -> None:
        classifying = self._state.scenario.model.has_classes

        def read() -> _Upload:
            table = read_table(content, **options)
            x, y = table.default_columns()
            if table.labels and (classifying or x is None):
                x, y = x or y, table.labels[0]
            if columns and set(columns) <= {*table.usable, *table.labels}:
                x, y = columns
            return _Upload(name, content, options, table, x, y)

        def show(upload: _Upload) -> None:
            self.tables_read += 1
            self._use(upload)

        self._in_background(name, read, show)

    def _use(self, upload: _Upload) -> None:
        """The choice of columns stays on offer even if these two cannot be read."""
        self._upload = replace(upload, notes=())

        model, table = self._state.scenario.model, upload.table

        def build() -> tuple[Scenario, tuple[str, ...]]:
            if upload.y in table.labels:
                pairs = table.classes(upload.x or table.usable[0], upload.y)
                labels = pairs.x_label or "", pairs.y_label
                return from_classes(pairs.x, pairs.y, pairs.classes, *labels), pairs.notes
            pairs = table.pairs(upload.x, upload.y)
            scenario = from_points(pairs.x, pairs.y, pairs.x_label or "", pairs.y_label)
            # Many different numbers are no classes.
            unsuited = model.has_classes and len(np.unique(pairs.y)) > MAX_CLASSES
            return scenario if unsuited else with_model(scenario, model.kind), pairs.notes

        def show(result: tuple[Scenario, tuple[str, ...]]) -> None:
            scenario, notes = result
            if upload.name in _EXAMPLES:
                notes = (_EXAMPLES[upload.name]["credit"], *notes)
            self._upload = replace(upload, notes=notes)
            self._state.set(scenario, afresh=True)
            read = f"Read {len(scenario.data.x):,} points from {upload.name}."
            self._state.say(" ".join((read, *notes[:2])))

        self._in_background(upload.name, build, show)

"""Reading a table off the page's thread, and again whenever a choice about it changes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from bftcore import InputError, Scenario
from bftcore.scenario import Data
from bftcore.tables import Preview, Table, read_table
from bftcore.tables.contribution import Contribution

from ....compute.jobs import Job, Slot
from ....compute.visit import Visit
from ....session.losses import counted
from ....session.table_points import (
    ImportedPoints,
    place,
    scales_in_words,
    usual_columns,
)
from ...lessons.catalogue import is_example

_PREVIEW_ROWS, _TOP_LINES, _TOP_BYTES = 5, 12, 20_000


@dataclass(frozen=True)
class Reading:
    """A table, with all about it that the controls show."""

    table: Table
    labels: tuple[str, ...]
    preview: Preview
    missing: tuple[str, ...]
    # Of each column that can be one of several x.
    kinds: Mapping[str, str]

    @classmethod
    def of(cls, table: Table) -> "Reading":
        preview, kinds = table.preview(_PREVIEW_ROWS), table.covariate_kinds()
        return cls(table, table.labels, preview, table.missing, kinds)


@dataclass(frozen=True)
class TableFile:
    """A file and the choices about it. It has no `reading` if it could not be read."""

    name: str
    content: bytes
    credit: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    # The columns that the user chose, and those in use, by axis.
    chosen: dict[str, str] = field(default_factory=dict)
    columns: dict[str, str | None] = field(default_factory=dict)
    reading: Reading | None = None
    read_with: dict[str, Any] | None = None
    # The first lines of the file, with their numbers.
    top: tuple[tuple[int, str], ...] = ()
    notes: tuple[str, ...] = ()
    contribution: Contribution = field(default_factory=Contribution)
    # The scenario's points, as this file left them.
    points: Data | None = None


class TableImport:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._state = visit, visit.state
        self._slot = Slot[Job]()
        self._waiting: list[TableFile] = []
        self.source: TableFile | None = None
        self.tables_read = 0

    def open(self, name: str, content: bytes, credit: str = "") -> None:
        """Tables take turns, as each may add to an elicitation."""
        source = TableFile(name, content, credit)
        if self._slot.running:
            self._waiting.append(source)
            return
        if self.source and self.source.content == content:
            source = replace(source, contribution=self.source.contribution)
        self._read(source)

    def close(self) -> None:
        self._slot.clear()
        self._waiting.clear()
        self.source = None

    def set_option(self, key: str, value: Any) -> None:
        if source := self.source:
            self._read(replace(source, options=source.options | {key: value}))

    def choose_column(self, axis: str, name: str) -> None:
        if source := self.source:
            in_use = {key: each for key, each in source.columns.items() if each}
            self._read(replace(source, chosen=in_use | source.chosen | {axis: name}))

    def _read(self, source: TableFile) -> None:
        self.source, scenario = source, self._state.scenario
        self._state.say(f"Reading {source.name}…")

        def show(result: tuple[TableFile, ImportedPoints | InputError]) -> None:
            read, outcome = result
            if self._state.scenario is not scenario:
                # The user has edited meanwhile, and the points must go into that.
                self._read(read)
                return
            self.source = read
            self.tables_read += 1
            with self._state.reporting(f"Cannot use {source.name}"):
                if isinstance(outcome, InputError):
                    raise outcome
                self._accept(read, outcome)
            if self._waiting:
                following = self._waiting.pop(0)
                self.open(following.name, following.content, following.credit)

        self._visit.read(
            lambda _: _attempt(source, scenario), show, f"Cannot use {source.name}", self._slot
        )

    def _accept(self, source: TableFile, placed: ImportedPoints) -> None:
        notes = tuple(filter(None, (source.credit, *placed.pairs.notes)))
        read = f"Read {counted(len(placed.pairs.x), 'point')} from {source.name}."
        note = " ".join((read, *scales_in_words(placed.scenario), *placed.remarks, *notes[:2]))
        unedited = source.points is not None and source.points.x is self._state.scenario.data.x
        self._state.set(placed.scenario, afresh=True, note=note, reread=unedited)
        self.source = replace(
            source,
            notes=(*placed.remarks, *notes),
            contribution=placed.contribution,
            points=self._state.scenario.data,
        )


def _attempt(
    source: TableFile, scenario: Scenario
) -> tuple[TableFile, ImportedPoints | InputError]:
    """Whatever could be read is returned even on failure, so that the choices can be corrected."""
    source = replace(source, notes=())
    try:
        reading = source.reading if source.read_with == source.options else None
        if reading is None:
            source = replace(source, reading=None, top=source.top or _first_lines(source.content))
            reading = Reading.of(read_table(source.content, **source.options))
            top = reading.table.top(_TOP_LINES)
            source = replace(source, reading=reading, read_with=source.options, top=top)
        table = reading.table
        if not set(source.chosen.values()) <= {*table.usable, *reading.labels}:
            source = replace(source, chosen={})
        x, y = usual_columns(table, scenario)
        x, y = source.chosen.get("x", x), source.chosen.get("y", y)
        source = replace(source, columns={"x": x, "y": y})
        return source, place(scenario, table, x, y, source.contribution, not is_example(scenario))
    except InputError as error:
        return source, error


def _first_lines(content: bytes) -> tuple[tuple[int, str], ...]:
    """A rough look at a file that the reader may refuse. A workbook shows nothing."""
    start = content[:_TOP_BYTES]
    wide = start.startswith((b"\xff\xfe", b"\xfe\xff"))
    text = start.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    if "\0" in text:
        return ()
    lines = enumerate(text.splitlines(), 1)
    return tuple((number, line[:100]) for number, line in lines if line.strip())[:_TOP_LINES]

"""Which columns of the newest table are to be fitted."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from hashlib import blake2s

from bftcore.tables import Table

from ...session.losses import counted
from ...ui.widgets import Widget, button, checkbox, column, fold, row, select, text
from ..live.controls.table_import import TableFile, TableImport

_KINDS = {"number": "", "category": " (category)", "date": " (date)"}


@dataclass(frozen=True)
class Columns:
    """`x` is in the table's order, so that the order of ticking cannot change the fit."""

    file: str
    table: Table
    x: tuple[str, ...]
    y: str


def column_id(name: str) -> str:
    """A hash, since a name may contain the dots and slashes that structure a widget's key."""
    return "column-" + blake2s(ascii(name).encode(), digest_size=8).hexdigest()


class ColumnChoice:
    """It keeps the last table that could be read, also once a lesson has taken its place."""

    def __init__(self, tables: TableImport) -> None:
        self._tables = tables
        self._source: TableFile | None = None
        # Until the user chooses here, both follow the two columns that Live shows.
        self._ticked: set[str] | None = None
        self._y: str | None = None

    @property
    def _kinds(self) -> Mapping[str, str]:
        return self._source.reading.kinds if self._source and self._source.reading else {}

    @property
    def chosen(self) -> Columns | None:
        self._follow()
        if not (source := self._source) or not source.reading or len(self._kinds) < 2:
            return None
        table = source.reading.table
        y = next(
            each for each in (self._y, source.columns.get("y"), table.usable[-1])
            if each is not None and each in table.usable
        )  # fmt: skip
        ticked = {source.columns.get("x")} if self._ticked is None else self._ticked
        x = tuple(name for name in self._kinds if name in ticked and name != y)
        return Columns(source.name, table, x, y)

    def set_aside(self, table: Table) -> None:
        """Live no longer shows this table's points, so Data must not name two of its columns."""
        self._follow()
        source = self._tables.source
        if source and source.reading and source.reading.table is table:
            self._tables.close()

    def _follow(self) -> None:
        """Take the newest table. The choices are kept if it has the same columns."""
        before, source = self._source, self._tables.source
        if source is None or source.reading is None or source is before:
            return
        if before and source.chosen.get("y") not in (None, before.chosen.get("y")):
            self._y = None
        if list(source.reading.kinds) != list(self._kinds):
            self._ticked = self._y = None
        self._source = source

    def view(self, fit: Callable[[], None], label: str, begins_open: bool = False) -> Widget | None:
        if (chosen := self.chosen) is None:
            return None
        kinds = {name: kind for name, kind in self._kinds.items() if name != chosen.y}

        def tick(names: set[str], ticked: bool) -> None:
            now = set(chosen.x) if self._ticked is None else self._ticked
            self._ticked = now | names if ticked else now - names

        boxes = (
            checkbox(column_id(name), name + _KINDS[kind], name in chosen.x, partial(tick, {name}))
            for name, kind in kinds.items()
        )
        outcomes = {name: name for name in chosen.table.usable}
        can_fit = self.can_fit(chosen)
        unlisted = ", ".join(
            [name[:40] for name in chosen.table.names if name not in self._kinds][:8]
        )
        return fold(
            "several",
            label,
            select(
                "outcome", "Column to predict", outcomes, chosen.y, partial(setattr, self, "_y")
            ),
            column(*boxes, look="close ticks", label="x columns"),
            bool(unlisted)
            and text(f"Not usable as x, for example because it is an ID: {unlisted}.", "note"),
            row(
                button("all", "Tick all", partial(tick, set(kinds), True)),
                button("none", "Untick all", partial(tick, set(self._kinds), False)),
            ),
            button(
                "fit",
                f"Fit {counted(len(chosen.x), 'column')}",
                fit,
                "The result gets a tab of its own, and Live stays as it is.",
                enabled=can_fit,
                look="main fits",
            ),
            not can_fit
            and text(
                "Tick at least two columns, or one of categories or dates. "
                "For one column of numbers, press Fit automatically in Live."
            ),
            begins_open=begins_open,
        )

    def can_fit(self, chosen: Columns) -> bool:
        return len(chosen.x) > 1 or any(self._kinds[name] != "number" for name in chosen.x)

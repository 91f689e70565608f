"""A table that has been read, and the (x, y) pairs taken from it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..moved import renamed
from .cells import STORED, Column, Floats, is_missing, quote, quote_all, shorten
from .codes import number_text
from .conversion import Converter
from .defaults import DefaultColumns
from .flags import is_beyond_limit
from .kinds import sample_cells
from .layout import is_value
from .names import fold
from .raw import NoValuesError, RawTable
from .records import CovariateKind, Records, covariate_kinds, take_records

_MAX_CLASSES = 12


@dataclass(frozen=True)
class Pairs:
    """Finite values of one x and y, as `Table.pairs` returns them.

    Args:
        x: the values of x, which are all 0 if the table has only one usable column.
        y: the values of y.
        x_label: the name of x, with the unit that dates or times were converted to, or None.
        y_label: the same for y.
        skipped: the number of rows that were left out.
        notes: sentences that tell the user how the columns were read.
        classes: from `Table.classes`, the class names, of which y holds the indices.

    >>> from bftcore.tables import read_table
    >>> table = read_table('''town,area,price
    ... Vale,50,200
    ... Vale,60,NA
    ... Port,80,350''')
    >>> pairs = table.pairs("area", "price")
    >>> pairs.y.tolist(), pairs.notes
    ([200.0, 350.0], ("Skipped 1 row where 'price' is missing, first on line 3.",))
    """

    x: Floats
    y: Floats
    x_label: str | None
    y_label: str
    skipped: int
    notes: tuple[str, ...]
    # If y was a column of class names: those names, of which y holds the indices.
    classes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Preview:
    """The first rows as they were read. `Table.preview` returns them.

    Args:
        names: the names of the columns.
        lines: each row's line in the file, from 1.
        rows: each row's cells as text, with "" where a value is missing.

    >>> from bftcore.tables import read_table
    >>> table = read_table('''town,area,price
    ... Vale,50,200
    ... Vale,60,NA
    ... Port,80,350''')
    >>> table.preview(2).rows
    (('Vale', '50', '200'), ('Vale', '60', ''))
    """

    names: tuple[str, ...]
    lines: tuple[int, ...]
    rows: tuple[tuple[str, ...], ...]


class Table:
    """A table that has been read. `read_table` makes one.

    A column is converted, and can fail, only when it is asked for. `names` lists all columns,
    `usable` those of numbers, dates or times, and `header_row` is the line of the names, or 0.

    Args:
        raw: the cells, as text.
        decimal: as for `read_table`.
        date_order: as for `read_table`.
        sheets: the names of a workbook's sheets.
        guessed_encoding: the encoding, if it had to be guessed.
        missing: the codes that mean "no value", or None to find them.

    >>> from bftcore.tables import read_table
    >>> table = read_table('''town,area,price
    ... Vale,50,200
    ... Vale,60,NA
    ... Port,80,350''')
    >>> table.usable, table.labels, table.find("2")
    (('area', 'price'), ('town',), 'area')
    >>> table.default_columns(), table.pairs().x.tolist()
    (('area', 'price'), [50.0, 80.0])
    >>> table.covariate_kinds()["town"], table.records(["town"], "price").y.tolist()
    ('category', [200.0, 350.0])
    >>> table.classes("area", "town").classes
    ('Port', 'Vale')
    >>> table.top(1), table.preview(1).lines, table.missing
    (((1, 'town,area,price'),), (2,), ())
    """

    @renamed(grid="raw")
    def __init__(
        self,
        raw: RawTable,
        *,
        decimal: str | None = None,
        date_order: str | None = None,
        sheets: tuple[str, ...] = (),
        guessed_encoding: str | None = None,
        missing: tuple[str, ...] | None = None,
    ) -> None:
        self._converter = Converter(raw, decimal, date_order, guessed_encoding, missing)
        self._missing = missing
        self._raw = self._converter.raw
        self._columns = self._converter.columns
        self._kinds = self._converter.kinds
        self.header_row: int = raw.header_row
        self.names: tuple[str, ...] = self._converter.names
        self.usable: tuple[str, ...] = tuple(n for n in self._columns if self._kinds[n] != "text")
        self.sheets: tuple[str, ...] = sheets
        if not self.usable:
            raise NoValuesError

    @property
    def missing(self) -> tuple[str, ...]:
        """The codes that were given, else those found in any column."""
        if self._missing is not None:
            return self._missing
        found = {code for name in self.usable for code in self._converter.codes(name).sure}
        return tuple(map(number_text, sorted(found)))

    def top(self, lines: int = 12) -> tuple[tuple[int, str], ...]:
        """The number and text of up to `lines` lines near the start of the data.

        They let a user choose the header row.
        """
        top = self._raw.top
        first = self._raw.columns[0].lines[0]
        end = max(lines, sum(line <= first for line, _ in top) + min(2, lines // 4))
        shown = top[:end][-lines:] if lines > 0 else []
        header = [item for item in top if item[0] == self.header_row and item not in shown]
        return (*header, *shown[len(header) :]) if shown else ()

    def preview(self, rows: int = 6) -> Preview:
        """The first `rows` rows as they were read.

        It never fails: a column that cannot be converted shows the text of its cells.
        """
        lines = tuple(self._raw.columns[0].lines[: max(rows, 0)].tolist())
        columns = [self._shown(column, len(lines)) for column in self._raw.columns]
        return Preview(self.names, lines, tuple(zip(*columns, strict=True)))

    def _shown(self, column: Column, rows: int) -> list[str]:
        head = column.head(max(rows, 1000))
        cells = ["" if is_missing(cell) else shorten(cell) for cell in head.cells()[:rows]]
        if self._kinds[column.name] == "numbers":
            with suppress(InputError):
                values = self._converter.numbers(head)[0][:rows]
                kept = np.isfinite(values) & ~np.isin(
                    values, self._converter.codes(column.name).sure
                )
                return [
                    number_text(float(v)) if k else "" for v, k in zip(values, kept, strict=True)
                ]
        return cells

    def default_columns(self, x: str | None = None, y: str | None = None) -> tuple[str | None, str]:
        """The names of the columns that `pairs` takes for the same `x` and `y`.

        For one that is None, it is the column of that name, or else the first that holds
        measurements. With only one usable column, x is None.
        """
        defaults = DefaultColumns(self._converter, self.usable)
        return defaults.complete(self._resolve(x), self._resolve(y))

    def find(self, wanted: str) -> str:
        """The exact name of the column that is `wanted` by name, in any case, or number from 1."""
        return self._converter.resolve(wanted)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The text columns that hold few enough different words to be classes."""
        texts = (column for column in self._raw.columns if column.name not in self.usable)
        return tuple(
            each.name for each in texts if 2 <= len(set(sample_cells(each, 400))) <= _MAX_CLASSES
        )

    def classes(self, x: str, y: str) -> Pairs:
        """Take two columns as `Pairs` whose y numbers the classes in alphabetical order.

        Args:
            x: a column of numbers or dates, by name or number.
            y: one of `labels`.
        """
        if y not in self.labels:
            raise InputError(f"Column {quote(y)} does not hold 2 to {_MAX_CLASSES} class names.")
        cells = [cell.replace(STORED, "") for cell in self._columns[y].cells()]
        names = sorted(
            (cell for cell in set(cells) if not is_missing(cell)), key=lambda n: (fold(n), n)
        )
        if len(names) > _MAX_CLASSES:
            raise InputError(
                f"Column {quote(y)} has {len(names):,} classes; the limit is {_MAX_CLASSES}."
            )
        index = {name: float(k) for k, name in enumerate(names)}
        known = {y: np.array([index.get(cell, np.nan) for cell in cells])}
        return replace(self._pairs(self._resolve(x), y, known), classes=tuple(names))

    def pairs(self, x: str | None = None, y: str | None = None) -> Pairs:
        """Take two columns as `Pairs`. Rows that lack either value are skipped.

        Args:
            x: a column's name or its number from 1, or None for that of `default_columns`.
            y: the same for y.
        """
        chosen = self.default_columns(x, y)
        pairs = self._pairs(*chosen, {})
        defaults = [name for name, given in zip(chosen, (x, y), strict=True) if name and not given]
        return replace(pairs, notes=(*pairs.notes, *self._describe_passed_over(defaults)))

    def covariate_kinds(self) -> dict[str, CovariateKind]:
        """Each column that can be a covariate, as "number", "category" or "date"."""
        return covariate_kinds(self._converter)

    def records(
        self, x: Sequence[str], y: str | None, *, like: Mapping[str, str] | Records | None = None
    ) -> Records:
        """Take several covariates and y as `Records`. Only rows that lack y are skipped.

        Args:
            x: the covariates' columns, each by its name or its number from 1.
            y: the column of y, or None for covariates alone.
            like: the kinds to force on some columns, by name. Or it is the records of another
                table, whose kinds, decimal marks, date orders, missing codes and spellings are
                then used here.
        """
        return take_records(self._converter, x, y, like or {})

    def _pairs(self, x: str | None, y: str, known: dict[str, Floats]) -> Pairs:
        notes = self._raw.notes + ([] if known else self._describe_unusable(x))
        notes += self._converter.describe_ragged()
        keep = np.ones(len(self._columns[y].lines), dtype=bool)
        values: dict[str, Floats] = {}
        for name in (x, y):
            if name is not None and name not in values:
                values[name] = (
                    known[name]
                    if name in known
                    else self._converter.read(self._columns[name], notes)
                )
                finite = np.isfinite(values[name])
                notes += self._converter.describe_skipped(self._columns[name], keep & ~finite)
                keep &= finite
        if not keep.any():
            raise InputError(f"No row has a value in {' and '.join(map(quote, values))}.")
        return Pairs(
            x=np.zeros(int(keep.sum())) if x is None else values[x][keep],
            y=values[y][keep],
            x_label=None if x is None else self._converter.label(x),
            y_label=self._converter.label(y),
            skipped=len(self._raw.ragged_lines) + int((~keep).sum()),
            notes=tuple(dict.fromkeys(notes)),
        )

    def _resolve(self, wanted: str | None) -> str | None:
        if wanted is None:
            return None
        name = self._converter.resolve(wanted)
        if name not in self.usable:
            raise InputError(
                f"Column {quote(name)} does not hold numbers or dates; "
                f"choose from {quote_all(self.usable)}."
            )
        return name

    def _describe_unusable(self, x: str | None) -> list[str]:
        """Mention the columns that the user probably expected to be taken."""
        expected = [name for name in self.names if x is None or fold(name) in ("x", "y")]
        unusable = [name for name in expected if name not in self.usable]
        return [f"Found too few numbers or dates in {quote_all(unusable)}."] if unusable else []

    def _describe_passed_over(self, defaults: list[str]) -> list[str]:
        """Mention the columns left of the defaults that hold some values among their words."""
        last = max((self.names.index(n) for n in defaults if n in self.names), default=0)
        names = [
            column.name
            for column in self._raw.columns[:last]
            if column.name not in self.usable
            and any(is_value(c) or is_beyond_limit(c) for c in sample_cells(column, 100))
        ]
        advice = "if its words mean no value, add them to the missing codes"
        return [
            f"Passed over {quote(name)}, which holds too few numbers; {advice}."
            for name in names[:5]
        ]

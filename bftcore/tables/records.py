"""Take several covariates from a table: numbers, categories and dates, with their gaps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, cast, get_args

import numpy as np

from ..errors import InputError
from ..lattice.years import dates_of
from . import categories
from .cells import Floats, Integers, count_of, quote, quote_all
from .conversion import Converter, Precedent
from .dates import describe_years
from .kinds import Kind, sample_cells
from .names import fold

CovariateKind = Literal["number", "category", "date"]


@dataclass(frozen=True)
class Records:
    """Several covariates and y, as `Table.records` returns them.

    Args:
        x: each covariate's values, by name. They are floats, strings or datetime64, with NaN, None
            or NaT for a missing value.
        y: the values of y, or None if none was asked for.
        y_label: the name of y, with the unit that dates or times were converted to.
        skipped: the number of rows that were left out.
        notes: sentences that tell the user how the columns were read.
        kinds: "number", "category" or "date" for each covariate.
        rows: each record's place among the table's rows, from 0.
        lines: each record's line in the file, from 1.
        y_name: the name of y's column.
        precedents: how each column was read, so that a second table can be read alike.

    >>> from bftcore.tables import read_table
    >>> table = read_table('''town,area,price
    ... Vale,50,200
    ... Vale,60,NA
    ... Port,80,350''')
    >>> records = table.records(["town", "area"], "price")
    >>> records.x["town"].tolist(), records.lines.tolist(), records.skipped
    (['Vale', 'Port'], [2, 4], 1)
    """

    x: dict[str, np.ndarray]
    y: Floats | None
    y_label: str | None
    skipped: int
    notes: tuple[str, ...]
    kinds: dict[str, CovariateKind]
    rows: Integers
    lines: Integers
    y_name: str | None
    precedents: dict[str, Precedent] = field(repr=False)


def covariate_kinds(table: Converter) -> dict[str, CovariateKind]:
    return {name: kind for name in table.columns if (kind := _kind(table, name))}


def take_records(
    table: Converter, x: Sequence[str], y: str | None, like: Mapping[str, str] | Records
) -> Records:
    first = like if isinstance(like, Records) else None
    found = _find_columns(table, x, y, by_name=first is not None)
    # New rows go by the names of the first table, as the model does.
    keys = [*x, *([] if y is None else [y])] if first else found
    forced = like.kinds if isinstance(like, Records) else _forced_kinds(table, like)
    reader = _Reader(table, first)
    rows = np.arange(len(table.raw.columns[0].lines))
    values = None
    if y is not None:
        values = reader.outcome(keys[-1], found[-1])
        rows = rows[np.isfinite(values)]
    names = dict(zip(keys[: len(x)], found, strict=False))
    kinds = {key: forced.get(key) or _usable_kind(table, name) for key, name in names.items()}
    columns = {key: reader.covariate(key, name, kinds[key], rows) for key, name in names.items()}
    return Records(
        x=columns,
        y=None if values is None else values[rows],
        y_label=None if y is None else table.label(found[-1]),
        skipped=len(table.raw.ragged_lines) + len(table.raw.columns[0].lines) - len(rows),
        notes=tuple(dict.fromkeys(reader.notes)),
        kinds=kinds,
        rows=rows,
        lines=table.raw.columns[0].lines[rows],
        y_name=None if y is None else keys[-1],
        precedents=reader.precedents,
    )


def _kind(table: Converter, name: str) -> CovariateKind | None:
    column, kind = table.columns[name], table.kinds[name]
    if kind == "dates":
        return "date"
    if kind == "numbers" and any(map(categories.is_word, sample_cells(column, 200))):
        return "category" if categories.are_grades(categories.count_levels(column)) else "number"
    if kind != "text":
        return "number"
    counts = categories.count_levels(column)
    if categories.are_numbers_among_words(counts):
        return "number"
    return "category" if counts and not categories.are_identifiers(counts) else None


def _usable_kind(table: Converter, name: str) -> CovariateKind:
    if kind := _kind(table, name):
        return kind
    if not (counts := categories.count_levels(table.columns[name])):
        raise InputError(f"Column {quote(name)} is empty.")
    raise InputError(
        f"Column {quote(name)} has {len(counts):,} different texts in {counts.total():,} rows, "
        f"such as {quote(next(iter(counts)))}, so it names rows and cannot predict; leave it out."
    )


def _forced_kinds(table: Converter, like: Mapping[str, str]) -> dict[str, CovariateKind]:
    for kind in like.values():
        if kind not in get_args(CovariateKind):
            raise InputError(f"A kind is 'number', 'category' or 'date', not {quote(str(kind))}.")
    return {table.resolve(name): cast(CovariateKind, kind) for name, kind in like.items()}


def _find_columns(table: Converter, x: Sequence[str], y: str | None, by_name: bool) -> list[str]:
    if not x:
        raise InputError("Choose at least one column as x.")
    wanted = [*x, *([] if y is None else [y])]
    present = set(map(fold, table.columns))
    if by_name and (absent := [name for name in wanted if fold(name) not in present]):
        raise InputError(
            f"There is no column {quote_all(absent)}; the columns are {quote_all(table.names)}."
        )
    found = [table.resolve(name) for name in wanted]
    for place, name in enumerate(found):
        if name in found[:place]:
            role = "both as x and as y" if place == len(x) else "twice as x"
            raise InputError(f"Column {quote(name)} is chosen {role}.")
    return found


class _Reader:
    """Converts columns one by one, and gathers the notes on them."""

    def __init__(self, table: Converter, first: Records | None) -> None:
        self.table = table
        self.first = first
        self.notes = table.raw.notes + table.describe_ragged()
        self.precedents: dict[str, Precedent] = {}

    def outcome(self, key: str, name: str) -> Floats:
        if not self.first and self.table.kinds[name] == "text":
            usable = [each for each, kind in self.table.kinds.items() if kind != "text"]
            raise InputError(
                f"Column {quote(name)} does not hold numbers or dates; "
                f"choose y from {quote_all(usable)}."
            )
        values, table = self._values(key, name, self.table.kinds[name])
        lacking = ~np.isfinite(values)
        if lacking.all() and not self.first:
            raise InputError(f"No row has a value in {quote(name)}.")
        self.notes += table.describe_skipped(table.columns[name], lacking)
        return values

    def covariate(self, key: str, name: str, kind: CovariateKind, rows: Integers) -> np.ndarray:
        table, column = self.table, self.table.columns[name]
        if kind == "category":
            known = set(self.first.x.get(key, ())) - {None} if self.first else set()
            values, notes = categories.read_categories(column, table.missing or (), sorted(known))
            self.notes += notes
            lacking = np.array([value is None for value in values])
        else:
            own = table.kinds[name] if table.kinds[name] in ("times", "minutes") else "numbers"
            values, table = self._values(key, name, "dates" if kind == "date" else own)
            lacking = ~np.isfinite(values)
            values = np.where(lacking, np.nan, values)
        gaps = np.zeros_like(lacking)
        gaps[rows] = lacking[rows]
        if kind == "category" and gaps.any():
            count, line = count_of(int(gaps.sum()), "row"), column.lines[gaps.argmax()]
            self.notes.append(f"Kept {count} where {quote(name)} is missing, first on line {line}.")
        elif gaps.any():
            phrases = table.describe_gaps(column, gaps)
            if lacking.all() and (phrase := phrases.get(f"not a {kind}")):
                raise InputError(
                    f"Column {quote(name)} must hold {kind}s, but has none; it has {phrase}."
                )
            self.notes += [
                f"Kept {phrase}" + ("." if reason == "missing" else "; it counts as missing.")
                for reason, phrase in phrases.items()
            ]
        if not self.first:
            self.notes += _describe_useless(name, kind, values[rows][~lacking[rows]])
        if kind != "date":
            return values[rows]
        self.notes = [note for note in self.notes if note != describe_years(name)]
        return dates_of(values[rows])

    def _values(self, key: str, name: str, kind: Kind) -> tuple[Floats, Converter]:
        precedent = self.first.precedents.get(key) if self.first else None
        table = self.table.read_as(name, precedent.kind if precedent else kind, precedent)
        values = table.read(table.columns[name], self.notes)
        self.precedents[key] = table.precedent(name, values)
        return values, table


def _describe_useless(name: str, kind: CovariateKind, present: np.ndarray) -> list[str]:
    if not len(present):
        return [f"Column {quote(name)} has no value in these rows."]
    if (present == present[0]).all():
        return [f"Column {quote(name)} has only one value."]
    counts_rows = kind == "number" and len(present) > 20 and (np.diff(present) == 1).all()
    if counts_rows and present[0] in (0, 1):
        return [f"Column {quote(name)} counts the rows; leave it out unless their order matters."]
    return []

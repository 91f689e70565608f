"""The rows to learn from, as the flags choose them, and the fit to them."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...files import read_file
from ...lattice.years import dates_of
from ...tables import Pairs, Records, Table, read_table
from ...tables.cells import count_of, quote, quote_all

if TYPE_CHECKING:
    from ...prediction.estimator import ConditionalDensity


@dataclass(frozen=True)
class Training:
    """`rows` are `Pairs` for one x of numbers or dates with no weights, and `Records` otherwise."""

    table: Table
    x_names: tuple[str, ...]
    y_name: str
    rows: Pairs | Records
    weights: Array | None = None
    weight_name: str | None = None

    @property
    def x(self) -> Any:
        """The covariates as the estimator takes them."""
        return self.as_read(self.rows.x) if isinstance(self.rows, Pairs) else self.rows.x

    def as_read(self, x: Array) -> Any:
        """`Pairs` hold dates as decimal years. This makes dates of them again."""
        kinds = self.table.covariate_kinds()
        is_date = [kinds.get(name) for name in self.x_names] == ["date"]
        return {self.x_names[0]: dates_of(x)} if is_date else x

    def covariate(self, wanted: str, flag: str) -> str:
        name = self.table.find(wanted)
        if name not in self.x_names:
            raise InputError(
                f"{flag} names {quote(name)}, which is not an x; "
                f"choose from {quote_all(self.x_names)}"
            )
        return name

    def fit(self, options: Namespace, progress: Callable[[float], None]) -> "ConditionalDensity":
        period = self._setting(options.x_period, "--x-period")
        scale = self._setting(options.x_scale, "--x-scale")
        progress(0)
        from ...prediction.estimator import (
            ConditionalDensity,  # no other command needs scikit-learn
        )

        model = ConditionalDensity(
            period,
            options.y_period,
            x_scale=scale or "auto",
            y_scale=options.y_scale,
            y_bounds=(options.y_min, options.y_max),
        ).fit(self.x, self.rows.y, self.weights, progress=progress)
        x_label = (self.rows.x_label or "x") if isinstance(self.rows, Pairs) else model.labels_[0]
        model.labels_ = x_label, self.rows.y_label or self.y_name
        return model

    def _setting(self, given: list[tuple[str, Any]], flag: str) -> Any:
        """One value for one x, else a value for each x that is named."""
        values = {}
        for name, value in given:
            if not name and len(self.x_names) > 1:
                raise InputError(f"with several x, name the column, as in {flag} NAME={value}")
            values[self.covariate(name, flag) if name else "".join(self.x_names)] = value
        return next(iter(values.values()), None) if len(self.x_names) < 2 else values or None


def read_training(options: Namespace) -> Training:
    table = read_table(
        read_file(options.table),
        encoding=options.encoding,
        decimal=options.decimal,
        date_order=options.date_order,
        sheet=options.sheet,
        header_row=options.header_row,
        missing=options.missing,
    )
    codes = dict.fromkeys(map(table.find, options.category), "category")
    names = [table.find(each) for each in options.x]
    names += [name for name in codes if name not in names]
    y = options.y
    if len(names) < 2 and not codes and all(name in table.usable for name in names):
        given = next(iter(names), None)
        x, y = table.default_columns(given, y)
        if options.weight is None and not _shows_dates(options, table, x):
            pairs = table.pairs(given, options.y)
            if options.y and not given and x:
                pairs = replace(pairs, notes=(*pairs.notes, *_describe_unused(table, x, y)))
            return Training(table, (x,) if x else (), y, pairs)
        if x is None or (options.weight and not names and table.find(options.weight) == x):
            raise InputError("--weight needs an x; name one with --x")
        names = [x]
    elif y is None:
        called = [name for name in table.usable if name in ("y", "Y")]
        if not called:
            others = [name for name in table.usable if name not in names]
            raise InputError(f"name the column to predict with --y, from {quote_all(others)}")
        y = called[0]
    y = table.find(y)
    records = table.records(names, y, like=codes)
    if options.weight is None:
        return Training(table, tuple(names), y, records)
    weight = table.find(options.weight)
    return Training(table, tuple(names), y, records, _read_weights(table, weight, y), weight)


def _shows_dates(options: Namespace, table: Table, x: str | None) -> bool:
    """Whether one column of dates is reported as dates, in the form for several x."""
    as_years = options.x_period or options.x_scale or options.y_period
    if as_years or not (x and (options.predict or options.along)):
        return False
    return table.covariate_kinds().get(x) == "date"


def _describe_unused(table: Table, x: str, y: str) -> list[str]:
    unused = [name for name in table.covariate_kinds() if name not in (x, y)]
    advice = f"Only {quote(x)} is used. Name each column to use with --x, such as"
    return [f"{advice} {quote_all(unused)}."] if unused else []


def _read_weights(table: Table, name: str, y: str) -> Array:
    if name == y:
        raise InputError(f"column {quote(name)} cannot be both y and the weight")
    if table.covariate_kinds().get(name) != "number":
        raise InputError(f"the weight {quote(name)} must hold numbers")
    records = table.records([name], y)
    weights = records.x[name]
    for fault, rows in (("no number", np.isnan(weights)), ("negative", weights < 0)):
        if rows.any():
            raise InputError(
                f"the weight {quote(name)} is {fault} in {count_of(int(rows.sum()), 'row')}, "
                f"first on line {records.lines[rows.argmax()]}; a weight of 0 leaves a row out"
            )
    return weights

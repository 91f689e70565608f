"""Means and quantiles for the rows of a second table."""

import warnings
from argparse import Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError
from ...files import read_file, write_file
from ...reports.summary import LEVELS
from ...tables import Records
from ...tables.cells import count_of, quote, quote_all
from ...tables.new_rows import read_new_rows
from ...tables.writing import free_names, with_columns
from .results import INTERVALS, columns_of
from .training import Training

if TYPE_CHECKING:
    from ...prediction.estimator import ConditionalDensity

_ROWS_AT_ONCE = 5_000


class Prediction:
    """The table of --predict. It is read and checked at once, so a fault shows before the fit."""

    def __init__(self, options: Namespace, training: Training) -> None:
        first = _records_of(training)
        content = read_file(options.predict)
        try:
            self._new = read_new_rows(
                content,
                first,
                encoding=options.encoding,
                decimal=options.decimal,
                date_order=options.date_order,
                sheet=options.predict_sheet,
                missing=options.missing,
            )
        except InputError as error:
            raise InputError(f"in {options.predict!r}: {error}") from None
        self._file = options.out
        self._levels = np.array(options.levels or LEVELS)
        self._x = dict(self._new.records.x)
        self._notes = list(self._new.records.notes)
        self._unseen: dict[str, list[str]] = {}
        for name, kind in first.kinds.items():
            if kind == "category":
                self._blank_unseen(name, first.x[name])
            else:
                self._notes += _describe_beyond(name, self._x[name], first.x[name])

    def _blank_unseen(self, name: str, seen: np.ndarray) -> None:
        known = {None, *seen}
        unseen = np.array([value not in known for value in self._x[name]])
        if unseen.any():
            self._unseen[name] = list(dict.fromkeys(self._x[name][unseen]))
            self._x[name] = np.where(unseen, np.array(None), self._x[name])
            self._notes.append(
                f"In {count_of(int(unseen.sum()), 'row')}, {quote(name)} has a category that the "
                f"fit never saw, which counts as missing: {quote_all(self._unseen[name])}."
            )

    def _usable(self, model: "ConditionalDensity") -> np.ndarray:
        """The places of the records to predict. The fit with one plain x takes no missing x."""
        places = np.arange(len(self._new.records.rows))
        if not model.ensemble_.takes_missing:
            (x,) = self._x.values()
            lacking = int(np.isnan(x).sum())
            if lacking:
                self._notes.append(
                    f"In {count_of(lacking, 'row')} with no x, the new cells are empty."
                )
            return places[~np.isnan(x)]
        return places

    def _rows(self, places: np.ndarray) -> Any:
        return {name: column[places] for name, column in self._x.items()}

    def write(
        self, model: "ConditionalDensity", progress: Callable[[float], None]
    ) -> dict[str, Any]:
        """Write the file, and return the `predictions` of the result."""
        usable = self._usable(model)
        pieces = []
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            for start in range(0, max(len(usable), 1), _ROWS_AT_ONCE):
                progress(start / max(len(usable), 1))
                rows = self._rows(usable[start : start + _ROWS_AT_ONCE])
                columns = columns_of(model.distribution(rows), self._levels)
                pieces.append(np.column_stack(list(columns.values())))
            names = free_names(list(columns), self._new)
            values = np.full((len(self._new.records.rows), len(names)), np.nan)
            values[usable] = np.vstack(pieces)
            write_file(self._file, with_columns(self._new, names, values))
            scores = self._scores(model, usable)
        return {
            "file": self._file,
            "rows": len(self._new.cells),
            "columns": names,
            "unseen": self._unseen,
            "notes": list(dict.fromkeys([*self._notes, *(str(each.message) for each in caught)])),
            **scores,
        }

    def _scores(self, model: "ConditionalDensity", usable: np.ndarray) -> dict[str, Any]:
        observed = self._new.observed
        unscored = {"scored": 0, "error": None, "coverage": None}
        if not observed or observed.y is None:
            return unscored
        scored = np.isin(observed.rows, usable)
        if not scored.any():
            return unscored
        # Rows with no y are written all the same, so "skipped" would mislead.
        self._notes += [
            note.replace("Skipped", "Did not score", 1) if note.startswith("Skipped") else note
            for note in observed.notes
            if quote(observed.y_name or "").lower() in note.lower()
        ]
        rows = self._rows(observed.rows[scored])
        y = observed.y[scored]
        logs = model.logpdf(rows, y)
        impossible = int(np.isinf(logs).sum())
        if impossible:
            self._notes.append(f"In {count_of(impossible, 'row')}, y lies beyond a declared bound.")
        calibration = model.calibration(rows, y)
        return {
            "scored": len(y),
            "error": None if impossible else -float(logs.mean()),
            "coverage": {str(level): calibration.coverage(level) for level in INTERVALS},
        }


def _records_of(training: Training) -> Records:
    if isinstance(training.rows, Records):
        return training.rows
    if not training.x_names:
        raise InputError("--predict needs an x, but the table has only one usable column")
    (name,) = training.x_names
    kind = "date" if training.table.covariate_kinds()[name] == "date" else "number"
    return training.table.records([name], training.y_name, like={name: kind})


def _describe_beyond(name: str, new: np.ndarray, seen: np.ndarray) -> list[str]:
    seen = seen[~np.isnan(seen)]
    beyond = int(((new < seen.min()) | (new > seen.max())).sum()) if len(seen) else 0
    rows = count_of(beyond, "row")
    return [f"In {rows}, {quote(name)} lies beyond the values of the fit."] if beyond else []

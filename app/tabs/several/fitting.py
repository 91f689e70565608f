"""The fit of a table's columns, and its slices. All of this runs off the page's thread."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from bftcore import InputError, Scenario
from bftcore.reports.calibration import Calibration
from bftcore.reports.percentiles import round_percentiles
from bftcore.reports.summary import Summary

from ...compute.jobs import CancelledError, Job
from ...compute.scheduler import SCHEDULER
from .columns import Columns

if TYPE_CHECKING:
    from bftcore import ConditionalDensity

# All visitors share the server. The library itself has no such limits.
MAX_COLUMNS = 50
MAX_ROWS = 50_000
MAX_CELLS = 500_000
# The progress after the fit itself, and after the relevance. The calibration is the rest.
_FITTED = 0.9
_RANKED = 0.97


@dataclass(frozen=True)
class Slice:
    """p(y|x) along one covariate, with each other one at a value. None stands for missing."""

    along: str
    held: dict[str, Any]


@dataclass(frozen=True, eq=False)
class FittedColumns:
    """A fitted model, with all about it that the page shows, so that the page computes nothing.

    `covariates` come most relevant first. `stops` are the values that each slider offers.
    """

    columns: Columns
    model: "ConditionalDensity"
    covariates: dict[str, Any]
    relevance: dict[str, float]
    stops: dict[str, np.ndarray]
    typical: dict[str, Any]
    calibration: Calibration
    notes: tuple[str, ...]
    rows: int

    def summary(self, wanted: Slice) -> Summary:
        return self.model.summary(wanted.along, wanted.held)

    def scenario(self, wanted: Slice) -> Scenario:
        return self.model.scenario(wanted.along, wanted.held)


def fit_table(columns: Columns, job: Job) -> FittedColumns:
    from bftcore import ConditionalDensity  # scikit-learn is slow to import

    _check_size(len(columns.x), MAX_COLUMNS, "x columns", "untick some")
    with _turn_to_fit(job):
        records = columns.table.records(columns.x, columns.y)
        assert records.y is not None and records.y_label is not None
        rows = len(records.y)
        _check_size(rows, MAX_ROWS, "rows", "upload a sample")
        most = f"untick all but {MAX_CELLS // rows}"
        _check_size(rows * len(columns.x), MAX_CELLS, "values of x", most)
        job.report(0.0)
        model = ConditionalDensity()
        model.fit(records.x, records.y, progress=lambda done: job.report(_FITTED * done))
        model.labels_ = model.labels_[0], records.y_label
        relevance = model.relevance()
        job.report(_RANKED)
        calibration = model.calibration()
    by_name = {each.name: each for each in model.covariates_}
    covariates = {name: by_name[name] for name in relevance}
    stops = {
        name: round_percentiles(records.x[name], each.typical)
        for name, each in covariates.items()
        if each.kind != "category"
    }
    typical = {name: each.typical for name, each in covariates.items()}
    typical |= {k: v[np.abs(v - typical[k]).argmin()] for k, v in stops.items() if len(v)}
    notes = (*model.description_, *records.notes)
    return FittedColumns(
        columns, model, covariates, relevance, stops, typical, calibration, notes, rows
    )


def _check_size(count: int, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise InputError(
            f"the dashboard fits at most {limit:,} {what}, not {count:,}; {remedy}, "
            "or use bft fit, which takes more"
        )


@contextmanager
def _turn_to_fit(job: Job) -> Iterator[None]:
    """Wait until the server can take another fit. Until then the job reports no progress."""
    while not SCHEDULER.room_for_fits.acquire(timeout=0.1):
        if job.cancelled:
            raise CancelledError
    try:
        yield
    finally:
        SCHEDULER.room_for_fits.release()

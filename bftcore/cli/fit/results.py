"""What a fit found, as the object that --json prints."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...densities.distribution import Distribution
from ...reports.summary import LEVELS
from ...tables import Pairs
from .section import SHARES, SectionChoice
from .training import Training

if TYPE_CHECKING:
    from ...prediction.estimator import ConditionalDensity

INTERVALS = (0.5, 0.9)
_MAX_SCORED = 20_000


def result_of_one_x(model: "ConditionalDensity", training: Training) -> dict[str, Any]:
    pairs = training.rows
    assert isinstance(pairs, Pairs)
    at = np.unique(np.quantile(pairs.x, SHARES))
    some = slice(None, None, len(pairs.x) // _MAX_SCORED + 1)
    return {
        "x": pairs.x_label,
        **_of_the_fit(model, training),
        "train_error": -model.score(training.as_read(pairs.x[some]), pairs.y[some]),
        "at": at.tolist(),
        **_as_lists(model.distribution(training.as_read(at))),
    }


def result_of_several_x(
    model: "ConditionalDensity", training: Training, section: SectionChoice
) -> dict[str, Any]:
    rows = section.rows(model)
    calibration = model.calibration()
    return {
        "x": section.along,
        **_of_the_fit(model, training),
        "covariates": section.records.kinds,
        "weight": training.weight_name,
        "relevance": {name: float(value) for name, value in model.relevance().items()},
        "coverage": {str(level): float(calibration.coverage(level)) for level in INTERVALS},
        "held": {name: _plain(value) for name, value in section.held.items()},
        "at": [_plain(value) for value in rows[section.along]],
        **_as_lists(model.distribution(rows)),
    }


def columns_of(distribution: Distribution, levels: np.ndarray) -> dict[str, np.ndarray]:
    """For each row its statistics, its quantiles, and the probability of each point mass."""
    quantiles = distribution.quantile(levels[None]).T
    return (
        distribution.statistics()
        | {f"q{100 * level:02.9g}": each for level, each in zip(levels, quantiles, strict=True)}
        | {f"P(y={mass:.12g})": distribution.pdf(mass) for mass in distribution.masses}
    )


def _of_the_fit(model: "ConditionalDensity", training: Training) -> dict[str, Any]:
    rows = training.rows
    return {
        "y": rows.y_label,
        "points": len(rows.x if isinstance(rows, Pairs) else rows.rows),
        "skipped": rows.skipped,
        "notes": rows.notes,
        "description": model.description_,
        "rounding": model.ensemble_.rounding,
        "left_out_error": model.ensemble_.left_out_error,
        "weights": model.ensemble_.weights,
    }


def _as_lists(distribution: Distribution) -> dict[str, Any]:
    statistics = distribution.statistics()
    return {
        "levels": LEVELS.tolist(),
        "statistics": list(statistics),
        **{name: values.tolist() for name, values in statistics.items()},
        "quantiles": distribution.quantile(LEVELS[None]).tolist(),
        "masses": [
            {"value": mass, "probability": distribution.pdf(mass).tolist()}
            for mass in distribution.masses.tolist()
        ],
    }


def _plain(value: Any) -> float | str | None:
    """A covariate's value in JSON: a date is in ISO form, and a missing value is null."""
    if value is None or isinstance(value, str):
        return value
    if np.isnan(value):
        return None
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[s]")).removesuffix("T00:00:00")
    return float(value)

"""What a fit found, as the object that --json prints."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...prediction.one_x import Ensemble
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
        "train_error": -model.score(pairs.x[some], pairs.y[some]),
        "at": at.tolist(),
        "levels": LEVELS.tolist(),
        **_as_lists(model, predicted(model, at[:, None], LEVELS)),
    }


def result_of_several_x(
    model: "ConditionalDensity", training: Training, section: SectionChoice
) -> dict[str, Any]:
    rows, calibration = section.rows(model), model.calibration()
    return {
        "x": section.along,
        **_of_the_fit(model, training),
        "covariates": section.records.kinds,
        "weight": training.weight_name,
        "relevance": {name: float(value) for name, value in model.relevance().items()},
        "coverage": {str(level): float(calibration.coverage(level)) for level in INTERVALS},
        "held": {name: _plain(value) for name, value in section.held.items()},
        "at": [_plain(value) for value in rows[section.along]],
        "levels": LEVELS.tolist(),
        **_as_lists(model, predicted(model, rows, LEVELS)),
    }


def masses_of(model: "ConditionalDensity") -> list[float]:
    return [float(mass) for mass in model.ensemble_.outcome.repeats.masses]


def predicted(model: "ConditionalDensity", rows: Any, levels: np.ndarray) -> np.ndarray:
    """For each row its mean, its quantiles, and the probability of each point mass."""
    if isinstance(rows, dict) and isinstance(model.ensemble_, Ensemble):
        # Equal weights leave one plain x, which gives [row, level] for a column.
        rows = np.column_stack(list(rows.values()))
    mean = model.predict(rows)
    quantiles = model.quantile(rows, levels[None]).reshape(len(mean), len(levels))
    masses = (model.pdf(rows, np.full(len(mean), mass)) for mass in masses_of(model))
    return np.column_stack([mean, quantiles, *masses])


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


def _as_lists(model: "ConditionalDensity", values: np.ndarray) -> dict[str, Any]:
    mean, quantiles, masses = np.split(values, [1, 1 + len(LEVELS)], axis=1)
    return {
        "mean": mean[:, 0].tolist(),
        "quantiles": quantiles.tolist(),
        "masses": [
            {"value": mass, "probability": column.tolist()}
            for mass, column in zip(masses_of(model), masses.T, strict=True)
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

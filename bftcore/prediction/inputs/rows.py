"""The rows that are fitted: their weights, their copies and their order."""

from typing import Any

import numpy as np

from ...arrays import Array, own_generator
from ...errors import InputError
from . import samples
from .columns import Columns

MIN_POINTS = 5
_MOST_REPEATED = 20_000
_LEAST_WEIGHT = 1e-9
# If fewer of the distinct rows have an x of their own, equal rows are repeated measurements.
_DISTINCT_X_SHARE = 0.9
# Copies become one only if a row in so many is left. That count is kept within these limits.
_MOST_COPIES = 5
_FEWEST_DISTINCT = 5, 100
# Whole weights are frequencies if there are more than so many rows for each value of y.
_ROWS_PER_VALUE = 2


def checked_weights(sample_weight: Any, count: int) -> Array:
    if sample_weight is None:
        return np.ones(count)
    weights = samples.numbers(sample_weight, "sample_weight")
    if weights.ndim and weights.shape != (count,):
        raise InputError(f"sample_weight must have the shape ({count},), not {weights.shape}")
    if (weights < 0).any():
        raise InputError(f"sample_weight must not be negative, as {weights.min():g} is")
    if count and not weights.any():
        raise InputError("sample_weight is zero for every row")
    return np.broadcast_to(weights, count)


def check_points(count: int, y: Array, weights: Array) -> None:
    if count != len(y):
        raise InputError(f"x has {count} values but y has {len(y)}")
    y = y[weights > 0]
    if len(y) < MIN_POINTS:
        found = "1 sample" if len(y) == 1 else len(y)  # scikit-learn looks for these words
        raise InputError(f"an automatic fit needs at least {MIN_POINTS} points, not {found}")
    if not np.ptp(y):
        raise InputError(f"y is {y[0]:g} at every point, so it has no density")


def arranged(
    columns: Columns, y: Array, weights: Array, shuffled: bool = True
) -> tuple[np.ndarray, Array]:
    """The rows to fit and their weights, which sum to the effective number of rows.

    So only the weights' ratios matter. If `shuffled`, the given order has no effect, and copies of
    a row become one. Otherwise the rows keep their order.
    """
    if not shuffled and not np.ptp(weights):
        return np.arange(len(y)), np.ones(len(y))
    codes = [np.unique(each, return_inverse=True)[1] for each in (y, *columns.values())]
    order = np.lexsort([weights, *codes])
    order = order[weights[order] > 0]
    changes = np.diff(np.array(codes)[:, order], axis=1, prepend=-1) != 0
    firsts = np.flatnonzero(changes.any(axis=0))
    replicated = changes[1:].any(axis=0).sum() < _DISTINCT_X_SHARE * len(firsts)
    enough = len(firsts) >= np.clip(len(order) / _MOST_COPIES, *_FEWEST_DISTINCT)
    weights = weights[order]
    if shuffled and not replicated and enough:
        # Equal rows are then copies, and a row that is held out must not be predicted by its copy.
        order = order[firsts]
        weights = np.add.reduceat(weights, firsts)
    elif not (weights % 1).any() and len(firsts) == len(order) > _ROWS_PER_VALUE * len(
        np.unique(y)
    ):
        # A table of frequencies.
        times = np.ceil(weights * min(1, _MOST_REPEATED / weights.sum())).astype(int)
        order = np.repeat(order, times)
        weights = np.repeat(weights / times, times)
    weights = np.maximum(weights / weights.max(), _LEAST_WEIGHT)
    final = own_generator().permutation(len(order)) if shuffled else np.argsort(order)
    return order[final], (weights * weights.sum() / (weights @ weights))[final]


def taken(columns: Columns, rows: np.ndarray | slice) -> Columns:
    return {name: column[rows] for name, column in columns.items()}

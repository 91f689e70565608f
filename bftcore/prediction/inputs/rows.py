"""The rows that are fitted: their weights, their copies and their order."""

from typing import Any

import numpy as np

from ...arrays import Array, own_generator
from ...errors import InputError
from . import samples
from .columns import Columns

_MOST_REPEATED = 20_000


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


def arranged(columns: Columns, y: Array, weights: Array) -> tuple[np.ndarray, Array]:
    """The rows to fit and their weights, shuffled in a way that the given order does not affect.

    The weights sum to the effective number of rows, so that only their ratios matter.
    """
    codes = [np.unique(each, return_inverse=True)[1] for each in (y, *columns.values())]
    order = np.lexsort([weights, *codes])
    order = order[weights[order] > 0]
    changes = np.diff(np.array(codes)[:, order], axis=1, prepend=-1) != 0
    firsts = np.flatnonzero(changes.any(axis=0))
    replicated = changes[1:].any(axis=0).sum() < 0.9 * len(firsts)
    weights = weights[order]
    if not replicated and len(firsts) >= max(5, min(len(order) / 5, 100)):
        # Equal rows are then copies, and a row that is held out must not be predicted by its copy.
        order, weights = order[firsts], np.add.reduceat(weights, firsts)
    elif not (weights % 1).any() and len(firsts) == len(order) > 2 * len(np.unique(y)):
        # A table of frequencies.
        times = np.ceil(weights * min(1, _MOST_REPEATED / weights.sum())).astype(int)
        order, weights = np.repeat(order, times), np.repeat(weights / times, times)
    weights = np.maximum(weights / weights.max(), 1e-9)
    shuffled = own_generator().permutation(len(order))
    return order[shuffled], (weights * weights.sum() / (weights @ weights))[shuffled]


def taken(columns: Columns, rows: np.ndarray | slice) -> Columns:
    return {name: column[rows] for name, column in columns.items()}

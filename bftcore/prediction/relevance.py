"""How much each covariate matters to p(y|x)."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array, own_generator
from .inputs.columns import Columns

_LEVELS = np.array([[0.1, 0.3, 0.5, 0.7, 0.9]])
# The covariates share these rows, within the limits for each.
_ROWS_IN_ALL = 2500
_ROWS_LIMITS = (60, 300)
# Draws from which the usual distance between the y of two rows is estimated.
_DRAWS = 20_000


def relevance(
    quantiles: Callable[[Columns, Array], Array], columns: Columns, y: Array, weights: Array
) -> dict[str, float]:
    """How far the quantiles move when a covariate takes another row's value, the greatest first.

    The distance is in ranks of y, so that a long tail does not decide it, and relative to that
    between the y of two rows.
    """
    rng = own_generator()
    count = int(np.clip(_ROWS_IN_ALL / len(columns), *_ROWS_LIMITS))
    chances = weights / weights.sum()
    rows, *others = rng.choice(len(y), (3, count), p=chances)
    values, which, times = np.unique(y, return_inverse=True, return_counts=True)
    ranks = np.cumsum(times) - times / 2
    drawn = rng.choice(ranks[which], _DRAWS, p=chances)
    apart = np.abs(np.diff(drawn)).mean()
    found = {}
    for name in columns:
        # Both take another row's value, since the fit follows a row's own more closely.
        chosen = {
            other: np.concatenate(others if other == name else [rows, rows]) for other in columns
        }
        moved = quantiles({other: columns[other][at] for other, at in chosen.items()}, _LEVELS)
        first, second = np.split(np.interp(moved, values, ranks), 2)
        found[name] = float(np.abs(first - second).mean() / apart) if apart else 0.0
    return dict(sorted(found.items(), key=lambda item: -item[1]))

"""How much each covariate matters to p(y|x)."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array, own_generator
from .inputs.columns import Columns

_LEVELS = np.array([[0.1, 0.3, 0.5, 0.7, 0.9]])


def relevance(
    quantiles: Callable[[Columns, Array], Array], columns: Columns, y: Array, weights: Array
) -> dict[str, float]:
    """How far the quantiles move when a covariate takes another row's value, the greatest first.

    The distance is in ranks of y, so that a long tail does not decide it, and relative to that
    between the y of two rows.
    """
    rng, count = own_generator(), int(np.clip(2500 / len(columns), 60, 300))
    rows, *others = rng.choice(len(y), (3, count), p=weights / weights.sum())
    values, which, times = np.unique(y, return_inverse=True, return_counts=True)
    ranks = np.cumsum(times) - times / 2
    apart = np.abs(np.diff(rng.choice(ranks[which], 20_000, p=weights / weights.sum()))).mean()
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

"""The centre of y: an additive model, a Gaussian field and boosted trees, stacked."""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from ...arrays import Array
from .additive import Additive
from .kernel import GaussianField
from .trees import Boosting

# Only the trees learn from more rows than these, and only these have held-out predictions.
SAMPLE = 15_000
# Trees take a category with more levels than this as one column of codes.
_FEW_LEVELS = 12
# In left-out log-likelihood. Less can be chance.
_LEAST_GAIN = 2.5


def for_trees(features: Array, groups: np.ndarray) -> Array:
    wide = np.flatnonzero(np.bincount(groups) > _FEW_LEVELS)
    codes = [features[:, groups == g] @ np.arange(1.0, np.sum(groups == g) + 1) for g in wide]
    return np.column_stack([features[:, ~np.isin(groups, wide)], *codes])


def stacking_weights(predictions: Array, y: Array, weights: Array) -> Array:
    """Shares that sum to 1, by non-negative least squares in which large residuals count less.

    The first prediction is the plainest. The others get their shares only as far as they beat it.
    """
    errors, damping = predictions - y[:, None], np.ones(len(y))
    for _ in range(3):
        rows = errors * np.sqrt(weights * damping)[:, None]
        rows /= np.linalg.norm(rows) + 1e-300
        # The least of |rows w|² + (Σw − 1)² is a multiple of that with Σw = 1.
        found = optimize.nnls(np.vstack([rows, np.ones(rows.shape[1])]), np.append(0 * y, 1))[0]
        found /= found.sum()
        sizes = np.abs(errors @ found)
        damping = 1 / (1 + (sizes / (3 * np.median(sizes) + 1e-12)) ** 2) ** 0.5
    plain, mixed = (
        (weights * damping) @ each**2 + 1e-300 for each in (errors[:, 0], errors @ found)
    )
    trust = special.expit(weights.sum() / 2 * np.log(plain / mixed) - _LEAST_GAIN)
    return trust * found + (1 - trust) * np.eye(len(found))[0]


class Centre:
    """Gives [row, 3]: the centre, the field's doubt, and how far the three centres disagree.

    `left_out` has the same for the sample's rows, each as if it had not been fitted.
    """

    def __init__(
        self,
        features: Array,
        groups: np.ndarray,
        y: Array,
        weights: Array,
        additive: Additive,
        progress: Callable[[float], None],
    ) -> None:
        self._groups, self._additive, count = groups, additive, len(additive.left_out)
        rest = [additive(features[at : at + SAMPLE]) for at in range(count, len(y), SAMPLE)]
        start = np.concatenate([additive.left_out, *rest])
        # Least squares would chase an outlier, so it is drawn in.
        reach = 6 * np.quantile(np.abs(y - start), 0.9) + 1e-9
        tame = start + reach * np.tanh((y - start) / reach)
        self._field = field = GaussianField(
            features[:count], groups, tame[:count], weights[:count], additive.importance,
            lambda: progress(0.1),
        )  # fmt: skip
        y, sample_weights, rounds = y[:count], weights[:count], iter(np.linspace(0.5, 1, 31))

        def centres(boosted: Array) -> Array:
            return np.column_stack([additive.left_out, field.left_out, (start + boosted)[:count]])

        def useful(boosted: Array) -> bool:
            progress(next(rounds))
            return bool(stacking_weights(centres(boosted), y, sample_weights)[2] > 0.1)

        self._trees = Boosting(for_trees(features, groups), tame - start, weights, useful)
        self.shares = stacking_weights(centres(self._trees.left_out), y, sample_weights)
        self.left_out = self._summed(centres(self._trees.left_out), field.left_out_doubt)

    def _summed(self, centres: Array, doubt: Array) -> Array:
        return np.column_stack(
            [centres @ self.shares, doubt, np.abs(centres[:, 1] - centres[:, 2])]
        )

    def __call__(self, features: Array) -> Array:
        start, (field, doubt) = self._additive(features), self._field(features)
        boosted = start + self._trees(for_trees(features, self._groups))
        return self._summed(np.column_stack([start, field, boosted]), doubt)

    def unfamiliar(self, features: Array, doubt: Array, outside: np.ndarray) -> Array:
        """The variance of y at rows that lie farther from all others than any fitted row did.

        `doubt` must be right for all but the rows `outside`.
        """
        doubt = doubt.copy()
        doubt[outside] = self._field(features[outside])[1]
        return (1 - self.shares[0]) * np.maximum(doubt**2 - self.left_out[:, 1].max() ** 2, 0)

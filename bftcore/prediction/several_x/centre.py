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
_STACKING_ROUNDS = 3
# In stacking, residuals beyond this many times their median size count less.
_DAMPING_KNEE = 3
# Outliers are drawn in to a multiple of this quantile of the residuals' sizes.
_REACH_LEVEL = 0.9
_REACH_FACTOR = 6
# Trees with no greater share in the stack deserve no more rounds.
_USEFUL_SHARE = 0.1
# The progress that is reported during the field, and each time that the trees are judged.
_FIELD_PROGRESS = 0.1
_TREES_PROGRESS = np.linspace(0.5, 1, 31)
# Guards against division by zero.
_LEAST_NORM = 1e-300
_LEAST_KNEE = 1e-12
_LEAST_REACH = 1e-9


def for_trees(features: Array, groups: np.ndarray) -> Array:
    wide = np.flatnonzero(np.bincount(groups) > _FEW_LEVELS)
    codes = [features[:, groups == g] @ np.arange(1.0, np.sum(groups == g) + 1) for g in wide]
    return np.column_stack([features[:, ~np.isin(groups, wide)], *codes])


def stacking_weights(predictions: Array, y: Array, weights: Array) -> Array:
    """Shares that sum to 1, by non-negative least squares in which large residuals count less.

    The first prediction is the plainest. The others get their shares only as far as they beat it.
    """
    errors = predictions - y[:, None]
    damping = np.ones(len(y))
    for _ in range(_STACKING_ROUNDS):
        rows = errors * np.sqrt(weights * damping)[:, None]
        rows /= np.linalg.norm(rows) + _LEAST_NORM
        # The least of |rows w|² + (Σw − 1)² is a multiple of that with Σw = 1.
        found = optimize.nnls(np.vstack([rows, np.ones(rows.shape[1])]), np.append(0 * y, 1))[0]
        found /= found.sum()
        sizes = np.abs(errors @ found)
        knee = _DAMPING_KNEE * np.median(sizes) + _LEAST_KNEE
        damping = 1 / (1 + (sizes / knee) ** 2) ** 0.5
    plain = (weights * damping) @ errors[:, 0] ** 2 + _LEAST_NORM
    mixed = (weights * damping) @ (errors @ found) ** 2 + _LEAST_NORM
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
        self._groups = groups
        self._additive = additive
        count = len(additive.left_out)
        rest = [additive(features[at : at + SAMPLE]) for at in range(count, len(y), SAMPLE)]
        start = np.concatenate([additive.left_out, *rest])
        # Least squares would chase an outlier, so it is drawn in.
        reach = _REACH_FACTOR * np.quantile(np.abs(y - start), _REACH_LEVEL) + _LEAST_REACH
        tame = start + reach * np.tanh((y - start) / reach)
        self._field = field = GaussianField(
            features[:count],
            groups,
            tame[:count],
            weights[:count],
            additive.importance,
            lambda: progress(_FIELD_PROGRESS),
        )
        y = y[:count]
        sample_weights = weights[:count]
        rounds = iter(_TREES_PROGRESS)

        def centres(boosted: Array) -> Array:
            return np.column_stack([additive.left_out, field.left_out, (start + boosted)[:count]])

        def useful(boosted: Array) -> bool:
            progress(next(rounds))
            shares = stacking_weights(centres(boosted), y, sample_weights)
            return bool(shares[2] > _USEFUL_SHARE)

        self._trees = Boosting(for_trees(features, groups), tame - start, weights, useful)
        self.shares = stacking_weights(centres(self._trees.left_out), y, sample_weights)
        self.left_out = self._summed(centres(self._trees.left_out), field.left_out_doubt)

    def _summed(self, centres: Array, doubt: Array) -> Array:
        return np.column_stack(
            [centres @ self.shares, doubt, np.abs(centres[:, 1] - centres[:, 2])]
        )

    def __call__(self, features: Array) -> Array:
        start = self._additive(features)
        field, doubt = self._field(features)
        boosted = start + self._trees(for_trees(features, self._groups))
        return self._summed(np.column_stack([start, field, boosted]), doubt)

    def unfamiliar(self, features: Array, doubt: Array, outside: np.ndarray) -> Array:
        """The variance of y at rows that lie farther from all others than any fitted row did.

        `doubt` must be right for all but the rows `outside`.
        """
        doubt = doubt.copy()
        doubt[outside] = self._field(features[outside])[1]
        return (1 - self.shares[0]) * np.maximum(doubt**2 - self.left_out[:, 1].max() ** 2, 0)

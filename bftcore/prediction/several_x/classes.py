"""The probabilities of a few classes of rows, such as the point masses of y."""

import numpy as np
from scipy import special

from ...arrays import Array
from ..members.mixture import stack
from .additive import AdditiveBasis, logistic
from .centre import for_trees
from .trees import Forest

# No class is ever quite certain, or quite impossible.
_MOST_LOG_ODDS = 25
_LEAST_SHARE = 1e-12
_ROWS_PER_LEAF = 3
# Every class is counted this much more often than it was seen.
_PRIOR_COUNT = 0.5


class AdditiveShares:
    """Each class in turn takes a logistic share of what the earlier ones left.

    `membership` and `left_out` are [row, class].
    """

    def __init__(
        self, basis: AdditiveBasis, design: Array, membership: Array, weights: Array
    ) -> None:
        self._basis = basis
        remaining = np.cumsum(membership[:, ::-1], axis=1)[:, ::-1]
        fits = [
            logistic(basis, design, own / np.maximum(left, _LEAST_SHARE), weights * left)
            for own, left in zip(membership.T[:-1], remaining.T, strict=False)
        ]
        self._coefficients, odds = (np.column_stack(part) for part in zip(*fits, strict=True))
        self.left_out = _in_turn(odds)

    def __call__(self, features: Array) -> Array:
        return _in_turn(self._basis(features) @ self._coefficients)


def _in_turn(odds: Array) -> Array:
    odds = np.clip(odds, -_MOST_LOG_ODDS, _MOST_LOG_ODDS)
    left = np.pad(np.cumprod(special.expit(-odds), axis=1), ((0, 0), (1, 0)), constant_values=1)
    return left * np.pad(special.expit(odds), ((0, 0), (0, 1)), constant_values=1)


class ClassShares:
    """An additive model, a forest and the overall shares, weighted by how well each predicts.

    Besides the features they see the `centre` of y. `left_out` is [row, class].
    """

    def __init__(
        self,
        features: Array,
        groups: np.ndarray,
        centre: Array,
        membership: Array,
        weights: Array,
    ) -> None:
        self._groups = groups
        self._limits = (centre.min(), centre.max())
        smooth, coarse = self._inputs(features, centre)
        basis = AdditiveBasis(
            smooth, np.append(groups, groups.max() + 1), membership.argmax(axis=1) + 0.0
        )
        self._additive = AdditiveShares(basis, basis(smooth), membership, weights)
        self._forest = Forest(coarse, membership, weights, _ROWS_PER_LEAF)
        total = weights.sum() + membership.shape[1] * _PRIOR_COUNT
        self._overall = (weights @ membership + _PRIOR_COUNT) / total
        each = self._each(self._additive.left_out, self._forest.left_out)
        self._weights = stack(np.log(np.vecdot(each, membership) + _LEAST_SHARE), weights)
        self.left_out = self._mixed(each)

    def _inputs(self, features: Array, centre: Array) -> tuple[Array, Array]:
        centre = np.clip(centre, *self._limits)
        coarse = for_trees(features, self._groups)
        return np.column_stack([features, centre]), np.column_stack([coarse, centre])

    def _each(self, additive: Array, forest: Array) -> Array:
        return np.array(np.broadcast_arrays(additive, forest, self._overall))

    def _mixed(self, each: Array) -> Array:
        shares = np.tensordot(self._weights, each, axes=1)
        return shares / shares.sum(axis=1, keepdims=True)

    def __call__(self, features: Array, centre: Array) -> Array:
        smooth, coarse = self._inputs(features, centre)
        return self._mixed(self._each(self._additive(smooth), self._forest(coarse)))

"""scikit-learn's randomised regression trees, boosted or averaged, with held-out predictions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.tree import ExtraTreeRegressor

from ...arrays import Array, own_generator

# Predictions are made for this many rows, and this many pairs of row and tree, at a time.
_BATCH = 2000
_CELLS = 100_000
# A split chooses among this share of the features, but among no fewer than this number.
_FEATURE_SHARE = 0.5
_FEWEST_FEATURES = 16

# Boosting.
_ROUNDS = 300
_RATE = 0.15
_ROWS_PER_LEAF = 3
# The depth grows with the binary logarithm of the number of rows.
_DEPTH_PER_DOUBLING = 1.5
_DEPTH_OFFSET = 8
_DEPTH_LIMITS = (3, 12)
# The number of folds goes by the number of rows.
_FEW_ROWS = 200
_MODERATE_ROWS = 1000
_MANY_ROWS = 20_000
_FOLDS = 5
_FOLDS_OF_MODERATE = 10
_FOLDS_OF_MANY = 3
# From this many rows, a tree sees only a share of them.
_SUBSAMPLED_FROM = 1500
_SUBSAMPLE = 0.7
# A tree sees at most about this many rows. Half as many again are drawn, as a fold is held out.
_MOST_ROWS = 30_000
_MOST_DRAWN = 1.5 * _MOST_ROWS
# A round is the best so far if its error is below this share of the last best one's.
_IMPROVEMENT = 0.999
# Boosting stops at a multiple of the best round plus the patience, which is less for few rows.
_OVERRUN = 1.1
_PATIENCE = 15
_ROUNDS_BETWEEN_ASKING = 10
_ROUNDS_ON_TRUST = 50

# The forest, whose trees come in pairs.
_FOREST_DEPTH = 20
_ROWS_PER_PAIR = 3
_FEWEST_PAIRS = 5
_MOST_PAIRS = 60
_LARGE_FOREST_ROWS = 5000
_MOST_PAIRS_OF_LARGE = 40


class Trees:
    """The sum of some trees. As plain arrays, they unpickle under any later scikit-learn."""

    def __init__(self, trees: list[Any], factor: float) -> None:
        sizes = [tree.node_count for tree in trees]
        self._roots = np.cumsum([0, *sizes[:-1]])
        self._depth = max(tree.max_depth for tree in trees)

        def joined(name: str) -> np.ndarray:
            return np.concatenate([getattr(tree, name) for tree in trees])

        children = np.column_stack([joined("children_left"), joined("children_right")])
        # A leaf leads to itself, so that all trees can be walked in step.
        own = np.arange(len(children))[:, None]
        children = np.where(children < 0, own, children + np.repeat(self._roots, sizes)[:, None])
        self._children = children.ravel().astype(np.int32)
        self._features = np.maximum(joined("feature"), 0).astype(np.int16)
        self._thresholds = joined("threshold").astype(np.float32)
        self._values = (factor * joined("value")[:, :, 0]).astype(np.float32)

    def __call__(self, features: Array) -> Array:
        """[row, output]"""
        found = np.zeros((len(features), self._values.shape[1]))
        # A few trees at a time stay in the processor's cache.
        for start in range(0, len(features), _BATCH):
            rows = features[start : start + _BATCH].astype(np.float32)
            offsets = np.arange(len(rows)) * rows.shape[1]
            for roots in np.array_split(self._roots, len(self._roots) * len(rows) // _CELLS + 1):
                nodes = np.repeat(roots[:, None], len(rows), axis=1)
                for _ in range(self._depth):
                    values = rows.take(offsets + self._features.take(nodes))
                    right = values > self._thresholds.take(nodes)
                    nodes = self._children.take(2 * nodes + right)
                found[start : start + _BATCH] += self._values[nodes].sum(axis=0, dtype=float)
        return found


def _grown(x: np.ndarray, y: Array, weights: Array, seeds: Any, **settings: Any) -> Any:
    """Rows of no weight are left out."""
    features = min(x.shape[1], max(_FEWEST_FEATURES, int(x.shape[1] * _FEATURE_SHARE)))
    tree = ExtraTreeRegressor(random_state=seeds, max_features=features, **settings)
    return tree.fit(x, y, weights, check_input=False).tree_


def _boosting_folds(count: int) -> int:
    if _FEW_ROWS < count <= _MODERATE_ROWS:
        return _FOLDS_OF_MODERATE
    return _FOLDS if count < _MANY_ROWS else _FOLDS_OF_MANY


class Boosting:
    """Trees that each fit what the earlier ones left. The folds grow in step, and stop together.

    `useful` is asked from time to time whether these left-out predictions deserve more trees.
    """

    def __init__(
        self, features: Array, y: Array, weights: Array, useful: Callable[[Array], bool]
    ) -> None:
        x = features.astype(np.float32)
        count = len(y)
        folds = _boosting_folds(count)
        rows = np.arange(count)
        rng = own_generator()
        seeds = np.random.RandomState(0)
        depth = int(np.clip(_DEPTH_PER_DOUBLING * np.log2(count) - _DEPTH_OFFSET, *_DEPTH_LIMITS))
        share = min(1.0 if count < _SUBSAMPLED_FROM else _SUBSAMPLE, _MOST_DRAWN / count)
        settings = {"max_depth": depth, "min_samples_leaf": _ROWS_PER_LEAF}
        patience = _PATIENCE * min(count / _FEW_ROWS, 1)
        fits = np.zeros((folds, count))
        trees = []
        self.left_out = np.zeros(count)
        best = 1
        least = np.inf
        for turn in range(1, _ROUNDS + 1):
            for fold, fit in enumerate(fits):
                taught = weights * (rows % folds != fold) * (rng.random(count) < share)
                trees.append(_grown(x, y - fit, taught, seeds, **settings))
                fit += _RATE * trees[-1].predict(x)[:, 0]
            left_out = fits[rows % folds, rows]
            error = float(weights @ (y - left_out) ** 2)
            if error < _IMPROVEMENT * least:
                self.left_out = left_out
                best = turn
                least = error
            if turn > _OVERRUN * best + patience:
                break
            # It is asked in the early rounds too, since it may report progress.
            useless = turn % _ROUNDS_BETWEEN_ASKING == 0 and not useful(left_out)
            if useless and turn >= _ROUNDS_ON_TRUST:
                break
        self._trees = Trees(trees[: best * folds], _RATE / folds)

    def __call__(self, features: Array) -> Array:
        return self._trees(features)[:, 0]


class Forest:
    """An average of trees, each on about half of the rows. `y` and `left_out` are [row, output]."""

    def __init__(self, features: Array, y: Array, weights: Array, leaf: int) -> None:
        x = features.astype(np.float32)
        rng = own_generator()
        seeds = np.random.RandomState(0)
        trees = []
        total = np.zeros(y.shape)
        most = _MOST_PAIRS if len(y) < _LARGE_FOREST_ROWS else _MOST_PAIRS_OF_LARGE
        pairs = int(np.clip(len(y) / _ROWS_PER_PAIR, _FEWEST_PAIRS, most))
        settings = {"max_depth": _FOREST_DEPTH, "min_samples_leaf": leaf}
        for _ in range(pairs):
            half = rng.permutation(len(y)) % 2 == 0
            for taught in (half, ~half):
                trees.append(_grown(x, y, weights * taught, seeds, **settings))
                total[~taught] += trees[-1].predict(x[~taught]).reshape(-1, y.shape[1])
        self.left_out = total / pairs
        self._trees = Trees(trees, 1 / len(trees))

    def __call__(self, features: Array) -> Array:
        return self._trees(features)

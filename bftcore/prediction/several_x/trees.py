"""scikit-learn's randomised regression trees, boosted or averaged, with held-out predictions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn.tree import ExtraTreeRegressor

from ...arrays import Array, own_generator

_CELLS = 100_000
_ROUNDS, _RATE, _PATIENCE = 300, 0.15, 15
# A tree sees at most this many rows.
_MOST_ROWS = 30_000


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
        for start in range(0, len(features), 2000):
            rows = features[start : start + 2000].astype(np.float32)
            offsets = np.arange(len(rows)) * rows.shape[1]
            for roots in np.array_split(self._roots, len(self._roots) * len(rows) // _CELLS + 1):
                nodes = np.repeat(roots[:, None], len(rows), axis=1)
                for _ in range(self._depth):
                    right = rows.take(offsets + self._features.take(nodes)) > self._thresholds.take(
                        nodes
                    )
                    nodes = self._children.take(2 * nodes + right)
                found[start : start + 2000] += self._values[nodes].sum(axis=0, dtype=float)
        return found


def _grown(x: np.ndarray, y: Array, weights: Array, seeds: Any, **settings: Any) -> Any:
    """Rows of no weight are left out."""
    features = min(x.shape[1], max(16, x.shape[1] // 2))
    tree = ExtraTreeRegressor(random_state=seeds, max_features=features, **settings)
    return tree.fit(x, y, weights, check_input=False).tree_


class Boosting:
    """Trees that each fit what the earlier ones left. The folds grow in step, and stop together.

    `useful` is asked from time to time whether these left-out predictions deserve more trees.
    """

    def __init__(
        self, features: Array, y: Array, weights: Array, useful: Callable[[Array], bool]
    ) -> None:
        x, count = features.astype(np.float32), len(y)
        folds = 10 if 200 < count <= 1000 else 5 if count < 20_000 else 3
        rows, rng, seeds = np.arange(count), own_generator(), np.random.RandomState(0)
        depth = int(np.clip(1.5 * np.log2(count) - 8, 3, 12))
        share = min(1.0 if count < 1500 else 0.7, 1.5 * _MOST_ROWS / count)
        fits, trees = np.zeros((folds, count)), []
        self.left_out, best, least = np.zeros(count), 1, np.inf
        for turn in range(1, _ROUNDS + 1):
            for fold, fit in enumerate(fits):
                taught = weights * (rows % folds != fold) * (rng.random(count) < share)
                trees.append(_grown(x, y - fit, taught, seeds, max_depth=depth, min_samples_leaf=3))
                fit += _RATE * trees[-1].predict(x)[:, 0]
            left_out = fits[rows % folds, rows]
            if (error := float(weights @ (y - left_out) ** 2)) < 0.999 * least:
                self.left_out, best, least = left_out, turn, error
            if turn > 1.1 * best + _PATIENCE * min(count / 200, 1) or (
                turn % 10 == 0 and not useful(left_out) and turn >= 50
            ):
                break
        self._trees = Trees(trees[: best * folds], _RATE / folds)

    def __call__(self, features: Array) -> Array:
        return self._trees(features)[:, 0]


class Forest:
    """An average of trees, each on about half of the rows. `y` and `left_out` are [row, output]."""

    def __init__(self, features: Array, y: Array, weights: Array, leaf: int) -> None:
        x, rng, seeds = features.astype(np.float32), own_generator(), np.random.RandomState(0)
        trees, total = [], np.zeros(y.shape)
        pairs = int(np.clip(len(y) / 3, 5, 60 if len(y) < 5000 else 40))
        for _ in range(pairs):
            half = rng.permutation(len(y)) % 2 == 0
            for taught in (half, ~half):
                trees.append(
                    _grown(x, y, weights * taught, seeds, min_samples_leaf=leaf, max_depth=20)
                )
                total[~taught] += trees[-1].predict(x[~taught]).reshape(-1, y.shape[1])
        self.left_out, self._trees = total / pairs, Trees(trees, 1 / len(trees))

    def __call__(self, features: Array) -> Array:
        return self._trees(features)

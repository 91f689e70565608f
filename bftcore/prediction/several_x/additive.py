"""A sum of one curve for each feature, in which evidence switches off the terms of no use."""

import numpy as np
from scipy import linalg, special

from ...arrays import Array
from ...lattice.splines import Splines
from ..members.space import fellner_schall
from ..values.coordinates import Span
from .folds import folds

# The noise is Student's t with this many degrees of freedom, so that outliers pull little.
_FREEDOM = 5.0
_MOST_CURVES = 40


class AdditiveBasis:
    """A constant, each feature, and the bends of those that have more than two values.

    Each column belongs to one of the `terms`, whose strength times its `roughness` is its prior
    precision. `groups` gives each term's group of features, or −1 for the constant.
    """

    def __init__(self, features: Array, groups: np.ndarray, y: Array) -> None:
        distinct = np.array([len(np.unique(each)) for each in features[:2000].T], dtype=int)
        curved = np.flatnonzero(distinct > 2)
        if len(curved) > _MOST_CURVES:
            curved = curved[np.argsort([-dependence(features[:, j], y) for j in curved])]
            curved = curved[:_MOST_CURVES]
        count = int(np.clip(min(120 / max(len(curved), 1), len(features) / 8), 7, 30))
        self._means = features.mean(axis=0)
        self._curves = [
            (
                j,
                Span(features[:, j], features[:2000, j], False),
                Splines(min(count, distinct[j] + 2)),
            )
            for j in curved
        ]
        straight = groups.max(initial=-1) + 1
        terms, roughness = [np.zeros(1, int), 1 + groups], [np.ones(1 + len(groups))]
        for number, (_, _, splines) in enumerate(self._curves):
            terms.append(np.full(splines.count - 2, 1 + straight + number))
            roughness.append(splines.modes(2)[0][2:])
        self.terms, self.roughness = np.concatenate(terms), np.concatenate(roughness)
        self.groups = np.concatenate([[-1], np.arange(straight), groups[curved]])
        self.is_bend = np.arange(len(self.groups)) > straight

    def __call__(self, features: Array) -> Array:
        """[row, column]. Beyond the data only the straight parts go on."""
        bends = [
            splines.at(span(features[:, j])) @ splines.modes(2)[1][:, 2:]
            for j, span, splines in self._curves
        ]
        return np.column_stack([np.ones(len(features)), features - self._means, *bends])


def dependence(feature: Array, y: Array) -> float:
    """The variance of y's means in six bins of the feature."""
    bins = np.searchsorted(np.quantile(feature, np.arange(1, 6) / 6), feature)
    counts, sums = np.bincount(bins), np.bincount(bins, y - y.mean())
    return float(np.sum(sums**2 / np.maximum(counts, 1)) / len(y))


class LeastSquares:
    """Weighted least squares in a basis. Each step also improves the evidence of the strengths."""

    def __init__(self, basis: AdditiveBasis, stiffness: float = 10.0) -> None:
        """`stiffness` is the strength of the bends at the start."""
        self._terms, self._roughness = basis.terms, basis.roughness
        self.strengths = np.where(basis.is_bend, stiffness, 10.0)
        self.coefficients = np.zeros(len(basis.terms))

    def step(self, gram: Array, target: Array, learn: bool = True) -> float:
        """From the weighted normal equations. Returns the degrees of freedom that were used."""
        self.strengths[0] = 1e-2
        precision = self.strengths[self._terms] * self._roughness
        matrix = gram + np.diag(precision + 1e-10 * gram.diagonal())
        lower = linalg.cholesky(matrix, lower=True, check_finite=False)
        self.root = linalg.lapack.dtrtri(lower, lower=True)[0]
        self.coefficients = self.root.T @ (self.root @ target)
        variances = np.einsum("ij,ij->j", self.root, self.root)
        freedom = np.maximum(np.bincount(self._terms, 1 - precision * variances), 0)
        if learn:
            sizes = np.bincount(self._terms, precision * self.coefficients**2).astype(float)
            # Counting a term's first degree of freedom twice keeps chance from switching it on.
            self.strengths = fellner_schall(
                self.strengths, freedom + np.minimum(freedom, 1), sizes, 20
            )
        return float(freedom.sum())

    def fit(self, design: Array, y: Array, weights: Array, steps: int = 1) -> float:
        """`weights` are precisions. With no steps the strengths stay as they are."""
        scaled = design * np.sqrt(weights)[:, None]  # numpy computes only half of AᵀA
        gram, target = scaled.T @ scaled, (weights * y) @ design
        return [self.step(gram, target, steps > 0) for _ in range(max(steps, 1))][-1]

    def variance(self, design: Array) -> Array:
        whitened = design @ self.root.T
        return np.vecdot(whitened, whitened)

    def left_out(self, design: Array, y: Array, weights: Array) -> tuple[Array, Array]:
        """The prediction for each row, and its variance, as if the row had not been fitted."""
        variance = self.variance(design)
        kept = 1 - np.minimum(variance * weights, 0.98)
        return y - (y - design @ self.coefficients) / kept, variance / kept


class Additive:
    """A centre of y. `left_out` does not know a row; if `honest`, not even through the strengths.

    `importance` has the standard deviation that each group of features accounts for.
    """

    def __init__(
        self, features: Array, groups: np.ndarray, y: Array, weights: Array, honest: bool = True
    ) -> None:
        self._basis = basis = AdditiveBasis(features, groups, y)
        design, self.left_out, fitted = basis(features), np.empty(len(y)), []
        for taught, held in folds(len(y), honest):
            regression, rows = LeastSquares(basis), design[taught]
            precision, noise = np.ones(taught.sum()), 0.3
            for _ in range(5):
                used = regression.fit(rows, y[taught], weights[taught] * precision / noise, 2)
                squares = (y[taught] - rows @ regression.coefficients) ** 2
                noise = (
                    (weights[taught] * precision) @ squares / max(weights[taught].sum() - used, 1)
                )
                noise += 1e-10
                precision = (_FREEDOM + 1) / (_FREEDOM + squares / noise)
            squares = (y - design @ regression.coefficients) ** 2
            precision = weights * (_FREEDOM + 1) / (_FREEDOM * noise + squares)
            regression.fit(design, y, precision, 0)
            self.left_out[held] = regression.left_out(design[held], y[held], precision[held])[0]
            fitted.append(regression.coefficients)
        self._coefficients = np.mean(fitted, axis=0)
        owners = basis.groups[basis.terms]
        self.importance = np.array(
            [
                np.std(design[:, owners == group] @ self._coefficients[owners == group])
                for group in range(groups.max(initial=-1) + 1)
            ]
        )

    def __call__(self, features: Array) -> Array:
        return self._basis(features) @ self._coefficients


def logistic(
    basis: AdditiveBasis, design: Array, hits: Array, weights: Array
) -> tuple[Array, Array]:
    """The coefficients of the log-odds of `hits`, and each row's left-out log-odds."""
    regression, odds = LeastSquares(basis), np.zeros(len(hits))
    for _ in range(8):
        chances = special.expit(odds)
        spread = np.maximum(chances * (1 - chances), 1e-4)
        working = odds + (hits - chances) / spread
        regression.fit(design, working, weights * spread)
        odds = design @ regression.coefficients
    return regression.coefficients, regression.left_out(design, working, weights * spread)[0]

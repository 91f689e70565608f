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
# The knots, and whether a feature can bend, are read from this many of the first rows.
_KNOT_ROWS = 2000
# The curves share these splines, as far as the rows and the limits for one curve allow.
_SPLINES_IN_ALL = 120
_ROWS_PER_SPLINE = 8
_FEWEST_SPLINES = 7
_MOST_SPLINES = 30
_DEPENDENCE_BINS = 6

_START_STRENGTH = 10.0
# The constant is all but free.
_CONSTANT_STRENGTH = 1e-2
# The greatest factor by which one step changes a strength.
_STRENGTH_STEP = 20
# As a share of the diagonal. It keeps columns that coincide from making the matrix singular.
_RIDGE = 1e-10
# Leaving a row out divides by 1 − leverage.
_MOST_LEVERAGE = 0.98

# Variances of the noise.
_START_NOISE = 0.3
_LEAST_NOISE = 1e-10
_REWEIGHTINGS = 5
_STEPS_PER_REWEIGHTING = 2
_LOGISTIC_ROUNDS = 8
_LEAST_BERNOULLI_VARIANCE = 1e-4


class AdditiveBasis:
    """A constant, each feature, and the bends of those that have more than two values.

    Each column belongs to one of the `terms`, whose strength times its `roughness` is its prior
    precision. `groups` gives each term's group of features, or −1 for the constant.
    """

    def __init__(self, features: Array, groups: np.ndarray, y: Array) -> None:
        distinct = np.array([len(np.unique(each)) for each in features[:_KNOT_ROWS].T], dtype=int)
        curved = np.flatnonzero(distinct > 2)
        if len(curved) > _MOST_CURVES:
            curved = curved[np.argsort([-dependence(features[:, j], y) for j in curved])]
            curved = curved[:_MOST_CURVES]
        affordable = min(_SPLINES_IN_ALL / max(len(curved), 1), len(features) / _ROWS_PER_SPLINE)
        count = int(np.clip(affordable, _FEWEST_SPLINES, _MOST_SPLINES))
        self._means = features.mean(axis=0)
        self._curves = [
            (
                j,
                Span(features[:, j], features[:_KNOT_ROWS, j], False),
                Splines(min(count, distinct[j] + 2)),
            )
            for j in curved
        ]
        straight = groups.max(initial=-1) + 1
        terms = [np.zeros(1, int), 1 + groups]
        roughness = [np.ones(1 + len(groups))]
        for number, (_, _, splines) in enumerate(self._curves):
            terms.append(np.full(splines.count - 2, 1 + straight + number))
            roughness.append(splines.modes(2)[0][2:])
        self.terms = np.concatenate(terms)
        self.roughness = np.concatenate(roughness)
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
    """The variance of y's means in a few equally filled bins of the feature."""
    edges = np.quantile(feature, np.arange(1, _DEPENDENCE_BINS) / _DEPENDENCE_BINS)
    bins = np.searchsorted(edges, feature)
    counts = np.bincount(bins)
    sums = np.bincount(bins, y - y.mean())
    return float(np.sum(sums**2 / np.maximum(counts, 1)) / len(y))


class LeastSquares:
    """Weighted least squares in a basis. Each step also improves the evidence of the strengths."""

    def __init__(self, basis: AdditiveBasis, stiffness: float = _START_STRENGTH) -> None:
        """`stiffness` is the strength of the bends at the start."""
        self._terms = basis.terms
        self._roughness = basis.roughness
        self.strengths = np.where(basis.is_bend, stiffness, _START_STRENGTH)
        self.coefficients = np.zeros(len(basis.terms))

    def step(self, gram: Array, target: Array, learn: bool = True) -> float:
        """From the weighted normal equations. Returns the degrees of freedom that were used."""
        self.strengths[0] = _CONSTANT_STRENGTH
        precision = self.strengths[self._terms] * self._roughness
        matrix = gram + np.diag(precision + _RIDGE * gram.diagonal())
        lower = linalg.cholesky(matrix, lower=True, check_finite=False)
        self.root = linalg.lapack.dtrtri(lower, lower=True)[0]
        self.coefficients = self.root.T @ (self.root @ target)
        variances = np.einsum("ij,ij->j", self.root, self.root)
        freedom = np.maximum(np.bincount(self._terms, 1 - precision * variances), 0)
        if learn:
            sizes = np.bincount(self._terms, precision * self.coefficients**2).astype(float)
            # Counting a term's first degree of freedom twice keeps chance from switching it on.
            counted = freedom + np.minimum(freedom, 1)
            self.strengths = fellner_schall(self.strengths, counted, sizes, _STRENGTH_STEP)
        return float(freedom.sum())

    def fit(self, design: Array, y: Array, weights: Array, steps: int = 1) -> float:
        """`weights` are precisions. With no steps the strengths stay as they are."""
        scaled = design * np.sqrt(weights)[:, None]  # numpy computes only half of AᵀA
        gram = scaled.T @ scaled
        target = (weights * y) @ design
        for _ in range(max(steps, 1)):
            used = self.step(gram, target, learn=steps > 0)
        return used

    def variance(self, design: Array) -> Array:
        whitened = design @ self.root.T
        return np.vecdot(whitened, whitened)

    def left_out(self, design: Array, y: Array, weights: Array) -> tuple[Array, Array]:
        """The prediction for each row, and its variance, as if the row had not been fitted."""
        variance = self.variance(design)
        kept = 1 - np.minimum(variance * weights, _MOST_LEVERAGE)
        return y - (y - design @ self.coefficients) / kept, variance / kept


class Additive:
    """A centre of y. `left_out` does not know a row; if `honest`, not even through the strengths.

    `importance` has the standard deviation that each group of features accounts for.
    """

    def __init__(
        self, features: Array, groups: np.ndarray, y: Array, weights: Array, honest: bool = True
    ) -> None:
        self._basis = basis = AdditiveBasis(features, groups, y)
        design = basis(features)
        self.left_out = np.empty(len(y))
        fitted = []
        for taught, held in folds(len(y), honest):
            regression = LeastSquares(basis)
            rows = design[taught]
            precision = np.ones(taught.sum())
            noise = _START_NOISE
            for _ in range(_REWEIGHTINGS):
                counted = weights[taught] * precision
                used = regression.fit(rows, y[taught], counted / noise, _STEPS_PER_REWEIGHTING)
                squares = (y[taught] - rows @ regression.coefficients) ** 2
                noise = counted @ squares / max(weights[taught].sum() - used, 1) + _LEAST_NOISE
                precision = (_FREEDOM + 1) / (_FREEDOM + squares / noise)
            squares = (y - design @ regression.coefficients) ** 2
            precision = weights * (_FREEDOM + 1) / (_FREEDOM * noise + squares)
            regression.fit(design, y, precision, steps=0)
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
    regression = LeastSquares(basis)
    odds = np.zeros(len(hits))
    for _ in range(_LOGISTIC_ROUNDS):
        chances = special.expit(odds)
        spread = np.maximum(chances * (1 - chances), _LEAST_BERNOULLI_VARIANCE)
        working = odds + (hits - chances) / spread
        regression.fit(design, working, weights * spread)
        odds = design @ regression.coefficients
    return regression.coefficients, regression.left_out(design, working, weights * spread)[0]

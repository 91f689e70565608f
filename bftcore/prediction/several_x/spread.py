"""The scale of y about its centre, learnt from held-out residuals."""

import numpy as np
from scipy import optimize

from ...arrays import Array
from .additive import AdditiveBasis, LeastSquares
from .centre import for_trees
from .folds import blurred, blurred_logs, folds
from .trees import Forest

# Of Student's t, which the residuals are taken to follow.
_FREEDOM = 6.0
_SCORING_ROUNDS = 9
# How far the logarithm of the scale may lie from its overall level.
_LOG_REACH = 7
_LEAST_UNIT = 1e-6

_ROWS_PER_LEAF = 5
# The forest sees the residuals' sizes capped at this quantile.
_CAP_LEVEL = 0.99
# Added before a logarithm is taken, in mean sizes of a residual.
_HINT_OFFSET = 0.3
_SIZE_OFFSET = 1e-3

# The price of each estimate's share keeps the scale even unless the rows show that it is not.
_SHARE_PRICE = 2.0
_START_SHARE = 0.3
_SHARE_BOUNDS = (0, 1.2)
_LEVEL_BOUNDS = (-15, 15)


def student_loss(residuals: Array, log_scale: Array) -> tuple[Array, Array]:
    """−ln of Student's density up to a constant, and its derivative by the log-scale."""
    squares = residuals**2 * np.exp(-2 * log_scale)
    loss = log_scale + (_FREEDOM + 1) / 2 * np.log1p(squares / _FREEDOM)
    return loss, 1 - (_FREEDOM + 1) * squares / (_FREEDOM + squares)


class SmoothSpread:
    """The logarithm of the scale as an additive model, by Fisher scoring."""

    def __init__(
        self, features: Array, groups: np.ndarray, residuals: Array, weights: Array
    ) -> None:
        self._basis = AdditiveBasis(features, groups, np.abs(residuals))
        self._level = np.log(np.mean(np.abs(residuals)) + _LEAST_UNIT)
        design = self._basis(features)
        fitted = []
        self.left_out = np.empty(len(residuals))
        information = 2 * _FREEDOM / (_FREEDOM + 3)
        precision = weights * information

        def working(logs: Array) -> Array:
            logs = np.clip(logs, -_LOG_REACH, _LOG_REACH)
            return logs - student_loss(residuals, self._level + logs)[1] / information

        for taught, held in folds(len(residuals)):
            regression = LeastSquares(self._basis)
            weighted = design.T * (precision * taught)
            gram = weighted @ design
            for _ in range(_SCORING_ROUNDS):
                regression.step(gram, weighted @ working(design @ regression.coefficients))
            target = working(design @ regression.coefficients)
            regression.fit(design, target, precision, steps=0)
            left_out, _ = regression.left_out(design[held], target[held], precision[held])
            self.left_out[held] = left_out
            fitted.append(regression.coefficients)
        self._coefficients = np.mean(fitted, axis=0)
        self.left_out = self._level + np.clip(self.left_out, -_LOG_REACH, _LOG_REACH)

    def __call__(self, features: Array) -> Array:
        logs = self._basis(features) @ self._coefficients
        return self._level + np.clip(logs, -_LOG_REACH, _LOG_REACH)


class Spread:
    """ln s is a weighted sum of the estimates of an additive model and of a forest.

    Both see the features and the `hints`: the centre, and sizes that say how unsure it is.
    """

    def __init__(
        self, features: Array, groups: np.ndarray, hints: Array, residuals: Array, weights: Array
    ) -> None:
        self._groups = groups
        self._unit = float(np.mean(np.abs(residuals))) + _LEAST_UNIT
        self._limits = hints.min(axis=0), hints.max(axis=0)
        hints = self._logarithmic(hints)
        hints = np.column_stack([blurred(hints[:, 0], residuals), blurred_logs(hints[:, 1:])])
        smooth, coarse = self._inputs(features, hints)
        own = groups.max(initial=-1) + 1 + np.arange(hints.shape[1])
        self._smooth = SmoothSpread(smooth, np.concatenate([groups, own]), residuals, weights)
        sizes = np.abs(residuals) / self._unit
        sizes = np.minimum(sizes, np.quantile(sizes, _CAP_LEVEL))
        self._forest = Forest(coarse, sizes[:, None], weights, _ROWS_PER_LEAF)
        logs = self._estimates(self._smooth.left_out, self._forest.left_out)

        def loss(shares: Array) -> tuple[float, Array]:
            each, slopes = student_loss(residuals, logs @ shares)
            price = np.array([0, _SHARE_PRICE, _SHARE_PRICE])
            total = weights @ each + price @ shares
            return total / len(each), ((weights * slopes) @ logs + price) / len(each)

        bounds = [_LEVEL_BOUNDS, _SHARE_BOUNDS, _SHARE_BOUNDS]
        start = [np.log(self._unit), _START_SHARE, _START_SHARE]
        self._shares = optimize.minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x
        self.left_out = np.exp(logs @ self._shares)

    def _logarithmic(self, hints: Array) -> Array:
        hints = np.clip(hints, *self._limits)
        return np.column_stack([hints[:, 0], np.log(hints[:, 1:] / self._unit + _HINT_OFFSET)])

    def _inputs(self, features: Array, hints: Array) -> tuple[Array, Array]:
        return np.hstack([features, hints]), np.hstack([for_trees(features, self._groups), hints])

    def _estimates(self, smooth: Array, sizes: Array) -> Array:
        return np.column_stack(
            [np.ones(len(smooth)), smooth - np.log(self._unit), np.log(sizes + _SIZE_OFFSET)]
        )

    def __call__(self, features: Array, hints: Array) -> Array:
        smooth, coarse = self._inputs(features, self._logarithmic(hints))
        return np.exp(self._estimates(self._smooth(smooth), self._forest(coarse)) @ self._shares)

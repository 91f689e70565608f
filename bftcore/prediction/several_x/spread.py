"""The scale of y about its centre, learnt from held-out residuals."""

import numpy as np
from scipy import optimize

from ...arrays import Array
from .additive import AdditiveBasis, LeastSquares
from .centre import for_trees
from .folds import blurred, blurred_logs, folds
from .trees import Forest

_FREEDOM = 6.0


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
        self._level = np.log(np.mean(np.abs(residuals)) + 1e-6)
        design, fitted, self.left_out = self._basis(features), [], np.empty(len(residuals))
        information = 2 * _FREEDOM / (_FREEDOM + 3)
        precision = weights * information

        def working(logs: Array) -> Array:
            logs = np.clip(logs, -7, 7)
            return logs - student_loss(residuals, self._level + logs)[1] / information

        for taught, held in folds(len(residuals)):
            regression, weighted = LeastSquares(self._basis), design.T * (precision * taught)
            gram = weighted @ design
            for _ in range(9):
                regression.step(gram, weighted @ working(design @ regression.coefficients))
            target = working(design @ regression.coefficients)
            regression.fit(design, target, precision, 0)
            self.left_out[held] = regression.left_out(design[held], target[held], precision[held])[
                0
            ]
            fitted.append(regression.coefficients)
        self._coefficients = np.mean(fitted, axis=0)
        self.left_out = self._level + np.clip(self.left_out, -7, 7)

    def __call__(self, features: Array) -> Array:
        return self._level + np.clip(self._basis(features) @ self._coefficients, -7, 7)


class Spread:
    """ln s is a weighted sum of the estimates of an additive model and of a forest.

    Both see the features and the `hints`: the centre, and sizes that say how unsure it is.
    """

    def __init__(
        self, features: Array, groups: np.ndarray, hints: Array, residuals: Array, weights: Array
    ) -> None:
        self._groups, self._unit = groups, float(np.mean(np.abs(residuals))) + 1e-6
        self._limits = hints.min(axis=0), hints.max(axis=0)
        hints = self._logarithmic(hints)
        hints = np.column_stack([blurred(hints[:, 0], residuals), blurred_logs(hints[:, 1:])])
        smooth, coarse = self._inputs(features, hints)
        own = groups.max(initial=-1) + 1 + np.arange(hints.shape[1])
        self._smooth = SmoothSpread(smooth, np.concatenate([groups, own]), residuals, weights)
        sizes = np.abs(residuals) / self._unit
        sizes = np.minimum(sizes, np.quantile(sizes, 0.99))
        self._forest = Forest(coarse, sizes[:, None], weights, 5)
        logs = self._estimates(self._smooth.left_out, self._forest.left_out)

        def loss(shares: Array) -> tuple[float, Array]:
            each, slopes = student_loss(residuals, logs @ shares)
            # The price keeps the scale even unless the rows show that it is not.
            price = np.array([0, 2.0, 2.0])
            total = weights @ each + price @ shares
            return total / len(each), ((weights * slopes) @ logs + price) / len(each)

        bounds = [(-15, 15), (0, 1.2), (0, 1.2)]
        start = [np.log(self._unit), 0.3, 0.3]
        self._shares = optimize.minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x
        self.left_out = np.exp(logs @ self._shares)

    def _logarithmic(self, hints: Array) -> Array:
        hints = np.clip(hints, *self._limits)
        return np.column_stack([hints[:, 0], np.log(hints[:, 1:] / self._unit + 0.3)])

    def _inputs(self, features: Array, hints: Array) -> tuple[Array, Array]:
        return np.hstack([features, hints]), np.hstack([for_trees(features, self._groups), hints])

    def _estimates(self, smooth: Array, sizes: Array) -> Array:
        return np.column_stack(
            [np.ones(len(smooth)), smooth - np.log(self._unit), np.log(sizes + 1e-3)]
        )

    def __call__(self, features: Array, hints: Array) -> Array:
        smooth, coarse = self._inputs(features, self._logarithmic(hints))
        return np.exp(self._estimates(self._smooth(smooth), self._forest(coarse)) @ self._shares)

"""A Gaussian field over the features, solved in the space of the points.

Its covariance is a smooth Matérn-5/2 part plus a rough exponential one. Each part has a length for
every group of features, chosen by evidence.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize

from ...arrays import Array
from .folds import FEW_ROWS, folds

_BATCH = 128
_BLOCK = 384
_NEIGHBOURS = 12
_EVALUATIONS = 30
# The prior standard deviation of the logarithm of a length or a variance.
_DOUBT = 2.5
_TOLERANCE = 2e-4
_LOG_RATE_BOUNDS = (-9, 6)
_LOG_VARIANCE_BOUNDS = (-13, 6)
# Of the smooth part, the rough part and the noise.
_START_LOG_VARIANCES = (0, -3, -3)
_VARIANCES = len(_START_LOG_VARIANCES)
# At the start, a group's squared length is this over its share of the importance.
_START_SQUARED_LENGTH = 1.5
# Added to those shares in equal parts, so that no group starts switched off.
_EVEN_SHARE = 0.5

# The points of the field. Few dimensions are filled by few points.
_BASE_POINTS = 1500
_POINTS_PER_GROUP = 500
_MOST_POINTS = 5500
# The points that choose the kernel: a fixed number of few rows, and a share of many.
_CHOOSERS_OF_FEW = 400
_CHOOSING_SHARE = 0.25
_CHOOSERS_LIMITS = (600, 1000)
# Each fold's choosers begin this many rows from the last one's.
_FOLD_SHIFT = 100

# Guards against division by zero. Points nearer than `_SAME_PLACE` count as one.
_TINY = 1e-12
_SAME_PLACE = 1e-5


def _distances(a: Array, b: Array) -> Array:
    squares = a @ (-2 * b.mT)
    squares += np.vecdot(a, a)[..., None]
    squares += np.vecdot(b, b)[..., None, :]
    return np.sqrt(np.maximum(squares, _TINY, out=squares), out=squares)


@dataclass(frozen=True)
class Kernel:
    """`rates` are inverse lengths, [part, feature]. `variances` are the parts' and the noise's."""

    rates: Array
    variances: Array

    @classmethod
    def of(cls, logs: Array, groups: np.ndarray) -> "Kernel":
        rates = np.exp(logs[:-_VARIANCES].reshape(2, -1))
        return cls(rates[:, groups], np.exp(logs[-_VARIANCES:]))

    def __call__(self, a: Array, b: Array) -> Array:
        smooth, rough = (_distances(a * rates, b * rates) for rates in self.rates)
        found = (1 + smooth * (1 + smooth / 3)) * np.exp(-smooth)
        return self.variances[0] * found + self.variances[1] * np.exp(-rough)


def energy(
    logs: Array, groups: np.ndarray, x: Array, y: Array, weights: Array
) -> tuple[float, Array]:
    """−ln evidence up to a constant, and its gradient by the logarithms of a kernel's values."""
    kernel = Kernel.of(logs, groups)
    scaled = x * kernel.rates[:, None, :]
    smooth, rough = (_distances(each, each) for each in scaled)
    decay = kernel.variances[0] * np.exp(-smooth)
    parts = (1 + smooth * (1 + smooth / 3)) * decay, kernel.variances[1] * np.exp(-rough)
    # −(dk/dr) / r
    slopes = (1 + smooth) * decay / 3, np.where(rough > _SAME_PLACE, parts[1] / rough, 0)
    noise = kernel.variances[2] / weights
    lower = linalg.cholesky(parts[0] + parts[1] + np.diag(noise), lower=True, check_finite=False)
    alpha = linalg.cho_solve((lower, True), y, check_finite=False)
    inverse = linalg.lapack.dpotri(lower, lower=True)[0]
    pull = inverse + inverse.T - np.diag(inverse.diagonal()) - np.outer(alpha, alpha)
    gradient = []
    for points, slope in zip(scaled, slopes, strict=True):
        slope *= pull
        by_feature = np.sum(slope @ points * points, axis=0) - slope.sum(axis=1) @ points**2
        gradient.append(np.bincount(groups, by_feature))
    by_variance = [*(np.vdot(pull, part) for part in parts), pull.diagonal() @ noise]
    value = alpha @ y / 2 + np.log(lower.diagonal()).sum()
    return float(value), np.concatenate([*gradient, np.array(by_variance) / 2])


def _likeliest_kernel(
    start: Array,
    groups: np.ndarray,
    points: tuple[Array, Array, Array],
    checkpoint: Callable[[], None],
) -> Kernel:
    count = len(points[1])

    def with_prior(logs: Array) -> tuple[float, Array]:
        checkpoint()
        value, gradient = energy(logs, groups, *points)
        away = (logs - start) / _DOUBT
        return float(value + away @ away / 2) / count, (gradient + away / _DOUBT) / count

    bounds = [_LOG_RATE_BOUNDS] * (len(start) - _VARIANCES) + [_LOG_VARIANCE_BOUNDS] * _VARIANCES
    options = {"maxfun": _EVALUATIONS, "ftol": _TOLERANCE}
    found = optimize.minimize(
        with_prior, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    return Kernel.of(found.x, groups)


def inverse_root(matrix: Array, checkpoint: Callable[[], None]) -> Array:
    """L⁻¹, where LLᵀ is the matrix. It reads the lower triangle, and overwrites the matrix.

    It works by blocks, since scipy's LAPACK would stop all other threads for seconds.
    """
    for start in range(0, len(matrix), _BLOCK):
        checkpoint()
        rows = slice(start, start + _BLOCK)
        earlier = range(0, start, _BLOCK)
        left = np.empty_like(matrix[rows, :start])  # these rows of L, left of the diagonal block
        for k in earlier:
            end = k + _BLOCK
            left[:, k:end] = matrix[rows, :end] @ matrix[k:end, :end].T
        own = np.linalg.cholesky(matrix[rows, rows] - left @ left.T)
        own = linalg.lapack.dtrtri(own, lower=True)[0]
        left = -own @ left
        for k in earlier:
            matrix[rows, k : k + _BLOCK] = left[:, k:] @ matrix[k:start, k : k + _BLOCK]
        matrix[rows, rows] = own
        matrix[rows, start + _BLOCK :] = 0
    return matrix


class GaussianField:
    """A centre of y, from at most a few thousand of the first rows.

    `left_out` and `left_out_doubt` are for all rows. With few rows, each fold has a kernel that was
    chosen without it, and new rows get the average over the kernels.
    """

    def __init__(
        self,
        features: Array,
        groups: np.ndarray,
        y: Array,
        weights: Array,
        importance: Array,
        checkpoint: Callable[[], None],
    ) -> None:
        count = min(len(y), _BASE_POINTS + _POINTS_PER_GROUP * (groups.max() + 1), _MOST_POINTS)
        self._x = features[:count]
        self._mean = y.mean()
        self._weights = weights[:count]
        x = self._x
        rest = features[count:]
        y = y[:count] - self._mean
        shares = importance / (importance.sum() + _TINY) + _EVEN_SHARE / len(importance)
        rates = np.log(shares / _START_SQUARED_LENGTH) / 2
        start = np.concatenate([rates, rates, _START_LOG_VARIANCES])
        self._solutions = []
        self.left_out = np.empty(count)
        if count <= FEW_ROWS:
            most = _CHOOSERS_OF_FEW
        else:
            most = int(np.clip(count * _CHOOSING_SHARE, *_CHOOSERS_LIMITS))
        for fold, (rows, held) in enumerate(folds(count)):
            taught = np.roll(np.flatnonzero(rows), _FOLD_SHIFT * fold)[:most]
            kernel = _likeliest_kernel(
                start, groups, (x[taught], y[taught], self._weights[taught]), checkpoint
            )
            alpha, residuals = self._solve(kernel, y, checkpoint)
            self._solutions.append((kernel, alpha))
            self.left_out[held] = (self._mean + y - residuals)[held]
        centre, doubt = self(rest, checkpoint=checkpoint)
        self.left_out = np.concatenate([self.left_out, centre])
        self.left_out_doubt = np.concatenate([self(x, True, checkpoint)[1], doubt])

    def _solve(
        self, kernel: Kernel, y: Array, checkpoint: Callable[[], None]
    ) -> tuple[Array, Array]:
        """K⁻¹y, and the leave-one-out residuals (K⁻¹y)_i / (K⁻¹)_ii."""
        x = self._x
        matrix = np.zeros((len(y), len(y)))
        for start in range(0, len(y), _BATCH):
            checkpoint()
            matrix[start : start + _BATCH, start:] = kernel(x[start : start + _BATCH], x[start:])
        matrix.flat[:: len(y) + 1] += kernel.variances[2] / self._weights
        root = inverse_root(matrix.T, checkpoint)
        alpha = root.T @ (root @ y)
        return alpha, alpha / np.einsum("ij,ij->j", root, root)

    def __call__(
        self, features: Array, own: bool = False, checkpoint: Callable[[], None] = lambda: None
    ) -> tuple[Array, Array]:
        """The centre, and the standard deviation that the nearest points leave of y.

        With `own` the rows are the field's own points, and none is its own neighbour.
        """
        centre, doubt = np.zeros((2, len(features)))
        for start in range(0, len(features), _BATCH):
            checkpoint()
            rows = slice(start, start + _BATCH)
            for kernel, alpha in self._solutions:
                covariances = kernel(features[rows], self._x)
                centre[rows] += covariances @ alpha / len(self._solutions)
            if own:
                np.fill_diagonal(covariances[:, rows], -1)
            doubt[rows] = self._doubt(kernel, covariances)
        return self._mean + centre, doubt

    def _doubt(self, kernel: Kernel, covariances: Array) -> Array:
        count = min(_NEIGHBOURS, len(self._x) - 1)
        nearest = np.argpartition(-covariances, count, axis=1)[:, :count]
        among = kernel(self._x[nearest], self._x[nearest]) + kernel.variances[2] * np.eye(count)
        towards = np.take_along_axis(covariances, nearest, axis=1)
        known = np.vecdot(towards, np.linalg.solve(among, towards[..., None])[..., 0])
        return np.sqrt(np.maximum(kernel.variances.sum() - known, kernel.variances[2]))

"""Other ways to predict a density from a table. Each fits, and returns ln p(y|x) as a function."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import special, stats
from sklearn.mixture import GaussianMixture
from sklearn.model_selection import KFold

from bftcore.arrays import Array

LogDensity = Callable[[Array, Array], Array]
Peer = Callable[[Array, Array], LogDensity]


def as_matrix(x: pd.DataFrame) -> Array:
    """With indicators for the categories, and medians in the gaps."""
    numbers = pd.get_dummies(x).astype(float)
    return numbers.fillna(numbers.median()).to_numpy()


def _boosted(x: Array, y: Array, **settings: object) -> tuple[Callable[[Array], Array], Array]:
    """The average of five models that stop early on their own folds, and the folds' predictions."""
    import lightgbm

    common = {"learning_rate": 0.05, "min_data_in_leaf": 5, "feature_fraction": 0.8, "verbose": -1}
    models, held_out = [], np.empty(len(y))
    for taught, held in KFold(5, shuffle=True, random_state=0).split(x):
        model = lightgbm.train(
            common | {"num_threads": 1} | settings,
            lightgbm.Dataset(x[taught], y[taught]),
            2000,
            [lightgbm.Dataset(x[held], y[held])],
            callbacks=[lightgbm.early_stopping(50, verbose=False)],
        )
        models.append(model)
        held_out[held] = model.predict(x[held])
    return lambda at: np.mean([np.asarray(each.predict(at)) for each in models], axis=0), held_out


def lightgbm(x: Array, y: Array) -> LogDensity:
    """A mean, and then a variance that is fitted to out-of-fold residuals."""
    mean, held_out = _boosted(x, y, num_leaves=16 if len(y) < 2000 else 48)
    squares = (y - held_out) ** 2 + 1e-6 * y.var()
    variance, _ = _boosted(x, squares, objective="gamma", num_leaves=4, min_data_in_leaf=20)
    return lambda a, b: stats.norm.logpdf(b, mean(a), np.sqrt(variance(a)))


def on_logarithms(peer: Peer, x: Array, y: Array) -> LogDensity:
    fitted = peer(x, np.log(y))
    return lambda a, b: fitted(a, np.log(b)) - np.log(b)


def ngboost(x: Array, y: Array) -> LogDensity:
    """With its defaults: 500 rounds and a normal distribution."""
    from ngboost import NGBRegressor

    model = NGBRegressor(verbose=False, random_state=0).fit(x, y)
    return lambda a, b: model.pred_dist(a).logpdf(b)


def linear(x: Array, y: Array) -> LogDensity:
    """Least squares, with its exact predictive distribution."""
    design = np.column_stack([np.ones(len(x)), x])
    inverse, freedom = np.linalg.pinv(design), len(y) - np.linalg.matrix_rank(design)
    variance = np.sum((y - design @ inverse @ y) ** 2) / freedom

    def log_density(a: Array, b: Array) -> Array:
        rows = np.column_stack([np.ones(len(a)), a])
        leverage = np.vecdot(rows @ (inverse @ inverse.T), rows)
        return stats.t.logpdf(b, freedom, rows @ (inverse @ y), np.sqrt(variance * (1 + leverage)))

    return log_density


def mixture(x: Array, y: Array) -> LogDensity:
    """A Gaussian mixture of (x, y) with as many parts as AIC likes, conditioned on x."""
    both = np.column_stack([x, y])
    mean, unit = both.mean(axis=0), both.std(axis=0) + 1e-12
    both = (both - mean) / unit
    counts = [count for count in (1, 2, 3, 5, 8) if count == 1 or len(y) > 5 * count * len(mean)]
    fits = [GaussianMixture(k, reg_covar=1e-3, n_init=3, random_state=0).fit(both) for k in counts]
    best = min(fits, key=lambda each: each.aic(both))

    def log_density(a: Array, b: Array) -> Array:
        points = (np.column_stack([a, b]) - mean) / unit
        of_x = [
            stats.multivariate_normal.logpdf(points[:, :-1], centre[:-1], covariance[:-1, :-1])
            for centre, covariance in zip(best.means_, best.covariances_, strict=True)
        ]
        marginal = special.logsumexp(np.transpose(of_x), 1, best.weights_)
        return best.score_samples(points) - marginal - np.log(unit[-1])

    return log_density


PEERS: dict[str, Peer] = {
    "LightGBM": lightgbm,
    "LightGBM on ln y": partial(on_logarithms, lightgbm),
    "NGBoost": ngboost,
    "linear": linear,
    "mixture": mixture,
}

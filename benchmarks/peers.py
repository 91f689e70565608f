"""What people would use instead. Each peer fits (x, y) and returns its ln p(y|x)."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy import special, stats
from sklearn.gaussian_process import GaussianProcessRegressor, kernels
from sklearn.mixture import GaussianMixture
from statsmodels.nonparametric.kernel_density import KDEMultivariateConditional

from bftcore import ConditionalDensity
from bftcore.arrays import Array, log

LogDensity = Callable[[Array, Array], Array]
Peer = Callable[[Array, Array], LogDensity]
# The kernel estimate and the Gaussian process are too slow for more.
MOST_POINTS = 1500


def _some(x: Array, y: Array) -> tuple[Array, Array]:
    some = np.random.default_rng(0).permutation(len(x))[:MOST_POINTS]
    return x[some], y[some]


def _standardised(peer: Peer) -> Peer:
    def fit(x: Array, y: Array) -> LogDensity:
        with warnings.catch_warnings(action="ignore"):
            found = peer(stats.zscore(x), stats.zscore(y))
        return lambda a, b: (
            found((a - x.mean()) / x.std(), (b - y.mean()) / y.std()) - np.log(y.std())
        )

    return fit


def _kernel(x: Array, y: Array) -> LogDensity:
    """Its own search for the bandwidths sometimes fails; the rule of thumb is then used."""
    x, y = _some(x, y)
    with warnings.catch_warnings(action="ignore"):
        model = KDEMultivariateConditional([y], [x], "c", "c", bw="cv_ml")
        thumb = KDEMultivariateConditional([y], [x], "c", "c", bw="normal_reference")
    model = model if (model.bw > thumb.bw / 100).all() else thumb

    def log_density(a: Array, b: Array) -> Array:
        with np.errstate(invalid="ignore"):  # 0/0 far from all points
            return log(np.nan_to_num(model.pdf([b], [a])))

    return log_density


def _mixture(x: Array, y: Array) -> LogDensity:
    points = np.column_stack([x, y])
    fits = (GaussianMixture(count, random_state=0).fit(points) for count in range(1, 11))
    model = min(fits, key=lambda fit: fit.bic(points))

    def log_density(a: Array, b: Array) -> Array:
        at_x = stats.norm.logpdf(a[:, None], model.means_[:, 0], model.covariances_[:, 0, 0] ** 0.5)
        joint = model.score_samples(np.column_stack([a, b]))
        return np.asarray(joint - special.logsumexp(at_x, 1, model.weights_))

    return log_density


def _process(x: Array, y: Array) -> LogDensity:
    x, y = _some(x, y)
    kernel = kernels.ConstantKernel() * kernels.RBF(0.5) + kernels.WhiteKernel(0.3)
    model = GaussianProcessRegressor(kernel).fit(x[:, None], y)
    return lambda a, b: stats.norm.logpdf(b, *model.predict(a[:, None], return_std=True))


def ours(x: Array, y: Array) -> LogDensity:
    return ConditionalDensity().fit(x, y).logpdf


PEERS: dict[str, Peer] = {
    "kernel": _kernel,
    "mixture": _standardised(_mixture),
    "process": _standardised(_process),
}

"""A likelihood for all chains at once. Any likelihood works; the usual ones have quicker forms."""

import numpy as np
from scipy import sparse, special
from scipy.optimize import linear_sum_assignment

from ...arrays import Array, Precision, softmax
from ...likelihoods import (
    Classification,
    Clusters,
    FreeLogDensity,
    Likelihood,
    LogDensity,
    PlainDensity,
    Regression,
    RootDensity,
    UnnormalisedDensity,
)
from ...likelihoods.losses import MixtureLoss
from .charts import normalised_logs, row_sums


class DataTerm:
    """−ln likelihood. Fields are [chain, …], and `hypers` [chain, `hyper_count`].

    Hyperparameters have a unit Gaussian as their prior.
    """

    hyper_count = 0
    # Whether all chains are computed as one array.
    is_batched = False
    has_several_modes = False
    # How many points it visits one by one.
    points = 0

    def __init__(self, likelihood: Likelihood, mode: Array, dtype: Precision) -> None:
        self.likelihood = likelihood

    def __call__(self, fields: Array, hypers: Array) -> tuple[Array, Array, Array]:
        """The energies, and their gradients in the fields and in the hyperparameters."""
        fits = [self.likelihood.at(field) for field in fields]
        gradients = [f.gradient if np.isfinite(f.energy) else 0 * f.field for f in fits]
        energies = np.array([fit.energy for fit in fits]) + self.likelihood.constant
        return energies, np.array(gradients), hypers

    def outcomes(self, fields: Array, hypers: Array) -> dict[str, Array]:
        """The `density`, and where the model has them its `curves` and its own `mean` of y."""
        fits = [self.likelihood.at(field) for field in fields]
        found = {"density": np.exp([fit.log_density for fit in fits])}
        if fits[0].regression:
            found["mean"] = np.array([fit.regression[0] for fit in fits if fit.regression])
        return found | self._curves(fields)

    def _curves(self, fields: Array) -> dict[str, Array]:
        if self.likelihood.curves_of(fields[0]) is None:
            return {}
        return {"curves": np.array([self.likelihood.curves_of(field) for field in fields])}


class _OfCounts(DataTerm):
    """−Σ N ln P, which reads the field only at the cells that have points."""

    is_batched = True

    def __init__(
        self, likelihood: LogDensity | PlainDensity, mode: Array, dtype: Precision
    ) -> None:
        self.likelihood = likelihood
        self._counts = likelihood.counts.astype(dtype)
        self._x_counts = likelihood.x_counts.astype(dtype)
        self._cells = np.flatnonzero(likelihood.counts)
        self._step = likelihood.mesh.y.step
        self._per_unit = np.exp(-likelihood.log_scale).astype(dtype)
        self._constant = 0.0
        fit = likelihood.at(mode)
        self._constant = fit.energy - float(self(fit.field[None], np.zeros((1, 0)))[0][0])

    def _energies(self, logs_at_cells: Array) -> Array:
        return self._constant - logs_at_cells @ self.likelihood.counts.ravel()[self._cells]

    def _at_cells(self, fields: Array) -> Array:
        return fields.reshape(len(fields), -1)[:, self._cells]


class _Logarithm(_OfCounts):
    """For L, which the chart has normalised."""

    def __call__(self, fields: Array, hypers: Array) -> tuple[Array, Array, Array]:
        return self._energies(self._at_cells(fields)), -self._counts, hypers

    def outcomes(self, fields: Array, hypers: Array) -> dict[str, Array]:
        shares = normalised_logs(fields, self._step)[1]
        return {"density": shares * (self._per_unit / self._step)} | self._curves(fields)


class _FreeLogarithm(_Logarithm):
    def __call__(self, fields: Array, hypers: Array) -> tuple[Array, Array, Array]:
        logs, shares = normalised_logs(fields, self._step)
        shares *= self._x_counts
        shares -= self._counts
        return self._energies(self._at_cells(logs)), shares, hypers


class _Power(_OfCounts):
    likelihood: PlainDensity

    def __call__(self, fields: Array, hypers: Array) -> tuple[Array, Array, Array]:
        power = self.likelihood.power
        values = self._at_cells(fields)
        gradients = np.zeros((len(fields), self._counts.size), fields.dtype)
        gradients[:, self._cells] = -power * self._counts.ravel()[self._cells] / values
        return self._energies(power * np.log(values)), gradients.reshape(fields.shape), hypers

    def outcomes(self, fields: Array, hypers: Array) -> dict[str, Array]:
        return {"density": fields**self.likelihood.power * self._per_unit}


class _Curves(DataTerm):
    """Regression and clusters. The clusters' mixing weights are flat on their simplex."""

    likelihood: Regression
    is_batched = True

    def __init__(self, likelihood: Regression, mode: Array, dtype: Precision) -> None:
        self.likelihood = likelihood
        self._mode = mode
        self.points = len(likelihood.y) * likelihood.curves
        self.hyper_count = likelihood.curves if likelihood.curves > 1 else 0
        self.has_several_modes = likelihood.curves > 1 or isinstance(likelihood.loss, MixtureLoss)
        left, right, across = likelihood.mesh.x.neighbours(likelihood.x)
        places = np.tile(np.arange(len(left)), 2), np.concatenate([left, right])
        values = likelihood.mesh.y.scale * np.concatenate([1 - across, across])
        self._to_points = sparse.csr_array((values, places), (len(left), len(mode)))
        self._to_nodes = self._to_points.T.tocsr()

    def _weights(self, hypers: Array) -> tuple[Array, Array]:
        """Each θ gives an exponential number, and those are scaled to sum to 1."""
        sizes = -special.log_ndtr(-hypers) if self.hyper_count else np.ones((len(hypers), 1))
        return sizes / row_sums(sizes), sizes

    def __call__(self, fields: Array, hypers: Array) -> tuple[Array, Array, Array]:
        likelihood = self.likelihood
        chains, nodes, curves = fields.shape
        at_points = self._to_points @ fields.transpose(1, 0, 2).reshape(nodes, -1)
        residuals = at_points.reshape(-1, chains, curves) - likelihood.y[:, None, None]
        losses = likelihood.loss(residuals)
        slopes = likelihood.loss.derivatives(residuals)[0]
        if self.hyper_count:
            weights, sizes = self._weights(hypers)
            shares, totals = softmax(np.log(weights) - losses)
            losses = -totals
            slopes *= shares
            growth = np.exp(sizes - hypers**2 / 2) / np.sqrt(2 * np.pi)
            hypers = (len(residuals) * weights - shares.sum(axis=0)) * growth / sizes
        gradients = self._to_nodes @ slopes.reshape(len(slopes), chains * curves)
        energies = losses.sum(axis=(0, 2)) + likelihood.constant
        return energies, gradients.reshape(nodes, chains, curves).transpose(1, 0, 2), hypers

    def outcomes(self, fields: Array, hypers: Array) -> dict[str, Array]:
        axis = self.likelihood.mesh.y
        weights = self._weights(hypers)[0]
        if self.hyper_count:
            # The curves have no order of their own, so each takes the place of the mode's nearest.
            distances = ((fields[:, :, None, :] - self._mode[:, :, None]) ** 2).sum(axis=1)
            order = np.array([linear_sum_assignment(each)[1] for each in distances])
            fields = np.take_along_axis(fields, order[:, None, :], axis=2)
            weights = np.take_along_axis(weights, order, axis=1)
        curves = axis.scale * fields.transpose(0, 2, 1)
        logs = np.log(weights)[..., None, None] - self.likelihood.loss(
            curves[..., None] - axis.nodes
        )
        heights = np.exp(logs - logs.max(axis=(1, 3), keepdims=True)).sum(axis=1)
        return {
            "density": heights / (heights @ axis.widths)[..., None],
            "mean": np.einsum("ck,ckx->cx", weights, curves),
            "curves": curves,
        } | ({"weights": weights} if self.hyper_count else {})


_QUICK_FORMS: dict[type, type[DataTerm]] = {
    LogDensity: _Logarithm,
    FreeLogDensity: _FreeLogarithm,
    Classification: _FreeLogarithm,
    PlainDensity: _Power,
    UnnormalisedDensity: _Power,
    RootDensity: _Power,
    Regression: _Curves,
    Clusters: _Curves,
}


def data_term_type(likelihood: Likelihood) -> type[DataTerm]:
    """A subclass may have another energy, so only the very class gets a quick form."""
    return _QUICK_FORMS.get(type(likelihood), DataTerm)

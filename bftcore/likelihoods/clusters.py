"""Cluster regression: each point comes from one of several curves."""

from functools import cached_property

import numpy as np

from ..arrays import Array, own_generator, softmax
from ..errors import InputError
from ..lattice.mesh import Mesh
from .base import Likelihood
from .losses import Loss
from .regression import Regression, RegressionFit

MAX_CLUSTERS = 6
_TRIES, _ROUNDS, _MOST_POINTS = 24, 20, 400


class Clusters(Regression):
    """The data term for points that each lie near one of m curves.

    It is −Σ_i ln Σ_k π_k e^(−loss(h_k(x_i) − y_i)) − Σ_k ln(m π_k), at the best mixing weights π.
    The second term gives each curve one point's worth of weight, so that none dies out.

    Args:
        mesh: The mesh. Its y axis must be linear.
        x: The points' x.
        y: Their y.
        noise: The standard deviation σ of Gaussian noise, or another `Loss`.
        curves: The number of curves m, from 2 to 6.

    >>> axis = Axis(start=0, stop=4, points=5)
    >>> mesh = Mesh(x=axis, y=axis)
    >>> likelihood = Clusters(mesh, x=[0, 2, 4, 2], y=[1, 1, 1, 3], noise=0.1)
    >>> field = likelihood.field_of_curves(np.array([[1.0] * 5, [3.0] * 5]))
    >>> likelihood.at(field).results["weights"].round(2).tolist()  # (3 + 1)/6 and (1 + 1)/6
    [0.67, 0.33]
    """

    def __init__(
        self, mesh: Mesh, x: Array, y: Array, noise: float | Loss = 1.0, curves: int = 2
    ) -> None:
        if not 2 <= curves <= MAX_CLUSTERS:
            raise InputError(f"there must be 2 to {MAX_CLUSTERS} clusters, not {curves}")
        self.curves = curves
        super().__init__(mesh, x, y, noise)

    def at(self, field: Array) -> "ClusterFit":
        return ClusterFit(self, field)

    def field_of(self, log_density: Array) -> Array:
        """The field whose curves lie at evenly spaced quantiles of the `log_density`."""
        y, levels = self.mesh.y, (np.arange(self.curves) + 0.5) / self.curves
        below = np.cumsum(np.pad(softmax(log_density)[0], ((0, 0), (1, 0))), axis=1)
        edges = np.linspace(*y.edges, y.points + 1)
        return np.array([np.interp(levels, row, edges) for row in below]) / y.scale

    def without_data(self) -> Likelihood:
        return Clusters(self.mesh, self.x[:0], self.y[:0], self.loss, self.curves)

    def guess(self) -> Array | None:
        """The best of several mixtures of straight lines, which unlike quantiles can cross."""
        if len(self.y) < 2 * self.curves:
            return None
        rng, (left, right) = own_generator(), self.mesh.x.edges
        some = rng.permutation(len(self.y))[:_MOST_POINTS]
        x, y = (self.x[some] - left) / (right - left) - 0.5, self.y[some]
        ends = rng.choice(y, (2, _TRIES, 1, self.curves))
        level, slope = ends.mean(axis=0), ends[1] - ends[0]
        x, y = x[:, None], y[:, None]
        for _ in range(_ROUNDS):
            shares, totals = softmax(-self.loss(level + slope * x - y))
            shares = (shares + 1e-9) / (shares + 1e-9).sum(axis=1, keepdims=True)
            centre, mean = ((shares * values).sum(axis=1, keepdims=True) for values in (x, y))
            spread = (shares * (x - centre) ** 2).sum(axis=1, keepdims=True) + 1e-4
            slope = (shares * (x - centre) * (y - mean)).sum(axis=1, keepdims=True) / spread
            level = mean - slope * centre
        best = int(totals.sum(axis=(1, 2)).argmax())
        nodes = (self.mesh.x.nodes[:, None] - left) / (right - left) - 0.5
        return (level[best] + slope[best] * nodes) / self.mesh.y.scale


class ClusterFit(RegressionFit):
    def _energy(self) -> float:
        losses = self._loss(self._residuals)
        self.weights = np.full(losses.shape[1], 1 / losses.shape[1])
        if not np.isfinite(losses).all():
            return np.inf
        self.weights = _best_weights(softmax(-losses)[0])
        self._shares, totals = softmax(np.log(self.weights) - losses)
        return -float(totals.sum() + np.log(len(self.weights) * self.weights).sum())

    def responsibilities(self, residuals: Array) -> Array:
        """[point, curve]: the probability that each point came from each curve."""
        return softmax(np.log(self.weights) - self._loss(residuals))[0]

    def costs(self, residuals: Array) -> Array:
        totals = softmax(np.log(self.weights) - self._loss(residuals))[1]
        return self._loss.log_norm - totals[..., 0]

    @cached_property
    def gradient(self) -> Array:
        return self._likelihood.to_nodes(self._shares * self._derivatives[0])

    def dense(self, convex: bool = False) -> Array:
        (nodes, curves), shares = self.field.shape, self._shares
        slopes, curvatures, convex_curvatures = self._derivatives
        pulls = shares * slopes
        own = shares * convex_curvatures if convex else shares * curvatures - pulls * slopes
        blocks = np.zeros((nodes, curves, nodes, curves))
        for a, b in zip(*np.triu_indices(curves), strict=True):
            if a == b or not convex:
                terms = own[:, a] if a == b else np.zeros(len(own))
                if not convex:
                    terms = terms + pulls[:, a] * pulls[:, b]
                blocks[:, a, :, b] = blocks[:, b, :, a] = self._likelihood.between_nodes(terms)
        matrix = blocks.reshape(self.field.size, -1)
        return matrix if convex else matrix - self._relief_by_weights(pulls)

    def _relief_by_weights(self, pulls: Array) -> Array:
        """The weights follow the field, which takes their Schur complement from the Hessian."""
        shares, weights, curves = self._shares, self.weights, len(self.weights)
        stiffness = (len(shares) + curves) * (np.diag(weights) - np.outer(weights, weights))
        stiffness -= np.diag(shares.sum(axis=0)) - shares.T @ shares
        links = np.column_stack(
            [
                self._likelihood.to_nodes(pulls * (np.eye(curves)[k] - shares[:, k, None])).ravel()
                for k in range(curves)
            ]
        )
        return links @ np.linalg.solve(stiffness + 1, links.T)  # the 1 pins Σ ln π, which is free

    @property
    def regression(self) -> tuple[Array, Array]:
        curves = self._likelihood.curves_of(self.field)
        mean = self.weights @ curves
        return mean, np.sqrt(self.weights @ (curves - mean) ** 2 + self._loss.deviation**2)

    @property
    def results(self) -> dict[str, Array]:
        return {"weights": self.weights, "responsibilities": self._shares}


def _best_weights(fits: Array) -> Array:
    """Maximise Σ_i ln(π · fits_i) + Σ_k ln π_k, by steps of EM and then of Newton."""
    count, curves = fits.shape
    weights = np.full(curves, 1 / curves)

    def score(trial: Array) -> float:
        return float(
            np.log(fits @ trial).sum() + np.log(trial).sum() - (count + curves) * trial.sum()
        )

    for _ in range(200):
        weights = (weights * (1 / (fits @ weights) @ fits) + 1) / (count + curves)
        ratios = fits / (fits @ weights)[:, None]
        slope = ratios.sum(axis=0) + 1 / weights - (count + curves)
        change = np.linalg.solve(ratios.T @ ratios + np.diag(weights**-2), slope)
        gain, trial = float(slope @ change), weights + change
        if gain < 0.1 or ((trial > 0).all() and score(trial) > score(weights)):
            weights = trial / trial.sum()
        if gain < 1e-10:
            break
    return weights

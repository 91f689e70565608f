"""Regression: y is h(x) plus noise, with h linear between the nodes."""

from functools import cached_property

import numpy as np

from ..arrays import Array, softmax
from ..errors import InputError
from ..lattice.mesh import Domain, Mesh
from .base import Fit, Likelihood, check_curves, check_linear
from .losses import Loss, SquaredLoss


class Regression(Likelihood):
    """The data term Σ loss(h(x_i) − y_i). The field is h / `mesh.y.scale`, as one column.

    Args:
        mesh: The mesh. Its y axis must be linear.
        x: The points' x.
        y: Their y.
        noise: The standard deviation σ of Gaussian noise, or another `Loss`.

    >>> axis = Axis(start=0, stop=4, points=5)
    >>> mesh = Mesh(x=axis, y=axis)
    >>> likelihood = Regression(mesh, x=[1, 3], y=[1, 4], noise=0.5)
    >>> field = likelihood.field_of_curves(np.array([[0.0, 1, 2, 3, 4]]))
    >>> likelihood.residuals(field).tolist(), likelihood.at(field).energy
    ([[0.0], [-1.0]], 2.0)
    >>> likelihood.to_nodes(np.ones((2, 1)))[:, 0].tolist()
    [0.0, 1.0, 0.0, 1.0, 0.0]
    >>> likelihood.between_nodes(np.ones(2)).shape
    (5, 5)
    """

    axes = "x"
    curves = 1

    def __init__(self, mesh: Mesh, x: Array, y: Array, noise: float | Loss = 1.0) -> None:
        x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        if x.ndim != 1 or x.shape != y.shape:
            raise InputError(f"x of shape {x.shape} does not pair with y of shape {y.shape}")
        check_linear(mesh, "regression")
        self.mesh, self.x, self.y, self.counts = mesh, x, y, mesh.counts(x, y)
        self.loss = noise if isinstance(noise, Loss) else SquaredLoss(noise)
        self.has_laplace, self.constant = self.loss.is_smooth, len(y) * self.loss.log_norm
        self.extent = mesh.y.points * mesh.y.step / 10
        self.information = len(y) * (mesh.y.scale / self.loss.noise) ** 2 / self.domain.cells
        left, right, across = mesh.x.neighbours(x)
        self._nodes, self._shares = (left, right), (1 - across, across)

    @cached_property
    def domain(self) -> Mesh:
        return Domain.along_x(self.mesh.x, self.curves)

    def at(self, field: Array) -> "RegressionFit":
        return RegressionFit(self, field)

    def field_of(self, log_density: Array) -> Array:
        """The field whose curve is the mean of y under the `log_density`."""
        self.mesh.check(log_density, "a density")
        return softmax(log_density)[0] @ self.mesh.y.nodes[:, None] / self.mesh.y.scale

    def without_data(self) -> Likelihood:
        return Regression(self.mesh, self.x[:0], self.y[:0], self.loss)

    def curves_of(self, field: Array) -> Array:
        return self.mesh.y.scale * field.T

    def field_of_curves(self, curves: Array) -> Array:
        """The field of the `curves`, [curve, x], which are in the units of y."""
        check_curves(curves, self.curves, "this model")
        return curves.T / self.mesh.y.scale

    def error(self, fit: Fit) -> float | None:
        assert isinstance(fit, RegressionFit)
        return float(fit.costs(self.residuals(fit.field)).mean()) if len(self.y) else None

    def residuals(self, field: Array) -> Array:
        """h(x_i) − y_i under the `field`, [point, curve]."""
        (left, right), across = self._nodes, self._shares[1][:, None]
        at_points = field[left] + across * (field[right] - field[left])
        return self.mesh.y.scale * at_points - self.y[:, None]

    def to_nodes(self, slopes: Array) -> Array:
        """Turn `slopes` by the residuals, [point, k], into those by the field, [node, k]."""
        size, pairs = self.mesh.x.points, list(zip(self._nodes, self._shares, strict=True))
        sums = [sum(np.bincount(n, s * column, size) for n, s in pairs) for column in slopes.T]
        return self.mesh.y.scale * np.column_stack(sums)

    def between_nodes(self, curvatures: Array) -> Array:
        """Turn `curvatures` by the residuals, [point], into those by the field, [node, node]."""
        size, pairs = self.mesh.x.points, list(zip(self._nodes, self._shares, strict=True))
        flat = sum(
            np.bincount(a * size + b, s * t * curvatures, size**2)
            for a, s in pairs
            for b, t in pairs
        )
        return self.mesh.y.scale**2 * np.reshape(flat, (size, size))


class RegressionFit(Fit):
    def __init__(self, likelihood: Regression, field: Array) -> None:
        self._likelihood, self._loss, self.field = likelihood, likelihood.loss, field
        self._residuals = likelihood.residuals(field)
        self.energy = self._energy()

    def _energy(self) -> float:
        return float(self._loss(self._residuals).sum())

    def costs(self, residuals: Array) -> Array:
        """−ln p, for residuals [..., curve]."""
        return self._loss(residuals[..., 0]) + self._loss.log_norm

    @cached_property
    def log_density(self) -> Array:
        mesh = self._likelihood.mesh
        residuals = mesh.y.scale * self.field[:, None, :] - mesh.y.nodes[:, None]
        # The cap keeps a very small noise from overflowing.
        limit = 1e100 * self._loss.noise
        return mesh.normalise(-self.costs(np.clip(residuals, -limit, limit)))

    @cached_property
    def _derivatives(self) -> tuple[Array, Array, Array]:
        return self._loss.derivatives(self._residuals)

    @cached_property
    def gradient(self) -> Array:
        return self._likelihood.to_nodes(self._derivatives[0])

    def dense(self, convex: bool = False) -> Array:
        return self._likelihood.between_nodes(self._derivatives[2 if convex else 1][:, 0])

    @property
    def regression(self) -> tuple[Array, Array]:
        mean = self._likelihood.curves_of(self.field)[0]
        return mean, np.full(len(mean), self._loss.deviation)

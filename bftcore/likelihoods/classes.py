"""Classification: each y node is a class, and the field g is smooth along x only."""

from functools import cached_property

import numpy as np

from ..arrays import Array, softmax
from ..densities.distribution import Distribution
from ..errors import InputError
from ..lattice.mesh import Domain, Mesh
from .base import Fit, check_curves
from .logarithmic import FreeLogDensity, FreeLogFit

MAX_CLASSES = 12


class Classification(FreeLogDensity):
    """The data term −Σ_i ln P(class of i | x_i), with P_k = e^(g_k) / Σ_l e^(g_l).

    Args:
        mesh: The mesh, with one y node for each class.
        counts: The number of points of each class at each x node, [x, class].

    >>> axis = Axis(start=0, stop=1, points=2)
    >>> likelihood = Classification(Mesh(x=axis, y=axis), np.array([[3.0, 1], [1, 3]]))
    >>> field = likelihood.field_of_curves(np.array([[0.75, 0.25], [0.25, 0.75]]))
    >>> likelihood.at(field).results["decision"].tolist()
    [0, 1]
    >>> likelihood.curves_of(field).round(2).tolist()
    [[0.75, 0.25], [0.25, 0.75]]
    """

    axes = "x"

    @cached_property
    def domain(self) -> Mesh:
        return Domain.along_x(self.mesh.x, self.mesh.y.points)

    def at(self, field: Array) -> Fit:
        return _ClassFit(self, field)

    def curves_of(self, field: Array) -> Array:
        """The classes' probabilities under the `field`, [class, x]."""
        return softmax(field)[0].T

    def distribution_of(self, density: Array) -> Distribution:
        """Each class is a point mass at its node, with the probability that `density` gives it."""
        return Distribution.of_values(self.mesh.y.nodes, density * self.mesh.y.widths)

    def field_of_curves(self, curves: Array) -> Array:
        """The field whose probabilities are in proportion to the `curves`, [class, x]."""
        check_curves(curves, self.mesh.y.points, "this classification")
        if (curves < 0).any() or not curves.any(axis=0).all():
            raise InputError("the curves of classes are probabilities: not negative, nor all 0")
        return np.log(np.maximum(curves / curves.sum(axis=0), 1e-12)).T

    def expected_error(self, fit: Fit, weights: Array) -> float | None:
        """The mean −ln P(class | x) under a `fit`, over `weights` [x, class]. None if all are 0."""
        per_unit = super().expected_error(fit, weights)
        return None if per_unit is None else per_unit - float(np.log(self.mesh.y.spacing))


class _ClassFit(FreeLogFit):
    def __init__(self, likelihood: Classification, field: Array) -> None:
        super().__init__(likelihood, field)
        self.energy -= float(likelihood.x_counts.sum() * np.log(likelihood.mesh.y.spacing))

    @property
    def results(self) -> dict[str, Array]:
        """The Bayes decision under 0–1 loss is the most probable class."""
        return {"probabilities": self._shares, "decision": self._shares.argmax(axis=1)}

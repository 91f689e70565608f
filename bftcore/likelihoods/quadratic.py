"""The quadratic data term of empirical risk minimisation, in place of −Σ N ln P."""

from functools import cached_property

import numpy as np

from ..arrays import Array, dot
from .powers import PlainDensity, PowerFit


class QuadraticDensity(PlainDensity):
    """The data term ½ Σ_x N_X ∫dy (P − P_emp)², less its constant: ½ Σ N_X h_y P² − Σ N P.

    With one x and a slope prior the minimum is Parzen's estimate, with the kernel e^(−|y|/b)/2b
    and b² = λ/n.

    Args:
        mesh: The mesh.
        counts: The counts N, [x, y], as `Mesh.counts` gives them.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> from bftcore.likelihoods import QuadraticDensity
    >>> likelihood = QuadraticDensity(mesh, np.array([[0.0, 1, 2, 1, 0]]))
    >>> round(likelihood.at(np.ones(mesh.shape)).energy, 3)
    -0.4
    """

    @cached_property
    def observed(self) -> np.ndarray:
        return np.zeros(self.mesh.shape, dtype=bool)  # P may vanish even at a point

    def at(self, field: Array) -> "_QuadraticFit":
        return _QuadraticFit(self, field)


class _QuadraticFit(PowerFit):
    def __init__(self, likelihood: QuadraticDensity, field: Array) -> None:
        super().__init__(likelihood, field)
        if np.isfinite(self.energy):
            self.energy = dot(self.curvature * self.field / 2 - likelihood.counts, self.field)

    @cached_property
    def gradient(self) -> Array:
        return self.curvature * self.field - self._likelihood.counts

    @cached_property
    def curvature(self) -> Array:
        likelihood = self._likelihood
        return np.broadcast_to(likelihood.x_counts * likelihood.mesh.y.step, self.field.shape)

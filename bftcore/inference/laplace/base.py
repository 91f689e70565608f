"""What each form of Laplace's Gaussian gives."""

from abc import ABC, abstractmethod

import numpy as np

from ...arrays import Array
from ...errors import InputError

# A mode that K leaves free may change the field by about this much (its root mean square).
FREE_MODE_DEVIATION = 30.0


class NoMinimumError(InputError):
    """The Hessian is not positive definite, so there is no Gaussian approximation.

    >>> from bftcore.inference.laplace import NoMinimumError
    >>> print(NoMinimumError())
    the energy is too flat here for a Gaussian approximation: raise λ
    """

    def __init__(self) -> None:
        super().__init__("the energy is too flat here for a Gaussian approximation: raise λ")


class Laplace(ABC):
    """The Gaussian that the Hessian at a minimum defines, within the likelihood's constraints.

    `laplace_at` makes one. Its `log_det` is the logarithm of the Hessian's determinant.

    >>> from bftcore.inference.laplace import laplace_at
    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> problem = Problem(FreeLogDensity(mesh, np.zeros(mesh.shape)), Gaussian(2 * mass(mesh)))
    >>> laplace = laplace_at(problem.at(np.zeros(mesh.shape)))
    >>> laplace.solve(np.ones((1, *mesh.shape))).round(2).tolist()
    [[[0.5, 0.5, 0.5, 0.5, 0.5]]]
    >>> laplace.deviations(3, np.random.default_rng(0)).shape
    (3, 1, 5)
    """

    log_det: float

    @abstractmethod
    def solve(self, forces: Array) -> Array:
        """The covariance times each of the `forces`, which are fields stacked as [k, x, y]."""

    @abstractmethod
    def deviations(self, count: int, rng: np.random.Generator) -> Array:
        """`count` draws about zero, [draw, x, y], made with the random generator `rng`."""

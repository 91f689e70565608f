"""What each form of Laplace's Gaussian gives."""

from abc import ABC, abstractmethod

import numpy as np

from ...arrays import Array
from ...errors import InputError

# A mode that K leaves free may change the field by about this much (its root mean square).
FREE_MODE_DEVIATION = 30.0


class NoMinimumError(InputError):
    """The Hessian is not positive definite."""

    def __init__(self) -> None:
        super().__init__("the energy is too flat here for a Gaussian approximation: raise λ")


class Laplace(ABC):
    """The Gaussian that the Hessian at a minimum defines, within the likelihood's constraints."""

    log_det: float

    @abstractmethod
    def solve(self, forces: Array) -> Array:
        """The covariance times each of a stack of fields."""

    @abstractmethod
    def deviations(self, count: int, rng: np.random.Generator) -> Array:
        """A stack of draws about zero."""

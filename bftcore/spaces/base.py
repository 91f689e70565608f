"""What a trial space gives."""

from abc import ABC, abstractmethod

import numpy as np

from ..arrays import Array
from ..lattice.mesh import Mesh


def coordinates(domain: Mesh) -> Array:
    """[node, axis], from −1 to 1 along each axis that has more than one node."""
    axes = [np.linspace(-1, 1, points) for points in domain.shape if points > 1] or [np.zeros(1)]
    return np.column_stack([grid.ravel() for grid in np.meshgrid(*axes, indexing="ij")])


class TrialSpace(ABC):
    """φ(ξ) at the places z, [node, axis]. φ is linear in the first `linear` coefficients."""

    linear: int
    # Where to begin, with φ = 0.
    initial: Array

    @abstractmethod
    def __call__(self, coefficients: Array) -> Array: ...

    @abstractmethod
    def jacobian(self, coefficients: Array) -> Array:
        """[node, coefficient]: ∂φ/∂ξ, from which its products with vectors follow."""

    @property
    def is_linear(self) -> bool:
        return self.linear == len(self.initial)

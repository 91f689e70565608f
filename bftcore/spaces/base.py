"""What a trial space gives."""

from abc import ABC, abstractmethod

import numpy as np

from ..arrays import Array
from ..lattice.mesh import Mesh


def coordinates(domain: Mesh) -> Array:
    """The places of the nodes of the mesh `domain`, as trial spaces take them.

    Returns:
        [node, axis], from −1 to 1 along each axis that has more than one node.

    >>> from bftcore.spaces import coordinates
    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> coordinates(mesh).tolist()
    [[-1.0], [-0.5], [0.0], [0.5], [1.0]]
    """
    axes = [np.linspace(-1, 1, points) for points in domain.shape if points > 1] or [np.zeros(1)]
    return np.column_stack([grid.ravel() for grid in np.meshgrid(*axes, indexing="ij")])


class TrialSpace(ABC):
    """A family of fields φ(ξ). Called with the coefficients ξ, it returns φ at each node.

    Attributes:
        linear: φ is linear in this many of the first coefficients.
        initial: The coefficients to begin with, at which φ = 0.

    >>> from bftcore.spaces import SPACES
    >>> lines = SPACES["polynomial"].make(np.array([[-1.0], [0.0], [1.0]]), 2)
    >>> lines(np.array([5.0, 1.0])).tolist()
    [4.0, 5.0, 6.0]
    >>> lines.is_linear, lines.jacobian(lines.initial).shape
    (True, (3, 2))
    """

    linear: int
    # Where to begin, with φ = 0.
    initial: Array

    @abstractmethod
    def __call__(self, coefficients: Array) -> Array: ...

    @abstractmethod
    def jacobian(self, coefficients: Array) -> Array:
        """The derivatives ∂φ/∂ξ at the `coefficients` ξ, [node, coefficient]."""

    @property
    def is_linear(self) -> bool:
        """Whether φ is linear in all its coefficients."""
        return self.linear == len(self.initial)

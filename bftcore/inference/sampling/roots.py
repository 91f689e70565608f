"""Square roots R of the covariance of a Gaussian near the posterior: w = R z, for a white z.

A root only makes the sampler quick. The draws are right whichever is used.
"""

from typing import Protocol

import numpy as np

from ...arrays import Array, Precision
from ...lattice.modes import Modes
from ...lattice.operators import Spectrum
from ...solvers.band import Factor

_MOST_SOFT_MODES = 256
# A mode is soft if the points' curvature may reach this share of the prior's.
_SOFT = 0.1


class Root(Protocol):
    """`gains` say how many times the prior's precision the points add along each z."""

    gains: Array

    def colour(self, z: Array) -> Array:
        """R z, from [chain, coordinate] to [chain, …]."""

    def pull(self, gradients: Array) -> Array:
        """Rᵀ times the gradients."""


def _against_prior(prior_root: Array, data: Array) -> tuple[Array, Array]:
    """R and the gains, in the basis in which both the prior and the `data` are diagonal."""
    gains, axes = np.linalg.eigh(prior_root.T @ data @ prior_root)
    gains = np.maximum(gains, 0)
    return prior_root @ axes / np.sqrt(1 + gains), gains


class DenseRoot:
    def __init__(self, prior_root: Array, data: Array, shape: tuple[int, ...]) -> None:
        self._root, self.gains = _against_prior(prior_root, data)
        self._shape = shape

    def colour(self, z: Array) -> Array:
        return (z @ self._root.T).reshape(len(z), *self._shape)

    def pull(self, gradients: Array) -> Array:
        return gradients.reshape(len(gradients), -1) @ self._root


class SpectralRoot:
    """In K's eigenbasis, with the data's Hessian diag(curvature) − relief reliefᵀ at each x.

    With a `block`, that Hessian is exact among the soft modes. Elsewhere it is its diagonal.
    """

    def __init__(
        self,
        spectrum: Spectrum,
        curvature: Array,
        relief: Array | None,
        block: bool,
        dtype: Precision,
    ) -> None:
        x, y, values = spectrum.x_vectors, spectrum.y_vectors, spectrum.values
        data = curvature @ y**2 - (0 if relief is None else (relief @ y) ** 2)
        data = np.maximum((x**2).T @ data, 0)
        self.gains = (data / values).ravel()
        self._deviations = ((values + data) ** -0.5).ravel().astype(dtype)
        self._soft = np.arange(0)
        self._block = np.zeros((0, 0), dtype)
        bound = float(data.max()) / _SOFT
        if block and values.min() < bound:
            soft = Modes(spectrum, bound, _MOST_SOFT_MODES)
            self._soft = np.ravel_multi_index(soft.index, values.shape)
            between = soft.between(curvature, relief)
            root, self.gains[self._soft] = _against_prior(np.diag(soft.values**-0.5), between)
            self._block = root.astype(dtype)
        self._x, self._y, self._x_back, self._y_back = (
            np.ascontiguousarray(each, dtype) for each in (x, y, x.T, y.T)
        )

    def colour(self, z: Array) -> Array:
        modes = z * self._deviations
        modes[:, self._soft] = z[:, self._soft] @ self._block.T
        return self._x @ modes.reshape(len(z), len(self._x), -1) @ self._y_back

    def pull(self, gradients: Array) -> Array:
        modes = (self._x_back @ gradients @ self._y).reshape(len(gradients), -1)
        soft = modes[:, self._soft] @ self._block
        modes *= self._deviations
        modes[:, self._soft] = soft
        return modes


class BandRoot:
    """For a K that varies from place to place."""

    def __init__(self, factor: Factor, shape: tuple[int, ...], width: int) -> None:
        self.width = width
        self._factor = factor
        self._shape = shape
        self.gains = np.zeros(shape).ravel()

    def colour(self, z: Array) -> Array:
        return self._factor.colour(z.reshape(len(z), *self._shape))

    def pull(self, gradients: Array) -> Array:
        return self._factor.whiten(gradients)

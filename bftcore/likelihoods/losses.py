"""What a residual r = h(x) − y costs: the negative logarithm of the noise's density."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from ..arrays import Array, softmax
from ..errors import InputError

_LOG_ROOT_TWO_PI = float(np.log(2 * np.pi) / 2)


class Loss(ABC):
    """The noise has the density e^(−loss − log_norm), and the standard deviation `deviation`."""

    noise: float
    log_norm: float
    deviation: float
    # False if its curvature at the points says nothing of the posterior's width.
    is_smooth = True

    def __init__(self, noise: float) -> None:
        if not 0 < noise < np.inf:
            raise InputError(f"the noise must be finite and above 0, not {noise}")
        self.noise = noise

    @abstractmethod
    def __call__(self, residuals: Array) -> Array: ...

    @abstractmethod
    def derivatives(self, residuals: Array) -> tuple[Array, Array, Array]:
        """The slope, the curvature, and a curvature that is never negative."""


class SquaredLoss(Loss):
    """r²/2σ²"""

    def __init__(self, noise: float) -> None:
        super().__init__(noise)
        self.log_norm, self.deviation = float(np.log(noise)) + _LOG_ROOT_TWO_PI, noise

    def __call__(self, residuals: Array) -> Array:
        return (residuals / self.noise) ** 2 / 2

    def derivatives(self, residuals: Array) -> tuple[Array, Array, Array]:
        curvature = np.full(residuals.shape, self.noise**-2)
        return curvature * residuals, curvature, curvature


class InsensitiveLoss(Loss):
    """max(|r|/σ − ε, 0), the support-vector loss, with its corners rounded to hyperbolas."""

    is_smooth = False
    # In units of σ. No point's cost changes by more than this.
    _ROUNDING = 0.01

    def __init__(self, noise: float, epsilon: float = 0.5) -> None:
        super().__init__(noise)
        self._corners = np.array([-epsilon, epsilon])
        self.log_norm = float(np.log(2 * noise * (1 + epsilon)))
        variance = (epsilon**3 / 3 + epsilon**2 + 2 * epsilon + 2) / (1 + epsilon)
        self.deviation = noise * variance**0.5

    def __call__(self, residuals: Array) -> Array:
        offsets = residuals[..., None] / self.noise - self._corners
        return np.hypot(offsets, self._ROUNDING).mean(axis=-1) - self._corners[1]

    def derivatives(self, residuals: Array) -> tuple[Array, Array, Array]:
        offsets = residuals[..., None] / self.noise - self._corners
        lengths = np.hypot(offsets, self._ROUNDING)
        curvature = (self._ROUNDING**2 / lengths**3).mean(axis=-1) / self.noise**2
        return (offsets / lengths).mean(axis=-1) / self.noise, curvature, curvature


class MixtureLoss(Loss):
    """−ln of a mixture of Gaussians, whose means and widths are given in units of σ."""

    def __init__(
        self,
        noise: float,
        weights: Sequence[float],
        means: Sequence[float],
        widths: Sequence[float],
    ) -> None:
        super().__init__(noise)
        shares = np.divide(weights, sum(weights))
        self._means, self._widths = noise * np.array(means), noise * np.array(widths)
        self._heights = np.log(shares / widths)
        self.log_norm = float(np.log(noise)) + _LOG_ROOT_TWO_PI
        self.deviation = float(np.sqrt(shares @ (self._means**2 + self._widths**2)))

    def _parts(self, residuals: Array) -> tuple[Array, Array, Array]:
        standard = (residuals[..., None] - self._means) / self._widths
        return standard, *softmax(self._heights - standard**2 / 2)

    def __call__(self, residuals: Array) -> Array:
        return -self._parts(residuals)[2][..., 0]

    def derivatives(self, residuals: Array) -> tuple[Array, Array, Array]:
        standard, shares, _ = self._parts(residuals)
        slopes = standard / self._widths
        slope, convex = np.vecdot(shares, slopes), shares @ self._widths**-2
        return slope, convex - np.vecdot(shares, (slopes - slope[..., None]) ** 2), convex

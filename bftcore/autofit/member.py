"""What the ensemble asks of each of its members, and the member that covers the far tails."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from ..arrays import Array
from .coordinates import Span
from .trend import Trend


class Member(ABC):
    """A conditional density in standard coordinates. Arguments are flat and equally long."""

    @abstractmethod
    def log_density(self, x: Array, y: Array) -> Array: ...

    @abstractmethod
    def cumulative(self, x: Array, y: Array) -> Array: ...

    @abstractmethod
    def mean(self, x: Array) -> Array:
        """The mean of y; for a periodic y, of e^(2πiy)."""


class Tails(Member):
    """Student's t with three degrees of freedom about the trend, three times as wide."""

    def __init__(self, span: Span, trend: Trend) -> None:
        self._span, self._trend = span, trend

    def _standard(self, x: Array, y: Array) -> tuple[Array, Array]:
        centre, scale = self._trend(x, self._span(x))
        return (y - centre) / (3 * scale), 3 * scale

    def log_density(self, x: Array, y: Array) -> Array:
        z, scale = self._standard(x, y)
        return np.log(2 / (np.pi * np.sqrt(3) * scale)) - 2 * np.log1p(z**2 / 3)

    def cumulative(self, x: Array, y: Array) -> Array:
        return special.stdtr(3, self._standard(x, y)[0])

    def mean(self, x: Array) -> Array:
        return self._trend(x, self._span(x))[0]


class Circle(Member):
    """The uniform density of a periodic y."""

    def log_density(self, x: Array, y: Array) -> Array:
        return np.zeros_like(y)

    def cumulative(self, x: Array, y: Array) -> Array:
        return y

    def mean(self, x: Array) -> Array:
        return np.zeros_like(x)

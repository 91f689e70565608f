"""What the ensemble asks of each of its members, and the member that covers the far tails."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy import special

from ...arrays import Array
from ..values.coordinates import Span
from .trend import Trend

# The tails are this many times as wide as the trend's scale.
_TAIL_WIDTH = 3
# Where the nodes lie: for the tails as levels, and for a bell in standard deviations.
_TAIL_LEVELS = np.linspace(0.01, 0.99, 50)
_BELL_NODES = np.linspace(-5, 5, 200)
# In a bell's variance, no squared standard residual counts for more than this.
_LARGEST_SQUARE = 12

CentreAndScale = Callable[[Array, Array], tuple[Array, Array]]


class Member(ABC):
    """A conditional density in standard coordinates. Arguments are flat and equally long.

    `cumulative` also takes a column of x beside a row of y for each, and may then be off by 2e-6.
    """

    @abstractmethod
    def log_density(self, x: Array, y: Array) -> Array: ...

    @abstractmethod
    def cumulative(self, x: Array, y: Array) -> Array: ...

    @abstractmethod
    def mean(self, x: Array) -> Array:
        """The mean of y; for a periodic y, of e^(2πiy)."""

    def nodes(self, x: Array) -> tuple[Array, Array]:
        """Values of y and their probabilities, both [point, node], for the mean on other scales."""
        return self.mean(x)[:, None], np.ones((len(x), 1))


class Continued(Member):
    """Beyond the data, a member keeps its shape at the edge and moves and widens with the trend."""

    def __init__(self, member: Member, span: Span, trend: CentreAndScale) -> None:
        self._member = member
        self._span = span
        self._trend = trend

    def _at_edge(self, x: Array) -> tuple[Array, Array, Array]:
        """The nearest x of the data, and a and b that take its y to a + b y here."""
        edge = np.clip(x, self._span.low, self._span.high)
        if (edge == x).all():
            return x, np.zeros_like(x), np.ones_like(x)
        centre, scale = self._trend(x, self._span(x))
        start, unit = self._trend(edge, self._span(edge))
        return edge, centre - start * scale / unit, scale / unit

    def log_density(self, x: Array, y: Array) -> Array:
        edge, shift, stretch = self._at_edge(x)
        return self._member.log_density(edge, (y - shift) / stretch) - np.log(stretch)

    def cumulative(self, x: Array, y: Array) -> Array:
        edge, shift, stretch = self._at_edge(x)
        return self._member.cumulative(edge, (y - shift) / stretch)

    def mean(self, x: Array) -> Array:
        edge, shift, stretch = self._at_edge(x)
        return shift + stretch * self._member.mean(edge)

    def nodes(self, x: Array) -> tuple[Array, Array]:
        edge, shift, stretch = self._at_edge(x)
        places, shares = self._member.nodes(edge)
        return shift[:, None] + stretch[:, None] * places, shares


class Tails(Member):
    """Student's t with three degrees of freedom about the trend, three times as wide."""

    def __init__(self, span: Span, trend: CentreAndScale) -> None:
        self._span = span
        self._trend = trend

    def _standard(self, x: Array, y: Array) -> tuple[Array, Array]:
        centre, scale = self._trend(x, self._span(x))
        width = _TAIL_WIDTH * scale
        return (y - centre) / width, width

    def log_density(self, x: Array, y: Array) -> Array:
        z, scale = self._standard(x, y)
        return np.log(2 / (np.pi * np.sqrt(3) * scale)) - 2 * np.log1p(z**2 / 3)

    def cumulative(self, x: Array, y: Array) -> Array:
        return special.stdtr(3, self._standard(x, y)[0])

    def mean(self, x: Array) -> Array:
        return self._trend(x, self._span(x))[0]

    def nodes(self, x: Array) -> tuple[Array, Array]:
        centre, scale = self._trend(x, self._span(x))
        z = special.stdtrit(3, _TAIL_LEVELS)
        places = centre[:, None] + _TAIL_WIDTH * scale[:, None] * z
        return places, np.full((len(x), len(z)), 1 / len(z))


class Bell(Member):
    """Gaussian noise about a trend. It needs fewer points than a shape that is learnt."""

    def __init__(self, span: Span, trend: Trend, counted: Array) -> None:
        self._span = span
        self._trend = trend
        residuals, scale = trend.left_out
        # The trend's scale may be that of Student's t, which is less than a standard deviation.
        squares = np.minimum((residuals / scale) ** 2, _LARGEST_SQUARE)
        self._factor = float(np.sqrt(np.average(squares, weights=counted))) or 1.0
        deviation = self._factor * scale
        self.left_out = -((residuals / deviation) ** 2 + np.log(2 * np.pi * deviation**2)) / 2

    def _at(self, x: Array) -> tuple[Array, Array]:
        centre, scale = self._trend(x, self._span(x))
        return centre, self._factor * scale

    def log_density(self, x: Array, y: Array) -> Array:
        centre, deviation = self._at(x)
        return -(((y - centre) / deviation) ** 2 + np.log(2 * np.pi * deviation**2)) / 2

    def cumulative(self, x: Array, y: Array) -> Array:
        centre, deviation = self._at(x)
        return special.ndtr((y - centre) / deviation)

    def mean(self, x: Array) -> Array:
        return self._at(x)[0]

    def nodes(self, x: Array) -> tuple[Array, Array]:
        centre, deviation = self._at(x)
        z = _BELL_NODES
        shares = np.broadcast_to(special.softmax(-(z**2) / 2), (len(x), len(z)))
        return centre[:, None] + deviation[:, None] * z, shares


class Circle(Member):
    """The uniform density of a periodic y."""

    def log_density(self, x: Array, y: Array) -> Array:
        return np.zeros_like(y)

    def cumulative(self, x: Array, y: Array) -> Array:
        return y

    def mean(self, x: Array) -> Array:
        return np.zeros_like(x)

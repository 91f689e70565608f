"""Members of the mixture for rows of a table. Their x is the number of a row."""

import numpy as np
from scipy import special

from ...arrays import Array
from .member import Member


class Student(Member):
    """Student's t about 0, the same at every x. Many degrees of freedom make it a Gaussian."""

    def __init__(self, freedom: float, scale: float) -> None:
        self._freedom, self._scale = freedom, scale

    @classmethod
    def fitted(cls, freedom: float, z: Array, weights: Array) -> "Student":
        variance = 1.0
        for _ in range(15):
            pull = np.minimum(z**2 * (freedom + 1) / (freedom + z**2 / variance), 12 * variance)
            variance = weights @ pull / weights.sum() + 1e-12
        return cls(freedom, float(np.sqrt(variance)))

    def log_density(self, x: Array, y: Array) -> Array:
        freedom = self._freedom
        height = -special.betaln(0.5, freedom / 2) - np.log(np.sqrt(freedom) * self._scale)
        return height - (freedom + 1) / 2 * np.log1p((y / self._scale) ** 2 / freedom)

    def cumulative(self, x: Array, y: Array) -> Array:
        return special.stdtr(self._freedom, y / self._scale)

    def mean(self, x: Array) -> Array:
        return np.zeros_like(x)

    def nodes(self, x: Array) -> tuple[Array, Array]:
        even = np.linspace(-4, 4, 161)
        z = self._scale * np.sinh(even)
        shares = special.softmax(self.log_density(z, z) + np.log(np.cosh(even)))
        return np.tile(z, (len(x), 1)), np.tile(shares, (len(x), 1))


class Placed(Member):
    """A member of (y − centre) / scale, which is read at each row's place `along` its own x."""

    def __init__(self, member: Member, along: Array, centre: Array, scale: Array) -> None:
        self._member, self._places = member, np.array(np.broadcast_arrays(along, centre, scale))

    def log_density(self, x: Array, y: Array) -> Array:
        along, centre, scale = self._places[:, x.astype(np.intp)]
        return self._member.log_density(along, (y - centre) / scale) - np.log(scale)

    def cumulative(self, x: Array, y: Array) -> Array:
        along, centre, scale = self._places[:, x.astype(np.intp)]
        return self._member.cumulative(along, (y - centre) / scale)

    def mean(self, x: Array) -> Array:
        along, centre, scale = self._places[:, x.astype(np.intp)]
        return centre + scale * self._member.mean(along)

    def nodes(self, x: Array) -> tuple[Array, Array]:
        along, centre, scale = self._places[:, x.astype(np.intp)]
        places, shares = self._member.nodes(along)
        return centre[:, None] + scale[:, None] * places, shares


class Bells(Member):
    """A mixture of Gaussians, from [3, row, bell]: probabilities, centres, standard deviations."""

    def __init__(self, bells: Array) -> None:
        self._bells = bells

    def log_density(self, x: Array, y: Array) -> Array:
        shares, centres, deviations = self._bells[:, x.astype(np.intp)]
        logs = np.log(shares / deviations) - ((y[:, None] - centres) / deviations) ** 2 / 2
        return np.logaddexp.reduce(logs, axis=1) - np.log(2 * np.pi) / 2

    def cumulative(self, x: Array, y: Array) -> Array:
        shares, centres, deviations = self._bells[:, x.astype(np.intp)]
        return np.vecdot(shares, special.ndtr((y[:, None] - centres) / deviations))

    def mean(self, x: Array) -> Array:
        return np.vecdot(*self._bells[:2, x.astype(np.intp)])

    def nodes(self, x: Array) -> tuple[Array, Array]:
        shares, centres, deviations = self._bells[:, x.astype(np.intp), :, None]
        z, shape = np.linspace(-5, 5, 81), (len(x), 81 * self._bells.shape[2])
        heights = shares * special.softmax(-(z**2) / 2)
        return (centres + deviations * z).reshape(shape), heights.reshape(shape)

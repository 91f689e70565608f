"""Members of the mixture for rows of a table. Their x is the number of a row."""

import numpy as np
from scipy import special

from ...arrays import Array
from .member import Member

_SCALE_ROUNDS = 15
# In fitting the scale, no point counts for more than this many variances.
_MOST_PULL = 12
_LEAST_VARIANCE = 1e-12
# Nodes for integrals. Student's are even in asinh of the scales, a bell's in standard deviations.
_STUDENT_NODES = 161
_STUDENT_REACH = 4
_BELL_NODES = 81
_BELL_REACH = 5


class Student(Member):
    """Student's t about 0, the same at every x. Many degrees of freedom make it a Gaussian."""

    def __init__(self, freedom: float, scale: float) -> None:
        self._freedom = freedom
        self._scale = scale

    @classmethod
    def fitted(cls, freedom: float, z: Array, weights: Array) -> "Student":
        variance = 1.0
        for _ in range(_SCALE_ROUNDS):
            pull = z**2 * (freedom + 1) / (freedom + z**2 / variance)
            pull = np.minimum(pull, _MOST_PULL * variance)
            variance = weights @ pull / weights.sum() + _LEAST_VARIANCE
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
        even = np.linspace(-_STUDENT_REACH, _STUDENT_REACH, _STUDENT_NODES)
        z = self._scale * np.sinh(even)
        shares = special.softmax(self.log_density(z, z) + np.log(np.cosh(even)))
        return np.tile(z, (len(x), 1)), np.tile(shares, (len(x), 1))


class Placed(Member):
    """A member of (y − centre) / scale, which is read at each row's place `along` its own x."""

    def __init__(self, member: Member, along: Array, centre: Array, scale: Array) -> None:
        self._member = member
        self._places = np.array(np.broadcast_arrays(along, centre, scale))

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
        return np.vecdot(shares, special.ndtr((y[..., None] - centres) / deviations))

    def mean(self, x: Array) -> Array:
        return np.vecdot(*self._bells[:2, x.astype(np.intp)])

    def nodes(self, x: Array) -> tuple[Array, Array]:
        shares, centres, deviations = self._bells[:, x.astype(np.intp), :, None]
        z = np.linspace(-_BELL_REACH, _BELL_REACH, _BELL_NODES)
        shape = (len(x), _BELL_NODES * self._bells.shape[2])
        heights = shares * special.softmax(-(z**2) / 2)
        return (centres + deviations * z).reshape(shape), heights.reshape(shape)

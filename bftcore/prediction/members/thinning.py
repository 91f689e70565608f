"""A thinner upper tail for members on a logarithmic scale, whose mean exp would make too high."""

import numpy as np

from ...arrays import Array
from ..values.coordinates import Span
from .member import CentreAndScale, Member

# In scales above the trend. Beyond this the stretch grows no more.
_FARTHEST = 1e3


class Thinned(Member):
    """What the member has z + δz²/2 scales above the trend lies only z above. δ is `strength`."""

    def __init__(self, member: Member, span: Span, trend: CentreAndScale, strength: float) -> None:
        self._member = member
        self._span = span
        self._trend = trend
        self._strength = strength

    def _stretched(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The member's own y, and its derivative by this one."""
        centre, scale = self._trend(x, self._span(x))
        z = np.clip((y - centre) / scale, 0, _FARTHEST)
        return y + scale * self._strength * z**2 / 2, 1 + self._strength * z

    def log_density(self, x: Array, y: Array) -> Array:
        own, slope = self._stretched(x, y)
        return self._member.log_density(x, own) + np.log(slope)

    def cumulative(self, x: Array, y: Array) -> Array:
        return self._member.cumulative(x, self._stretched(x, y)[0])

    def mean(self, x: Array) -> Array:
        return np.vecdot(*self.nodes(x))

    def nodes(self, x: Array) -> tuple[Array, Array]:
        places, shares = self._member.nodes(x)
        centre, scale = (part[:, None] for part in self._trend(x, self._span(x)))
        above = np.maximum(places - centre, 0)
        kept = 2 / (1 + np.sqrt(1 + 2 * self._strength * above / scale))
        return places - above * (1 - kept), shares

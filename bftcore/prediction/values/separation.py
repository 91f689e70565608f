"""The values of y, sorted into point masses, wild values and those that get a density."""

import numpy as np

from ...arrays import Array
from ...densities.distribution import Continuous
from ...densities.repeats import Repeats, wild_values
from ...lattice.axis import Scale
from .coordinates import Standard
from .outcome import Outcome, SharesAt
from .scales import UNBOUNDED, Bounds, candidates, possible_bounds
from .support import density_bounds, support_of

# Repeated values are told apart in at most this many of the first points.
REPEATS_SAMPLE = 20_000


class Separation:
    """`classes` has the number of each point's mass, and the last number for the `others`.

    The density is fitted to the `values` of the points `kept`, which are no longer rounded. They
    are `known` to lie within one pair of bounds, and may lie within the `possible` ones.
    """

    def __init__(
        self, y: Array, scale: str, declared: Bounds, periodic: bool, rng: np.random.Generator
    ) -> None:
        self._scale = scale
        self._declared = declared
        self._periodic = periodic
        # No logarithm reaches its bound, so values on one can only be masses.
        certain = declared if scale in ("log", "logit") else ()
        repeats = Repeats.of(y[:REPEATS_SAMPLE], certain)
        if len(y) > REPEATS_SAMPLE and not repeats.holds_for(y, declared):
            repeats = Repeats.of(y, certain)
        self.repeats = repeats = Repeats(repeats.step) if periodic else repeats
        self.classes = repeats.classes(y, rng)
        self.others = self.classes == len(repeats.masses)
        self.kept = np.flatnonzero(self.others)
        self.wild = np.array([])
        self.class_count = len(repeats.masses) + bool(len(self.kept))
        if not len(self.kept):
            return
        if not periodic:
            wild = wild_values(y[self.kept])
            if wild.any():
                self.wild = y[self.kept[wild]]
                self.kept = self.kept[~wild]
        self.known = density_bounds(repeats, y, y[self.kept], declared)
        self.values = repeats.spread(y[self.kept], *self.known, rng)
        least = float(self.values.min())
        most = float(self.values.max())
        self._extremes = least, most
        with_wild = self.wild.min(initial=least), self.wild.max(initial=most)
        self.possible = UNBOUNDED if periodic else possible_bounds(with_wild, self.known)

    def scales(self, sample: int) -> list[Scale]:
        """Those worth trying, to judge by this many of the values."""
        if self._periodic:
            return [Scale()]
        # A logarithm counts from 0 also where the first count, 1, begins at ½.
        origin = 0.0 if self.repeats.step == 1 and self.possible[0] == 0.5 else self.possible[0]
        ends = (origin, self.possible[1] if self._scale == "auto" else self.known[1])
        return candidates(self.values[:sample], self._extremes, self._scale, ends)

    def outcome(
        self,
        shares: SharesAt | None,
        density: Continuous | None,
        bounds: Bounds | None,
        standard: Standard,
    ) -> Outcome:
        """`bounds` are the density's."""
        support = support_of(self.repeats, bounds, self._declared)
        return Outcome(self.repeats, shares, density, standard, support, self._declared)

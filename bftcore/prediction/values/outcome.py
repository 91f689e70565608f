"""What a fit has learnt of y: point masses and a density, each as a function of x."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...densities.distribution import Continuous, Distribution
from ...densities.repeats import Repeats
from .coordinates import Standard
from .scales import UNBOUNDED, Bounds

# What the fit takes to be impossible, without being told so, keeps this weight in its log-density.
_DOUBT = 1e-6
SharesAt = Callable[[Array], Array]


@dataclass(frozen=True)
class Outcome:
    """`shares(x)` is [point, class]: the masses in rising order, then the `density`, if any.

    `support` holds all the probability, and `declared` are the bounds that the user gave.
    """

    repeats: Repeats
    shares: SharesAt | None
    density: Continuous | None
    standard: Standard
    support: Bounds = UNBOUNDED
    declared: Bounds = UNBOUNDED

    @property
    def masses(self) -> Array:
        return np.array(self.repeats.masses)

    def at(self, x: Array) -> Distribution:
        """Nothing here looks into x. It is only handed on."""
        shares = self.shares(x) if self.shares else np.ones((len(x), 1))
        count = len(self.masses)
        period = self.standard.centre, self.standard.centre + self.standard.unit
        return Distribution(
            x=x,
            continuous=self.density,
            masses=self.masses,
            shares=shares[:, :count],
            rest=shares[:, count:].sum(axis=1),
            whole=self.repeats.whole,
            support=period if self.standard.periodic else self.support,
            periodic=self.standard.periodic,
            doubt=self._doubt,
        )

    def _doubt(self, y: Array) -> Array:
        """A faint Cauchy density within the declared bounds."""
        logs = np.log(_DOUBT / np.pi / self.standard.unit) - np.log1p(self.standard(y) ** 2)
        return np.where((y < self.declared[0]) | (y > self.declared[1]), -np.inf, logs)

    def levels(self, distribution: Distribution, y: Array) -> Array:
        """[2, point]: the probabilities of less than y and of at most y, as it was rounded."""
        half = np.where(np.isin(y, self.masses) | self.repeats.whole, 0, self.repeats.step / 2)
        ends = np.nextafter(y - half, -np.inf), y + half
        if self.standard.periodic:
            ends = (self.standard.back(self.standard(y)),) * 2
        return np.array([distribution.cdf(end) for end in ends])

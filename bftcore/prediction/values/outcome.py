"""The distribution of y: point masses, and a density that may stand for counts.

Nothing here looks into x. It is only handed on, a row for each point.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...arrays import Array
from ...densities.repeats import Repeats
from .coordinates import Standard
from .scales import UNBOUNDED, Bounds

# What the fit takes to be impossible, without being told so, keeps this weight in `log_density`.
_DOUBT = 1e-6
SharesAt = Callable[[Array], Array]


class Density(Protocol):
    def log_density(self, x: Array, y: Array) -> Array: ...

    def cumulative(self, x: Array, y: Array) -> Array: ...

    def quantile(self, x: Array, levels: Array) -> Array: ...

    def mean(self, x: Array, whole: bool) -> Array: ...


@dataclass(frozen=True)
class Outcome:
    """`shares(x)` is [point, class]: the masses in rising order, then the `density`, if any.

    A count k has the density's probability between k − ½ and k + ½.
    `support` holds all the probability, and `declared` are the bounds that the user gave.
    """

    repeats: Repeats
    shares: SharesAt | None
    density: Density | None
    standard: Standard
    support: Bounds = UNBOUNDED
    declared: Bounds = UNBOUNDED

    @property
    def masses(self) -> Array:
        return np.array(self.repeats.masses)

    def split(self, x: Array) -> tuple[Array, Array]:
        """The masses' probabilities as [point, mass], and what they leave to the density."""
        shares = self.shares(x) if self.shares else np.ones((len(x), 1))
        return (shares[:, :-1], shares[:, -1]) if self.density else (shares, np.zeros(len(x)))

    def log_density(self, x: Array, y: Array) -> Array:
        """At a mass, its log-probability. For counts, that of the nearest count."""
        (shares, rest), whole = self.split(x), self.repeats.whole
        nearest = np.floor(y + 0.5) if whole else y
        at_mass = np.vecdot(shares, nearest[:, None] == self.masses)
        logs = np.full(len(y), -np.inf)
        with np.errstate(divide="ignore"):
            if self.density:
                logs = self.density.log_density(x, nearest)
                if whole:
                    ends = np.concatenate([nearest - 0.5, nearest + 0.5])
                    below, above = np.split(
                        self.density.cumulative(np.concatenate([x, x]), ends), 2
                    )
                    # Far out the difference is lost to rounding, and the density is as good.
                    logs = np.where(above - below > 1e-10, np.log(np.abs(above - below)), logs)
                logs = logs + np.log(rest)
            own = np.logaddexp(logs, np.log(at_mass)) if whole else np.log(at_mass)
        logs = np.where(at_mass > 0, own, logs)
        doubt = np.log(_DOUBT / np.pi / self.standard.unit) - np.log1p(self.standard(y) ** 2)
        logs = np.where(np.isfinite(logs), logs, doubt)
        return np.where((y < self.declared[0]) | (y > self.declared[1]), -np.inf, logs)

    def _others_below(self, x: Array, y: Array) -> Array:
        if self.density is None:
            return np.zeros(len(y))
        return self.density.cumulative(x, np.floor(y) + 0.5 if self.repeats.whole else y)

    def cumulative(self, x: Array, y: Array) -> Array:
        shares, rest = self.split(x)
        found = np.vecdot(shares, y[:, None] >= self.masses) + rest * self._others_below(x, y)
        return np.where(y >= self.support[1], 1.0, np.clip(found, 0, 1))

    def levels(self, x: Array, y: Array) -> Array:
        """[2, point]: the probabilities of less than y and of at most y, as it was rounded."""
        half = np.where(np.isin(y, self.masses) | self.repeats.whole, 0, self.repeats.step / 2)
        ends = np.nextafter(y - half, -np.inf), y + half
        if self.standard.periodic:
            ends = self.standard.back(self.standard(y)), self.standard.back(self.standard(y))
        return np.array([self.cumulative(x, end) for end in ends])

    def mean(self, x: Array) -> Array:
        shares, rest = self.split(x)
        others = self.density.mean(x, self.repeats.whole) if self.density else 0
        return shares @ self.masses + rest * others

    def quantile(self, x: Array, levels: Array) -> Array:
        """The least y whose cumulative probability reaches the level."""
        shares, rest = self.split(x)
        found, passed = np.full(len(x), np.nan), np.zeros(len(x))
        earlier = np.cumsum(shares, axis=1) - shares
        for mass, share, before in zip(self.masses, shares.T, earlier.T, strict=True):
            start = before + rest * self._others_below(x, np.full(len(x), mass))
            found[(levels > start) & (levels <= start + share)] = mass
            passed += np.where(levels > start + share, share, 0)
        left = np.isnan(found)
        if self.density is None:
            found[left] = self.masses[np.where(levels[left] > 0.5, -1, 0)]
        elif left.any():
            others = self.density.quantile(x[left], ((levels - passed) / rest)[left])
            found[left] = np.ceil(others - 0.5) + 0.0 if self.repeats.whole else others
        return np.clip(found, *self.support)

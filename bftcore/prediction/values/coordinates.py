"""Coordinates without units, so that no result depends on the data's own."""

import numpy as np

from ...arrays import Array

Period = tuple[float, float]
# The share of ranks in the spacing of the splines' knots along x.
_RANK_SHARE = 0.3
_LOOKUP_NODES = 2049
# The ranks are interpolated between octiles.
_RANK_LEVELS = 9
# Beyond this many units, x is laid out by its logarithm.
_KNEE = 4.0
# The unit is from the outer two of these quantiles, which for a Gaussian lie 2.56 σ apart.
_LEVELS = (0.1, 0.5, 0.9)
_UNITS_BETWEEN_LEVELS = 2.56
# In units. Its square is still finite.
_FARTHEST = 1e100


class Standard:
    """Centred on the median, in units of a spread that is σ for a Gaussian and ignores outliers.

    A periodic quantity runs from 0 to 1 instead.
    """

    def __init__(self, values: Array, period: Period | None) -> None:
        self.periodic = period is not None
        if period:
            self.centre = period[0]
            self.unit = period[1] - period[0]
        else:
            low, self.centre, high = np.quantile(values, _LEVELS).tolist()
            self.unit = (high - low) / _UNITS_BETWEEN_LEVELS or float(np.ptp(values)) or 1.0

    def __call__(self, values: Array) -> Array:
        with np.errstate(over="ignore"):
            standard = np.clip((values - self.centre) / self.unit, -_FARTHEST, _FARTHEST)
        return standard % 1 if self.periodic else standard

    def back(self, standard: Array) -> Array:
        return self.centre + self.unit * standard


def soften(values: Array, knee: float) -> Array:
    """The values themselves well below the knee, and their logarithm well beyond it."""
    return knee * np.arcsinh(values / knee)


def lookup(table: Array, places: Array) -> Array:
    """Linear interpolation in a table that spans [0, 1] evenly."""
    position = places * (len(table) - 1)
    below = np.minimum(position.astype(np.intp), len(table) - 2)
    return table[below] + (position - below) * (table[below + 1] - table[below])


class Span:
    """Lays the data's x out on [0, 1], with more room where there are more points."""

    def __init__(self, x: Array, sample: Array, periodic: bool) -> None:
        self.periodic = periodic
        self.low, self.high = (0.0, 1.0) if periodic else (float(x.min()), float(x.max()))
        self.length = self.high - self.low or 1.0
        self._table = even = np.linspace(0, 1, _LOOKUP_NODES)
        if not periodic and self.high > self.low:
            ranks = _ranks(self._softened(sample), even)
            self._table = (1 - _RANK_SHARE) * even + _RANK_SHARE * ranks

    def _softened(self, x: Array) -> Array:
        low, high = soften(np.array([self.low, self.low + self.length]), _KNEE)
        return np.clip((soften(x, _KNEE) - low) / (high - low), 0, 1)

    def __call__(self, x: Array) -> Array:
        """Beyond the data it stays at 0 or 1."""
        return x if self.periodic else lookup(self._table, self._softened(x))

    def fraction(self, x: Array, reach: float) -> Array:
        """x itself, from 0 to 1 across the data and at most `reach` beyond."""
        return np.clip((x - self.low) / self.length, -reach, 1 + reach)


def _ranks(sample: Array, places: Array) -> Array:
    """A smooth distribution function through the sample's octiles."""
    from scipy.interpolate import PchipInterpolator  # slow to import

    levels = np.linspace(0, 1, _RANK_LEVELS)
    octiles = np.concatenate([[0], np.quantile(sample, levels[1:-1]), [1]])
    knots, which = np.unique(octiles, return_inverse=True)
    ranks = np.bincount(which, levels) / np.bincount(which)
    return PchipInterpolator(knots, (ranks - ranks[0]) / (ranks[-1] - ranks[0]))(places)

"""Why values of y repeat: rounding, counts or ratings, and point masses. Nothing here needs x."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..arrays import Array

_MOST_MASSES = 8
_MOST_RATINGS = 7
# Fewer other values than this make no density, so they are point masses too.
_FEWEST_OTHERS = 5

_LARGEST_COUNT = 1e9
# Whole numbers on both sides of 0 are counts only if they have at most this many levels.
_MOST_SIGNED_LEVELS = 11
# The ends of the usual rating scales, which are believed from this many values.
_RATING_SCALES = ((1, 5), (1, 7))
_FEWEST_RATINGS = 15
# An abrupt end occurs this often, and at its rate of decline the next value would have this often.
_ABRUPT_COUNT = 8
_ABRUPT_NEXT_COUNT = 5

# Added to the typical rate at which values repeat, which may be 0.
_LEAST_RATE = 0.1
# If more than this share of the distinct values repeat, the neighbours' counts give the rate.
_MANY_REPEATS = 0.1
# A mass is common: it has both this count and this share, or else the greater count.
_COMMON_COUNT = 5
_COMMON_SHARE = 0.025
_ALWAYS_COMMON_COUNT = 30
# It also occurs this many times as often as its neighbours, and is unlikely to do so by chance.
_MASS_RATIO = 2.5
_SIGNIFICANCE = 0.003
# Less is asked of the least and the greatest value.
_END_RATIO = 2
_END_SHARE = 0.005
# If less than this share of the distinct values repeat, rounding cannot explain a common one.
_FEW_REPEATS = 0.25
_UNROUNDED_COUNT = 3
_UNROUNDED_SHARE = 0.1
_UNROUNDED_RATIO = 3
# What makes a mass of 0 among counts, and of 0, 1 or 100 at the end of other values.
_ZERO_COUNT = 5
_ZERO_SHARE = 0.05
_NATURAL_END_COUNT = 2

# Wild values lie this many times as far from the median as any other.
_WILD_RATIO = 20
# One value may be wild if there are this many, and one more for each further so many.
_VALUES_FOR_FIRST_WILD = 10
_VALUES_PER_FURTHER_WILD = 200
_MEDIAN_SAMPLE = 20_000
# Values are taken to be rounded if at least this share of them are repeated.
_ROUNDED_SHARE = 0.1


@dataclass(frozen=True)
class Repeats:
    """`masses` are values with a probability of their own. The others are rounded to `step`.

    If `whole`, y is a count or a rating. A count may then owe part of its probability to the
    density of the others, and `excess` gives the part that each mass adds.
    """

    step: float = 0.0
    whole: bool = False
    masses: tuple[float, ...] = ()
    excess: tuple[float, ...] = ()
    has_others: bool = True

    @classmethod
    def of(cls, y: Array, certain: tuple[float, ...] = ()) -> "Repeats":
        """The `certain` values are masses however seldom they occur."""
        values, counts = np.unique(y, return_counts=True)
        whole = _are_counts(values)
        usual = _usual_counts(counts)
        is_mass = _stand_out(values, counts, usual, whole) | np.isin(values, certain)
        few = counts[~is_mass].sum() < _FEWEST_OTHERS or np.sum(~is_mass) < 2
        if few or (whole and _are_ratings(values, counts)):
            return cls(float(whole), whole, tuple(values.tolist()), (1.0,) * len(values), False)
        excess = np.ones(len(values))
        if whole:
            excess[1:-1] = 1 - usual[1:-1] / counts[1:-1]
        step = 1.0 if whole else rounding_step(y[~np.isin(y, values[is_mass])])
        return cls(step, whole, tuple(values[is_mass].tolist()), tuple(excess[is_mass].tolist()))

    def holds_for(self, y: Array, bounds: tuple[float, float]) -> bool:
        """Whether what a sample showed is true of all values, and no mass on a bound is missed."""
        others = y[~np.isin(y, self.masses)]
        if (len(others) and not self.has_others) or np.isin(others, bounds).any():
            return False
        return not (self.whole and (others != np.rint(others)).any())

    def classes(self, y: Array, rng: np.random.Generator) -> np.ndarray:
        """The number of each value's mass, or the number of masses if it is one of the others."""
        found = np.full(len(y), len(self.masses))
        for number, (mass, excess) in enumerate(zip(self.masses, self.excess, strict=True)):
            at = np.flatnonzero(y == mass)
            found[at[rng.random(len(at)) < excess]] = number
        return found

    def spread(self, y: Array, low: float, high: float, rng: np.random.Generator) -> Array:
        """A rounded value stands for any in its interval; taken literally it would be a spike."""
        if not self.step:
            return y
        start = np.maximum(y - self.step / 2, low)
        stop = np.minimum(y + self.step / 2, high)
        return start + (stop - start) * rng.random(len(y))


def _are_counts(values: Array) -> bool:
    """Whole numbers in steps of 1. Many on both sides of 0 are more likely a rounded reading."""
    if np.abs(values).max() > _LARGEST_COUNT or (values % 1).any():
        return False
    in_ones = np.gcd.reduce(np.diff(values).astype(np.int64)) == 1
    return bool(in_ones and (np.sum(values < 0) <= 1 or len(values) <= _MOST_SIGNED_LEVELS))


def _are_ratings(values: Array, counts: np.ndarray) -> bool:
    """A few neighbouring levels, which end abruptly or where a usual rating scale does."""
    if len(values) > _MOST_RATINGS or np.ptp(values) >= _MOST_RATINGS:
        return False
    usual = (values[0], values[-1]) in _RATING_SCALES and counts.sum() >= _FEWEST_RATINGS
    return len(values) == np.ptp(values) + 1 and (usual or ends_abruptly(counts))


def ends_abruptly(counts: np.ndarray) -> bool:
    """Whether the last value is so common that a next one would have been seen too."""
    return bool(counts[-1] >= _ABRUPT_COUNT and counts[-1] ** 2 >= _ABRUPT_NEXT_COUNT * counts[-2])


def _usual_counts(counts: np.ndarray) -> Array:
    """How often each value would occur, to judge by two neighbours on its busier side."""
    padded = np.pad(counts.astype(float), 2, constant_values=np.nan)
    shifted = [padded[start : start + len(counts)] for start in (0, 1, 3, 4)]
    sides = np.fmin(shifted[0], shifted[1]), np.fmin(shifted[2], shifted[3])
    return np.nan_to_num(np.fmax(*sides), nan=1.0)


def _stand_out(values: Array, counts: np.ndarray, usual: Array, whole: bool) -> np.ndarray:
    total = counts.sum()
    at_end = np.isin(values, values[[0, -1]])
    repeating = np.mean(counts > 1)
    # Values that never occur are not seen, so one occurrence each means a rate far below 1.
    least_rate = min(2 * np.median(counts - 1), 1) + _LEAST_RATE
    rate = np.maximum(np.minimum(usual, 2 * (usual - 1)), least_rate)
    if whole or repeating > _MANY_REPEATS:
        rate = usual + np.sqrt(usual)
    chance = special.gammainc(counts, rate) / -np.expm1(-rate)
    common = counts >= min(max(_COMMON_COUNT, _COMMON_SHARE * total), _ALWAYS_COMMON_COUNT)
    found = (counts > _MASS_RATIO * usual) & common & (chance < _SIGNIFICANCE / len(values))
    piled_up = (counts > _END_RATIO * usual) & (counts >= _END_SHARE * total)
    found |= at_end & piled_up & (chance < _SIGNIFICANCE)
    if not whole and repeating < _FEW_REPEATS:
        frequent = counts >= max(_UNROUNDED_COUNT, _UNROUNDED_SHARE * total)
        found |= frequent & (counts >= _UNROUNDED_RATIO * usual)
    if values[0] == 0:  # a floor of 0 is common enough to need less proof
        needed = max(_ZERO_COUNT, _ZERO_SHARE * total) if whole else _NATURAL_END_COUNT
        found[0] |= counts[0] >= needed
    if not whole and values[0] >= 0 and values[-1] in (1, 100):
        found[-1] |= counts[-1] >= _NATURAL_END_COUNT
    ranked = np.argsort(-np.where(found, counts + total * at_end, 0), kind="stable")
    found[ranked[_MOST_MASSES:]] = False
    return found


def wild_values(y: Array) -> np.ndarray:
    """Which are among the very few that lie many times as far out as any other."""
    distances = np.abs(y - np.median(y[:_MEDIAN_SAMPLE]))
    most = min(len(y) // _VALUES_FOR_FIRST_WILD, 1 + len(y) // _VALUES_PER_FURTHER_WILD)
    farthest = np.sort(np.partition(distances, -most - 1)[-most - 1 :])
    gaps = np.flatnonzero((farthest[1:] > _WILD_RATIO * farthest[:-1]) & (farthest[:-1] > 0))
    return distances > (farthest[gaps[0]] if len(gaps) else np.inf)


def rounding_step(y: Array) -> float:
    """The typical distance from a repeated value to the next one, or 0 if few are repeated."""
    values, counts = np.unique(y, return_counts=True)
    repeated = counts > 1
    if counts[repeated].sum() < _ROUNDED_SHARE * len(y) or len(values) < 2:
        return 0.0
    gaps = np.diff(values)
    nearest = np.minimum(np.append(gaps, np.inf), np.insert(gaps, 0, np.inf))
    return float(np.median(np.repeat(nearest[repeated], counts[repeated])))

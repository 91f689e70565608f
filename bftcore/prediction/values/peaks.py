"""Where a fitted distribution is highest: its modes, and its shortest regions."""

from collections.abc import Callable

import numpy as np

from ...arrays import Array
from ...densities.distribution import Continuous, Distribution
from ...inference.decisions import highest_density_region

# An interval with less than this share of the largest one's probability is no part of a region.
_SCRAP = 0.01
# A mass is the mode if this many times its probability exceeds that of the other values.
_MASS_ADVANTAGE = 4
# The search for a peak starts from these quantiles, at these steps from their narrowest gap.
_PEAK_LEVELS = np.linspace(0.001, 0.999, 33)
_PEAK_WINDOW = np.arange(-2, 4)
_PEAK_ROUNDS = 5
_NODES_PER_SIDE = 5
# Counts are taken one by one if, but for these tails, they span fewer than so many.
_COUNT_TAIL = 1e-4
_MOST_COUNTS = 10_000
# The masses that are left out hold less than one part in so many of what a region leaves out.
_RARE_MASS_RATIO = 10
# The levels of the knots on which a region is sought, and the grid's step between them.
_TAIL_LEVELS = np.geomspace(1e-6, 0.02, 30)
_BODY_LEVELS = np.linspace(0.02, 0.98, 200)
_KNOT_STEP = 0.125
# An end within this share of the region's width touches a mass.
_TOUCHING = 1e-3


def _on_grid(function: Callable[[Array, Array], Array], x: Array, y: Array) -> Array:
    x, y = np.broadcast_arrays(x[:, None], y)
    return function(x.ravel(), y.ravel()).reshape(x.shape)


def modes(distribution: Distribution) -> Array:
    """A mass is the mode if it is more probable than a quarter of the other values together."""
    x = distribution.x
    shares = distribution.shares
    density = distribution.continuous
    if density is None:
        return distribution.masses[shares.argmax(axis=1)]
    peak = _peak(density, x)
    if distribution.whole:
        near = np.rint(peak)[:, None] + [-1, 0, 1]
        rivals = np.hstack([near, np.tile(distribution.masses, (len(x), 1))])
        return rivals[np.arange(len(x)), distribution.logpdf(rivals).argmax(axis=1)]
    best = np.column_stack([shares, distribution.rest / _MASS_ADVANTAGE]).argmax(axis=1)
    return np.where(best < shares.shape[1], np.append(distribution.masses, 0)[best], peak)


def _peak(density: Continuous, x: Array) -> Array:
    # Quantiles crowd where the density is high, so that no narrow peak slips between them.
    y = _on_grid(density.quantile, x, _PEAK_LEVELS)
    # A spike with next to no probability, as a logarithm makes near 0, must not win by its height.
    narrowest = np.diff(y).argmin(axis=1)[:, None]
    y = np.take_along_axis(y, np.clip(narrowest + _PEAK_WINDOW, 0, y.shape[1] - 1), axis=1)
    for _ in range(_PEAK_ROUNDS):
        best = _on_grid(density.log_density, x, y).argmax(axis=1)
        around = np.clip(best[:, None] + [-1, 0, 1], 0, y.shape[1] - 1)
        below, middle, above = np.take_along_axis(y, around, axis=1).T
        lower = np.linspace(below, middle, _NODES_PER_SIDE, axis=1)
        upper = np.linspace(middle, above, _NODES_PER_SIDE, axis=1)
        y = np.hstack([lower[:, :-1], upper])
    return middle


def shortest_region(distribution: Distribution, level: float, rounding: float) -> Array:
    """[interval, 2]. A mass has no length, so it comes first, as an interval from it to itself."""
    at = distribution.x
    density = distribution.continuous
    if distribution.whole:
        low, high = distribution.quantile([_COUNT_TAIL, 1 - _COUNT_TAIL])
        if high - low < _MOST_COUNTS:
            counts = np.arange(low, high + 1)
            chosen = _likeliest(counts, distribution.pdf(counts), level)
            runs = np.split(chosen, np.flatnonzero(np.diff(chosen) > 1) + 1)
            return np.array([run[[0, -1]] for run in runs])
    shares = distribution.shares[0]
    rest = distribution.rest[0]
    # A mass that hardly occurs at this x would only clutter the answer.
    common = shares >= (1 - level) / (_RARE_MASS_RATIO * len(shares) + 1)
    masses = _likeliest(distribution.masses[common], shares[common], level)
    points = np.column_stack([masses, masses])
    missing = level - shares[common].sum()
    if density is None or missing <= 0:
        return points
    levels = np.concatenate([_TAIL_LEVELS[:-1], _BODY_LEVELS, 1 - _TAIL_LEVELS[-2::-1]])
    knots = _on_grid(density.quantile, at, levels)[0]
    y = np.interp(np.arange(0, len(knots) - 0.99, _KNOT_STEP), np.arange(len(knots)), knots)
    heights = np.exp(_on_grid(density.log_density, at, y)[0])
    region = highest_density_region(y, heights, missing / rest)
    # Scraps with next to no probability are left out, and the other intervals make up for them.
    held = np.diff(_on_grid(density.cumulative, at, region.ravel()).reshape(-1, 2))[:, 0]
    scraps = held < _SCRAP * held.max()
    if scraps.any():
        gaps = (region[1:, 0] + region[:-1, 1]) / 2
        heights[scraps[np.searchsorted(gaps, y)]] = 0
        region = highest_density_region(y, heights, missing / rest)
    region = np.rint(region) if distribution.whole else region
    # An end that all but touches a mass, as beside a floor or a cap, joins it.
    near = max(rounding, _TOUCHING * float(np.ptp(region)))
    for mass in masses:
        region[np.abs(region - mass) <= near] = mass
    apart = ~((masses[:, None] >= region[:, 0]) & (masses[:, None] <= region[:, 1])).any(axis=1)
    region = np.vstack([region, points[apart]])
    return region[region[:, 0].argsort()]


def _likeliest(values: Array, probabilities: Array, level: float) -> Array:
    """The fewest values that reach the level, in rising order."""
    order = np.argsort(-probabilities)
    return np.sort(values[order[: np.searchsorted(np.cumsum(probabilities[order]), level) + 1]])

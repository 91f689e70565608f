"""Many quantiles at each x, found together.

Each value of the distribution function at one x narrows the search for every level there, and
neighbouring x give the first guesses. So most quantiles take one evaluation, not fifteen.
"""

from collections.abc import Callable

import numpy as np

from ...arrays import Array

# A search ends this near its level, in log-odds. Interpolation then removes most of the rest.
_CLOSE = 4e-4
_MOST_ROUNDS = 25
# Every so many rows are solved first, to give the others their first guesses.
_STRIDE = 5
# The log-odds at the ends. Every wanted value must lie well within them.
_SATURATED = 12.0
_WIDTHS = 8, 24, 50
_FEWEST_TO_SORT = 5000
_FIRST_PLACES = np.linspace(-3, 3, 25)
# The log-odds below some places [row, k], for the rows with these numbers.
OddsAt = Callable[[np.ndarray, Array], Array]


def places_at(odds_at: OddsAt, x: Array, wanted: Array, ends: tuple[float, float]) -> Array:
    """[row, k]: where the log-odds are the `wanted` ones, or NaN where the search gave up.

    x rises, and so does each row of `wanted`. All places lie between the `ends`.
    """
    found = np.full(wanted.shape, np.nan)
    rows = np.arange(len(x))
    stride = _STRIDE ** int(np.log(len(x)) / np.log(_STRIDE))
    solved = np.union1d(rows[::stride], rows[-1:])
    first = np.clip(np.tile(_FIRST_PLACES, (len(solved), 1)), *ends)
    found[solved], best = _searched(odds_at, solved, wanted[solved], first, ends)
    guides = np.empty(wanted.shape)
    guides[solved] = best
    while stride > 1:
        stride //= _STRIDE
        new = np.setdiff1d(rows[::stride], solved)
        if not len(new):
            continue
        after = np.searchsorted(solved, new)
        left, right = solved[after - 1], solved[after]
        below, above = (_interpolated(wanted[new], wanted[k], guides[k]) for k in (left, right))
        share = (x[new] - x[left]) / (x[right] - x[left])
        guesses = below + share[:, None] * (above - below)
        found[new], guides[new] = _searched(odds_at, new, wanted[new], guesses, ends)
        solved = np.union1d(solved, new)
    return found


def _interpolated(at: Array, knots: Array, values: Array) -> Array:
    return np.array([np.interp(*row) for row in zip(at, knots, values, strict=True)])


def _searched(
    odds_at: OddsAt, rows: np.ndarray, wanted: Array, trials: Array, ends: tuple[float, float]
) -> tuple[Array, Array]:
    """The places that were found, and the best guesses, which are the same but never NaN."""
    best = np.empty(wanted.shape)
    close = np.zeros(wanted.shape, dtype=bool)
    is_first = np.diff(wanted, prepend=-np.inf) > 0
    active = np.arange(len(rows))
    places = np.tile(ends, (len(rows), 1))
    odds = np.tile([-_SATURATED, _SATURATED], (len(rows), 1))
    for _ in range(_MOST_ROUNDS):
        # The function rises, so sorting places and odds apart keeps them paired.
        trials, new = _tried(odds_at, rows[active], trials, ends[1])
        odds = np.sort(np.hstack([odds, new]))
        places = np.sort(np.hstack([places, trials]))
        upper = np.array([np.searchsorted(*row) for row in zip(odds, wanted[active], strict=True)])
        own = np.arange(len(active))[:, None]
        short = wanted[active] - odds[own, upper - 1]
        over = odds[own, upper] - wanted[active]
        start = places[own, upper - 1]
        length = places[own, upper] - start
        close[active] = np.minimum(short, over) < _CLOSE
        # The last step must not overshoot, so it takes the steeper of the two nearest chords.
        runs = np.diff(places) / np.maximum(np.diff(odds), np.finfo(float).eps)
        beside = np.clip(np.where(short < over, upper - 2, upper), 0, runs.shape[1] - 1)
        run = runs[own, upper - 1]
        run = np.where(close[active], np.minimum(run, runs[own, beside]), run)
        best[active] = np.where(short < over, start + run * short, start + length - run * over)
        going = ~close[active].all(axis=1)
        if not going.any():
            break
        active = active[going]
        places = places[going]
        odds = odds[going]
        # Interpolation creeps where the function bends, so the worst bracket is also halved.
        worst = np.argmax(np.minimum(short, over)[going], axis=1)[:, None]
        halves = np.take_along_axis((start + length / 2)[going], worst, axis=1)
        still_open = ~close[active] & is_first[active]
        guesses = np.sort(np.where(still_open, best[active], np.nan))
        guesses = guesses[:, : still_open.sum(axis=1).max()]
        trials = np.hstack([halves, guesses])
    return np.where(close, best, np.nan), best


def _tried(odds_at: OddsAt, rows: np.ndarray, trials: Array, end: float) -> tuple[Array, Array]:
    """Places and their log-odds. NaN ends a row's trials, and is given the upper `end`."""
    places = np.nan_to_num(trials, nan=end)
    odds = np.full(places.shape, _SATURATED)
    counts = np.count_nonzero(~np.isnan(trials), axis=1)
    # Rows with few trials are not padded to the length of those with many.
    kinds = np.digitize(counts, _WIDTHS) if places.size > _FEWEST_TO_SORT else 0 * counts
    for kind in np.unique(kinds):
        own = kinds == kind
        width = counts[own].max()
        some = trials[own, :width]
        found = odds_at(rows[own], np.where(np.isnan(some), some[:, :1], some))
        odds[own, :width] = np.where(np.isnan(some), _SATURATED, found)
    return places, np.clip(odds, -_SATURATED, _SATURATED)

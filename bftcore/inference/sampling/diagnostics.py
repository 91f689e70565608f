"""Whether chains agree, and how many independent draws they are worth.

These are the rank-normalised split R-hat and bulk effective sample size of Vehtari, Gelman,
Simpson, Carpenter and Bürkner, "Rank-normalization, folding, and localization" (2021).
"""

import numpy as np
from scipy import fft, special

from ...arrays import Array


def diagnose(values: Array) -> tuple[float, float]:
    """The fewest effective draws and the greatest R-hat among quantities [draw, chain, quantity].

    Quantities with many equal values, such as a density that is rounded to 0, are left out.
    """
    half = len(values) // 2
    split = np.concatenate([values[:half], values[len(values) - half :]], axis=1)
    flat = split.reshape(-1, split.shape[2])
    flat = flat[:, np.mean(flat == flat.min(axis=0), axis=0) < 0.5]
    if not flat.size:
        return float(len(flat)), 1.0
    scores: Array = np.empty(flat.shape)
    normal = special.ndtri((np.arange(len(flat)) + 0.625) / (len(flat) + 0.25))
    np.put_along_axis(scores, flat.argsort(axis=0), normal[:, None], axis=0)
    scores = scores.reshape(half, split.shape[1], -1)

    means = scores.mean(axis=0)
    power = np.abs(fft.rfft(scores - means, fft.next_fast_len(2 * half), axis=0)) ** 2
    covariances = fft.irfft(power.mean(axis=1), fft.next_fast_len(2 * half), axis=0)[:half] / half
    within = np.maximum(covariances[0] * half / (half - 1), np.finfo(float).eps)
    whole = covariances[0] + means.var(axis=0, ddof=1)
    correlations = 1 - (within - covariances) / whole
    correlations[0] = 1
    # Geyer's rule: sums of neighbouring lags are positive and fall, until noise takes over.
    pairs = correlations[: half // 2 * 2].reshape(half // 2, 2, -1).sum(axis=1)
    times = 2 * np.minimum.accumulate(np.maximum(pairs, 0), axis=0).sum(axis=0) - 1
    return len(flat) / max(float(times.max()), 1.0), float(np.sqrt(whole / within).max())

"""The array type and the few array helpers that the mathematics shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# np.float32 or np.float64. An `Array` stands for either.
Precision = Any


def dot(a: Array, b: Array) -> float:
    return float(np.vdot(a, b))


def row_dot(a: Array, b: Array) -> Array:
    """Σ_y a b, as a column with one entry for each x."""
    return np.vecdot(a, b)[:, None]


def softmax(logs: Array) -> tuple[Array, Array]:
    """Along the last axis: the shares e^logs / Σ e^logs, and ln Σ e^logs."""
    top = logs.max(axis=-1, keepdims=True)
    shares = np.exp(logs - top)
    total = shares.sum(axis=-1, keepdims=True)
    shares /= total
    return shares, top + np.log(total)


def log_softmax(logs: Array) -> tuple[Array, Array]:
    """The shares and their logarithms. Subtracting the maximum first keeps the digits of ln Σ."""
    below_top = logs - logs.max(axis=-1, keepdims=True)
    shares, log_total = softmax(below_top)
    return shares, below_top - log_total


def log(values: Array) -> Array:
    """The logarithm, with ln 0 = −∞ and no warning."""
    with np.errstate(divide="ignore"):
        return np.log(values)


def without_zeros(log_density: Array) -> Array:
    """A finite log-density: P = 0 becomes 1e-12 of the largest P at the same x."""
    floor = log_density.max(axis=-1, keepdims=True) + np.log(1e-12)
    return np.where(np.isneginf(log_density), floor, log_density)


def own_generator() -> np.random.Generator:
    """Repeatable random numbers, independent of data that a user drew with a seed such as 0."""
    return np.random.default_rng(0x9F3C_61B7_D204_E85A)

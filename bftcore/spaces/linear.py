"""Trial spaces that are spanned by a basis."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from ..arrays import Array
from ..lattice.splines import Splines
from .base import TrialSpace

Family = Callable[[Array, int], Array]


def legendre(u: Array, count: int) -> Array:
    return np.asarray(np.polynomial.legendre.legvander(u, count - 1), dtype=float)


def fourier(u: Array, count: int) -> Array:
    """1, sin, cos, …, with a period a quarter longer than the axis, so that the ends are free."""
    order = np.arange(count)
    return np.cos(0.8 * np.pi * u[:, None] * ((order + 1) // 2) - np.pi / 2 * (order % 2))


def splines(u: Array, count: int) -> Array:
    return Splines(count).at((u + 1) / 2)


class Basis(TrialSpace):
    def __init__(self, functions: Array) -> None:
        self._functions, self.linear = functions, functions.shape[1]
        self.initial = np.zeros(self.linear)

    def __call__(self, coefficients: Array) -> Array:
        return self._functions @ coefficients

    def jacobian(self, coefficients: Array) -> Array:
        return self._functions


def products(a: Array, b: Array) -> Array:
    """[node, i · j]"""
    return (a[:, :, None] * b[:, None, :]).reshape(len(a), -1)


def tensor(family: Family, z: Array, count: int) -> Basis:
    """Each product of one function for each axis."""
    return Basis(reduce(products, (family(u, count) for u in z.T)))


def additive(z: Array, count: int) -> Basis:
    """A sum of one spline for each axis."""
    return Basis(np.hstack([splines(u, count) for u in z.T]))

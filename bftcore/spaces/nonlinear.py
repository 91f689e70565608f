"""Trial spaces whose functions adapt: φ = Σ_l c_l B_l(z; ζ), with ξ = (c, ζ)."""

from abc import abstractmethod

import numpy as np
from scipy.special import expit

from ..arrays import Array, own_generator
from .base import TrialSpace
from .linear import products, splines


class _Adapting(TrialSpace):
    def __init__(self, z: Array, linear: int, shapes: Array) -> None:
        self._z, self.linear, self._shape = z, linear, shapes.shape
        self.initial = np.concatenate([np.zeros(linear), shapes.ravel()])

    @abstractmethod
    def _functions(self, shapes: Array) -> Array:
        """[node, l]: B_l."""

    @abstractmethod
    def _slopes(self, weights: Array, shapes: Array, functions: Array) -> Array:
        """[node, …]: ∂φ/∂ζ."""

    def _split(self, coefficients: Array) -> tuple[Array, Array]:
        return coefficients[: self.linear], coefficients[self.linear :].reshape(self._shape)

    def __call__(self, coefficients: Array) -> Array:
        weights, shapes = self._split(coefficients)
        return self._functions(shapes) @ weights

    def jacobian(self, coefficients: Array) -> Array:
        weights, shapes = self._split(coefficients)
        functions = self._functions(shapes)
        slopes = self._slopes(weights, shapes, functions)
        return np.hstack([functions, slopes.reshape(len(functions), -1)])


def _with_ones(values: Array) -> Array:
    return np.column_stack([values, np.ones(len(values))])


class RadialBasis(_Adapting):
    """A constant and Gaussians, each with a centre and a width along every axis."""

    def __init__(self, z: Array, count: int) -> None:
        evenly = (np.arange(count)[:, None] + 0.5) * np.array([1 / count, 0.618])[: z.shape[1]] % 1
        self._width = 1.2 * count ** (-1 / z.shape[1])
        super().__init__(z, count + 1, np.array([1.8 * evenly - 0.9, np.zeros_like(evenly)]))

    def _offsets(self, shapes: Array) -> tuple[Array, Array]:
        widths = self._width * np.exp(shapes[1])
        return (self._z[:, None, :] - shapes[0]) / widths, widths

    def _functions(self, shapes: Array) -> Array:
        offsets = self._offsets(shapes)[0]
        return _with_ones(np.exp(-np.einsum("nla,nla->nl", offsets, offsets) / 2))

    def _slopes(self, weights: Array, shapes: Array, functions: Array) -> Array:
        offsets, widths = self._offsets(shapes)
        pull = (weights * functions)[:, :-1, None] * offsets
        return np.stack([pull / widths, pull * offsets], axis=1)


class Network(_Adapting):
    """A constant and one hidden layer of tanh units."""

    def __init__(self, z: Array, count: int) -> None:
        shapes = 1.5 * own_generator().standard_normal((z.shape[1] + 1, count))
        super().__init__(_with_ones(z), count + 1, shapes)

    def _functions(self, shapes: Array) -> Array:
        return _with_ones(np.tanh(self._z @ shapes))

    def _slopes(self, weights: Array, shapes: Array, functions: Array) -> Array:
        return products(self._z, (weights * (1 - functions**2))[:, :-1])


class Pursuit(_Adapting):
    """Σ_l f_l(w_l · z), with each ridge function f_l a sum of eight fixed bells."""

    _CENTRES, _WIDTH = np.linspace(-1.3, 1.3, 8), 0.35

    def __init__(self, z: Array, count: int) -> None:
        angles = np.pi * (np.arange(count) + 0.5) / count
        planar = np.array([np.cos(angles), np.sin(angles)])
        shapes = planar if z.shape[1] == 2 else 1 + np.arange(count)[None] / 2
        super().__init__(z, count * len(self._CENTRES) + 1, shapes)

    def _offsets(self, shapes: Array) -> Array:
        return ((self._z @ shapes)[:, :, None] - self._CENTRES) / self._WIDTH

    def _functions(self, shapes: Array) -> Array:
        return _with_ones(np.exp(-(self._offsets(shapes) ** 2) / 2).reshape(len(self._z), -1))

    def _slopes(self, weights: Array, shapes: Array, functions: Array) -> Array:
        offsets = self._offsets(shapes)
        terms = (weights * functions)[:, :-1].reshape(offsets.shape)
        return products(self._z, -np.vecdot(terms, offsets) / self._WIDTH)


class Product(_Adapting):
    """Σ_l f_l(first axis) g_l(last axis), with eight splines in each factor."""

    def __init__(self, z: Array, count: int) -> None:
        self._first, self._last = splines(z[:, 0], 8), splines(z[:, -1], 8)
        shapes = np.cos(np.outer(np.linspace(0, np.pi, 8), np.arange(count)))
        super().__init__(z, 8 * count, shapes)

    def _functions(self, shapes: Array) -> Array:
        return products(self._last, self._first @ shapes)

    def _slopes(self, weights: Array, shapes: Array, functions: Array) -> Array:
        return products(self._first, self._last @ weights.reshape(8, -1))


class SoftTree(_Adapting):
    """A constant for each leaf. Splits are sigmoids along the axes in turn, from the last."""

    _SHARPNESS = 10.0

    def __init__(self, z: Array, depth: int) -> None:
        splits, axes = np.arange(1, 2**depth), z.shape[1]
        levels = np.log2(splits).astype(int)
        self._along = z[:, (axes - 1 - levels) % axes]
        # [split, leaf]: +1 if the leaf lies above the split, −1 if below, 0 if elsewhere.
        ancestors = (np.arange(2**depth) + 2**depth) >> (depth - 1 - levels[:, None])
        self._sides = np.where(ancestors // 2 == splits[:, None], 2 * (ancestors % 2) - 1, 0)
        thresholds = np.zeros(len(splits))
        for split, level in zip(splits[2**axes - 1 :], levels[2**axes - 1 :], strict=True):
            side = 2 * (split >> (axes - 1) & 1) - 1
            thresholds[split - 1] = thresholds[(split >> axes) - 1] + side / 2 ** (level // axes)
        super().__init__(z, 2**depth, np.array([thresholds, np.zeros_like(thresholds)]))

    def _margins(self, shapes: Array) -> tuple[Array, Array]:
        sharpness = self._SHARPNESS * np.exp(shapes[1])
        return sharpness * (self._along - shapes[0]), sharpness

    def _functions(self, shapes: Array) -> Array:
        margins = self._margins(shapes)[0]
        below = -np.logaddexp(0, margins)
        return np.exp(below @ np.abs(self._sides) + margins @ (self._sides > 0))

    def _slopes(self, weights: Array, shapes: Array, functions: Array) -> Array:
        (margins, sharpness), terms = self._margins(shapes), functions * weights
        pull = terms @ (self._sides > 0).T - expit(margins) * (terms @ np.abs(self._sides).T)
        return np.hstack([-pull * sharpness, pull * margins])

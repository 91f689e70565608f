"""The measure of each field, as a map from coordinates w that have no bounds and no constraints.

Arrays are [chain, x, y]. A normalised field has one number fewer at each x than w has. That spare
number gets a Gaussian of its own, which changes nothing about the field.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Precision
from ...likelihoods import Likelihood, PlainDensity
from ...spaces import Restriction

# The bound of P is rounded off over this many of a node's standard deviations, given the others.
_ROUNDING = 1.3
# Keeps a logarithm finite in single precision.
_LEAST_EXPONENT = -60.0


@dataclass(frozen=True)
class Charted:
    """Fields, the energy that the measure adds, and the map of a gradient from them back to w."""

    fields: Array
    energy: Array | float
    back: Callable[[Array], Array]


class Chart:
    """Flat in the field itself, as for g and for curves."""

    def __call__(self, w: Array) -> Charted:
        return Charted(w, 0.0, lambda gradient: gradient)


def normalised_logs(u: Array, step: float) -> tuple[Array, Array]:
    """u − ln h Σ e^u along y, and each cell's probability."""
    logs = u - u.max(axis=-1, keepdims=True)
    shares = np.exp(np.maximum(logs, _LEAST_EXPONENT))
    totals = row_sums(shares)
    shares /= totals
    logs -= np.log(step * totals)
    return logs, shares


def row_sums(values: Array) -> Array:
    """Σ_y as a column. A product is several times quicker than a sum along a short axis."""
    return values @ np.ones((values.shape[-1], 1), values.dtype)


class LogChart(Chart):
    """L = u − ln h Σ e^u, flat in the u whose rows sum to 0.

    `spare` is the precision of the rows' means, [x, x].
    """

    def __init__(self, step: float, spare: Array) -> None:
        self._step = step
        self._spare = spare

    def __call__(self, w: Array) -> Charted:
        fields, shares = normalised_logs(w, self._step)
        means = w.sum(axis=-1, dtype=float) / w.shape[-1]
        pull = means @ self._spare

        def back(gradient: Array) -> Array:
            gradient -= shares * row_sums(gradient)
            gradient += (pull / w.shape[-1]).astype(w.dtype)[..., None]
            return gradient

        return Charted(fields, np.vecdot(means, pull) / 2, back)


class SimplexChart(Chart):
    """P flat on each row's simplex, or √P flat on the part of its sphere where √P ≥ 0.

    The field is q / |q|, with q = s ln(1 + e^(w/s)). That is linear in w, as the prior is, except
    within s of the bound. `stiffness` is K's typical diagonal entry, and `spare` as in `LogChart`.
    """

    def __init__(
        self, likelihood: PlainDensity, spare: Array, stiffness: float, dtype: Precision
    ) -> None:
        axis = likelihood.mesh.y
        self._power = likelihood.power
        self._step = axis.step
        self._flat = (axis.points * axis.step) ** (-1 / self._power)
        self._spare = self._flat**2 * spare + axis.points * np.eye(len(spare))
        # The measure counts as one point in each cell, so this is the level of an empty cell.
        self._unseen = axis.points / (axis.points + self._power * likelihood.x_counts)
        empty = self._flat * self._unseen ** (1 / self._power)
        held = _ROUNDING / np.sqrt(max(stiffness, np.finfo(float).tiny))
        self._width: Array = np.minimum(empty, held).astype(dtype)
        self._loose = self._width / empty

    def start(self, mode: Array) -> Array:
        """The mode has zeros, which draws do not. Under a loose prior they lie nearer to flat."""
        share = self._unseen * self._loose**2
        return (1 - share) * np.abs(mode) + share * self._flat / 2

    def curvature(self, start: Array, counts: Array) -> tuple[Array, Array]:
        """About what the measure and the points add to the Hessian's diagonal."""
        squares = (start + self._width) ** 2
        return self._loose / squares, self._power * counts / squares

    def __call__(self, w: Array) -> Charted:
        t = np.maximum(w / self._width, _LEAST_EXPONENT)
        small = np.exp(-np.minimum(np.abs(t), -_LEAST_EXPONENT))
        soft = np.maximum(t, 0) + np.log1p(small)
        slopes = np.where(t > 0, 1, small) / (1 + small)
        q = self._width * soft
        norms = (self._step * row_sums(q if self._power == 1 else q * q)) ** (1 / self._power)
        fields = q / norms
        logs = np.log(norms[..., 0].astype(float))
        pull = logs @ self._spare
        count = w.shape[-1]
        # ln slope = t − soft, also below the least exponent.
        jacobian = (w / self._width - soft).sum(axis=(1, 2), dtype=float)
        energy = np.vecdot(logs, pull / 2 + count) - jacobian

        def back(gradient: Array) -> Array:
            radial = (pull + count).astype(w.dtype)[..., None] - row_sums(gradient * fields)
            gradient += self._step * radial * (1 if self._power == 1 else fields)
            gradient *= slopes / norms
            gradient -= (1 - slopes) / self._width
            return gradient

        return Charted(fields, energy, back)


class SpaceChart(Chart):
    """Flat in a trial space's coefficients ξ, which are [chain, coefficient, 1], with its ridge."""

    def __init__(self, restriction: Restriction, likelihood: Likelihood, normalises: bool) -> None:
        self.space = restriction.space
        self.ridge = restriction.ridge
        self._extent = likelihood.extent
        self._base = likelihood.start_at(likelihood.mesh.flat)
        self._step = likelihood.mesh.y.step if normalises else None

    def jacobian(self, coefficients: Array) -> Array:
        """[coefficient, x, y], without the parts that normalising removes."""
        columns = self._extent * self.space.jacobian(coefficients).T.reshape(-1, *self._base.shape)
        return columns - columns.mean(axis=-1, keepdims=True) if self._step else columns

    def __call__(self, w: Array) -> Charted:
        each = w[..., 0]
        functions = self.space.jacobian(each[0]) if self.space.is_linear else None
        values = (
            np.array([self.space(one) for one in each]) if functions is None else each @ functions.T
        )
        fields = self._base + self._extent * values.reshape(len(w), *self._base.shape)
        if self._step:
            fields, shares = normalised_logs(fields, self._step)
        offsets = each - self.space.initial

        def back(gradient: Array) -> Array:
            if self._step:
                gradient -= shares * row_sums(gradient)
            flat = self._extent * gradient.reshape(len(w), -1)
            if functions is None:
                pulls = np.array(
                    [a @ self.space.jacobian(b) for a, b in zip(flat, each, strict=True)]
                )
            else:
                pulls = flat @ functions
            return (pulls + self.ridge * offsets)[..., None]

        return Charted(fields, self.ridge * np.vecdot(offsets, offsets) / 2, back)

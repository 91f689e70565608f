"""One prior OR another."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import partial, reduce
from operator import add

import numpy as np

from ..arrays import Array, log, softmax
from ..errors import InputError
from .base import Belief, Misfit, Prior, parts_of

# A component with a smaller coefficient adds nothing to a sum in floating point.
_NEGLIGIBLE = 1e-30


def log_shares(weights: Sequence[float] | None, count: int) -> Array:
    shares = np.ones(count) if weights is None else np.array(weights, dtype=float)
    if shares.shape != (count,):
        raise InputError(f"{count} components need as many weights, not {shares.size}")
    if not (np.isfinite(shares).all() and (shares >= 0).all() and shares.any()):
        raise InputError("a mixture's weights must be finite, not negative and not all zero")
    return log(shares / shares.sum())


class Mixture(Prior):
    """One prior OR another, with the energy −ln Σ_j w_j e^(−E_j).

    Its mixture coefficients are a_j = w_j e^(−E_j) / Σ_k w_k e^(−E_k).

    Args:
        components: The priors, with the energies E_j.
        weights: The w_j, which are scaled to sum to 1. By default they are equal.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> low, high = np.zeros(mesh.shape), np.ones(mesh.shape)
    >>> prior = Mixture([Gaussian(mass(mesh), low), Gaussian(mass(mesh), high)])
    >>> [round(a, 2) for a in prior.at(low).mixture]
    [0.92, 0.08]
    >>> [round(a, 2) for a in prior.heated(10).at(low).mixture], len(prior.alternatives())
    ([0.56, 0.44], 2)
    """

    def __init__(self, components: Sequence[Prior], weights: Sequence[float] | None = None) -> None:
        self.components, self.log_weights = tuple(components), log_shares(weights, len(components))
        self._temperature = 1.0

    def alternatives(self) -> list[tuple[float, Prior]]:
        return [
            (weight + inner, prior)
            for weight, component in zip(self.log_weights.tolist(), self.components, strict=True)
            for inner, prior in component.alternatives()
        ]

    def centres(self, misfit: Misfit) -> Iterator[Array]:
        for weight, component in zip(self.log_weights, self.components, strict=True):
            yield from component.centres(misfit) if weight > -np.inf else ()

    @property
    def melting_point(self) -> float:
        return max(component.melting_point for component in self.components)

    def heated(self, temperature: float) -> Prior:
        """The mixture −T ln Σ_j w_j e^(−E_j/T), at the `temperature` T."""
        hot = copy(self)
        hot._temperature = temperature
        hot.components = tuple(component.heated(temperature) for component in self.components)
        return hot

    def at(self, field: Array, near: Belief | None = None) -> Belief:
        nearby = parts_of(near, len(self.components))
        beliefs = [each.at(field, own) for each, own in zip(self.components, nearby, strict=True)]
        energies = np.array([belief.energy for belief in beliefs])
        if not np.isfinite(energies).all():
            return Belief(np.inf, beliefs[0].gradient, beliefs[0].operator)
        coefficients, log_total = softmax(self.log_weights - energies / self._temperature)
        active = [(a, b) for a, b in zip(coefficients, beliefs, strict=True) if a > _NEGLIGIBLE]
        gradient = reduce(add, (a * belief.gradient for a, belief in active))
        operator = active[0][1].operator
        if any(belief.operator is not operator for _, belief in active):
            operator = reduce(add, (belief.operator * float(a) for a, belief in active))
        downdates = [np.sqrt(a) * downdate for a, belief in active for downdate in belief.downdates]
        if len(active) > 1:
            downdates += [
                np.sqrt(a / self._temperature) * (belief.gradient - gradient)
                for a, belief in active
            ]
        corrections = (
            partial(_times, a, each) for a, belief in active for each in belief.corrections
        )
        return Belief(
            -self._temperature * float(log_total[0]), gradient, operator, tuple(downdates),
            tuple(coefficients.tolist()), tuple(corrections), tuple(beliefs),
        )  # fmt: skip


def _times(factor: float, linear: Callable[[Array], Array], change: Array) -> Array:
    return factor * linear(change)

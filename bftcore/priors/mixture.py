"""One prior OR another."""

from collections.abc import Sequence
from copy import copy
from functools import reduce
from operator import add

import numpy as np

from ..arrays import Array, log, softmax
from ..errors import InputError
from .base import Belief, Prior

# A component with a smaller coefficient adds nothing to a sum in floating point.
_NEGLIGIBLE = 1e-30


class Mixture(Prior):
    """−ln Σ_j w_j e^(−E_j), with the coefficients a_j = w_j e^(−E_j) / Σ_k w_k e^(−E_k)."""

    def __init__(self, components: Sequence[Prior], weights: Sequence[float] | None = None) -> None:
        shares = np.ones(len(components)) if weights is None else np.array(weights, dtype=float)
        if shares.shape != (len(components),):
            raise InputError(
                f"{len(components)} components need as many weights, not {shares.size}"
            )
        if not (np.isfinite(shares).all() and (shares >= 0).all() and shares.any()):
            raise InputError("a mixture's weights must be finite, not negative and not all zero")
        self.components = tuple(components)
        self.log_weights = log(shares / shares.sum())
        self._temperature = 1.0

    def alternatives(self) -> list[tuple[float, Prior]]:
        return [
            (weight + inner, prior)
            for weight, component in zip(self.log_weights.tolist(), self.components, strict=True)
            for inner, prior in component.alternatives()
        ]

    def heated(self, temperature: float) -> Prior:
        """−T ln Σ_j w_j e^(−E_j/T)"""
        hot = copy(self)
        hot._temperature = temperature
        return hot

    def at(self, field: Array) -> Belief:
        beliefs = [component.at(field) for component in self.components]
        energies = np.array([belief.energy for belief in beliefs])
        if not np.isfinite(energies).all():
            return Belief(np.inf, beliefs[0].gradient, beliefs[0].operator)
        coefficients, log_total = softmax(self.log_weights - energies / self._temperature)
        active = [(a, b) for a, b in zip(coefficients, beliefs, strict=True) if a > _NEGLIGIBLE]
        gradient = reduce(add, (a * belief.gradient for a, belief in active))
        operator = active[0][1].operator
        if any(belief.operator is not operator for _, belief in active):
            operator = reduce(add, (belief.operator * float(a) for a, belief in active))
        doubts = [np.sqrt(a) * doubt for a, belief in active for doubt in belief.doubts]
        if len(active) > 1:
            doubts += [
                np.sqrt(a / self._temperature) * (belief.gradient - gradient)
                for a, belief in active
            ]
        mixture = tuple(coefficients.tolist())
        return Belief(
            -self._temperature * float(log_total[0]), gradient, operator, tuple(doubts), mixture
        )

"""Non-quadratic potentials on filtered differences. Flat tails make one large step cheap."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..lattice.couplings import Weighted
from ..lattice.filters import Filter
from ..lattice.mesh import Mesh
from ..lattice.operators import Operator
from .base import Belief, Prior

# A cusp is rounded over this share of the cup's width.
_ROUNDING = 0.02


@dataclass(frozen=True)
class Cup:
    """ψ(ω) = a (1 − 1/(1 + (|ω − ω₀|/b)^γ)): `height`, `width`, `power` and `centre`.

    Below γ = 2, |u| stands for √(u² + 0.02²), which has derivatives. A negative a rewards steps.
    """

    height: float = 1.0
    width: float = 1.0
    power: float = 2.0
    centre: float = 0.0

    def __post_init__(self) -> None:
        if not (self.width > 0 and 0 < self.power <= 2):
            raise InputError("a cup needs a width above 0, and a power above 0 and at most 2")

    def __call__(
        self, filtered: Array, temperature: float = 1.0
    ) -> tuple[Array, Array, Array, Array]:
        """ψ, ψ′, ψ′/(ω − ω₀) and ψ″. Heat widens the cup, until its bottom is all there is."""
        height, width = self.height * temperature**self.power, self.width * temperature
        half, offset = self.power / 2, filtered - self.centre
        floor = min(1.0, _ROUNDING * temperature) ** 2 * (self.power < 2)
        u = (offset / width) ** 2
        q = np.maximum(u + floor, 1e-300)
        s, bottom = q**half, floor**half
        secant = 2 * height * half * q ** (half - 1) / (width * (1 + s)) ** 2
        bend = secant * (1 + 2 * u / q * (half - 1 - 2 * half * s / (1 + s)))
        return height * (1 / (1 + bottom) - 1 / (1 + s)), secant * offset, secant, bend


class Potentials(Prior):
    """Σ_α ∫ ψ_α(ω_α), for a bank of cups on the differences ω_α of φ − t, taken as derivatives.

    Each filter's weights multiply its ψ. K is that of the parabolas that touch each ψ from above.
    """

    def __init__(
        self,
        mesh: Mesh,
        bank: Sequence[tuple[Filter, Cup]],
        template: Array | None = None,
        largest_step: float = 10.0,
    ) -> None:
        self._mesh, self._bank, self._template, self._temperature = mesh, bank, template, 1.0
        self._largest_step = largest_step

    def _length(self, each: Filter) -> float:
        return (self._mesh.x, self._mesh.y)[each.axis].step ** each.order

    def at(self, field: Array, near: Belief | None = None) -> Belief:
        deviation = field if self._template is None else field - self._template
        energy, gradient, firm, corrections = 0.0, np.zeros(field.size), [], []
        for each, cup in self._bank:
            length = self._length(each)
            cost, slope, secant, bend = cup(each(deviation) / length, self._temperature)
            weights, above = self._mesh.cell * each.weights, np.maximum(secant, 0)
            energy += float(weights @ cost)
            gradient += (weights * slope / length) @ each.matrix
            firm.append(Weighted(each.matrix, weights * above / length**2))
            corrections.append(Weighted(each.matrix, weights * (above - bend) / length**2))
        operator = Operator(self._mesh, couplings=tuple(firm))
        return Belief(
            energy, gradient.reshape(field.shape), operator, corrections=tuple(corrections)
        )

    @property
    def melting_point(self) -> float:
        """Where each cup is wide enough to hold the largest step."""
        widths = (self._length(each) * cup.width for each, cup in self._bank)
        return float(np.clip(self._largest_step / min(widths), 30, 1e6))

    def heated(self, temperature: float) -> Prior:
        hot = copy(self)
        hot._temperature = temperature
        return hot

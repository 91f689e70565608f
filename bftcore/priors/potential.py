"""Non-quadratic potentials on filtered differences. Flat tails make one large step cheap."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..lattice.filters import Filter
from ..lattice.mesh import Mesh
from ..lattice.operators import Operator
from .base import Belief, Prior

# A cusp is rounded over this share of the cup's width.
_ROUNDING = 0.02


@dataclass(frozen=True)
class Cup:
    """A cost that levels off: ψ(ω) = a (1 − 1/(1 + (|ω − ω₀|/b)^γ)).

    Below γ = 2, |u| stands for √(u² + 0.02²), which has derivatives. Called with an array of ω, it
    returns ψ, ψ′, ψ′/(ω − ω₀) and ψ″.

    Args:
        height: a, the most that it can cost. A negative one rewards steps.
        width: b, the distance at which it costs half of that.
        power: γ, above 0 and at most 2.
        centre: ω₀, where it costs nothing.

    >>> from bftcore.priors import Cup
    >>> Cup(height=2)(np.array([0.0, 1.0, 100.0]))[0].round(2).tolist()
    [0.0, 1.0, 2.0]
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
        """ψ, ψ′, ψ′/(ω − ω₀) and ψ″. A higher temperature widens the cup."""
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
    """The prior Σ_α ∫ ψ_α(ω_α), where the ω_α are derivatives of φ − t. It keeps edges.

    Its K is that of the parabolas that touch each ψ from above.

    Args:
        mesh: The mesh that the field lives on.
        bank: Pairs of a filter, which gives ω, and a `Cup` ψ. The filter's weights multiply ψ.
        template: t, or None for zero.
        largest_step: The largest jump of the field that annealing should allow for.

    >>> from bftcore.lattice.filters import difference_filter
    >>> from bftcore.priors import Cup, Potentials
    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> prior = Potentials(mesh, [(difference_filter(mesh, axis=1, order=1, weight=1.0), Cup())])
    >>> jump, ramp = np.array([[0.0, 0, 4, 4, 4]]), np.array([[0.0, 1, 2, 3, 4]])
    >>> round(prior.at(jump).energy, 2), round(prior.at(ramp).energy, 2)
    (0.94, 2.0)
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
        energy, gradient, majorants, corrections = 0.0, np.zeros(field.size), [], []
        cell = self._mesh.cell
        for each, cup in self._bank:
            length = self._length(each)
            cost, slope, secant, bend = cup(each(deviation) / length, self._temperature)
            weights, above = cell * each.weights, np.maximum(secant, 0)
            energy += float(weights @ cost)
            gradient += each.transposed @ (weights * slope / length)
            majorants.append(each.weighted(cell * above / length**2))
            corrections.append(each.weighted(cell * (above - bend) / length**2))
        operator = Operator(self._mesh, couplings=tuple(majorants))
        return Belief(
            energy, gradient.reshape(field.shape), operator, corrections=tuple(corrections)
        )

    def energies(self, fields: Array) -> tuple[Array, Array]:
        deviations = fields if self._template is None else fields - self._template
        columns = deviations.reshape(len(fields), -1).T
        energies = np.zeros(len(fields))
        gradients = np.zeros(columns.shape)
        for each, cup in self._bank:
            length = self._length(each)
            cost, slope, _, _ = cup(each.matrix @ columns / length, self._temperature)
            weights = self._mesh.cell * each.weights
            energies += weights @ cost
            gradients += each.transposed @ (weights[:, None] * slope / length)
        return energies, gradients.T.reshape(fields.shape)

    def confinement(self, field: Array) -> Operator:
        """A cup's cost is bounded, so it confines no `field`."""
        return Operator(self._mesh)

    @property
    def melting_point(self) -> float:
        """Where each cup is wide enough to hold the largest step."""
        widths = (self._length(each) * cup.width for each, cup in self._bank)
        return float(np.clip(self._largest_step / min(widths), 30, 1e6))

    def heated(self, temperature: float) -> Prior:
        hot = copy(self)
        hot._temperature = temperature
        return hot

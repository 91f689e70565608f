"""What a prior gives the solvers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, dot
from ..lattice.operators import Operator
from ..moved import renamed

# From a field to what the points cost under it, at each x.
Misfit = Callable[[Array], Array]


@renamed(doubts="downdates", slack="corrections")
@dataclass(frozen=True, eq=False)
class Belief:
    """A prior's energy and derivatives at one field. The Hessian is K − Σ d dᵀ − Σ S.

    Args:
        energy: The prior's energy.
        gradient: Its gradient, in the field's shape.
        operator: K, which is never negative.
        downdates: The fields d.
        mixture: The coefficients a_j, if the prior is a mixture.
        corrections: The linear maps S, each a function from a field to a field.
        parts: The beliefs of the priors that this one is made of.
        hyper: The hyperparameters, in standard deviations of their hyperprior.
        learnt: What this prior has learnt, by name and in the user's units.

    >>> from bftcore.priors import Belief
    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> field = np.ones(mesh.shape)
    >>> belief = Belief(2.5, field, mass(mesh), corrections=(lambda change: change / 4,))
    >>> belief.hessian(field).tolist(), belief.all_learnt()
    ([[0.75, 0.75, 0.75, 0.75, 0.75]], {})
    """

    energy: float
    gradient: Array
    operator: Operator
    downdates: tuple[Array, ...] = ()
    mixture: tuple[float, ...] = (1.0,)
    corrections: tuple[Callable[[Array], Array], ...] = ()
    parts: tuple["Belief", ...] = ()
    hyper: Array | None = None
    learnt: dict[str, Array | float] = field(default_factory=dict)

    def hessian(self, change: Array) -> Array:
        """The Hessian times a `change` of the field."""
        result = self.operator(change)
        for downdate in self.downdates:
            result -= dot(downdate, change) * downdate
        for correction in self.corrections:
            result -= correction(change)
        return result

    def all_learnt(self) -> dict[str, Array | float]:
        """What this prior and all its parts have learnt, by name."""
        found = dict(self.learnt)
        for part in self.parts:
            found |= part.all_learnt()
        return found


def parts_of(near: Belief | None, count: int) -> tuple[Belief | None, ...]:
    return near.parts if near and len(near.parts) == count else (None,) * count


class Prior(ABC):
    """The prior term of the energy. A subclass needs to define only `at`.

    >>> from bftcore.priors import Belief, Prior
    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> class Square(Prior):
    ...     def at(self, field, near=None):
    ...         return Belief(float((field**2).sum()) / 2, field, mass(mesh))
    >>> Square().at(np.ones(mesh.shape)).energy
    2.5
    """

    # A constant in the energy that stands for the prior's normalisation.
    offset = 0.0

    @abstractmethod
    def at(self, field: Array, near: Belief | None = None) -> Belief:
        """The energy and its derivatives at a field, as a `Belief`.

        Args:
            field: The field.
            near: The belief at a neighbouring field. The search for hyperparameters starts there.
        """

    @property
    def centre(self) -> Array | None:
        """A field of low energy, if one is known."""
        return None

    def centres(self, misfit: Misfit) -> Iterator[Array]:
        """Fields of low energy to start from, such as one for each component of a mixture.

        Args:
            misfit: A function from a field to what the points cost under it at each x.
        """
        if self.centre is not None:
            yield self.centre

    def alternatives(self) -> list[tuple[float, "Prior"]]:
        """The priors of which this is a mixture, each with the logarithm of its weight."""
        return [(0.0, self)]

    def energies(self, fields: Array) -> tuple[Array, Array]:
        """The energies and their gradients at a stack of `fields`, as the sampler needs them."""
        beliefs = [self.at(field) for field in fields]
        return np.array([b.energy for b in beliefs]), np.array([b.gradient for b in beliefs])

    def confinement(self, field: Array) -> Operator:
        """A K whose zero modes are the changes of a `field` that can grow at a bounded cost."""
        return self.at(field).operator

    @property
    def melting_point(self) -> float:
        """A temperature above which its minima have merged into one. Annealing starts there."""
        return 1.0

    def heated(self, temperature: float) -> "Prior":
        """The prior at a `temperature` for annealing, with softer choices above 1."""
        return self

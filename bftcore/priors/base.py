"""What a prior gives the solvers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ..arrays import Array, dot
from ..operators import Operator


@dataclass(frozen=True)
class Belief:
    """A prior at one field. Its Hessian is K − Σ d dᵀ, for K = `operator` and d in `doubts`."""

    energy: float
    gradient: Array
    operator: Operator
    doubts: tuple[Array, ...] = ()
    mixture: tuple[float, ...] = (1.0,)

    def hessian(self, change: Array) -> Array:
        result = self.operator(change)
        for doubt in self.doubts:
            result -= dot(doubt, change) * doubt
        return result


class Prior(ABC):
    """The prior term of the energy."""

    # A constant in the energy that stands for the prior's normalisation.
    offset = 0.0

    @abstractmethod
    def at(self, field: Array) -> Belief: ...

    @property
    def centre(self) -> Array | None:
        """A field of low energy, if one is known."""
        return None

    def alternatives(self) -> list[tuple[float, "Prior"]]:
        """The priors of which this is a mixture, each with the logarithm of its weight."""
        return [(0.0, self)]

    def heated(self, temperature: float) -> "Prior":
        """The same, with each mixture's choice among its components softened."""
        return self

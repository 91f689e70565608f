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

    @abstractmethod
    def at(self, field: Array) -> Belief: ...

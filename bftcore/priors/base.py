"""What a prior gives the solvers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ..arrays import Array, dot
from ..lattice.operators import Operator
from ..moved import renamed

# From a field to what the points cost under it, at each x.
Misfit = Callable[[Array], Array]


@renamed(doubts="downdates", slack="corrections")
@dataclass(frozen=True, eq=False)
class Belief:
    """A prior at one field. Its Hessian is K − Σ d dᵀ − Σ S.

    K is `operator`, the d are `downdates` and the linear maps S are `corrections`. `parts` are the
    beliefs that it is made of. `hyper` holds hyperparameters as the prior counts them, and
    `learnt` holds them by name, as a user would.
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
        result = self.operator(change)
        for downdate in self.downdates:
            result -= dot(downdate, change) * downdate
        for correction in self.corrections:
            result -= correction(change)
        return result

    def all_learnt(self) -> dict[str, Array | float]:
        found = dict(self.learnt)
        for part in self.parts:
            found |= part.all_learnt()
        return found


def parts_of(near: Belief | None, count: int) -> tuple[Belief | None, ...]:
    return near.parts if near and len(near.parts) == count else (None,) * count


class Prior(ABC):
    """The prior term of the energy."""

    # A constant in the energy that stands for the prior's normalisation.
    offset = 0.0

    @abstractmethod
    def at(self, field: Array, near: Belief | None = None) -> Belief:
        """Hyperparameters are sought from those of `near`, the belief at a neighbouring field."""

    @property
    def centre(self) -> Array | None:
        """A field of low energy, if one is known."""
        return None

    def centres(self, misfit: Misfit) -> Iterator[Array]:
        """Such fields for each component, for a range of hyperparameters, or to suit the points."""
        if self.centre is not None:
            yield self.centre

    def alternatives(self) -> list[tuple[float, "Prior"]]:
        """The priors of which this is a mixture, each with the logarithm of its weight."""
        return [(0.0, self)]

    @property
    def melting_point(self) -> float:
        """A temperature above which its own minima have merged."""
        return 1.0

    def heated(self, temperature: float) -> "Prior":
        """The same, with each choice between alternatives softened."""
        return self

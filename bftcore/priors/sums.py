"""One prior AND another."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import product
from operator import add

from ..arrays import Array
from ..errors import InputError
from ..lattice.operators import Operator
from .base import Belief, Misfit, Prior, parts_of

_MOST_ALTERNATIVES = 1000


class Sum(Prior):
    """One prior AND another, with the energy Σ_j E_j.

    Args:
        parts: The priors, with the energies E_j.
        shares: What to report as the mixture coefficients. They do not change the energy. By
            default they are those of the mixture among the parts.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> prior = Sum([Gaussian(mass(mesh)), Gaussian(3 * mass(mesh))])
    >>> prior.at(np.ones(mesh.shape)).energy
    10.0
    """

    def __init__(self, parts: Sequence[Prior], shares: Sequence[float] | None = None) -> None:
        if not parts:
            raise InputError("a sum needs at least one prior")
        self.parts = tuple(parts)
        self.shares = shares
        self.offset = sum(part.offset for part in parts)
        self._summed: tuple[list[Operator], Operator] | None = None

    def at(self, field: Array, near: Belief | None = None) -> Belief:
        nearby = parts_of(near, len(self.parts))
        beliefs = [part.at(field, own) for part, own in zip(self.parts, nearby, strict=True)]
        operators = [belief.operator for belief in beliefs]
        # The sum keeps its spectrum and its factors for as long as its terms stay the same.
        if (summed := self._summed) is None or summed[0] != operators:
            summed = self._summed = operators, reduce(add, operators)
        return Belief(
            sum(belief.energy for belief in beliefs),
            reduce(add, (belief.gradient for belief in beliefs)),
            summed[1],
            tuple(downdate for belief in beliefs for downdate in belief.downdates),
            tuple(self.shares or max((belief.mixture for belief in beliefs), key=len)),
            tuple(each for belief in beliefs for each in belief.corrections),
            tuple(beliefs),
        )

    @property
    def centre(self) -> Array | None:
        return self.parts[0].centre

    def alternatives(self) -> list[tuple[float, Prior]]:
        each = [part.alternatives() for part in self.parts]
        if math.prod(map(len, each)) > _MOST_ALTERNATIVES:
            raise InputError(
                f"the statements can hold together in more than {_MOST_ALTERNATIVES:,} ways, too "
                "many to weigh; pool the experts, or join their statements with AND"
            )
        return [
            (sum(log for log, _ in choice), Sum([prior for _, prior in choice]))
            for choice in product(*each)
        ]

    def centres(self, misfit: Misfit) -> Iterator[Array]:
        for part in self.parts:
            yield from part.centres(misfit)

    @property
    def melting_point(self) -> float:
        return max(part.melting_point for part in self.parts)

    def heated(self, temperature: float) -> Prior:
        return Sum([part.heated(temperature) for part in self.parts], self.shares)

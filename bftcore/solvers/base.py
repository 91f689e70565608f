"""The solver's settings, and what a learning matrix gives the loop."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array, dot
from ..problem import Point


@dataclass(frozen=True)
class Context:
    """What a learning matrix may need besides the point. `checkpoint` raises to cancel a solve."""

    mass_squared: float
    blur: float
    tolerance: float
    checkpoint: Callable[[], None]


class LearningMatrix(ABC):
    """A, which turns a gradient into a direction. One instance serves one solve."""

    # True if A is the Hessian or close to it, so that η = 1 is the step to try first.
    natural_step = False

    def __init__(self, context: Context) -> None:
        self.context = context

    @abstractmethod
    def solve(self, point: Point, force: Array) -> Array:
        """A⁻¹ force."""

    def direction(self, point: Point) -> Array:
        """A⁻¹(−∇energy). Cells held by the bound are kept out of A, or the result could ascend."""
        force = -point.gradient
        held = held_cells(point)
        if held is None:
            return self.solve(point, force)
        # A acts on the iterate, which is the field times its norm. Newton's step does not care.
        norm = 1.0 if self.natural_step else point.fit.norm
        free_force = np.where(held, 0.0, force)
        direction = self.solve(point, free_force / norm) / norm
        size = dot(free_force, free_force)
        compliance = dot(free_force, direction) / size if size else 1.0
        return np.where(held, compliance * force, direction)


def held_cells(point: Point) -> NDArray[np.bool_] | None:
    """The cells at the bound, or within one diagonal Newton step of it, and pushed towards it."""
    if not point.problem.likelihood.bounded:
        return None
    stiffness = point.belief.operator.matrix.diagonal().reshape(point.field.shape)
    pressed = point.field * stiffness < point.gradient
    return pressed & ~point.problem.likelihood.observed

"""Learning matrices made of the identity and the prior's K."""

from ..arrays import Array
from ..problem import Point
from .base import LearningMatrix


class Gradient(LearningMatrix):
    """A = I."""

    def solve(self, point: Point, force: Array) -> Array:
        return force / point.problem.mesh.cell


class Massive(LearningMatrix):
    """A = K + m² I."""

    def solve(self, point: Point, force: Array) -> Array:
        return point.belief.operator.solve(force, self.context.mass_squared)

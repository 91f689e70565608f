"""Learning matrices that are built up from the steps so far."""

from collections import deque

import numpy as np
from scipy.optimize import LbfgsInvHessProduct

from ..arrays import Array, dot
from ..problem import Point
from .base import Context, LearningMatrix

_PAIRS = 12


class ConjugateGradient(LearningMatrix):
    """Polak and Ribière's directions. One that would not descend restarts from the gradient."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._last: tuple[Array, Array] | None = None

    def solve(self, point: Point, force: Array) -> Array:
        direction = force
        if self._last and (size := dot(self._last[0], self._last[0])):
            share = max(0.0, dot(force, force - self._last[0]) / size)
            direction = force + share * self._last[1]
            if dot(direction, force) < 0.1 * dot(force, force):
                direction = force
        self._last = force, direction
        return direction / point.problem.domain.cell


class LimitedMemory(LearningMatrix):
    """L-BFGS: the inverse Hessian that the last few changes of field and gradient imply."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._last: tuple[Array, Array] | None = None
        self._pairs: deque[tuple[Array, Array]] = deque(maxlen=_PAIRS)

    def solve(self, point: Point, force: Array) -> Array:
        if self._last:
            step, change = point.tangent(point.field - self._last[0]), self._last[1] - force
            if dot(step, change) > 1e-10 * np.sqrt(dot(step, step) * dot(change, change)):
                self._pairs.append((step.ravel(), change.ravel()))
        self._last = point.field, force
        if not self._pairs:
            return force / point.problem.domain.cell
        steps, changes = (np.array(each) for each in zip(*self._pairs, strict=True))
        # scipy starts from the identity, so the changes are scaled to the newest curvature.
        scale = dot(steps[-1], changes[-1]) / dot(changes[-1], changes[-1])
        inverse = LbfgsInvHessProduct(steps, scale * changes)
        return (scale * inverse.matvec(force.ravel())).reshape(force.shape)

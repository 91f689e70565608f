"""Step widths η. Each search returns a point of lower energy, or nothing."""

import math
from collections.abc import Callable

from scipy.optimize import minimize_scalar

from ..arrays import Array, dot
from ..problem import Point

_MAX_TRIALS, _MAX_PARABOLAS = 60, 5
# The share of η to which the minimum is found.
_PRECISION = 1e-3


class Line:
    """The energy along a direction. It remembers the best point it has been asked about."""

    def __init__(self, point: Point, direction: Array, checkpoint: Callable[[], None]) -> None:
        self.origin, self.best, self.width = point, point, 0.0
        self.slope = dot(point.gradient, direction)
        # The change in energy at each η that has been tried.
        self.changes = {0.0: 0.0}
        self._direction, self._checkpoint = direction, checkpoint

    def __call__(self, width: float) -> float:
        """The change in energy at η = width."""
        self._checkpoint()
        width = float(width)
        trial = self.origin.moved(width * self._direction, self.best)
        if trial.energy < self.best.energy:
            self.best, self.width = trial, width
        change = self.changes[width] = float(trial.energy - self.origin.energy)
        return change

    def below_rounding(self, width: float) -> bool:
        return -self.slope * width < 1e-16 * max(1e-3, abs(self.origin.energy))


def backtrack(line: Line, width: float = 1.0) -> None:
    """Shorten the step until it gains a fair part of what the slope promises (Armijo)."""
    for _ in range(_MAX_TRIALS):
        change, promised = line(width), line.slope * width
        if change <= 0.1 * promised or line.below_rounding(width):
            break
        width *= min(0.5, max(0.1, promised / (2 * (promised - change))))
    # A parabola gains half of the promise at its minimum. More means that the minimum lies further.
    if width == 1 and change < 0.6 * promised:
        while width < 1e3 and line.width == width:
            width *= 2
            line(width)


def minimise(line: Line, width: float) -> None:
    """Find the nearest minimum along the line, as the paper does, from a guess at its distance."""
    width /= 2
    while line.below_rounding(width):
        width *= 16
    while line(width) >= 0:
        if line.below_rounding(width):
            return
        width /= 4
    # Short strides first: a mixture's energy may fall again beyond a low ridge.
    before, stride = 0.0, 1.3
    for _ in range(_MAX_TRIALS):
        beyond = width * stride
        line(beyond)
        if line.width != beyond:
            break
        before, width, stride = width, beyond, min(4.0, stride * 1.2)
    if _follow_parabolas(line, before, beyond):
        return
    # Brent's parabolas cannot pass through infinity.
    ceiling = 1e6 * (line.origin.energy - line.best.energy)
    minimize_scalar(
        lambda trial: min(line(trial), ceiling),
        bounds=(before, beyond),
        method="bounded",
        options={"xatol": _PRECISION * width, "maxiter": 30},
    )


def _follow_parabolas(line: Line, low: float, high: float) -> bool:
    """Go to the vertex of the parabola through the three nearest trials, until it stays put.

    A smooth energy needs one or two more trials, where scipy's search starts afresh and takes
    seven. Returns False if the parabolas do not settle between `low` and `high`.
    """
    for done in range(_MAX_PARABOLAS):
        a, b, c = sorted(line.changes, key=lambda width: abs(width - line.width))[:3]
        to_b, to_c = ((line.changes[each] - line.changes[a]) / (each - a) for each in (b, c))
        bend = (to_c - to_b) / (c - b)
        if not (0 < bend < math.inf and low < (vertex := (a + b - to_b / bend) / 2) < high):
            return False
        if done and abs(vertex - a) < _PRECISION * a:
            return True
        line(vertex)
    return False

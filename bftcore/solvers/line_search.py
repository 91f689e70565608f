"""Step widths η. Each search returns a point of lower energy, or nothing."""

from collections.abc import Callable

from scipy.optimize import minimize_scalar

from ..arrays import Array, dot
from ..problem import Point

_MAX_TRIALS = 60


class Line:
    """The energy along a direction. It remembers the best point it has been asked about."""

    def __init__(self, point: Point, direction: Array, checkpoint: Callable[[], None]) -> None:
        self.origin, self.best, self.width = point, point, 0.0
        self.slope = dot(point.gradient, direction)
        self._direction, self._checkpoint = direction, checkpoint

    def __call__(self, width: float) -> float:
        """The change in energy at η = width."""
        self._checkpoint()
        trial = self.origin.moved(width * self._direction)
        if trial.energy < self.best.energy:
            self.best, self.width = trial, float(width)
        return trial.energy - self.origin.energy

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
    # Brent's parabolas cannot pass through infinity.
    ceiling = 1e6 * (line.origin.energy - line.best.energy)
    minimize_scalar(
        lambda trial: min(line(trial), ceiling),
        bounds=(before, beyond),
        method="bounded",
        options={"xatol": 1e-3 * width, "maxiter": 30},
    )

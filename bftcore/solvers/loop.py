"""The one loop: φ ← φ + η A⁻¹ (−∇energy)."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import count
from typing import Annotated

import numpy as np
from pydantic import Field

from ..arrays import Array, dot
from ..errors import InputError
from ..problem import Point, Problem, Start
from ..spec import Positive, Spec, Weight, Whole, one_of
from ..threads import one_thread_per_item
from .base import Context
from .line_search import Line, backtrack, minimise
from .methods import METHODS
from .newton import Newton
from .saddle import way_down
from .step import Status, Step

# Where rounding hides any further descent, this much (relative) still to gain counts as converged.
_ROUNDING_TOLERANCE = 1e-8
# The most steps between two looks at the distance from the minimum, which costs a Newton step.
# The gaps begin at 1 and double, since a fast method is nearly there at the first look.
_CHECK_EVERY = 10


class Solver(Spec):
    """A method of minimising the energy, with its settings and the rule for when to stop.

    Converged means the same for every method: a Newton step from here would lower the energy by
    less than `tolerance` · max(1, |energy|), and so would a step along any negative curvature.

    Args:
        method: The learning matrix A, by its key in `bftcore.solvers.METHODS`.
        mass_squared: m², for the methods that add m² I to A.
        blur: σ of Gaussian relaxation, in node spacings.
        step_width: A fixed η in place of the line search.
        max_steps: The most steps to take.
        tolerance: How much of the energy may be left to gain.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> likelihood = LogDensity(mesh, np.array([[0.0, 1, 2, 1, 0]]))
    >>> problem = Problem(likelihood, Gaussian(smoothness(mesh)))
    >>> Solver().solve(problem).converged
    True
    >>> [step.index for step in Solver(method="gradient", max_steps=2).steps(problem)]
    [0, 1, 2]
    """

    method: Annotated[str, one_of(METHODS)] = "newton"
    mass_squared: Weight = 0.01
    blur: Annotated[Weight, Field(le=100)] = 0.7
    step_width: Positive | None = None
    max_steps: Annotated[Whole, Field(ge=0, le=100_000)] = 2000
    tolerance: Annotated[Weight, Field(le=1)] = 1e-10

    def solve(
        self,
        problem: Problem,
        start: Array | Start | None = None,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> Step:
        """Minimise the energy, and return the last `Step`. Its `status` says why it is the last.

        Args:
            problem: What to minimise.
            start: A log-density [x, y] or an earlier step's `as_start`. The default is uniform.
            checkpoint: Called often, also within a step. An exception from it ends the solve.
        """
        return deque(self.steps(problem, start, checkpoint), maxlen=1)[0]

    @one_thread_per_item
    def steps(
        self,
        problem: Problem,
        start: Array | Start | None = None,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> Iterator[Step]:
        """Yield each `Step`, from the start to the first whose status is not `running`.

        Args:
            problem: What to minimise.
            start: A log-density [x, y] or an earlier step's `as_start`. The default is uniform.
            checkpoint: Called often, also within a step. An exception from it ends the solve.
        """
        point = problem.begin(start)
        if not np.isfinite(point.energy):
            raise InputError("the energy at the start is not finite: lower λ or change the start")
        context = Context(self.mass_squared, self.blur, self.tolerance, checkpoint)
        matrix = METHODS[self.method].make(context)
        newton = matrix if type(matrix) is Newton else Newton(context)
        width, next_check, gap = 0.0, 0, 1

        for index in count():
            line = Line(point, matrix.direction(point), checkpoint)
            scale = max(1.0, abs(point.energy))
            remaining = abs(line.slope) / 2 if newton is matrix else np.inf
            if remaining > self.tolerance * scale and line.slope < 0:
                if self.step_width:
                    line(self.step_width)
                elif matrix.natural_step:
                    backtrack(line)
                else:
                    minimise(line, width or _first_width(point, line))
            gain = point.energy - line.best.energy
            due = gain == 0 or index >= min(next_check, self.max_steps)
            if newton is not matrix and gain <= self.tolerance * scale and due:
                remaining = abs(dot(point.gradient, newton.direction(point))) / 2
                next_check, gap = index + gap, min(2 * gap, _CHECK_EVERY)

            status, reason = self._verdict(index, gain, remaining, scale)
            if status is Status.CONVERGED:
                least_gain = max(self.tolerance, _ROUNDING_TOLERANCE) * scale
                if onward := way_down(point, newton, least_gain):
                    line = onward
                    gain = point.energy - line.best.energy
                    status, reason = self._verdict(index, gain, np.inf, scale)
            yield Step(point, index, width, status, reason)
            if status is not Status.RUNNING:
                return
            point, width = line.best, line.width

    def _verdict(
        self, index: int, gain: float, remaining: float, scale: float
    ) -> tuple[Status, str]:
        if remaining <= self.tolerance * scale:
            return Status.CONVERGED, f"the energy is within about {remaining:.0e} of a minimum"
        if gain == 0 and remaining <= _ROUNDING_TOLERANCE * scale:
            return Status.CONVERGED, f"rounding hides the last {remaining:.0e} of the energy"
        if gain == 0 and self.step_width:
            return Status.STALLED, (
                f"a step of the fixed η = {self.step_width:g} would not lower the energy; "
                "change it, or use the line search"
            )
        if gain == 0:
            return Status.STALLED, (
                f"no step in this direction lowers the energy, though about {remaining:.0e} "
                "remains; try another solver, a milder λ or a coarser mesh"
            )
        if index >= self.max_steps:
            return Status.STEP_LIMIT, (
                f"at step {index} the energy still falls by {gain:.2g} a step; "
                "allow more steps or try another solver"
            )
        return Status.RUNNING, ""


def _first_width(point: Point, line: Line) -> float:
    """A step that would gain 1% of the energy: short enough to find the nearest minimum."""
    return -0.01 * max(1.0, abs(point.energy)) / line.slope

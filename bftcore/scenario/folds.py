"""Cross-validation: each part of the points is predicted from the others."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Array, dot, own_generator
from ..errors import InputError
from ..problem import Start
from ..solvers import Solver
from . import build
from .description import Description

Checkpoint = Callable[[], None]
SOLVER = Solver(tolerance=1e-7, max_steps=200)


class Splits:
    """The training points, dealt at random into folds."""

    def __init__(self, scenario: Description, count: int = 5) -> None:
        train = np.flatnonzero(scenario.training)
        if not 2 <= count <= min(len(train), 100):
            raise InputError(
                f"cross-validation takes 2 to 100 folds and a point for each, not {count} folds "
                f"of {len(train)} points"
            )
        self._folds = np.array_split(own_generator().permutation(train), count)
        self._starts: list[Array | Start | None] = [None] * count

    def error(self, scenario: Description, checkpoint: Checkpoint = lambda: None) -> float:
        """The mean −ln p of the points. Nothing in the `scenario` may be "auto"."""
        whole = build.problem(scenario, checkpoint)
        total = 0.0
        points = sum(map(len, self._folds))
        for k, fold in enumerate(self._folds):
            rest = np.concatenate(self._folds[:k] + self._folds[k + 1 :])
            problem = replace(whole, likelihood=build.likelihood(scenario, rest))
            if (start := self._starts[k]) is None:
                start = build.start(scenario, problem, None, checkpoint)
            step = SOLVER.solve(problem, start, checkpoint)
            held = build.likelihood(scenario, fold)
            self._starts[k] = step.as_start
            if held.takes_any_field:
                total += len(fold) * (held.error(step.fit) or 0.0)
                continue
            # One point where P = 0 must not decide: blend in one point's worth of uniform.
            uniform = scenario.mesh.normalise(scenario.mesh.flat) - np.log(points + 1)
            logs = np.logaddexp(step.log_density + np.log(points / (points + 1)), uniform)
            total -= dot(held.counts, logs)
        return total / points

"""What a weak λ has to pay, with few points, for a most probable density that claims too much.

Two points that meet by chance raise the evidence of a weak prior by some nats. The predictive
density can bear that λ, but the most probable one then all but rules out every other y.
"""

import numpy as np

from ..arrays import Array
from . import build
from .description import Description
from .folds import SOLVER, Checkpoint

# The price is the loss on this many further points, if the stiff prior were right after all.
# benchmarks/strength.py measures what comes of it.
_IMAGINED_POINTS = 3
# Each point may move the density by this divergence without any evidence, which for so small a
# move is level anyway. That is looked for in steps of half a decade, and this many at most.
_FREE_DIVERGENCE = 0.002
_MOST_FREE_STEPS = 8
_LEAST_SHARE = 1e-12


class Boldness:
    """The price in nats against log₁₀ λ. It is 0 at the decade `stiffest`, and for curves."""

    def __init__(self, scenario: Description, stiffest: float, checkpoint: Checkpoint) -> None:
        self._scenario = scenario
        self._checkpoint = checkpoint
        self._stiffest = stiffest
        self._stiff = self._shares(stiffest) if scenario.model.is_density else None

    def __call__(self, decade: float) -> float:
        if (stiff := self._stiff) is None:
            return 0.0
        shares = self._shares(decade)
        # A few points cannot show that a y is impossible, which a weak prior on P would conclude.
        if not self._scenario.model.takes_any_field and stiff.all() and not shares.all():
            return np.inf
        ratios = (stiff + _LEAST_SHARE) / (shares + _LEAST_SHARE)
        return _IMAGINED_POINTS * float(np.vecdot(stiff, np.log(ratios)).mean())

    def weakest_free_decade(self) -> float:
        """How far down λ can go while the density hardly moves, so that no evidence is needed."""
        decade = self._stiffest
        if self._stiff is None:
            return decade
        free = _IMAGINED_POINTS * _FREE_DIVERGENCE * int(self._scenario.training.sum())
        for _ in range(_MOST_FREE_STEPS):
            if self(decade - 0.5) > free:
                break
            decade -= 0.5
        return decade

    def _shares(self, decade: float) -> Array:
        """Each cell's probability under the most probable density."""
        trial = self._scenario.edit({"prior.strength": 10.0**decade})
        problem = build.problem(trial, self._checkpoint)
        start = build.start(trial, problem, None, self._checkpoint)
        density = SOLVER.solve(problem, start, self._checkpoint).density
        return np.maximum(density, 0) * trial.mesh.y.widths

"""A learnt potential V, which the points fix only up to a constant, and only where they lie."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..scenario import Scenario
from ..solvers.step import Step

# If the points span fewer nodes than this, V counts as known where p is a share of its peak.
_FEWEST_NODES = 3
_SHARE_OF_PEAK = 0.01


class Gauge:
    """Measures each potential from its mean under a solution's density.

    `level` is the solution's lowest level, measured so. `first` and `last` are the outermost
    training points, and `is_known` marks the nodes at which they say something of V.
    """

    def __init__(self, scenario: Scenario, step: Step) -> None:
        assert step.curves is not None
        axis = step.mesh.y
        self.shares: Array = step.density[0] * axis.spacing
        self.level = float(step.results["levels"][0] - self.shares @ step.curves[0])
        measured = scenario.data.y[scenario.training]
        self.first = measured.min() if len(measured) else axis.edges[1]
        self.last = measured.max() if len(measured) else axis.edges[1]
        nodes = axis.uniform.nodes
        self.is_known: NDArray[np.bool_] = (nodes >= self.first) & (nodes <= self.last)
        if self.is_known.sum() < _FEWEST_NODES:
            self.is_known = self.shares > _SHARE_OF_PEAK * self.shares.max()

    def centred(self, potential: Array) -> Array:
        return potential - self.shares @ potential

"""A solution as the keys of a `Shape`, so that it can serve as a template or as a start."""

from typing import Any

import numpy as np

from ..densities.shapes import Frame
from ..solvers.step import Step

# A density that underflows to 0 would put a cliff into its logarithm.
_LEAST_DENSITY = 1e-300


def shape_of(step: Step) -> dict[str, Any]:
    """A solution in its model's own terms."""
    curves = step.curves
    if curves is None:
        return density_shape_of(step)
    axis = step.mesh.y if step.problem.likelihood.axes == "y" else step.mesh.x
    return {"curves": {"at": axis.nodes, "values": curves}}


def density_shape_of(step: Step) -> dict[str, Any]:
    """A solution as a grid of densities, whatever its model."""
    floor = np.where(np.isneginf(step.log_density), 0, _LEAST_DENSITY)
    return {"density": np.maximum(step.density, floor), "frame": Frame.of(step.mesh)}

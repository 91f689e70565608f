"""From "worth about n observations" to λ.

Let B be the chance that y falls below the stated median, averaged over the x spoken of. n
observations know B to a variance of 1/4n. λ is the value at which the prior knows it as well, to
first order in the field g: aᵀ(λK)⁻¹a = 1/4n, with a = ∂B/∂g. So n observations move B about half
of the way from what was stated to what they show.
"""

import numpy as np

from ..arrays import Array, dot, row_dot
from ..errors import InputError
from ..lattice.operators import Operator
from .pools import Opinion


def below_median(shares: Array) -> Array:
    """The part of each cell that lies below the median."""
    return np.clip((0.5 - shares.cumsum(axis=-1) + shares) / np.maximum(shares, 1e-300), 0, 1)


def strength_for(worth: float, opinion: Opinion, smooth: Operator) -> float:
    """The factor on a separable K at which a template is worth that many observations."""
    shares = np.exp(opinion.log_density) * smooth.mesh.y.spacing
    below = below_median(shares)
    covers = opinion.covers if opinion.covers.any() else ~opinion.covers
    slope = shares * (below - row_dot(shares, below)) * covers[:, None] / covers.sum()
    variance = dot(slope, smooth.pseudo_solve(slope)[0])
    if not variance > 0:
        raise InputError(
            "a confidence in observations needs a prior with some weight, and a density wider "
            "than one cell"
        )
    return 4 * worth * variance

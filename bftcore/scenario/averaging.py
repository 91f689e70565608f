"""Averaging over λ: the grid of priors that stands for a log-uniform prior on it."""

import numpy as np

from ..inference.posterior import Strengths
from . import build
from .description import Description
from .tuning import Checkpoint, _top_decade


def strength_grid(scenario: Description, checkpoint: Checkpoint) -> Strengths:
    """From each λ to ln of its prior probability and to its prior. The noise must be a number."""
    likelihood = build.likelihood(scenario, scenario.training)
    top = _top_decade(scenario)
    strengths = [10.0**decade for decade in range(top - 6, top + 1)]
    return {
        strength: (
            -float(np.log(len(strengths))),
            build.prior(scenario.edit({"prior.strength": strength}), likelihood, checkpoint),
        )
        for strength in strengths
    }

"""How much each expert counts in the pool."""

import numpy as np

from ..arrays import Array
from ..scenario import Scenario


def weight_shares(scenario: Scenario) -> Array:
    """Each template's share of the weight, averaged over x."""
    weights = np.mean(scenario.weights, axis=1)
    return np.asarray(weights / weights.sum())

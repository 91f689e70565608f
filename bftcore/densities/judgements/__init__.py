"""The ways in which a person can state a density, in their own units."""

from .chips import Chips
from .quantiles import Quantiles
from .sketch import Sketch, Stroke
from .steps import FourSteps

__all__ = ["Chips", "FourSteps", "Quantiles", "Sketch", "Stroke"]

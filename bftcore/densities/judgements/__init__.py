"""Three ways in which a person can state a density, in their own units."""

from .chips import Chips
from .quantiles import Quantiles
from .sketch import Sketch, Stroke

__all__ = ["Chips", "Quantiles", "Sketch", "Stroke"]

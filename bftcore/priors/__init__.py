"""Prior terms of the energy."""

from .base import Belief, Prior
from .gaussian import Gaussian
from .mixture import Mixture
from .sums import Sum

__all__ = ["Belief", "Gaussian", "Mixture", "Prior", "Sum"]

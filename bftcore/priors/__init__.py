"""Prior terms of the energy."""

from .base import Belief, Prior
from .gaussian import Gaussian
from .mixture import Mixture

__all__ = ["Belief", "Gaussian", "Mixture", "Prior"]

"""Prior terms of the energy."""

from .adaptive import AdaptiveTemplate
from .base import Belief, Prior
from .gaussian import Gaussian
from .hyperfield import Hyperfield
from .local import LocalMixture, Regime
from .mixture import Mixture
from .period import LearntPeriod
from .potential import Cup, Potentials
from .sums import Sum

__all__ = [
    "AdaptiveTemplate",
    "Belief",
    "Cup",
    "Gaussian",
    "Hyperfield",
    "LearntPeriod",
    "LocalMixture",
    "Mixture",
    "Potentials",
    "Prior",
    "Regime",
    "Sum",
]

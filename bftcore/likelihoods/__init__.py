"""Data terms of the energy."""

from ..choices import Choice
from .base import Constraint, Fit, Likelihood
from .classes import Classification
from .clusters import Clusters
from .density import Density
from .logarithmic import FreeLogDensity, LogDensity
from .powers import PlainDensity, RootDensity, UnnormalisedDensity
from .quadratic import QuadraticDensity
from .quantum import Quantum
from .regression import Regression

# "quadratic" marks the fields that take the quadratic data term, and "integral" one whose prior
# acts on the integral of what is iterated.
FIELDS: dict[str, Choice[type[Density]]] = {
    "L": Choice("L = ln P", LogDensity),
    "g": Choice("g, P ∝ exp g", FreeLogDensity),
    "P": Choice("P", PlainDensity, ("quadratic",)),
    "z": Choice("z, P ∝ z", UnnormalisedDensity),
    "sqrtP": Choice("√P", RootDensity),
    "CDF": Choice("F = ∫ P dy", PlainDensity, ("quadratic", "integral")),
}

__all__ = [
    "FIELDS",
    "Classification",
    "Clusters",
    "Constraint",
    "Fit",
    "FreeLogDensity",
    "Likelihood",
    "LogDensity",
    "PlainDensity",
    "QuadraticDensity",
    "Quantum",
    "Regression",
    "RootDensity",
    "UnnormalisedDensity",
]

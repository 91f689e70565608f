"""Data terms of the energy."""

from ..choices import Choice
from .base import Constraint, Fit, Likelihood
from .density import Density
from .logarithmic import LogDensity
from .powers import PlainDensity

FIELDS: dict[str, Choice[type[Density]]] = {
    "L": Choice("Log-density L = ln P", LogDensity),
    "P": Choice("Density P", PlainDensity),
}

__all__ = ["FIELDS", "Constraint", "Fit", "Likelihood", "LogDensity", "PlainDensity"]

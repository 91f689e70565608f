"""Data terms of the energy."""

from ..choices import Choice
from .base import Constraint, Fit, Likelihood
from .density import Density
from .logarithmic import FreeLogDensity, LogDensity
from .powers import PlainDensity

FIELDS: dict[str, Choice[type[Density]]] = {
    "L": Choice("L = ln P", LogDensity),
    "g": Choice("g, P ∝ exp g", FreeLogDensity),
    "P": Choice("P", PlainDensity),
}

__all__ = [
    "FIELDS",
    "Constraint",
    "Fit",
    "FreeLogDensity",
    "Likelihood",
    "LogDensity",
    "PlainDensity",
]

"""The table of learning matrices."""

from ..choices import Choice
from .base import LearningMatrix
from .newton import Newton
from .relaxation import Gradient, Massive

METHODS: dict[str, Choice[type[LearningMatrix]]] = {
    "newton": Choice("Newton", Newton),
    "massive": Choice("Massive relaxation", Massive, uses=("mass_squared",)),
    "gradient": Choice("Gradient", Gradient),
}

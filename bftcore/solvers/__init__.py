"""Minimising the energy: learning matrices, line searches, starts and the loop."""

from .loop import Solver
from .methods import METHODS
from .starts import STARTS
from .step import Status, Step

__all__ = ["METHODS", "STARTS", "Solver", "Status", "Step"]

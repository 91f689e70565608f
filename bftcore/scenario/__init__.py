"""The scenario: one validated value that describes a whole problem."""

from .scenario import Scenario
from .sections import Data
from .templates import Template

__all__ = ["Data", "Scenario", "Template"]

"""The automatic fit: a few differently minded experts, weighted by how well each predicts."""

from .ensemble import Ensemble

__all__ = ["Ensemble"]

"""Cooke's classical model. It is defined among the densities, as the prior's pools use it."""

from ..densities.classical import KINDS, OVERSHOOT, Panel, Pool

__all__ = ["KINDS", "OVERSHOOT", "Panel", "Pool"]

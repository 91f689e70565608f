"""The six live plots. They write to Bokeh's data sources, which is far cheaper than redrawing."""

from .board import Board

__all__ = ["Board"]

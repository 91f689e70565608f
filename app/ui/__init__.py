"""The widget layer, the parts that all plots share, and the style."""

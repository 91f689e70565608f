"""The Elicit tab: experts state a density, and see what that implies."""

from .tab import ElicitTab

__all__ = ["ElicitTab"]

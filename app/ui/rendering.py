"""HoloViews figures on the page. Import this only on demand: HoloViews loads slowly."""

from typing import Any

from bokeh.models import BasicTickFormatter

from bftcore.reports.axes import readable_numbers
from bftcore.reports.figures import Figure, bokeh_figure, styled

from .figures import PLOT_CLASS


def rendered(figure: Figure, name: str, **options: Any) -> Any:
    """The Bokeh figure, made here so that the page's thread need not."""
    options = {"responsive": True, "toolbar": None, "show_grid": True, "active_tools": []} | options
    plot = bokeh_figure(styled(figure, **options))
    # HoloViews prefers WebGL, whose colours the page cannot change for dark mode.
    plot.update(name=name, sizing_mode="stretch_both", output_backend="canvas")
    plot.css_classes = [PLOT_CLASS]
    for axis in plot.axis:
        if isinstance(axis.formatter, BasicTickFormatter):
            axis.formatter = readable_numbers()
    return plot

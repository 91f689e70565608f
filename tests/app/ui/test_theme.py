"""While the server answers one visitor, Bokeh's `curdoc()` is their document on every thread."""

from concurrent.futures import ThreadPoolExecutor

import holoviews as hv
import pytest
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc
from bokeh.plotting import figure

from app.ui import style
from app.ui.rendering import rendered
from bftcore.reports.page import embedded


def test_plots_are_drawn_where_dark_mode_reaches_them():
    assert rendered(hv.Curve([1, 2, 4]), "curve").output_backend == "canvas"


@pytest.mark.parametrize("draw", [rendered, embedded])
def test_drawing_on_a_thread_leaves_a_visitors_theme(draw):
    document, plot = Document(theme=style.PLOT_THEME), figure(title="A visitor's")
    document.add_root(plot)
    with patch_curdoc(document), ThreadPoolExecutor(1) as thread:
        thread.submit(draw, hv.Curve([1, 2, 4]), "curve").result()
    assert document.theme is style.PLOT_THEME and plot.title.text_color == style.INK

from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest
from scipy import stats

from bftcore import Axis
from bftcore.reports.figures import summary_figure
from bftcore.reports.heights import shown_density
from bftcore.reports.summary import LEVELS, Summary

X = Axis(start=0, stop=1, points=3)
Y = Axis(start=1, stop=1e6, points=61, transform="log")
LAW = stats.lognorm(np.log(10), scale=1000)


def summary(rows=3, **changes):
    density, quantiles = (np.tile(each, (rows, 1)) for each in (LAW.pdf(Y.nodes), LAW.ppf(LEVELS)))
    points = np.array([0.5]), np.array([200.0])
    plain = Summary(("x", "y"), points, X.nodes[:rows], Y.nodes, density, np.ones(rows), quantiles)
    return replace(plain, **{"axes": (X, Y)} | changes)


def test_a_lognormal_is_drawn_as_a_normal_per_decade():
    shown, label = shown_density(Y, LAW.pdf(Y.nodes))
    assert shown == pytest.approx(stats.norm(3, 1).pdf(np.log10(Y.nodes)))
    assert label == "probability per decade"


def test_ticks_and_hover_are_in_own_units():
    plot = hv.render(summary_figure(summary()), backend="bokeh")
    labels = {text: np.exp(u) for u, text in plot.yaxis[0].major_label_overrides.items()}
    assert labels["10,000"] == pytest.approx(1e4)
    data = plot.renderers[0].data_source.data
    assert data["own_y"][0][:, 0] == pytest.approx(Y.nodes)
    assert data["own_p"][0][:, 0] == pytest.approx(LAW.pdf(Y.nodes))


@pytest.mark.parametrize("rows", [1, 3])
def test_masses_and_notes_reach_the_table_and_the_page(rows):
    told = summary(rows, masses={0.0: np.full(rows, 0.25)}, notes=("<b>Zeros</b>",))
    header, first, *_ = told.to_csv().splitlines()
    assert header.endswith(",P(y=0)") and first.endswith(",0.25")
    page = told.to_html()
    assert "exactly 0" in page and page.index('id="density"') < page.index("&lt;b&gt;Zeros")


@pytest.mark.parametrize("rows", [1, 3])
@pytest.mark.parametrize("counts", [[0.0, 1, 2], [0.0, 1, 5]])
def test_counts_are_drawn_as_probabilities(rows, counts):
    shares = np.tile([0.5, 0.3, 0.2], (rows, 1))
    counted = summary(rows, y=np.array(counts), density=shares, discrete=True)
    assert counted.to_csv().startswith("x,y,probability,")
    data = hv.render(summary_figure(counted), backend="bokeh").renderers[0].data_source.data
    heights = next(data[key] for key in ("own_p", "top") if key in data)
    assert np.unique(heights) == pytest.approx([0.2, 0.3, 0.5])

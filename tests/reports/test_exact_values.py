"""A scenario's exports against the fit that it was made from."""

import holoviews as hv
import numpy as np
import pytest

from bftcore import Axis, ConditionalDensity
from bftcore.reports.figures import summary_figure
from bftcore.reports.heights import shown_logarithm
from bftcore.reports.summary import LEVELS, Summary

from ..prediction.one_x.test_real_quantities import draw


def exported(kind):
    x, y = draw(kind, 400)
    fit = ConditionalDensity().fit(x, y)
    return fit, Summary.of_step(fit.scenario().solve(), x, y)


@pytest.mark.parametrize(("kind", "masses"), [("rain", [0]), ("percent", [0, 100])])
def test_a_mass_is_exported_with_its_value_and_probability(kind, masses):
    fit, table = exported(kind)
    assert list(table.masses) == masses and "P(y=0)" in table.to_csv()
    for value, shares in table.masses.items():
        assert shares == pytest.approx(fit.pdf(table.x, value), abs=0.02)
    wanted = fit.quantile(table.x[:, None], LEVELS[None])
    assert np.mean(np.isin(wanted, masses) == np.isin(table.quantiles, masses)) > 0.97
    total = table.density @ table.axes[1].widths + sum(table.masses.values())
    assert total == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["count", "rating"])
def test_counts_are_exported_whole_and_drawn_in_sight(kind):
    fit, table = exported(kind)
    assert table.discrete and not (table.quantiles % 1).any()
    assert table.density == pytest.approx(fit.pdf(table.x[:, None], table.y[None]), abs=0.02)
    plot = hv.render(summary_figure(table), backend="bokeh")
    assert plot.renderers[0].data_source.data["image"][0].max(axis=0) == pytest.approx(1)
    assert plot.legend[0] in plot.above and plot.legend[0] not in plot.center


def test_the_logarithm_is_that_of_the_drawn_density():
    axis = Axis(start=1, stop=1000, points=7, transform="log")
    logs, title = shown_logarithm(axis, -np.log(axis.nodes * np.log(1000)))
    assert logs == pytest.approx(np.log(1 / 3)) and title == "ln of probability per decade"

import numpy as np
import pytest
from scipy import stats

from bftcore import Axis
from bftcore.reports.comparison import cell_averages, histogram, with_pinned, with_truth
from bftcore.reports.percentiles import round_percentiles
from bftcore.reports.potential import Gauge
from bftcore.teaching.catalogue import lesson
from bftcore.teaching.navigation import at_end

AXIS = Axis(start=-6, stop=6, points=61)


def test_a_histogram_and_cell_averages_are_densities():
    edges, heights = histogram(AXIS, np.random.default_rng(0).normal(0, 4, 500))
    assert heights @ np.diff(edges) == pytest.approx(1)
    averages = cell_averages(AXIS, stats.norm.cdf)
    np.testing.assert_allclose(averages, stats.norm.pdf(AXIS.nodes), atol=1e-3)


def test_an_estimate_is_compared_with_the_truth_and_with_itself():
    scenario = at_end(lesson("quantum"))
    step = scenario.solve()
    densities = with_truth(scenario, step)
    assert list(densities) == ["truth", "estimate", "empirical"]
    for each in densities.values():
        np.testing.assert_allclose(each @ step.mesh.y.widths, 1)
    np.testing.assert_allclose(with_pinned(step, step)["difference"], 0, atol=1e-9)


def test_the_gauge_takes_a_constant_out_of_a_potential():
    scenario = at_end(lesson("quantum"))
    step = scenario.solve()
    gauge = Gauge(scenario, step)
    (potential,) = step.curves
    np.testing.assert_allclose(gauge.centred(potential + 7), gauge.centred(potential), atol=1e-9)
    assert gauge.level > 0  # it is the kinetic energy
    assert gauge.is_known.any() and not gauge.is_known.all()


def test_percentiles_keep_counts_whole_and_other_values_apart():
    assert round_percentiles(np.array([0, 0, 3, np.nan, 9]), 3).tolist() == [0, 3, 9]
    close = 1000 + np.linspace(0, 1, 500)
    assert (np.diff(round_percentiles(close, close[250])) > 0).all()
    assert not len(round_percentiles(np.array([np.nan]), np.nan))

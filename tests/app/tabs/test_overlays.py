"""Which lines lie on the density, and what its key calls them."""

from dataclasses import replace

import numpy as np
import pytest

from app.compute.settling import approximation
from app.compute.worker import Snapshot
from app.session.opening import opening_scenario
from app.tabs.live.plots.density import DensityPlot
from app.ui.key import entries_in
from bftcore import Scenario

OUTLINE, MEAN = ["likeliest 68% of y at each x"], ["mean", "± σ"]
MESH = {"x": {"start": 0, "stop": 1, "points": 4}, "y": {"start": -8, "stop": 8, "points": 81}}


@pytest.fixture
def plot():
    return DensityPlot(type(opening_scenario().model))


def data(plot, name):
    return plot.plot.select_one({"name": name}).data


def shown(plot, snapshot):
    """The key's entries."""
    plot.show(snapshot)
    plot.show_uncertainty(snapshot.step.mesh, snapshot.bands, "band")
    return [entry.text for entry in entries_in(data(plot, "density-key"))]


def with_bands(scenario):
    step = scenario.solve()
    return Snapshot(scenario, step, bands=approximation(scenario, step, lambda: None))


def two_ridges(apart):
    """The solution is the template: two Gaussians of width 1, at ± `apart`."""
    ridges = [{"ridge": {"centre": centre, "width": 1}} for centre in (-apart, apart)]
    scenario = Scenario(mesh=MESH, prior={"templates": ridges, "combine": "linear"})
    return Snapshot(scenario, scenario.solve())


def test_two_ridges_are_outlined_and_nothing_lies_in_their_valley(plot):
    snapshot = with_bands(opening_scenario().edit({"mesh.x.points": 16, "mesh.y.points": 24}))
    assert shown(plot, snapshot) == OUTLINE
    assert not len(data(plot, "regression")["x"]) and not len(data(plot, "regression-band")["x"])
    x, y = (np.concatenate(data(plot, "density-lines")[name]) for name in ("xs", "ys"))
    assert np.sum(x == 10) == 4 and np.abs(y[x == 10] - 7.5).min() > 2


def test_one_broad_peak_keeps_its_band_which_the_key_names_only_while_it_is_there(plot):
    few = Scenario(mesh=MESH, data={"x": [0.1, 0.5, 0.9], "y": [-1, 1, 0]})
    snapshot = with_bands(few)
    assert shown(plot, snapshot) == [*MEAN, "approximate 90% band of the mean"]
    assert len(data(plot, "regression-band")["x"]) == 4
    assert shown(plot, replace(snapshot, bands=None, error="the chains disagree")) == MEAN


def test_a_centre_outside_its_band_is_noticed(plot):
    snapshot = with_bands(Scenario(mesh=MESH, data={"x": [0.1, 0.5, 0.9], "y": [-1, 1, 0]}))
    shown(plot, snapshot)
    assert not plot.leaves_band
    elsewhere = replace(snapshot.bands, regression=(np.full(4, 5.0), np.full(4, 6.0)))
    shown(plot, replace(snapshot, bands=elsewhere))
    assert plot.leaves_band


def test_a_borderline_valley_keeps_whichever_lines_are_there(plot):
    # The valleys are 0, 15%, 73%, 15% and 0 deep.
    keys = [shown(plot, two_ridges(apart)) for apart in (0.5, 1.3, 2, 1.3, 0.5)]
    assert keys == [MEAN, MEAN, OUTLINE, OUTLINE, MEAN]


def test_the_lines_keep_their_kind_until_the_solver_has_finished(plot):
    ridges = two_ridges(3)
    assert shown(plot, ridges) == OUTLINE
    restarted = ridges.scenario.edit({"solver.start": "uniform"})
    keys = [shown(plot, Snapshot(restarted, step)) for step in restarted.steps()]
    assert len(keys) > 1 and all(key == OUTLINE for key in keys)

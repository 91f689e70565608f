"""The far ends of skewed data: no false edge, no stray region, and no inflated mean."""

import numpy as np
import pytest
from scipy import special, stats

from bftcore import Axis, ConditionalDensity, Mesh, Scenario
from bftcore.inference.decisions import quantiles_of
from bftcore.prediction.scenarios import share_cut_off, widened, with_fit
from bftcore.scenario.change_mesh import change_mesh
from bftcore.scenario.from_points import axis_around


def test_the_density_of_rain_has_no_step_above_the_largest_value():
    rng = np.random.default_rng(3)
    day = rng.integers(1, 366, 400)
    wet = rng.random(400) < 0.4 + 0.25 * np.cos(2 * np.pi * day / 365)
    rain = np.round(wet * rng.gamma(0.8, 8, 400), 1)
    logs = ConditionalDensity().fit(day, rain).logpdf(20, rain.max() * np.linspace(1, 1.8, 50))
    # The truth falls by 0.07 in each of these steps.
    assert np.abs(np.diff(logs)).max() < 0.15


def test_a_lognormal_has_one_region_and_its_mode_within_it():
    x = np.random.default_rng(3).uniform(0, 10, 300)
    for seed in range(3):
        y = stats.lognorm(1.2, scale=2000 * np.exp(0.3 * x)).rvs(random_state=seed)
        fit = ConditionalDensity().fit(x, y)
        ((low, high),) = fit.highest_density_region(9, 0.9)
        assert abs(fit.cdf(9, high) - fit.cdf(9, low) - 0.9) < 0.005
        assert 7050 / 3 < fit.predict(9, "mode") < 7050 * 3


def test_the_mean_of_a_small_gamma_sample_is_not_inflated():
    ratios = []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        x = rng.uniform(0, 10, 40)
        y = rng.gamma(0.8, 4 + x)
        ratios.append(ConditionalDensity().fit(x, y).predict(x).mean() / y.mean())
    assert 0.93 < np.mean(ratios) < 1.08


def test_the_zeros_are_told_first():
    rng = np.random.default_rng(0)
    y = np.where(np.arange(100) < 60, 0, rng.lognormal(size=100))
    assert "exactly 0 at 60%" in ConditionalDensity().fit(rng.random(100), y).description_[0]


def test_a_scenario_holds_the_tail_beyond_the_highest_point():
    rng = np.random.default_rng(0)
    x = rng.lognormal(0, 0.45, 400)
    y = x * rng.lognormal(0, 0.35, 400)
    model, at = ConditionalDensity().fit(x, y), np.array([x.max()])
    wanted = model.quantile(at, 0.95)[0]
    mesh = Mesh(x=axis_around(x, 0.03, "", 64), y=axis_around(y, 0.1, "", 64))
    narrow = Scenario(mesh=mesh, data={"x": x, "y": y})
    beyond = 1 - model.cdf(mesh.x.nodes, mesh.y.edges[1])
    assert wanted > mesh.y.stop
    assert share_cut_off(mesh, model.ensemble_) == pytest.approx(beyond.max(), abs=1e-3)
    wide = change_mesh(narrow, {"mesh.y": widened(narrow.mesh, model.ensemble_).y})
    assert wide.mesh.y.spacing == pytest.approx(narrow.mesh.y.spacing, rel=0.02)
    for scenario in (model.scenario(), with_fit(wide, model.ensemble_)):
        step = scenario.solve()
        found = quantiles_of(step.mesh, step.density, np.array([0.95]))[:, 0]
        assert np.interp(at[0], step.mesh.x.nodes, found) == pytest.approx(wanted, rel=0.05)


def test_a_wider_axis_of_counts_keeps_a_node_for_each():
    rng = np.random.default_rng(0)
    x = rng.exponential(size=150)
    y = rng.poisson(np.exp(0.5 + 0.5 * x))
    model = ConditionalDensity().fit(x, y)
    nodes = model.scenario().mesh.y.nodes
    assert nodes[-1] >= model.quantile([x.max()], 0.98)[0] > 1.1 * y.max()
    assert nodes == pytest.approx(np.arange(len(nodes)))


def test_an_axis_that_cannot_come_nearer_its_bound_stays_as_it_is():
    x, y = np.arange(12.0), special.expit(np.tile([-27, -15, 3, 27], 3))
    fit = ConditionalDensity().fit(x, y).ensemble_
    axis = Axis(start=1e-12, stop=1 - 1e-14, points=64, transform="logit")
    mesh = Mesh(x=axis_around(x, 0, "", 8), y=axis)
    assert share_cut_off(mesh, fit) > 0.01 and widened(mesh, fit) is mesh

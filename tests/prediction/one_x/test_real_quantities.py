"""Positive, bounded, counted and often zero: made-up data whose truth is known."""

import json

import numpy as np
import pytest
from scipy import stats

from bftcore import Axis, ConditionalDensity, InputError, Mesh, Scenario
from bftcore.cli import main
from bftcore.densities.repeats import Repeats
from bftcore.prediction.scenarios import with_fit

KINDS = {
    "rain": lambda r, x: (
        (r.random(len(x)) < 0.7 - 0.04 * x) * (r.gamma(0.8, 4 + x) + 0.05).round(1)
    ),
    "percent": lambda r, x: np.clip(r.normal(10 * x, 20), 0, 100),
    "rating": lambda r, x: np.clip(np.rint(r.normal(2 + x / 4, 1.1)), 1, 5),
    "count": lambda r, x: r.negative_binomial(1.5, 1.5 / (1.5 + np.exp(0.3 * x))),
    "price": lambda r, x: np.where(
        r.random(len(x)) < 0.2, 9.99, (20 * r.lognormal(2 + x / 20, 0.3)).round() / 20
    ),
    "duration": lambda r, x: r.lognormal(0.3 * x, 1),
}


def draw(kind, count=600, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, 10, count)
    return x, KINDS[kind](rng, x)


@pytest.fixture(scope="module")
def fits():
    return {kind: ConditionalDensity().fit(*draw(kind)) for kind in KINDS}


@pytest.mark.parametrize("kind", KINDS)
def test_it_is_calibrated_and_its_answers_agree(fits, kind):
    model, (x, y), rng = fits[kind], draw(kind, 1000, 1), np.random.default_rng(2)
    ranks = rng.uniform(model.cdf(x, y - 1e-7), model.cdf(x, y))
    assert stats.kstest(ranks, "uniform").statistic < 0.07
    truth = KINDS[kind](rng, np.full(50_000, 5.0))
    assert model.predict(5) == pytest.approx(truth.mean(), rel=0.15)
    levels = (np.arange(600) + 0.5) / 600
    quantiles = model.quantile(5, levels)
    assert quantiles.mean() == pytest.approx(model.predict(5), rel=0.02)
    assert (model.cdf(5, quantiles) > levels - 1e-6).all()
    assert (model.cdf(5, quantiles - 1e-6) < levels + 1e-6).all()
    assert model.quantile(5, 1e-9) >= 0 and model.quantile(5, 0.9999) < 3 * truth.max()


@pytest.mark.parametrize(
    ("kind", "step", "whole", "masses"),
    [
        ("rain", 0.1, False, (0,)),
        ("percent", 0, False, (0, 100)),
        ("rating", 1, True, (1, 2, 3, 4, 5)),
        ("count", 1, True, (0,)),
        ("price", 0.05, False, (9.99,)),
        ("duration", 0, False, ()),
    ],
)
def test_repeats_are_told_apart(kind, step, whole, masses):
    for seed in range(5):
        found = Repeats.of(draw(kind, seed=seed)[1])
        assert (found.step, found.whole, found.masses) == (pytest.approx(step), whole, masses)


def test_a_mass_has_its_own_probability(fits):
    model, x = fits["rain"], np.array([1.0, 5, 9])
    np.testing.assert_allclose(model.pdf(x, 0), 0.3 + 0.04 * x, atol=0.08)
    np.testing.assert_allclose(model.cdf(x, 0), model.pdf(x, 0))
    assert model.predict(5, "mode") == 0 and -40 < model.logpdf(5, -1) < -13
    assert "exactly 0" in " ".join(model.description_)
    summary = model.summary()
    total = summary.masses[0] + summary.density @ summary.axes[1].widths
    np.testing.assert_allclose(total, 1, atol=0.02)
    assert summary.notes == tuple(model.description_) and summary.y.min() >= 0
    step = model.scenario().solve()
    cells = step.density[48] * step.mesh.y.widths
    assert cells[0] == pytest.approx(model.pdf(step.mesh.x.nodes[48], 0), abs=0.05)


@pytest.mark.parametrize("kind", ["count", "rating"])
def test_counts_stay_counts(fits, kind):
    model, counts = fits[kind], np.arange(300)
    assert not (model.sample(5, 200, random_state=0) % 1).any()
    np.testing.assert_allclose(
        np.cumsum(model.pdf(5, counts)), model.cdf(5, counts + 0.9), atol=1e-4
    )
    region = model.highest_density_region(5, 0.8)
    assert 0.8 <= np.diff(model.cdf(5, region - [1, 0])).sum() < 0.97
    summary = model.summary()
    assert summary.discrete and np.allclose(summary.density.sum(axis=1), 1, atol=0.02)


def test_declared_bounds_are_exact():
    rng = np.random.default_rng(0)
    x, y = rng.random(200), rng.uniform(-3, 7, 200)
    model = ConditionalDensity(y_bounds=(-3, 7)).fit(x, y)
    assert list(model.cdf(2, [-3, 7])) == [0, 1] and list(model.quantile(2, [0, 1])) == [-3, 7]
    assert (model.logpdf(0.5, [-3.001, 7.001]) == -np.inf).all()
    grid = np.linspace(-3, 7, 5001)
    assert np.trapezoid(model.pdf(0.5, grid), grid) == pytest.approx(1, abs=3e-3)
    assert model.scenario().mesh.y.bounds == (-3, 7)
    mesh = Mesh(
        x=Axis(start=0, stop=1, points=8), y=Axis(start=-3, stop=7, points=20, bounds=(-3, 7))
    )
    step = with_fit(Scenario(mesh=mesh, data={"x": x, "y": y}), model.ensemble_).solve()
    assert step.density[4].mean() == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"y_bounds": (0, None)}, "the first is -1"),
        ({"y_bounds": (9, -9)}, "must be below"),
        ({"y_bounds": 3}, "a pair"),
        ({"y_scale": "log"}, "on a log scale"),
        ({"x_scale": "log"}, "never reaches"),
        ({"x_scale": "root"}, "must be one of"),
        ({"y_period": 9, "y_bounds": (-9, 9)}, "periodic"),
    ],
)
def test_bad_declarations_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        ConditionalDensity(**settings).fit(range(6), range(-1, 5))


def test_a_power_law_gets_both_logarithms_in_any_units():
    rng = np.random.default_rng(0)
    x = rng.lognormal(0, 2, 200)
    y = rng.lognormal(0.8 * np.log(x), 0.2)
    model = ConditionalDensity().fit(x, y)
    assert [scale.transform for scale in model.ensemble_.scales] == ["log", "log"]
    assert model.quantile(0.1, 0.05) == pytest.approx(0.1**0.8 * np.exp(-0.329), rel=0.1)
    moved = ConditionalDensity().fit(7 * x, 1e4 * y).logpdf(7 * x, 1e4 * y) + np.log(1e4)
    np.testing.assert_allclose(moved, model.logpdf(x, y), atol=1e-4)


def test_resolution_follows_the_data():
    rng, x = np.random.default_rng(0), np.arange(480) / 12
    model = ConditionalDensity().fit(x, x + 10 * np.sin(2 * np.pi * x) + rng.normal(size=480))
    np.testing.assert_allclose(model.predict([20.25, 20.75, 41.25]), [30.25, 10.75, 51.25], atol=1)
    chirp = np.sin(x + x**2 / 20)
    model = ConditionalDensity().fit(x, chirp + 0.2 * rng.normal(size=480))
    assert np.std(model.predict(x) - chirp) < 0.13


def test_a_line_goes_on_and_a_wild_value_does_not_move_it():
    rng = np.random.default_rng(1)
    x = rng.uniform(0, 10, 200)
    y = np.where(x == x.max(), 99_999, 2 * x + rng.normal(size=200))
    model = ConditionalDensity().fit(x, y)
    np.testing.assert_allclose(model.predict([-2, 1.5, 12]), [-4, 3, 24], atol=1)
    assert "99,999" in " ".join(model.description_)


def test_the_command_takes_scales_and_bounds(tmp_path, capsys):
    table = tmp_path / "rain.csv"
    np.savetxt(table, np.column_stack(draw("rain", 150)), "%g", ",", header="day,mm", comments="")
    main(["fit", str(table), "--y-scale", "log", "--y-max", "500", "--json"])
    result = json.loads(capsys.readouterr().out)
    assert "mm is never above 500, as declared." in result["description"]
    assert result["masses"][0]["value"] == 0 and np.min(result["quantiles"]) == 0

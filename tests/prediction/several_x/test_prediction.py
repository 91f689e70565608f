"""The table fit against distributions that are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from benchmarks.made_up_tables import draw
from bftcore import ConditionalDensity
from bftcore.reports.tabulation import relative_to_peak


@pytest.mark.parametrize(
    ("name", "count", "regret"),
    [
        ("linear", 150, 0.08),
        ("linear, 27 useless columns", 100, 0.12),
        ("changing spread", 400, 0.12),
        ("skewed", 200, 0.06),
        ("shares", 300, 0.1),
        ("two modes", 300, 0.1),
        ("two crossing modes", 300, 0.1),
    ],
)
def test_it_predicts_nearly_as_well_as_the_truth(name, count, regret):
    model = ConditionalDensity().fit(*draw(name, count, 7)[:2])
    x, y, truth = draw(name, 1500, 8)
    assert -0.01 < truth.logpdf(y).mean() - model.score(x, y) < regret
    low, high = model.quantile(x, [[0.05, 0.95]]).T
    covered = np.mean((low <= y) & (y <= high))
    assert 0.85 < covered < 0.95
    assert model.calibration(x, y).coverage() == pytest.approx(covered, abs=1e-3)


@pytest.mark.parametrize("levels", [1, 2, 20])
def test_a_left_out_centre_does_not_give_its_own_y_away(levels):
    rng = np.random.default_rng(levels)
    x, y = rng.integers(levels, size=1200).astype(str), rng.normal(size=1200)
    model = ConditionalDensity().fit(x[:200], y[:200])
    entropy = -stats.norm.logpdf(y[:200]).mean()
    assert model.ensemble_.left_out_error == pytest.approx(entropy, abs=0.04)
    assert model.score(x[200:], y[200:]) > stats.norm.logpdf(y[200:]).mean() - 0.05


def covariates(count, seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(count, 3))
    return rng, x, x[:, 0] - 0.5 * x[:, 1]


def test_zeros_get_a_probability_that_follows_the_covariates():
    rng, x, index = covariates(600, 2)
    y = np.where(rng.random(600) < special.expit(1.5 * x[:, 2]), 0, rng.lognormal(index, 0.5))
    model, (_, new, index) = ConditionalDensity().fit(x, y), covariates(300, 1)
    zero = special.expit(1.5 * new[:, 2])
    assert np.abs(model.pdf(new, 0) - zero).mean() < 0.05
    assert np.median(model.predict(new) / ((1 - zero) * np.exp(index + 0.125))) == pytest.approx(
        1, abs=0.12
    )
    assert (model.quantile(new[zero > 0.8], 0.5) == 0).all()
    assert model.sample(new, random_state=0).min() == 0
    assert model.calibration().coverage(0.5) == pytest.approx(0.5, abs=0.04)
    assert model.summary("x2").masses[0][[0, -1]] == pytest.approx([0, 1], abs=0.1)


def test_counts_get_probabilities():
    rng, x, index = covariates(500, 0)
    model = ConditionalDensity().fit(x, rng.poisson(np.exp(1.5 + index / 2)))
    rng, new, index = covariates(1000, 1)
    truth = stats.poisson(np.exp(1.5 + index / 2))
    y = truth.rvs(random_state=rng)
    assert 0 < truth.logpmf(y).mean() - model.score(new, y) < 0.08
    assert model.pdf(new[:3], [np.arange(200)]).sum(axis=1) == pytest.approx(1, abs=2e-3)
    assert not (model.quantile(new, 0.3) % 1).any()


def test_ratings_follow_the_covariates():
    rng, x, index = covariates(400, 0)
    cuts = np.array([-2, -0.7, 0.7, 2])
    model = ConditionalDensity().fit(x, 1 + np.digitize(index + rng.normal(size=400), cuts))
    _, new, index = covariates(200, 1)
    truth = stats.norm.cdf(cuts, index[:, None])
    assert np.abs(model.cdf(new, [[1, 2, 3, 4]]) - truth).mean() < 0.04


def test_declared_bounds_are_exact():
    rng, x, index = covariates(150, 0)
    y = 10 + 5 * special.expit(2 * index + rng.normal(size=150))
    model = ConditionalDensity(y_bounds=(10, 15)).fit(x, y)
    drawn = model.sample(3 * x[:40], 20, random_state=0)
    assert drawn.min() >= 10 and drawn.max() <= 15
    assert np.isneginf(model.logpdf(x[:2], [9.9, 15.1])).all()


def test_weights_count_as_much_as_they_say():
    rng, x, index = covariates(400, 0)
    upper = np.arange(400) % 2
    y, weights = index + 4 * upper + 0.5 * rng.normal(size=400), np.where(upper, 800.5, 200.5)
    model = ConditionalDensity().fit(x, y, weights)
    assert model.cdf(x, index + 2).mean() == pytest.approx(0.2, abs=0.03)
    one = ConditionalDensity().fit(index, y, sample_weight=weights)
    assert one.cdf(0, 2) == pytest.approx(0.2, abs=0.05)
    assert isinstance(one.cdf(0, 2), float) and one.pdf(index[:3, None], [[1, 2]]).shape == (3, 2)


def test_a_single_date_has_its_trend_season_and_weekdays():
    def sales(days):
        season = 2 * np.sin(2 * np.pi * days.day_of_year / 365)
        return np.array((days - days.min()).days / 300 + season + 3 * (days.day_of_week > 4))

    days = pd.date_range("2020-01-01", periods=1200)
    rng, mean = np.random.default_rng(0), sales(days)
    known = rng.choice(1100, 300, replace=False)
    model = ConditionalDensity().fit(days[known], rng.normal(mean[known], 0.3))
    with pytest.warns(UserWarning, match="past the last date"):
        assert np.abs(model.predict(days[1100:]) - mean[1100:]).mean() < 0.2
    assert model.quantile(days[:2], [[0.1, 0.9]]).shape == (2, 2)
    assert np.abs(np.diff(model.summary().mean)).max() < 0.5  # no weekend shows as a false cycle
    as_text = ConditionalDensity().fit(days[known[:30]].strftime("%Y-%m-%d"), mean[known[:30]])
    assert as_text.covariates_[0].kind == "date"
    assert model.predict("2021-03-06") == pytest.approx(mean[430], abs=0.3)
    assert model.summary().x[[0, -1]] == pytest.approx([2020, 2023], abs=0.15)


def test_beyond_the_data_a_line_goes_on_and_widens():
    rng, x, index = covariates(150, 0)
    model = ConditionalDensity().fit(x, index + 0.2 * rng.normal(size=150))
    low, middle, high = model.quantile([[0, 0, 0], [4, 0, 0], [1e90, 0, 0]], [[0.05, 0.5, 0.95]]).T
    assert middle == pytest.approx([0, 4, x[:, 0].max() + np.ptp(x[:, 0]) / 2], abs=0.25)
    assert (np.diff(high - low) > 0.1).all()


def test_the_forecast_of_a_random_walk_widens_as_it_should():
    ahead, widths = np.array([4, 16, 64]), []
    for rng in map(np.random.default_rng, range(3)):  # one walk says little about its far future
        x = np.column_stack([np.arange(300), rng.normal(size=300)])
        model = ConditionalDensity().fit(x, rng.normal(size=300).cumsum())
        low, high = model.quantile(np.column_stack([299 + ahead, [0] * 3]), [[0.05, 0.95]]).T
        widths.append(high - low)
    assert np.mean(widths, axis=0) == pytest.approx(2 * 1.645 * np.sqrt(ahead), rel=0.25)


def test_rows_beyond_the_samples_are_fitted_too(monkeypatch):
    for module in ("centre", "template", "fit"):
        monkeypatch.setattr(f"bftcore.prediction.several_x.{module}.SAMPLE", 1100)
    x, y, _ = draw("two modes", 2500, 0)
    model = ConditionalDensity().fit(x, np.maximum(y, -3))
    x, y, truth = draw("two modes", 1000, 1)
    assert model.score(x[y > -3], y[y > -3]) > truth.logpdf(y)[y > -3].mean() - 0.25
    assert model.calibration().coverage() == pytest.approx(0.9, abs=0.03)


def test_a_cap_on_counts_does_not_darken_the_other_counts():
    rng, x, index = covariates(300, 0)
    score = np.minimum(np.rint(85 + 12 * index + 6 * rng.normal(size=300)), 100)
    summary = ConditionalDensity().fit(x, score).summary("x0", {"x1": 0})
    at = np.abs(summary.x - 1.2).argmin()
    assert summary.masses[100][at] == pytest.approx(stats.norm.sf(99.5, 99.4, 6), abs=0.2)
    assert relative_to_peak(summary)[at, summary.y == 96] > 0.6

"""The far ends of skewed data: no false edge, no stray region, and no inflated mean."""

import numpy as np
from scipy import stats

from bftcore import ConditionalDensity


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

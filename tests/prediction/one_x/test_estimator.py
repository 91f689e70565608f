import pickle
import subprocess
import sys

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, cross_val_score

from benchmarks.synthetic import MAKERS, draw
from bftcore import ConditionalDensity, InputError


def fit(name, count=400, seed=0):
    return ConditionalDensity().fit(*draw(name, count, seed))


@pytest.fixture(scope="module")
def line():
    """y = 2x + 0.4 ε"""
    return fit("line", 4000)


def integral(model, x):
    y = np.sinh(np.linspace(-14, 14, 30_001))
    # A density may be steep at a bound of 0 or 1.
    y = np.union1d(y, np.add.outer([0, 1], np.outer([-1, 1], np.geomspace(1e-12, 0.1, 500))))
    return np.trapezoid(model.pdf(x, y), y)


@pytest.mark.parametrize("name", MAKERS)
def test_it_is_a_density_everywhere(name):
    model = fit(name, 80)
    for x in (-1e6, 0.37, 1.2):
        assert integral(model, x) == pytest.approx(1, abs=3e-3)
    far = np.array([-1e300, -1e6, 1e3, 1e300])
    assert np.isfinite(model.logpdf(np.clip(far, -1e99, 1e99)[:, None], far[None])).all()


@pytest.mark.parametrize(
    ("name", "count", "truth", "regret"),
    [
        ("line", 80, lambda x, y: stats.norm.logpdf(y, 2 * x, 0.4), 0.08),
        ("thin wave", 200, lambda x, y: stats.norm.logpdf(y, np.sin(12 * x), 0.04), 0.15),
        ("heavy tails", 300, lambda x, y: stats.t.logpdf(y, 2, np.sin(6 * x), 0.2), 0.08),
        (
            "variance jump",
            300,
            lambda x, y: stats.norm.logpdf(y, np.sin(3 * x), np.where(x < 0.55, 0.05, 0.8)),
            0.12,
        ),
        (
            "two thin waves",
            300,
            lambda x, y: np.log(
                sum(stats.norm.pdf(y, s * np.sin(5 * x), 0.06) for s in (1, -1)) / 2
            ),
            0.2,
        ),
    ],
)
def test_it_predicts_nearly_as_well_as_the_truth(name, count, truth, regret):
    x, y = draw(name, 5000, 99)
    scores = [fit(name, count, seed).score(x, y) for seed in range(3)]
    assert 0 < truth(x, y).mean() - np.mean(scores) < regret


def test_its_answers_for_a_gaussian(line):
    x = np.array([0.2, 0.5, 0.8])
    for kind in ("mean", "median", "mode"):
        np.testing.assert_allclose(line.predict(x, kind), 2 * x, atol=0.06)
    np.testing.assert_allclose(line.quantile(x, 0.9), stats.norm.ppf(0.9, 2 * x, 0.4), atol=0.04)
    region = line.highest_density_region(0.5, 0.8)
    np.testing.assert_allclose(region, [stats.norm.interval(0.8, 1, 0.4)], atol=0.04)
    entropy = stats.norm(scale=0.4).entropy()
    assert line.ensemble_.left_out_error == pytest.approx(entropy, abs=0.03)


def test_its_answers_agree_with_its_density():
    model, y = fit("fork"), np.linspace(-60, 60, 120_001)
    density = model.pdf(0.9, y)
    below = np.cumsum(density) * 0.001 - density * 0.0005
    np.testing.assert_allclose(model.cdf(0.9, y[::500]), below[::500], atol=1e-4)
    assert model.predict(0.9) == pytest.approx(density @ y * 0.001, abs=1e-3)
    assert model.predict(0.9, "mode") == pytest.approx(y[density.argmax()], abs=5e-3)
    levels = np.array([1e-9, 0.01, 0.3, 0.5, 0.99, 1 - 1e-9])
    np.testing.assert_allclose(model.cdf(0.9, model.quantile(0.9, levels)), levels, rtol=1e-6)
    drawn = model.sample(0.9, 2000, random_state=0)
    assert stats.kstest(drawn, lambda values: np.interp(values, y, below)).pvalue > 0.01
    region = model.highest_density_region(0.9, 0.9)
    assert region.shape == (3, 2)
    assert np.diff(model.cdf(0.9, region)).sum() == pytest.approx(0.9, abs=2e-3)
    assert np.ptp(model.pdf(0.9, region)) < 0.01


@pytest.mark.parametrize("name", ["ring", "Cauchy", "variance jump"])
@pytest.mark.parametrize(("unit", "offset"), [(1e-9, 0), (3e7, -1e12), (0.3, 2e3)])
def test_units_and_offsets_do_not_matter(name, unit, offset):
    x, y = draw(name, 200, 1)
    x = x.round(2)
    plain = ConditionalDensity().fit(x, y).logpdf(x, y)
    moved = x * 7 * unit - offset, y * unit + offset
    found = ConditionalDensity().fit(*moved).logpdf(*moved) + np.log(unit)
    np.testing.assert_allclose(found, plain, atol=1e-4)


@pytest.mark.parametrize("step", [0.1, 0.5])
def test_rounded_y_makes_no_spikes(step):
    x, y = draw("line", 2000, 0)
    model = ConditionalDensity().fit(x, (y / step).round() * step)
    assert model.ensemble_.rounding == pytest.approx(step)
    on, between = model.pdf(0.5, 1), model.pdf(0.5, 1 + np.array([-1, 1]) * step / 2)
    assert on < 1.4 * between.min()
    assert model.score(*draw("line", 3000, 1)) > -stats.norm(scale=0.4).entropy() - 0.06


def test_periodic_axes_join_their_ends():
    def wind(count, seed):
        rng = np.random.default_rng(seed)
        hour = rng.uniform(0, 24, count)
        return hour, np.degrees(rng.vonmises(hour / 24 * 2 * np.pi, 4)) % 360

    model = ConditionalDensity(x_period=24, y_period=360).fit(*wind(600, 0))
    y = np.linspace(0, 360, 721)
    np.testing.assert_allclose(model.pdf(1e-9, y), model.pdf(24 - 1e-9, y + 720), rtol=1e-5)
    assert model.pdf(1, 1e-9) == pytest.approx(model.pdf(1, 360 - 1e-9))
    assert np.trapezoid(model.pdf(5, y), y) == pytest.approx(1, abs=1e-3)
    assert abs((model.predict(0) + 180) % 360 - 180) < 10
    assert model.cdf(12, model.quantile(12, 0.5)) == pytest.approx(0.5)
    entropy = stats.vonmises(4).entropy() + np.log(180 / np.pi)
    assert model.score(*wind(3000, 1)) > -entropy - 0.08
    assert model.scenario().solve().train_error == pytest.approx(
        -model.score(*wind(600, 0)), abs=0.01
    )


rng = np.random.default_rng(0)
AWKWARD = {
    "five points": (np.arange(5), [1, 3, 2, 5, 4]),
    "one x": (np.full(60, 3), rng.normal(size=60)),
    "two x": (np.arange(60) % 2, rng.normal(size=60)),
    "an exact line": (np.arange(60), 3 * np.arange(60)),
    "two y": (np.arange(60), np.arange(60) % 2),
    "mostly zeros": (np.arange(200), np.maximum(rng.normal(-1.5, 1, 200), 0)),
    "one other y": (np.arange(60), np.arange(60) == 7),
    "a wild y": (np.arange(60), [*rng.normal(size=59), 1e12]),
    "a wild x": ([*rng.normal(size=59), 1e12], rng.normal(size=60)),
    "x over decades": (
        10 ** np.linspace(-6, 6, 200),
        np.linspace(-6, 6, 200) + rng.normal(size=200),
    ),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_get_a_sound_fit(name):
    x, y = AWKWARD[name]
    model = ConditionalDensity().fit(x, y)
    assert np.isfinite(model.logpdf(x, y)).all() and np.isfinite(model.predict(x)).all()
    low, high = model.quantile(x, 0.001), model.quantile(x, 0.999)
    assert np.mean((low <= y) & (y <= high)) > 0.95
    assert np.isfinite(model.scenario().solve().energy)
    assert np.isfinite(model.summary().density).all()


def test_many_points_are_all_used():
    x, y = draw("fork", 20_000, 99)
    assert fit("fork", 200_000).score(x, y) > fit("fork", 3000).score(x, y) + 0.003


@pytest.mark.parametrize(
    ("x", "y", "cause"),
    [
        ([1, 2, 3], [1, 2, 3], "at least 5 points"),
        (range(6), range(7), "x has 6 values but y has 7"),
        (range(6), [2] * 6, "y is 2 at every point"),
        (range(6), [1, 2, 3, np.nan, 5, 6], "nan at position 3"),
        (range(6), pd.Series([1, 2, None, 4, 5, 6], dtype="Int64"), "y must hold"),
        (np.ones((6, 2, 2)), range(6), "one column"),
        (range(6), list("abcdef"), "real numbers"),
        ([1, 2, 3, np.nan, 5, 6], range(6), "nan at position 3"),
    ],
)
def test_bad_points_are_refused(x, y, cause):
    with pytest.raises(InputError, match=cause):
        ConditionalDensity().fit(x, y)


def test_bad_questions_are_refused(line):
    for ask, cause in [
        (lambda: ConditionalDensity().pdf(1, 1), "not fitted"),
        (lambda: line.logpdf([1, 2], [1, 2, 3]), "does not pair"),
        (lambda: line.quantile(1, 50), "between 0 and 1"),
        (lambda: line.predict(1, "best"), "mean, median or mode"),
        (lambda: line.highest_density_region([1, 2]), "one x"),
        (lambda: line.set_params(alpha=1), "not one of"),
    ]:
        with pytest.raises(InputError, match=cause):
            ask()


def test_shapes_of_answers(line):
    x = np.array([0.1, 0.5, 0.9])
    assert isinstance(line.logpdf(0.5, 1), float)
    assert line.logpdf(x[:, None], x).shape == line.predict(x[:, None]).shape == (3,)
    assert line.pdf(x[:, None], x[None]).shape == (3, 3)
    assert line.sample(x, 4).shape == (3, 4) and line.logpdf([], []).shape == (0,)
    assert list(line.cdf(0.5, [-np.inf, np.inf])) == pytest.approx([0, 1])


def test_pandas_pickle_and_plot():
    x, y = draw("line", 100, 0)
    frame = pd.DataFrame({"dose": x, "effect": y}, index=np.arange(100)[::-1])
    model = pickle.loads(pickle.dumps(ConditionalDensity().fit(frame[["dose"]], frame["effect"])))
    assert model.score(list(x), list(y)) == ConditionalDensity().fit(x, y).score(x, y)
    figure = model.plot()
    image = figure.Image.I
    assert image[0.1, 0.2] == pytest.approx(model.pdf(0.1, 0.2), rel=0.05)
    assert image[0.1, 1.8] < 0.05
    assert hv.render(figure, backend="bokeh").yaxis[0].axis_label.text == "effect"


def test_scikit_learn_can_drive_it():
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, 60, (200, 1)), rng.normal(size=200)
    y += 3 * np.sin(x[:, 0] * np.pi / 1.5)
    assert clone(ConditionalDensity(x_period=3)).get_params() == {
        "x_period": 3,
        "y_period": None,
        "x_scale": "auto",
        "y_scale": "auto",
        "y_bounds": None,
        "template": None,
    }
    scores = cross_val_score(ConditionalDensity(), x, y, cv=2)
    assert scores[1] == ConditionalDensity().fit(x[:100], y[:100]).score(x[100:], y[100:])
    search = GridSearchCV(ConditionalDensity(), {"x_period": [5, 3, 7]}, cv=2, n_jobs=2).fit(x, y)
    assert search.best_params_ == {"x_period": 3}


def test_only_the_estimator_imports_scikit_learn():
    code = (
        "import sys, bftcore; early = {'sklearn', 'pandas'} & set(sys.modules);"
        "bftcore.ConditionalDensity().fit(range(9), range(9)).predict(1);"
        "print(early | {'holoviews', 'bokeh'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"

"""A table as users have it, and all that the estimator says about it."""

import pickle

import holoviews as hv
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from bftcore import ConditionalDensity, InputError

PREMIUM = {"=fair": 0.0, "good": 0.4, "ideal": 0.8}


def stones(count, seed):
    rng = np.random.default_rng(seed)
    x = pd.DataFrame(
        {
            "carat": rng.lognormal(0, 0.5, count),
            "cut": rng.choice(list(PREMIUM), count, p=[0.2, 0.5, 0.3]),
            "sold": pd.Timestamp("2024-01-01")
            + pd.to_timedelta(rng.integers(300, size=count), "D"),
            "depth": np.where(rng.random(count) < 0.2, np.nan, rng.normal(60, 2, count)),
        }
    )
    return x, pd.Series(truth(x.carat, x.cut.map(PREMIUM)).rvs(random_state=rng), name="price")


def truth(carat, premium):
    return stats.lognorm(0.2, 0, 1000 * carat**1.5 * np.exp(premium))


@pytest.fixture(scope="module")
def model():
    return ConditionalDensity().fit(*stones(300, 0))


ROW = {"carat": 1.2, "cut": "ideal", "sold": "2024-05-01", "depth": None}


def test_new_rows_get_the_true_quantiles(model):
    x, _ = stones(300, 1)
    expected = truth(x.carat.to_numpy()[:, None], x.cut.map(PREMIUM).to_numpy()[:, None])
    ratios = model.quantile(x, [[0.05, 0.5, 0.95]]) / expected.ppf([0.05, 0.5, 0.95])
    assert np.median(np.abs(np.log(ratios))) < 0.05
    assert "price is fitted on a logarithmic scale" in " ".join(model.description_)
    assert [each.kind for each in model.covariates_] == ["number", "category", "date", "number"]


def test_its_answers_agree_with_its_density(model):
    y = np.linspace(0, 40_000, 40_001)
    density = model.pdf(ROW, y)
    below = np.cumsum(density) - density / 2
    assert below[-1] == pytest.approx(1, abs=1e-3)
    np.testing.assert_allclose(model.cdf(ROW, y[::500]), below[::500], atol=1e-3)
    assert model.predict(ROW) == pytest.approx(density @ y, rel=3e-3)
    assert model.predict(ROW, "mode") == pytest.approx(y[density.argmax()], rel=0.01)
    levels = np.array([1e-6, 0.3, 0.99])
    np.testing.assert_allclose(model.cdf(ROW, model.quantile(ROW, levels)), levels, rtol=1e-5)
    drawn = model.sample(ROW, 1000, random_state=0)
    assert stats.kstest(drawn, lambda values: np.interp(values, y, below)).pvalue > 0.01
    region = model.highest_density_region(ROW, 0.8)
    assert np.diff(model.cdf(ROW, region)).sum() == pytest.approx(0.8, abs=5e-3)


def test_every_kind_of_table_gives_the_same_answers(model):
    x, y = stones(6, 1)
    expected = model.logpdf(x, y)
    in_polars = pl.DataFrame({name: x[name].to_list() for name in x}).fill_nan(None)
    for same in (
        x[x.columns[::-1]].assign(other="text"),
        x.convert_dtypes().astype({"cut": "category"}),
        x.assign(sold=x.sold.dt.tz_localize("Asia/Tokyo")),
        x.assign(sold=x.sold.dt.strftime("%Y-%m-%d")),
        x.to_numpy(),
        x.to_dict("list"),
        in_polars,
        in_polars.cast({"cut": pl.Categorical, "sold": pl.Date}),
    ):
        np.testing.assert_allclose(model.logpdf(same, y), expected, rtol=1e-9)
    assert model.logpdf(x.iloc[2], y[2]) == pytest.approx(expected[2])
    assert model.quantile(x[:0], [[0.1, 0.9]]).shape == (0, 2) and model.predict(x[:0]).shape == (
        0,
    )
    assert pickle.loads(pickle.dumps(model)).score(x, y) == expected.mean()


def test_polars_is_fitted_as_pandas_is():
    x, y = stones(40, 0)
    in_polars = pl.DataFrame({name: x[name].to_list() for name in x}).fill_nan(None)
    found = ConditionalDensity().fit(in_polars[::-1], pl.Series("price", y.to_list()[::-1]))
    assert found.score(x, y) == ConditionalDensity().fit(x, y).score(x, y)
    assert found.labels_[1] == "price" and list(found.feature_names_in_) == list(x)


def test_what_is_unknown_widens_the_answer(model):
    def width(row):
        return np.diff(np.log(model.quantile(ROW | row, [0.1, 0.9]))).item()

    with pytest.warns(UserWarning, match="'cut' was never 'rough'"):
        assert width({"cut": "rough"}) == width({"cut": None}) > 1.3 * width({})
    assert width({"carat": None}) > 2.5 * width({})


def test_relevance_finds_what_matters(model):
    found = model.relevance()
    assert list(found)[:2] == ["carat", "cut"] and 0.6 < found["carat"] < 1.1
    assert max(found["sold"], found["depth"]) < 0.05


@pytest.mark.slow
def test_along_one_covariate(model):
    summary = model.summary(held={"cut": "ideal"})
    middle = (summary.x > 0.6) & (summary.x < 2)
    assert summary.labels == ("carat", "price")
    np.testing.assert_allclose(
        summary.quantiles[middle, 2], truth(summary.x[middle], 0.8).median(), rtol=0.08
    )
    assert (
        stats.kstest(truth(summary.points[0], 0.8).cdf(summary.points[1]), "uniform").pvalue > 1e-3
    )
    assert np.trapezoid(summary.density[middle], summary.y) == pytest.approx(1, abs=0.02)
    by_cut = model.summary("cut", {"carat": 1})
    assert by_cut.categories == ("good", "ideal", "=fair")
    assert by_cut.mean == pytest.approx(truth(1, np.array([0.4, 0.8, 0])).mean(), rel=0.08)
    assert "\n'=fair," in by_cut.to_csv()
    ticks = hv.render(model.plot("cut"), backend="bokeh").xaxis[0].major_label_overrides
    assert ticks[2].text == "=fair"
    assert model.scenario("sold").solve().converged


def test_calibration_shows_a_shift(model):
    x, y = stones(400, 1)
    assert model.calibration().coverage() == pytest.approx(0.9, abs=0.04)
    shifted = model.calibration(x, y * np.exp(0.2))
    assert shifted.observed[50] == pytest.approx(stats.norm.cdf(-1), abs=0.06)
    assert f"{shifted.coverage():.0%}" in hv.render(shifted.plot(), backend="bokeh").title.text


@pytest.mark.slow
def test_one_numeric_x_explains_itself_too():
    x, y = stones(200, 0)
    one = ConditionalDensity().fit({"carat": x.carat}, y)
    assert one.quantile({"carat": [1, 2, 3]}, [[0.1, 0.9]]).shape == (3, 2)
    assert one.quantile(x.carat, [[0.1, 0.9]]).shape == (200, 2)
    assert one.calibration().coverage() == pytest.approx(0.9, abs=0.05)
    assert 0.6 < one.relevance()["carat"] < 1.1


def test_bad_questions_are_refused(model):
    x, _ = stones(3, 1)
    for ask, cause in [
        (lambda: model.predict(x.drop(columns="cut")), "lacks the fitted column 'cut'"),
        (lambda: model.predict(ROW | {"carat": "big"}), "'carat' holds numbers, and 'big'"),
        (lambda: model.predict(ROW | {"sold": 2024}), "'sold' holds dates"),
        (lambda: model.predict(ROW | {"depth": np.inf}), "'depth' must hold finite"),
        (lambda: model.summary("colour"), "not one of the covariates"),
        (lambda: model.summary("cut", {"cut": "good"}), "cannot both"),
        (lambda: model.summary(held={"cut": "rough"}), "not a level of 'cut'"),
        (lambda: model.highest_density_region(x), "one x"),
        (lambda: model.calibration(x), "both x and y"),
    ]:
        with pytest.raises(InputError, match=cause):
            ask()
    with pytest.warns(UserWarning, match="each row got one of the levels"):
        assert model.quantile(x, [0.05, 0.5, 0.95]).shape == (3,)


@pytest.mark.parametrize(
    ("settings", "change", "cause"),
    [
        ({}, lambda x: x.assign(carat=[*x.carat[1:], "?"]), "numbers beside words such as '?'"),
        ({}, lambda x: x.set_axis(list("abca"), axis=1), "more than one column called 'a'"),
        ({}, lambda x: x.assign(sold=x.sold.dt.strftime("%d.%m.%Y")), "holds dates as text"),
        ({}, lambda x: x[1:], "x has 29 values but y has 30"),
        ({"x_period": 24}, lambda x: x, "must say which"),
        ({"x_period": {"hour": 24}}, lambda x: x, "names 'hour'"),
        ({"x_scale": {"cut": "log"}}, lambda x: x, "take no scale"),
        ({"y_period": 360}, lambda x: x, "periodic y needs one numeric x"),
        ({"y_bounds": (0, 10)}, lambda x: x, "y must lie between"),
        ({"template": "ridge"}, lambda x: x, "must be a scikit-learn regressor"),
    ],
)
def test_bad_tables_are_refused(settings, change, cause):
    x, y = stones(30, 0)
    with pytest.raises(InputError, match=cause):
        ConditionalDensity(**settings).fit(change(x), y)


rng = np.random.default_rng(0)
NOISE = rng.normal(size=(60, 2))
AWKWARD = {
    "five rows": (NOISE[:5], [1, 3, 2.5, 5, 4]),
    "more columns than rows": (rng.normal(size=(12, 50)), NOISE[:12, 0]),
    "nothing varies": ({"a": np.ones(60), "b": [None] * 60, "c": ["x"] * 60}, NOISE[:, 0]),
    "names of rows": ({"a": NOISE[:, 1], "id": [f"row {k}" for k in range(60)]}, NOISE[:, 0]),
    "an exact plane": (NOISE, NOISE @ [2, 3]),
    "one other y": (NOISE, np.arange(60) == 7),
    "a wild y": (NOISE, [*NOISE[1:, 0], 1e12]),
    "a wild x": (np.vstack([NOISE[1:], [1e12, 0]]), NOISE[::-1, 0]),
    "y over decades": (NOISE, 10 ** (3 * NOISE[:, 0] + NOISE[::-1, 1])),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_tables_get_a_sound_fit(name):
    x, y = AWKWARD[name]
    model = ConditionalDensity().fit(x, y)
    assert np.isfinite(model.logpdf(x, y)).all() and np.isfinite(model.predict(x)).all()
    low, high = model.quantile(x, [[0.001, 0.999]]).T
    assert np.mean((low <= y) & (y <= high)) > 0.95
    assert np.isfinite(model.summary(model.covariates_[0].name).density).all()

import numpy as np
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.inspection import partial_dependence
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from bftcore import ConditionalDensity, InputError

RULED_OUT = {
    "check_fit1d": "a flat list is one x, as it has been since the first release",
    "check_regressors_train": "score is the mean log-density, not an R² above 0.5",
}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@parametrize_with_checks([ConditionalDensity()], expected_failed_checks=lambda _: RULED_OUT)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


rng = np.random.default_rng(0)
X = pd.DataFrame({"a": rng.normal(size=80), "b": rng.normal(size=80)})
Y = 2 * X.a + 0.3 * rng.normal(size=80)


def test_partial_dependence_through_a_pipeline():
    model = make_pipeline(StandardScaler(), ConditionalDensity()).fit(X, Y)
    found = partial_dependence(model, X, ["a"], grid_resolution=4)
    np.testing.assert_allclose(found["average"][0], 2 * found["grid_values"][0], atol=0.15)


@pytest.mark.slow
def test_a_search_in_other_processes_tunes_the_template():
    grid = {"template__alpha": [1e4, 0.1]}
    search = GridSearchCV(ConditionalDensity(template=Ridge()), grid, cv=2, n_jobs=2).fit(X, Y)
    assert search.best_params_ == {"template__alpha": 0.1}


@pytest.mark.parametrize(
    "template",
    [
        LinearRegression(),
        make_pipeline(
            make_column_transformer((OneHotEncoder(), ["kind"]), ("passthrough", ["a"])), Ridge(0.1)
        ),
    ],
)
def test_the_template_is_the_centre(template):
    x = X.assign(kind=np.where(X.b > 0, "p", "q"), b=X.b.mask(X.index < 9))
    y = Y + 3 * (X.b > 0)
    model = ConditionalDensity(template=template).fit(x, y, sample_weight=1 + X.index % 2)
    far = {"a": 20, "b": None, "kind": "p"}
    assert model.predict(far, "median") == pytest.approx(43, abs=1.5)
    assert not hasattr(template, "n_features_in_")


def test_a_template_that_learns_by_heart_is_still_calibrated():
    model = ConditionalDensity(template=KNeighborsRegressor(1)).fit(X, Y)
    new = pd.DataFrame(rng.normal(size=(500, 2)), columns=X.columns)
    assert 0.82 < model.calibration(new, rng.normal(2 * new.a, 0.3)).coverage() < 0.97
    with pytest.raises(InputError, match="KNeighborsRegressor takes no sample_weight"):
        model.fit(X, Y, 1 + X.index % 2)

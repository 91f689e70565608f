import numpy as np
import pytest
from scipy import optimize, stats
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.gaussian_process.kernels import Matern

from benchmarks.table_peers import linear
from bftcore.lattice.years import dates_of, years_of
from bftcore.prediction.inputs.columns import column_of
from bftcore.prediction.inputs.rows import arranged
from bftcore.prediction.several_x.additive import AdditiveBasis, LeastSquares
from bftcore.prediction.several_x.kernel import GaussianField, Kernel, energy, inverse_root
from bftcore.prediction.several_x.plane import Plane
from bftcore.prediction.several_x.trees import Trees

rng = np.random.default_rng(0)
X = rng.normal(size=(40, 3))
Y = np.sin(X[:, 0]) + X[:, 1] + 0.2 * rng.normal(size=40)
WEIGHTS, GROUPS = rng.uniform(0.5, 2, 40), np.array([0, 1, 1])


def test_the_evidence_is_a_gaussians_with_scikit_learns_kernels():
    logs = np.array([0.1, -0.5, -1, 0.3, 0.2, -1.5, -2])
    (smooth, rough), variances = (kernel := Kernel.of(logs, GROUPS)).rates, kernel.variances
    matrix = variances[0] * Matern(np.sqrt(5) / smooth, nu=2.5)(X)
    matrix += variances[1] * Matern(1 / rough, nu=0.5)(X)
    np.testing.assert_allclose(kernel(X, X), matrix, atol=1e-6)
    exact = stats.multivariate_normal.logpdf(Y, cov=matrix + np.diag(variances[2] / WEIGHTS))
    value, gradient = energy(logs, GROUPS, X, Y, WEIGHTS)
    assert value + 20 * np.log(2 * np.pi) == pytest.approx(-exact, abs=1e-4)
    differences = optimize.approx_fprime(logs, lambda p: energy(p, GROUPS, X, Y, WEIGHTS)[0], 1e-6)
    np.testing.assert_allclose(gradient, differences, atol=1e-3)


def test_the_inverse_root_by_blocks_is_numpys():
    points = rng.normal(size=(900, 2))
    matrix = Matern()(points) + 0.01 * np.eye(900)
    expected = np.linalg.inv(np.linalg.cholesky(matrix))
    np.testing.assert_allclose(inverse_root(np.tril(matrix), lambda: None), expected, atol=1e-8)


def test_the_fields_left_out_centre_is_that_of_a_solve_without_the_row():
    field = GaussianField(X, GROUPS, Y, WEIGHTS, np.ones(2), lambda: None)
    kernel = field._solutions[0][0]
    matrix = kernel(X[1:], X[1:]) + np.diag(kernel.variances[2] / WEIGHTS[1:])
    centre = Y.mean() + kernel(X[:1], X[1:]) @ np.linalg.solve(matrix, Y[1:] - Y.mean())
    assert field.left_out[0] == pytest.approx(centre[0], abs=1e-6)


def test_the_additive_left_out_centre_is_that_of_a_fit_without_the_row():
    basis = AdditiveBasis(X, GROUPS, Y)
    design, regression = basis(X), LeastSquares(basis)
    regression.fit(design, Y, 25 * WEIGHTS, 5)
    regression.fit(design, Y, 25 * WEIGHTS, 0)
    centre, variance = regression.left_out(design, Y, 25 * WEIGHTS)
    regression.fit(design[1:], Y[1:], 25 * WEIGHTS[1:], 0)
    assert centre[0] == pytest.approx(design[0] @ regression.coefficients)
    assert variance[0] == pytest.approx(regression.variance(design[:1])[0])


def test_the_plane_is_least_squares_with_its_exact_predictive_distribution():
    plane = Plane(X[1:], Y[1:], np.ones(39))
    centre, scale = plane(X[:5])
    exact = linear(X[1:], Y[1:])(X[:5], Y[:5])
    np.testing.assert_allclose(
        stats.t.logpdf(Y[:5], plane.freedom, centre, scale), exact, atol=0.02
    )
    left_out = Plane(X, Y, np.ones(40)).left_out[:, 0]
    np.testing.assert_allclose(left_out, [centre[0], scale[0]], rtol=1e-3)


def test_trees_as_arrays_predict_as_scikit_learns_do():
    forest = ExtraTreesRegressor(7, random_state=0).fit(X, np.column_stack([Y, -(Y**2)]))
    new = rng.normal(size=(2500, 3))
    trees = Trees([each.tree_ for each in forest.estimators_], 1 / 7)
    np.testing.assert_allclose(trees(new), forest.predict(new), atol=1e-5)


def test_decimal_years():
    dates = column_of(["2023-01-01", "2024-07-02", "1960-07-02", None], "day", "date")
    np.testing.assert_array_equal(years_of(dates), [2023, 2024.5, 1960.5, np.nan])
    np.testing.assert_array_equal(dates_of(years_of(dates[:3])), dates[:3])


def test_copies_are_merged_but_replicates_are_not():
    twice = np.tile(np.arange(40), 2)
    assert len(arranged({"a": X[twice, 0]}, Y[twice], np.ones(80))[0]) == 40
    group, count = np.arange(60) % 4 + 0.0, np.arange(60) % 3 + 0.0
    assert len(arranged({"a": group}, count, np.ones(60))[0]) == 60
    rows, weights = arranged({"a": group[:12]}, count[:12], np.arange(12) + 0.0)
    assert np.bincount(rows).tolist() == list(range(12)) and (weights == 1).all()

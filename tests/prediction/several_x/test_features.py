"""Wherever the fit keeps only some features, it keeps those that matter and not the decoys."""

import numpy as np
import pytest
from scipy import stats
from sklearn.linear_model import Ridge

from bftcore import ConditionalDensity
from bftcore.prediction.several_x.additive import Additive, dependence
from bftcore.prediction.several_x.branches import _starts, find_branches
from bftcore.prediction.several_x.density import _telling_features

COLUMNS = 8
# The columns that the mean, the spread, the skewness and the flatness follow.
ROLES = MEAN, SPREAD, SKEW, FLAT = [5, 2, 6, 3]
# The standard deviation of each of two bells.
WIDTH = 0.4


def bells(far):
    """The shares and centres of two bells, with `far` in the right one. Mean 0, variance 1."""
    shares = np.array([far, 1 - far])
    return shares, np.array([1 - far, -far]) * np.sqrt((1 - WIDTH**2) / (far * (1 - far)))


def two_bells(far, rng):
    shares, centres = bells(far)
    return np.where(rng.random(len(far)) < shares[0], *centres) + rng.normal(0, WIDTH, len(far))


def skewed(column, rng):
    """To the right where the column is positive, and else to the left."""
    return two_bells(np.where(column > 0, 0.15, 0.85), rng)


def flat_or_peaked(column, rng):
    """Symmetric and of variance 1 throughout, but with two modes where the column is positive."""
    peaked = rng.laplace(0, np.sqrt(0.5), len(column))
    return np.where(column > 0, two_bells(np.full(len(column), 0.5), rng), peaked)


def table(count, rng, columns=COLUMNS):
    return rng.uniform(-1, 1, (count, columns))


def placed(x, z):
    return 3 * x[:, MEAN] + np.exp(0.6 * x[:, SPREAD]) * z


def test_dependence_is_the_variance_that_a_feature_explains_even_without_a_slope():
    feature = np.linspace(-1, 1, 600)
    y = 7 + 3.0 * (np.abs(feature) > 2 / 3)
    assert dependence(feature, y) == pytest.approx(y.var())
    assert dependence(np.random.default_rng(0).permutation(feature), y) < 0.05 * y.var()


@pytest.mark.parametrize("seed", range(4))
def test_mean_spread_skewness_and_flatness_each_choose_their_own_column(seed):
    rng = np.random.default_rng(seed)
    x = table(5000, rng)
    z = np.where(rng.random(len(x)) < 0.5, skewed(x[:, SKEW], rng), flat_or_peaked(x[:, FLAT], rng))
    y = placed(x, z)
    order = rng.permutation(COLUMNS)
    chosen = _telling_features(x[:, order], y, y - 3 * x[:, MEAN], z)
    assert order[chosen].tolist() == ROLES


def test_a_column_that_tells_everything_is_chosen_once():
    rng = np.random.default_rng(0)
    x = table(3000, rng)
    column = x[:, 4]
    z = np.where(column > 0, skewed(column, rng), flat_or_peaked(-column, rng))
    residuals = np.exp(column) * z
    assert _telling_features(x, 3 * column + residuals, residuals, z) == [4]


@pytest.fixture(scope="module")
def fitted_to_skew():
    rng = np.random.default_rng(1)
    x = table(1500, rng)
    return ConditionalDensity().fit(x, placed(x, skewed(x[:, SKEW], rng)))


@pytest.mark.slow
def test_the_predicted_skew_follows_its_column_and_no_other(fitted_to_skew):
    x = table(400, np.random.default_rng(2))
    x = x[np.abs(x[:, SKEW]) > 0.3]
    low, middle, high = fitted_to_skew.quantile(x, [[0.05, 0.5, 0.95]]).T
    skew = (high + low - 2 * middle) / (high - low)
    assert np.mean(skew * np.sign(x[:, SKEW]) > 0.2) > 0.95


@pytest.mark.slow
def test_the_log_loss_of_skewed_rows_is_near_the_truths(fitted_to_skew):
    rng = np.random.default_rng(2)
    x = table(3000, rng)
    z = skewed(x[:, SKEW], rng)
    shares, centres = bells(np.where(x[:, SKEW] > 0, 0.15, 0.85))
    truth = np.log(np.sum(shares * stats.norm.pdf(z, centres, WIDTH), axis=0)) - 0.6 * x[:, SPREAD]
    gap = np.mean(truth - fitted_to_skew.logpdf(x, placed(x, z)))
    assert gap < 0.13


@pytest.mark.slow
@pytest.mark.parametrize(("residuals", "column"), [(skewed, SKEW), (flat_or_peaked, FLAT)])
def test_the_shape_about_a_users_template_follows_its_column(residuals, column):
    # About a template there are no branches, which could make up for a wrong choice.
    rng = np.random.default_rng(3)
    x = table(5000, rng)
    y = placed(x, residuals(x[:, column], rng))
    model = ConditionalDensity(template=Ridge()).fit(x[:3000], y[:3000])
    x, y = x[3000:], y[3000:]
    for changed in sorted(set(range(COLUMNS)) - {MEAN, SPREAD}):
        mirrored = x * np.where(np.arange(COLUMNS) == changed, -1, 1)
        loss = model.score(x, y) - model.score(mirrored, y)
        assert loss > 0.2 if changed == column else abs(loss) < 0.05


def test_among_too_many_features_for_curves_those_that_bend_get_one():
    rng = np.random.default_rng(0)
    x = table(1400, rng, 60)
    # Columns of two values need no curve, and must not shift the numbers of the others.
    x[:, :5] = x[:, :5] > 0
    truth = np.cos(3 * x[:, [7, 31, 58, 59]]).sum(axis=1)
    y = truth + 0.2 * rng.normal(size=len(x))
    centre = Additive(x[:1100], np.arange(60), y[:1100], np.ones(1100))
    assert np.std(centre(x[1100:]) - truth[1100:]) < 0.15


def test_among_too_many_features_the_branches_keep_those_that_move_and_part_them():
    rng = np.random.default_rng(0)
    x = table(1100, rng, 60)
    middle = 2 * x[:, 41] + 2 * x[:, 59]
    half_gap = 2.5 + x[:, 23] + x[:, 50]
    residuals = rng.choice([-1, 1], len(x)) * half_gap + 0.2 * rng.normal(size=len(x))
    rival = stats.norm.logpdf(residuals, scale=residuals.std())
    branches = find_branches(
        x, np.arange(60), middle + residuals, np.ones(len(x)), residuals, rival, lambda: None
    )
    assert branches is not None
    centres = np.sort(branches(x)[1], axis=1)
    assert np.std(centres[:, 0] - (middle - half_gap)) < 0.15
    assert np.std(centres[:, -1] - (middle + half_gap)) < 0.15


def test_one_start_of_the_branches_crosses_along_the_right_column():
    rng = np.random.default_rng(0)
    x = table(600, rng)
    branch = rng.choice([-1, 1], len(x))
    residuals = branch * (x[:, SPREAD] - 0.2) + 0.05 * rng.normal(size=len(x))
    agreement = [abs(np.mean(np.sign(s[:, 0] - 0.5) * branch)) for s in _starts(x, residuals)]
    assert max(agreement) > 0.8

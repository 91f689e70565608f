from math import erfc, exp, log, nan, pi, sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from bftcore.elicitation.classical import KINDS, Panel
from bftcore.errors import InputError

LEVELS = [0.05, 0.5, 0.95]
BINS = [0.05, 0.45, 0.45, 0.05]
# Two made-up experts. Every item spans 0 to 10, so its intrinsic range is -1 to 11.
QUANTILES = np.array([[[0.0, 5, 10]] * 5, [[2.0, 3, 4]] * 5])
TRUTHS = np.array([1, 5, 6, 7, nan])


def tail(x):
    """P(χ² > x) with three degrees of freedom."""
    return erfc(sqrt(x / 2)) + sqrt(2 * x / pi) * exp(-x / 2)


def information(*widths):
    return sum(p * log(p * 12 / width) for p, width in zip(BINS, widths, strict=True))


def test_scores_match_a_calculation_by_hand():
    panel = Panel(LEVELS, QUANTILES, TRUTHS)
    # The truth 5 equals the first expert's median, and counts below it.
    calibration = [tail(8 * log(0.5 / 0.45)), tail(8 * (0.25 * log(5) + 0.75 * log(15)))]
    informations = [information(1, 5, 5, 1), information(3, 1, 1, 7)]
    assert_allclose(panel.calibration, calibration)
    assert_allclose(panel.information, informations)
    products = np.multiply(calibration, informations)
    assert_allclose(panel.pool("global").weights, products / products.sum())


def test_a_pool_averages_probabilities_and_not_quantiles():
    def excess(y, level):
        own = [np.interp(y, [-1, *q, 11], [0, *LEVELS, 1]) for q in QUANTILES[:, 4]]
        return np.mean(own) - level

    expected = [brentq(excess, -1, 11, args=(level,)) for level in LEVELS]
    pool = Panel(LEVELS, QUANTILES, TRUTHS).pool("equal")
    assert_allclose(pool.quantiles[4], expected)
    assert pool.information == pytest.approx(information(*np.diff([-1, *expected, 11])))


@pytest.mark.parametrize("kind", KINDS)
def test_logarithmic_items_score_as_their_logarithms(kind):
    plain = Panel(LEVELS, QUANTILES, TRUTHS).pool(kind)
    logged = Panel(LEVELS, 10**QUANTILES, 10**TRUTHS, True).pool(kind)
    assert_allclose(np.log10(logged.quantiles), plain.quantiles, atol=1e-12)
    assert logged.calibration == pytest.approx(plain.calibration)
    assert logged.information == pytest.approx(plain.information)


def test_missing_answers_set_the_sample_size_and_leave_the_item_to_the_others():
    quantiles = np.concatenate([QUANTILES, np.full((1, 5, 3), nan)])
    quantiles[1, 0, 1] = quantiles[:, 4] = nan
    panel = Panel(LEVELS, quantiles, TRUTHS)
    assert panel.answered.tolist() == [4, 3, 0]
    assert_allclose(panel.calibration, [tail(6 * log(0.5 / 0.45)), tail(6 * log(20)), 0])
    for kind in KINDS:
        assert_allclose(panel.pool(kind).quantiles[0], [0, 5, 10], atol=1e-12)
        assert np.isnan(panel.pool(kind).quantiles[4]).all()
    assert_allclose(panel.pool("item").weights.sum(axis=0), [1, 1, 1, 1, 0])


def test_optimised_pools_drop_the_poorly_calibrated_and_item_weights_follow_the_item():
    # The first two are equally well calibrated, and each is the surer one on half of the items.
    centres = np.array([[-0.1, 0.1] * 2, [-0.1, 0.1] * 2, [0.1, 9, 9, -0.1]])[..., None]
    spreads = np.array([[1, 1, 2, 2], [2, 2, 1, 1], [5, 5, 5, 5]])[..., None]
    panel = Panel(LEVELS, centres + spreads * [-1, 0, 1], np.zeros(4))
    best, everyone, by_item = (panel.pool(kind) for kind in ("optimised", "global", "item"))
    assert best.calibration * best.information > everyone.calibration * everyone.information
    assert ((best.weights > 0) == (panel.calibration >= best.cutoff)).all()
    kept = np.where(panel.calibration >= by_item.cutoff, panel.calibration, 0)
    assert np.count_nonzero(kept) == 2
    products = kept[:, None] * panel.item_information
    assert_allclose(by_item.weights, products / products.sum(axis=0))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([5, 50, 95], QUANTILES, TRUTHS), "between 0 and 1"),
        ((LEVELS, QUANTILES[0], TRUTHS), "shape"),
        ((LEVELS, QUANTILES, TRUTHS[:2]), "shape"),
        ((LEVELS, -QUANTILES, TRUTHS), "expert '1' for item '1' must increase"),
        ((LEVELS, QUANTILES, TRUTHS, True), "above 0"),
        ((LEVELS, QUANTILES + 1, -TRUTHS, True), "true value"),
        ((LEVELS, QUANTILES, TRUTHS * 1e300), "told apart"),
        ((LEVELS, QUANTILES, TRUTHS * nan), "nobody has answered"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Panel(*arguments)

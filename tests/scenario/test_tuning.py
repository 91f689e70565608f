import numpy as np
import pytest
from scipy.special import softmax

from benchmarks.strength import PAPER, flat_error, samples
from bftcore import InputError, Scenario, Shape
from bftcore.inference.evidence import laplace_evidence
from bftcore.scenario import criteria
from bftcore.scenario.averaging import strength_grid
from bftcore.scenario.criteria import Criterion, criterion_of
from bftcore.scenario.descent import cautious_decade, stiffest_decade, weakest_decade
from bftcore.scenario.sweep import trials_at
from bftcore.scenario.weighing import log_bayes_factor, weigh
from tests.cases import BOTH_TEMPLATES, CASES, FIFTY_POINTS, OFF_NODE, TWO_POINTS, fine, paper

REGRESSION = OFF_NODE.edit({"model": {"kind": "regression", "noise": 0.5}})


def go_on():
    pass


def sampled(formula, count):
    truth = Shape(formula=formula)
    x, y = truth.sample(fine(24, {}).mesh, count)
    return fine(24, {"x": x, "y": y}, strength="auto").edit({"truth": truth})


@pytest.mark.parametrize("field", ["L", "g"])
def test_the_automatic_strength_has_most_evidence_and_predicts_well(field):
    tuned = sampled("crossing-lines", 300).edit({"model.field": field}).tuned()
    others = [tuned.edit({"prior.strength": tuned.prior.strength * k}) for k in (0.1, 0.7, 1.4, 10)]
    best, *logs = (laplace_evidence(each.problem()).log for each in (tuned, *others))
    assert best > max(logs)
    assert tuned.solve().test_error < min(other.solve().test_error for other in others) + 0.01


def test_with_many_points_the_field_p_is_tuned_by_cross_validation():
    tuned = paper(FIFTY_POINTS, "P", strength="auto").tuned()
    others = [tuned.edit({"prior.strength": tuned.prior.strength * k}) for k in (0.1, 10)]
    assert tuned.validation_error() < min(other.validation_error() for other in others)


def test_as_many_folds_as_points_is_leaving_one_out():
    x, y = (np.array(FIFTY_POINTS[axis][:12]) for axis in "xy")
    each = [paper({"x": x, "y": y, "held_out": [k]}).solve().test_error for k in range(12)]
    assert paper({"x": x, "y": y}).validation_error(12) == pytest.approx(np.mean(each), abs=1e-3)


def test_relevance_finds_that_x_does_not_matter():
    def stiffness_along_x(formula):
        prior = sampled(formula, 300).with_relevance().prior
        return prior.strength * prior.smoothness.x

    assert stiffness_along_x("two-ridges") > 30 * stiffness_along_x("wave")


def test_two_points_say_nothing_about_relevance():
    assert paper(TWO_POINTS, "g").with_relevance().prior.smoothness.x == 1


def test_what_has_no_meaning_is_refused():
    with pytest.raises(InputError, match="without points"):
        paper({}, strength="auto").solve()
    with pytest.raises(InputError, match="51 folds of 50 points"):
        paper(FIFTY_POINTS).validation_error(51)


@pytest.mark.parametrize("field", ["L", "g", "P"])
def test_with_few_points_auto_is_no_worse_than_flat(field):
    runs = samples(PAPER, "crossing-lines", field, (2, 5, 10), 3)
    tuned = [each.tuned() for each in runs]
    assert np.mean([each.solve().test_error for each in tuned]) < flat_error(PAPER)
    predictive = [each.posterior(with_evidence=False).test_error for each in tuned]
    assert np.mean(predictive) < flat_error(PAPER)


def test_points_that_meet_by_chance_do_not_make_auto_bold():
    data = {"x": [4, 9, 2, 2, 3, 10, 1], "y": [13, 8, 10, 10, 12, 10, 7]}
    scenario = PAPER.edit({"data": data, "truth": {"formula": "wave"}})
    assert scenario.solve().test_error < flat_error(PAPER)


def test_a_few_points_in_a_row_do_weaken_the_prior():
    scenario = PAPER.edit({"data": {"x": range(1, 11), "y": [8] * 10}, "model.field": "g"})
    tuned = scenario.tuned()
    assert tuned == scenario.tuned()
    assert tuned.solve().density[:, 7].min() > 3 / 15


def test_the_cautious_choice_is_one_nat_short_of_the_best():
    assert cautious_decade({2: -5.0, 1: -4.9, 0: -4.5, -1: -9.0}) == 2
    assert cautious_decade({2: -9.0, 1: -7.0, 0: -5.0, -1: -5.5}) == pytest.approx(0.5)


def test_the_sampler_is_used_only_where_it_is_needed():
    few = paper(TWO_POINTS)
    fitted = [BOTH_TEMPLATES[0] | {"fitted": True}]
    for scenario, expected in [
        (few, Criterion.SAMPLER),
        (paper(TWO_POINTS, "P"), Criterion.SAMPLER),
        (paper(FIFTY_POINTS), Criterion.LAPLACE),
        (paper(FIFTY_POINTS, "P"), Criterion.VALIDATION),
        (paper(TWO_POINTS, "g", templates=fitted), Criterion.LAPLACE),
        (fine(64, TWO_POINTS, templates=BOTH_TEMPLATES), Criterion.SAMPLER),
        (fine(256, TWO_POINTS), Criterion.LAPLACE),
        (REGRESSION.edit({"data": {"x": [0, 1], "y": [1, 2]}}), Criterion.EXACT),
    ]:
        assert criterion_of(scenario) is expected


def test_without_a_posterior_auto_says_what_it_uses_instead(monkeypatch):
    def refuse(*_, **__):
        raise InputError("there is no posterior")

    monkeypatch.setattr(criteria, "evidence", refuse)
    with pytest.warns(UserWarning, match="Laplace's approximation .* because there is no post"):
        assert paper(TWO_POINTS, strength="auto").tuned().prior.strength > 0


def test_the_search_can_be_cancelled():
    calls = list(range(50))
    with pytest.raises(IndexError, match="empty list"):
        paper(TWO_POINTS, strength="auto").tuned(calls.pop)


def test_a_noise_is_learnt_from_few_points_under_a_robust_loss():
    data = {"x": OFF_NODE.data.x[:8], "y": OFF_NODE.data.y[:8]}
    scenario = REGRESSION.edit({"data": data, "model.loss": "outliers", "model.noise": "auto"})
    assert criterion_of(scenario.edit({"model.noise": 1})) is Criterion.SAMPLER
    assert 0.1 < scenario.tuned().model.noise < 2


def test_the_average_over_strengths_is_the_integral_over_their_prior():
    highest = stiffest_decade(REGRESSION)
    decades = np.linspace(highest - 5, highest, 101)
    trials = (REGRESSION.edit({"prior.strength": 10**decade}) for decade in decades)
    logs = np.array([laplace_evidence(each.problem()).log for each in trials])
    posterior = REGRESSION.posterior(50, average_strength=True)
    mean = np.log10(list(posterior.strengths)) @ list(posterior.strengths.values())
    assert mean == pytest.approx(softmax(logs) @ decades, abs=0.1)


def test_the_grid_of_strengths_is_finer_where_the_posterior_is_narrow():
    def grid(scenario: Scenario):
        found = strength_grid(scenario, go_on)
        assert sum(np.exp(weight) for weight, _ in found.values()) < 1 + 1e-9
        return np.diff(np.log10(list(found)))

    np.testing.assert_allclose(grid(REGRESSION.edit({"data": {"x": [0, 1], "y": [1, 2]}})), 1)
    x, y = Shape(formula="wave").sample(PAPER.mesh, 1000)
    narrow = grid(paper({"x": x, "y": y}, "g"))
    assert len(narrow) >= 2 and narrow.max() < 0.3


def test_the_sweep_gives_the_true_evidence_beside_laplaces():
    (trial,) = trials_at(CASES["two-points-L"].scenario, np.array([1.0]), go_on)
    assert trial.log_laplace == pytest.approx(-2.73, abs=0.01)
    assert trial.log_evidence == pytest.approx(-5.54, abs=3 * trial.log_evidence_error)
    (trial,) = trials_at(paper(FIFTY_POINTS, "P"), np.array([1e3]), go_on)
    assert trial.log_laplace is None and trial.log_evidence_error > 0
    (trial,) = trials_at(paper(FIFTY_POINTS), np.array([1.0]), go_on)
    assert trial.log_evidence is None and trial.log_laplace < 0


def test_evidences_are_compared_only_on_the_same_points():
    loose = weigh(REGRESSION, go_on)
    stiff = weigh(REGRESSION.edit({"prior.strength": 1e4}), go_on)
    other = weigh(REGRESSION.edit({"data.held_out": [0]}), go_on)
    assert log_bayes_factor(loose, stiff) == (loose.evidence.log - stiff.evidence.log, 0)
    assert log_bayes_factor(loose, other) is None


def test_the_weakest_sampled_prior_gives_the_log_density_a_deviation_of_eight():
    scenario = fine(25, {"x": [5], "y": [7]})
    weakest = scenario.edit({"prior.strength": 10 ** weakest_decade(scenario)})
    matrix = weakest.problem().prior.at(np.zeros((25, 25))).operator.matrix.toarray()
    centring = np.kron(np.eye(25), np.eye(25) - 1 / 25)
    variances = np.diag(centring @ np.linalg.pinv(matrix, hermitian=True) @ centring)
    assert variances.mean() == pytest.approx(64, rel=1e-3)

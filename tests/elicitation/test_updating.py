"""The data stage's posterior and the weighing of experts come from the one sampler."""

import numpy as np
import pytest

from bftcore import InputError
from bftcore import elicitation as el
from bftcore.elicitation import updating
from bftcore.elicitation.sources import feedback_of
from bftcore.inference.sampler import Sampler

from .test_record import body, said


def two_experts(*points):
    """Ada gives two alternatives, so the mixture has three."""
    scenario = el.begin(y=("cost", 0, 100))
    either = said([[20, 30, 40]], [0]) + said([[35, 45, 55]], [0])
    scenario = el.add_expert(scenario, "Ada", either)
    scenario = el.add_expert(scenario, "Boris", said([[45, 55, 65]], [0]))
    return el.add_points(scenario, y=list(points)).edit({"prior.combine": "or"})


def test_the_posterior_and_the_verdict_are_those_of_weighting_the_priors_draws():
    scenario = two_experts(42, 50, 58)
    counts = scenario.problem().likelihood.counts
    draws = np.array([el.Feedback(scenario, j, 8000).draws for j in (0, 1)])
    weights = np.exp(np.tensordot(np.log(draws), counts))
    predictive = np.tensordot(weights, draws) / weights.sum()
    distance = np.abs(el.density_of(scenario, "posterior") - predictive) @ scenario.mesh.y.widths
    assert distance / 2 < 0.03
    verdict = el.Verdict.of(scenario)
    assert verdict.probabilities == pytest.approx(weights.sum(axis=1) / weights.sum(), abs=0.03)
    assert all(0 < error <= 0.01 for error in verdict.probability_errors)
    assert f"{verdict.probabilities[1]:.3f} ± {verdict.probability_errors[1]:.3f}" in body(scenario)


def test_the_verdict_shares_the_posteriors_sampling(monkeypatch):
    scenario = two_experts(41, 52)
    posterior = feedback_of(scenario, "posterior").posterior
    monkeypatch.delattr(updating, "Posterior")
    assert el.Verdict.of(scenario).probabilities == posterior.probabilities


def test_an_expert_without_weight_keeps_their_place():
    verdict = el.Verdict.of(two_experts(43).edit({"prior.templates.1.weight": 0}))
    assert verdict.probabilities == pytest.approx((1, 0)) and len(verdict.probability_errors) == 2


def test_the_samplers_warnings_are_passed_on(monkeypatch):
    monkeypatch.setattr(updating, "_DRAWS", 20_000)
    monkeypatch.setattr(updating, "_SECONDS", 0.3)
    scenario = two_experts(44, 53)
    with pytest.warns(UserWarning, match="time ran out"):
        (warning,) = feedback_of(scenario, "posterior").warnings()
    assert el.Verdict.of(scenario).warnings == (warning,)
    assert body(scenario).count(warning) == 1


def test_a_refusal_leaves_the_rest_of_the_report(monkeypatch):
    monkeypatch.setattr(Sampler, "agrees", False)
    scenario = two_experts(45, 54)
    with pytest.raises(InputError, match="disagree"):
        el.Verdict.of(scenario)
    page = body(scenario)
    assert "No result: the sampler" in page and "Boris" in page and "Settings" in page

"""The posterior of the paper's examples, the errors that it states, and what it refuses."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from app.session.opening import opening_scenario
from benchmarks.uncertainty import coverage_under_the_prior
from bftcore import InputError, Posterior
from bftcore.inference.evidence import evidence
from bftcore.inference.posterior import UnsettledError
from bftcore.inference.sampling.chains import CHAINS
from bftcore.inference.sampling.target import Target
from tests.cases import CASES, FIFTY_POINTS, paper

from . import tiny
from .reference import ERRORS

# From tempered sequential Monte Carlo on dense matrices.
POSTERIORS = json.loads(Path(__file__).with_name("posteriors.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", POSTERIORS)
def test_the_papers_examples(name):
    expected = POSTERIORS[name]
    step = CASES[name].scenario.solve()
    posterior = Posterior(step, 4000, precision=0.009, seconds=200)
    assert max(posterior.probability_errors) <= 0.009
    assert posterior.probabilities == pytest.approx(expected["probabilities"], abs=0.04)
    assert posterior.log_evidence == pytest.approx(expected["log_evidence"], abs=0.2)
    distances = np.abs(posterior.predictive - expected["predictive"]) @ step.mesh.y.widths / 2
    assert distances.max() < 0.04
    ends = np.array([expected["low"], expected["high"]])
    assert np.abs(posterior.band() - ends).sum() < 0.12 * np.sum(ends[1] - ends[0])


def test_bands_cover_truths_drawn_from_the_prior():
    density, mean, _ = coverage_under_the_prior(40, 30)
    assert density == pytest.approx(0.9, abs=0.05)
    assert mean == pytest.approx(0.9, abs=0.09)


def test_a_free_constant_gets_a_wide_gaussian_about_the_most_probable_curve():
    scenario = tiny.curves(smoothness={"orders": (0, 3, 0, 0)})
    step = scenario.solve()
    read = tiny.reading(scenario)
    prior = np.linalg.pinv(tiny.along_x(scenario)) + (30 * tiny.EXTENT) ** 2
    between = read @ prior @ read.T + 0.8**2 * np.eye(3)
    expected = stats.multivariate_normal.logpdf(scenario.data.y - step.curves.mean(), cov=between)
    posterior = Posterior(step, precision=0.006)
    assert posterior.log_evidence == pytest.approx(expected, abs=ERRORS * 0.03)
    assert "rests on a convention" in posterior.warnings[0]


@pytest.mark.parametrize("name", tiny.BIMODAL)
def test_chains_cross_between_the_modes_of_one_prior(name):
    reference = tiny.TINY[name](np.random.default_rng(0))
    # The height tells the clumps apart, and the next node the wave's flanks.
    node = min(1, reference.scenario.mesh.x.points - 1)
    share = reference.mean(reference.others["curves"][:, node] > 0)
    assert 0.15 < share < 0.85
    posterior = Posterior(reference.scenario.solve(), 200, precision=0.02, seconds=100)
    above = posterior.chains()["curves"][:, :, 0, node] > 0
    assert above.mean() == pytest.approx(share, abs=ERRORS * np.sqrt(share * (1 - share) / 200))
    assert np.mean(above.any(axis=1) & ~above.all(axis=1)) > 0.7
    reference.check(posterior, 200, 0.02)


def is_honest(found, truth):
    """Whether figures [seed, (value, error)] scatter about the truth as their errors say.

    The errors come from eight chains, so the scores have the heavier tails of Student's t.
    """
    values, errors = np.transpose(found)
    scores = (values - truth) / errors
    return bool(abs(scores.mean()) < 1.3 and 0.4 < np.sqrt(np.mean(scores**2)) < 2)


@pytest.mark.parametrize("name", ["mixture_in_l", "P"])
def test_stated_errors_are_honest(name):
    reference = tiny.TINY[name](np.random.default_rng(0))
    truth = np.array([[5.0, 1, 1], [1, 1, 5]])
    step = reference.scenario.edit({"truth": {"density": truth}}).solve()
    runs = [Posterior(step, 100, seed, precision=0.03) for seed in range(40)]
    logs = [(each.log_evidence, each.log_evidence_error) for each in runs]
    assert is_honest(logs, reference.log_evidence)
    test_error = -np.average(np.log(reference.mean(reference.density)), weights=truth)
    assert is_honest([(each.test_error, each.test_error_error) for each in runs], test_error)
    if "template" in reference.others:
        shares = [(each.probabilities[1], each.probability_errors[1]) for each in runs]
        assert is_honest(shares, reference.mean(reference.others["template"]))


def test_the_evidence_alone_reaches_the_error_that_is_asked_for():
    reference = tiny.mixture(np.random.default_rng(0))
    found = evidence(reference.scenario.problem(), error=0.03)
    assert found.error <= 0.03
    assert found.log == pytest.approx(reference.log_evidence, abs=ERRORS * 0.03)
    share = reference.mean(reference.others["template"])
    assert found.probabilities[1] == pytest.approx(share, abs=ERRORS * 0.007)


def test_a_seed_repeats_and_settling_ends_at_the_same_posterior():
    step = tiny.densities("L", 0.4).solve()
    first, other = (Posterior(step, 200, seed) for seed in (3, 4))
    *earlier, again = Posterior.settling(step, 200, 3)
    np.testing.assert_array_equal(again.draws, first.draws)
    assert again.log_evidence == first.log_evidence != other.log_evidence
    assert again.is_settled and earlier and not any(each.is_settled for each in earlier)


IMPROPER = {
    "no points for a free constant": lambda: tiny.curves(smoothness={"orders": (0, 1, 0, 0)}).edit(
        {"data": {"x": [], "y": []}}
    ),
    "one point for a free line": lambda: tiny.curves(smoothness={"orders": (0, 0, 1, 0)}).edit(
        {"data": {"x": [1], "y": [1]}}
    ),
    "points at one end for a free slope": lambda: tiny.densities("g", 1, (0, 0, 1, 0)).edit(
        {"data": {"x": [0, 2], "y": [0, 0]}}
    ),
    "a cut leaves a piece without points": lambda: tiny.curves(
        smoothness={"orders": (0, 1, 0, 0)}, cuts=[(2.2, -3, 2.2, 3)]
    ).edit({"data": {"x": [0, 1], "y": [0, 1]}}),
    # The solver runs far along the slope, where the density no longer changes.
    "no points for a free slope under templates": lambda: opening_scenario().edit(
        {"data": {}, "model.field": "g", "mesh.x.boundary": "free", "mesh.y.boundary": "free"}
    ),
    "a network without a ridge": lambda: tiny.curves().edit(
        {"space": {"kind": "network", "size": 1}}
    ),
    # Far from the points, the other curve explains them all.
    "a cluster's free constant": lambda: tiny.curves(
        model={"kind": "clusters"}, smoothness={"orders": (0, 1, 0, 0)}
    ),
}


@pytest.mark.parametrize("name", IMPROPER)
def test_an_improper_posterior_is_refused_with_the_reason(name):
    step = IMPROPER[name]().solve()
    with pytest.raises(InputError, match=r"there is no posterior: .* (mass|ridge)"):
        Posterior(step)


def test_chains_that_disagree_are_no_answer(monkeypatch):
    step = tiny.densities("g", 0.5).solve()
    outcomes = Target.outcomes
    apart = np.arange(CHAINS)[:, None] % 2
    monkeypatch.setattr(Target, "outcomes", lambda target, z: outcomes(target, z + 3 * apart))
    with pytest.raises(UnsettledError, match="still disagree"):
        Posterior(step, seconds=0.5)
    with pytest.raises(UnsettledError, match="still disagree"):
        next(Posterior.settling(step, seconds=0.5))


def test_what_has_no_meaning_is_refused():
    with pytest.raises(InputError, match="converged"):
        Posterior(next(paper(FIFTY_POINTS).steps()))
    step = tiny.densities("g", 0.5).solve()
    with pytest.raises(InputError, match="number of draws"):
        Posterior(step, 1)
    with pytest.raises(InputError, match="must be above 0"):
        Posterior(step, precision=0)


def test_chains_that_all_stay_in_one_of_two_mirrored_modes_are_no_answer():
    """A Dirichlet boundary makes L peak at one end of y, and either end is as good."""
    scenario = paper({}, strength=1, orders=(0, 0, 1, 0))
    scenario = scenario.edit({"mesh.x.boundary": "dirichlet", "mesh.y.boundary": "reflecting"})
    step = scenario.solve()
    assert np.abs(step.density - step.density[:, ::-1]).max() > 0.5
    with pytest.raises(UnsettledError, match="several minima"):
        Posterior(step, 100, seconds=0.5)

"""Laplace's approximation, which is the quick first picture."""

import numpy as np
import pytest
from scipy import linalg
from scipy.special import logsumexp

from benchmarks.sampler import Reference
from benchmarks.uncertainty import against_mcmc, small_problem
from bftcore import InputError
from bftcore.inference.approximation import _deviations, laplace_draws
from bftcore.inference.evidence import laplace_evidence
from bftcore.inference.laplace import laplace_at, spectral
from tests import dense
from tests.cases import BOTH_TEMPLATES, CASES, FIFTY_POINTS, fine, paper, random_scenario


def dense_hessian(point):
    """Its matrix on an orthonormal basis of the directions that keep the constraints."""
    shape = point.field.shape
    basis = np.eye(point.field.size)
    if point.fit.constraint:
        basis = linalg.null_space(linalg.block_diag(*point.fit.constraint.normal))
    images = np.array([point.hessian(column.reshape(shape)).ravel() for column in basis.T])
    return images @ basis, basis


@pytest.mark.parametrize("field", ["L", "g"])
@pytest.mark.parametrize("seed", range(6))
def test_laplace_is_the_dense_hessian(field, seed):
    changes = {"prior.templates": (), "prior.smoothness.orders.0": 0.05}
    step = random_scenario(seed, field).edit(changes).solve()
    point = step.problem.at(step.field)
    (hessian, basis), gaussian = dense_hessian(point), laplace_at(point)
    assert gaussian.log_det == pytest.approx(np.linalg.slogdet(hessian)[1], abs=1e-6)
    covariance = basis @ np.linalg.inv(hessian) @ basis.T
    unit = np.eye(point.field.size).reshape(-1, *point.field.shape)
    np.testing.assert_allclose(
        gaussian.solve(unit).reshape(covariance.shape), covariance, atol=1e-7
    )
    draws = gaussian.deviations(20_000, np.random.default_rng(0)).reshape(20_000, -1)
    np.testing.assert_allclose(np.cov(draws.T), covariance, atol=0.05 * covariance.max())


@pytest.mark.parametrize("field", ["L", "g"])
def test_stiff_modes_may_be_left_out_of_the_block(field, monkeypatch):
    scenario = fine(36, FIFTY_POINTS, strength=0.3).edit({"model.field": field})
    approximate = laplace_evidence(scenario.problem()).log
    monkeypatch.setattr(spectral, "_MAX_MODES", 36**2)
    assert approximate == pytest.approx(laplace_evidence(scenario.problem()).log, abs=0.03)


def test_evidence_against_a_monte_carlo_integral():
    scenario = small_problem(15).edit({"prior.strength": 2})
    reference = Reference(scenario)
    logs = reference.log_likelihood(reference.prior_draws(200_000, np.random.default_rng(0)))
    assert laplace_evidence(scenario.problem()).log == pytest.approx(
        logsumexp(logs) - np.log(len(logs)), abs=0.1
    )


@pytest.mark.parametrize("field", ["L", "g"])
def test_under_a_rigid_prior_the_evidence_is_the_templates_likelihood(field):
    scenario = paper(FIFTY_POINTS, field, strength=1e7, templates=BOTH_TEMPLATES)
    scenario = scenario.edit({"prior.templates.1.weight": 3})
    counts = dense.counts(scenario)
    logs = [np.vdot(counts, t.log_density(scenario.mesh)) for t in scenario.prior.templates]
    found = laplace_evidence(scenario.problem())
    assert found.log == pytest.approx(logsumexp(logs, b=[0.25, 0.75]), abs=1e-3)
    odds = found.probabilities[0] / found.probabilities[1]
    assert np.log(odds) == pytest.approx(logs[0] - logs[1] - np.log(3), abs=1e-3)


def test_evidence_converges_with_the_mesh():
    logs = [laplace_evidence(fine(points, FIFTY_POINTS).problem()).log for points in (24, 48, 96)]
    assert abs(logs[2] - logs[1]) < 0.6 * abs(logs[1] - logs[0])


def test_a_mixture_of_different_k_carries_their_determinants():
    base = paper({"x": [2, 8], "y": [6, 9]}, strength=0.02, orders=(0.1, 1, 0, 0))
    own = {"x": 1.01, "orders": (0.1, 0.9, 0.02, 0)}
    templates = [BOTH_TEMPLATES[0], BOTH_TEMPLATES[1] | {"stiffness": 1.02, "smoothness": own}]
    scenario = base.edit({"prior.templates": templates})
    step = scenario.solve()
    alone = base, base.edit({"prior.smoothness": own, "prior.strength": 0.0204})
    logs = []
    for template, matrix in zip(
        scenario.prior.templates, map(dense.inverse_covariance, alone), strict=True
    ):
        offset = (step.field - template.log_density(base.mesh)).ravel()
        logs.append(np.linalg.slogdet(matrix)[1] / 2 - offset @ matrix @ offset / 2)
    assert step.mixture == pytest.approx(np.exp(logs - logsumexp(logs)))
    assert 0.01 < step.mixture[0] < 0.99


def test_a_mixture_whose_templates_leave_different_shapes_free_is_refused():
    odd = [BOTH_TEMPLATES[0], BOTH_TEMPLATES[1] | {"smoothness": {"x": 0}}]
    with pytest.raises(InputError, match="determinants cannot be compared"):
        paper(FIFTY_POINTS, templates=odd).solve()


def test_laplaces_draws_against_mcmc():
    scenario = small_problem()
    exact = Reference(scenario).densities(100, 3000, np.random.default_rng(0))
    draws = laplace_draws(scenario.solve(), 4000)
    density, mean, predictive, at_the_maximum = against_mcmc(draws, exact).values()
    assert density == pytest.approx(0.9, abs=0.03) and mean == pytest.approx(0.9, abs=0.03)
    assert predictive < 0.02 and predictive < at_the_maximum


def test_a_mixtures_downdate_widens_the_draws_as_its_hessian_says():
    step = CASES["undecided-mixture"].scenario.edit({"prior.smoothness.orders.0": 0.02}).solve()
    point = step.problem.at(step.field)
    hessian, basis = dense_hessian(point)
    downdate = point.belief.downdates[0].ravel()
    expected = downdate @ basis @ np.linalg.solve(hessian, basis.T @ downdate)
    draws = _deviations(point, laplace_at(point), 40_000, np.random.default_rng(0))
    assert np.var(draws.reshape(len(draws), -1) @ downdate) == pytest.approx(expected, rel=0.03)

import numpy as np
import pytest

from bftcore.likelihoods import FIELDS

from . import dense
from .cases import random_scenario

pytestmark = [pytest.mark.parametrize("field", FIELDS), pytest.mark.parametrize("seed", range(12))]


def somewhere(scenario, seed):
    rng = np.random.default_rng(seed)
    problem = scenario.problem()
    logs = 0.2 * rng.normal(size=scenario.mesh.shape)
    point = problem.at(problem.likelihood.field_of(logs))
    return problem, point, 0.1 * rng.normal(size=point.field.shape)


def test_energy_is_the_dense_formula(field, seed):
    scenario = random_scenario(seed, field)
    _, point, _ = somewhere(scenario, seed)
    expected = dense.energy_function(scenario)(np.exp(point.fit.log_density))
    assert point.energy == pytest.approx(expected, rel=1e-10)


def test_gradient_against_finite_differences(field, seed):
    problem, point, change = somewhere(random_scenario(seed, field), seed)
    ahead, behind = (problem.at(point.field + h * change).energy for h in (1e-5, -1e-5))
    assert np.vdot(point.gradient, change) == pytest.approx((ahead - behind) / 2e-5, rel=1e-5)


def test_hessian_against_finite_differences(field, seed):
    # A weak prior keeps several templates in play, so that the mixture's own term counts.
    scenario = random_scenario(seed, field).edit({"prior.strength": 0.02})
    problem, point, change = somewhere(scenario, seed)
    one, other = point.tangent(change), point.tangent(np.flip(change) ** 2)

    def energy(a, b):
        return problem.at(point.field + 1e-3 * (a * one + b * other)).energy

    mixed = (energy(1, 1) - energy(1, -1) - energy(-1, 1) + energy(-1, -1)) / 4e-6
    assert np.vdot(other, point.hessian(one)) == pytest.approx(mixed, rel=1e-4, abs=1e-7)

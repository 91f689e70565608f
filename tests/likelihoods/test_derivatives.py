import numpy as np
import pytest

from bftcore.likelihoods import FIELDS
from tests import dense
from tests.cases import random_scenario

MODELS = {field: {"field": field} for field in FIELDS} | {
    f"quadratic {field}": {"field": field, "data_term": "quadratic"} for field in ("P", "CDF")
}
INVARIANCES = [
    {"kind": "mirror", "centre": 5.1},
    {"kind": "period", "period": 2.3, "weight": 0.3},
    {"kind": "affine", "map": [[0.9, 0.1, 0], [0.2, -1, 10]]},
]
pytestmark = pytest.mark.parametrize("seed", range(12))


def varied(seed, model):
    changes = {
        "prior.invariances": INVARIANCES[: seed % 4],
        "prior.combine": "or" if seed % 3 else "and",
    }
    return random_scenario(seed).edit(changes | {"model": MODELS[model]})


def somewhere(scenario, seed):
    rng = np.random.default_rng(seed)
    problem = scenario.problem()
    logs = 0.2 * rng.normal(size=scenario.mesh.shape)
    point = problem.at(problem.likelihood.field_of(logs))
    return problem, point, 0.1 * rng.normal(size=point.field.shape)


@pytest.mark.parametrize("field", dense.TO_FIELD)
def test_energy_is_the_dense_formula(field, seed):
    scenario = random_scenario(seed, field)
    _, point, _ = somewhere(scenario, seed)
    expected = dense.energy_function(scenario)(np.exp(point.fit.log_density))
    assert point.energy == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("model", MODELS)
def test_gradient_against_finite_differences(model, seed):
    problem, point, change = somewhere(varied(seed, model), seed)
    ahead, behind = (problem.at(point.field + h * change).energy for h in (1e-5, -1e-5))
    assert np.vdot(point.gradient, change) == pytest.approx((ahead - behind) / 2e-5, rel=1e-5)


@pytest.mark.parametrize("model", MODELS)
def test_hessian_against_finite_differences(model, seed):
    # A weak prior keeps several templates in play, so that the mixture's own term counts.
    scenario = varied(seed, model).edit({"prior.strength": 0.02})
    problem, point, change = somewhere(scenario, seed)
    one, other = point.tangent(change), point.tangent(np.flip(change) ** 2)

    def energy(a, b):
        return problem.at(point.field + 1e-3 * (a * one + b * other)).energy

    mixed = (energy(1, 1) - energy(1, -1) - energy(-1, 1) + energy(-1, -1)) / 4e-6
    assert np.vdot(other, point.hessian(one)) == pytest.approx(mixed, rel=1e-4, abs=1e-7)

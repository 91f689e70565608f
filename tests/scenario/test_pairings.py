"""Every likelihood with every prior: true derivatives, and a solve by each method, or a reason."""

from itertools import islice, pairwise

import numpy as np
import pytest

from bftcore import InputError, Scenario
from bftcore.likelihoods import FIELDS
from bftcore.problem import Problem, Start
from bftcore.scenario import examples
from bftcore.scenario.models import LOSSES
from bftcore.solvers import METHODS
from bftcore.spaces import SPACES

MODELS = (
    {field: {"field": field} for field in FIELDS}
    | {f"regression, {loss}": {"kind": "regression", "loss": loss, "noise": 1.5} for loss in LOSSES}
    | {kind: {"kind": kind} for kind in ("clusters", "classification", "quantum")}
    | {
        "robust clusters": {"kind": "clusters", "clusters": 3, "loss": "outliers"},
        "warm quantum": {"kind": "quantum", "temperature": 0.4},
    }
)
# "@" stands for an axis along which the model's field varies.
ADAPT = {"axis": "@", "shift": 1.0, "scale": 0.2, "amplitude": 0.3}
CUPS = [{"axis": "@", "power": 0.7}, {"axis": "@", "order": 2, "height": -0.1, "centre": 0.2}]
PRIORS = {
    "mixture": {},
    "sum": {"prior.combine": "and"},
    "no template": {"prior.templates": ()},
    "mirror": {"prior.invariances": [{"kind": "mirror", "axis": "@"}]},
    "adaptive": {"prior.templates.0.adapt": ADAPT, "prior.templates.1.adapt": ADAPT},
    "period": {"prior.invariances": [{"kind": "period", "axis": "@", "period_range": (3, 5)}]},
    "potentials": {"prior.potentials": CUPS},
    "local": {"prior.combine": "local", "prior.switch_penalty": 1.0},
    "local filters": {"prior.combine": "local", "prior.templates.1.stiffness": 3.0},
    "smoothness field": {"prior.hyperfield": {"axis": "@", "size": 1.0}},
    "mass field": {"prior.hyperfield": {"axis": "@", "kind": "mass"}},
    "cuts": {"prior.cuts": [(3, 0, 6, 16)]},
} | {
    kind: {
        "space": {"kind": kind, "size": 4 if "lin" in kind or "add" in kind else 2, "ridge": 0.3}
    }
    for kind in SPACES
}


def along(value, axis):
    if isinstance(value, dict):
        return {key: along(each, axis) for key, each in value.items()}
    if isinstance(value, list):
        return [along(each, axis) for each in value]
    return axis if value == "@" else value


def paired(model, prior):
    rng, classes = np.random.default_rng(1), model == "classification"
    scenario = Scenario(
        mesh={
            "x": {"start": 1, "stop": 10, "points": 8},
            "y": {"start": 1, "stop": 15, "points": 3 if classes else 12},
        },
        data={"x": rng.uniform(1, 10, 20), "y": rng.uniform(4, 12, 20)},
        model=MODELS[model],
        prior={"strength": 0.1, "smoothness": {"orders": (0.1, 1, 0.3, 0)}},
    )
    templates = list(examples.templates(scenario).values())[:2]
    return scenario.edit({"prior.templates": templates}).edit(
        along(PRIORS[prior], scenario.model.axes[-1])
    )


def is_refused(model, prior):
    bounded, several = model in ("P", "z", "sqrtP", "CDF"), "cl" in model
    if prior in SPACES:
        return bounded or several
    if prior in ("adaptive", "period", "smoothness field", "mass field"):
        return bounded
    local = prior.startswith("local")
    return (local and "quantum" in model) or (
        model == "CDF" and (local or prior in ("potentials", "cuts"))
    )


@pytest.mark.parametrize("prior", PRIORS)
@pytest.mark.parametrize("model", MODELS)
def test_a_pairing_solves_or_is_refused_with_a_reason(model, prior):
    if is_refused(model, prior):
        with pytest.raises(InputError, match=r"needs|takes no|only along|several curves"):
            paired(model, prior)
        return
    scenario = paired(model, prior)
    problem = scenario.problem()
    check_derivatives(scenario, problem)
    last = scenario.solve()
    assert last.converged, last.reason
    np.testing.assert_allclose(last.density.sum(axis=1) * last.mesh.y.spacing, 1)
    # All methods have the same start, so its hyperparameters are sought only once.
    uniform = Problem(problem.likelihood, problem.prior).begin(None)
    start = Start(uniform.field, uniform.belief)
    for method in METHODS:
        solver = scenario.edit({"solver.method": method}).solver
        assert solver.start == "uniform"
        steps = islice(solver.steps(problem, start), 2)
        assert [b.energy < a.energy for a, b in pairwise(steps)] == [True], method


def check_derivatives(scenario, problem):
    rng = np.random.default_rng(0)
    field = problem.likelihood.field_of(0.3 * rng.normal(size=scenario.mesh.shape))
    point = problem.begin(Start(field))
    size = 0.3 * float(point.field.min()) if problem.likelihood.bounded else 0.1
    point = point.moved(size * rng.uniform(size=point.field.shape))
    one, other = (point.tangent(size * rng.normal(size=point.field.shape)) for _ in range(2))

    def energy(a, b):
        return point.moved(1e-3 * (a * one + b * other)).energy

    assert np.vdot(point.gradient, one) == pytest.approx(
        (energy(0.1, 0) - energy(-0.1, 0)) / 2e-4, rel=1e-4, abs=1e-6
    )
    if scenario.model.kind != "quantum":  # which steps by Fisher's information
        mixed = (energy(1, 1) - energy(1, -1) - energy(-1, 1) + energy(-1, -1)) / 4e-6
        assert np.vdot(other, point.hessian(one)) == pytest.approx(mixed, rel=2e-3, abs=1e-5)

from itertools import islice

import numpy as np
import pytest
from scipy import stats

from bftcore import Scenario
from tests import dense
from tests.cases import FIFTY_POINTS, OFF_NODE, paper


def one_variable(y, points, **sections):
    mesh = {
        "x": {"start": 0, "stop": 0, "points": 1},
        "y": {"start": -10, "stop": 10, "points": points},
    }
    return Scenario(mesh=mesh, data={"x": np.zeros(len(y)), "y": y}, **sections)


def test_the_quadratic_data_term_tends_to_parzens_estimate():
    y, errors = np.array([-2.0, -1, 0.5, 3]), []
    for points in (81, 161, 321):
        model = {"field": "P", "data_term": "quadratic"}
        step = one_variable(y, points, model=model, prior={"strength": 4 * 0.6**2}).solve()
        parzen = stats.laplace.pdf(step.mesh.y.nodes[:, None], y, 0.6).mean(axis=1)
        errors.append(np.abs(step.density[0] - parzen).max())
    assert errors[2] < 5e-4 and errors[0] / errors[1] == pytest.approx(4, rel=0.1)


def test_a_slope_prior_on_the_root_is_fishers_information():
    problem = one_variable([], 801, model={"field": "sqrtP"}, prior={"strength": 8}).problem()
    bell = stats.norm.logpdf(problem.mesh.y.nodes, 1, 1.5)[None]
    assert problem.at(problem.likelihood.field_of(bell)).energy == pytest.approx(
        1 / 1.5**2, rel=1e-4
    )


def test_the_prior_on_the_distribution_function_acts_on_the_integral():
    scenario = OFF_NODE.edit({"model.field": "CDF", "prior.smoothness.orders": (0.3, 1, 0.5, 0.2)})
    step = scenario.solve()
    h_x, h_y = scenario.mesh.x.spacing, scenario.mesh.y.spacing
    integral = np.cumsum(step.density, axis=1) * h_y
    from_zero = np.pad(integral, ((0, 0), (1, 0)))
    roughness = sum(
        weight
        * (
            np.sum(np.diff(integral, k, 0) ** 2) / h_x ** (2 * k)
            + np.sum(np.diff(from_zero, k, 1) ** 2) / h_y ** (2 * k)
        )
        for k, weight in enumerate((0.3, 1, 0.5, 0.2))
    )
    assert step.converged
    assert step.energy == pytest.approx(30 * step.train_error + h_x * h_y * roughness / 2)


def test_z_follows_the_papers_iteration_and_ends_at_p():
    scenario = paper(FIFTY_POINTS, "z", strength=300, method="jacobi", step_width=0.3)
    matrix, counts = dense.inverse_covariance(scenario), dense.counts(scenario)
    z = np.full((10, 15), 1 / 15)
    for step in islice(scenario.steps(), 4):
        np.testing.assert_allclose(step.field, z, rtol=1e-9)
        norm = z.sum(1)[:, None]
        pull = counts * norm / z - (matrix @ (z / norm).ravel()).reshape(z.shape)
        force = (pull - np.sum(pull * z / norm, 1)[:, None]) / norm
        z = z + 0.3 * force / matrix.diagonal().reshape(z.shape)
    assert np.abs(norm - 1).max() > 1e-3
    ends = (paper(FIFTY_POINTS, field, strength=300).solve().density for field in "Pz")
    np.testing.assert_allclose(*ends, atol=1e-6)


def test_a_dirichlet_boundary_pulls_p_to_zero_at_the_ends():
    step = one_variable([], 99, model={"field": "P"}).edit({"mesh.y.boundary": "dirichlet"}).solve()
    end = 10 + step.mesh.y.spacing
    parabola = 0.75 / end * (1 - (step.mesh.y.nodes / end) ** 2)
    np.testing.assert_allclose(step.density[0], parabola, rtol=1e-3)

"""The sampler on every field, model, prior and trial space, against references of their own."""

from functools import cache

import numpy as np
import pytest

from bftcore import Posterior
from bftcore.inference.alternatives import weighted_problems
from bftcore.inference.sampling.target import Target
from bftcore.solvers import Solver

from .tiny import BIMODAL, TINY

# Their gradients cost the most, so they get fewer draws.
COSTLY = {"ground_state", "ensemble", "potentials", "learnt_period", "hyperfield", "local_mixture"}


@pytest.mark.parametrize("name", [name for name in TINY if name not in BIMODAL])
def test_predictive_band_and_evidence(name):
    reference = TINY[name](np.random.default_rng(0))
    count, precision = (300, 0.015) if name in COSTLY else (1500, 0.006)
    posterior = Posterior(reference.scenario.solve(), count, precision=precision, seconds=100)
    reference.check(posterior, count, precision)


@cache
def scenario_of(name):
    return TINY[name](np.random.default_rng(0)).scenario


@pytest.mark.parametrize("name", TINY)
def test_gradients_against_finite_differences(name):
    problem = weighted_problems(scenario_of(name).problem(), lambda: None)[1][-1]
    target = Target(Solver().solve(problem))
    z, direction = np.random.default_rng(0).normal(0, 0.7, (2, 8, len(target.gains)))
    for beta in (1.0, 0.3, 0.0):
        here = target(z, beta)
        ahead, behind = (target(z + h * direction, beta).energy for h in (1e-5, -1e-5))
        slopes = np.vecdot(here.gradient, direction)
        np.testing.assert_allclose(slopes, (ahead - behind) / 2e-5, rtol=1e-4, atol=1e-5)
        np.testing.assert_allclose(target(z, beta, False).gradient, here.gradient, atol=1e-9)
    np.testing.assert_allclose(target(z, 1.0).energy - here.energy, here.work, atol=1e-8)

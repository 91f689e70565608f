"""Above 600 nodes the sampler works in single precision, and with a banded root for cuts."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import gammaln

from bftcore import Posterior, Scenario
from bftcore.inference.sampling.roots import BandRoot
from bftcore.inference.sampling.target import Target
from tests import dense

from . import tiny
from .reference import ERRORS, gaussian

ROWS, COLUMNS = 26, 24
# Between two nodes of x, along all of y.
CUT = (6.25, -1, 6.25, 13)


def large(field, strength, data, orders=(0.2, 1, 0, 0), **prior):
    return Scenario(
        mesh={
            "x": {"start": 0, "stop": 12.5, "points": ROWS, "boundary": "free"},
            "y": {"start": 0, "stop": 11.5, "points": COLUMNS, "boundary": "periodic"},
        },
        data=data,
        model={"field": field},
        prior={"strength": strength, "smoothness": {"orders": orders}} | prior,
    )


@pytest.mark.parametrize("field", ["P", "sqrtP", "CDF"])
def test_without_stiffness_each_row_is_dirichlet(field):
    rng = np.random.default_rng(0)
    data = {"x": rng.integers(0, 3, 30) / 2, "y": rng.integers(4, 9, 30) / 2}
    scenario = large(field, 1e-6, data)
    before = np.full((ROWS, COLUMNS), 0.5 if field == "sqrtP" else 1.0)
    after = before + dense.counts(scenario)
    totals = after.sum(axis=1, keepdims=True)
    posterior = Posterior(scenario.solve(), 300, precision=0.03, seconds=100)

    def log_beta(weights):
        return gammaln(weights).sum() - gammaln(weights.sum(axis=1)).sum()

    expected = log_beta(after) - log_beta(before) - 30 * np.log(0.5)
    assert posterior.log_evidence == pytest.approx(expected, abs=ERRORS * 0.15)
    shares = stats.beta(after, totals - after)
    misses = (0.5 * posterior.predictive - shares.mean()) / shares.std() * np.sqrt(300)
    assert np.sqrt(np.mean(misses**2)) < 1.3 and np.abs(misses).max() < 6
    for end, level in zip(posterior.band(0.8), (0.1, 0.9), strict=True):
        assert shares.cdf(0.5 * end).mean() == pytest.approx(level, abs=0.01)


@pytest.mark.parametrize(
    ("field", "cuts"), [("L", []), ("L", [CUT]), ("P", []), ("sqrtP", [])], ids=str
)
def test_on_a_circle_one_point_has_the_evidence_of_a_flat_density(field, cuts):
    step = large(field, 1, {"x": [6], "y": [4]}, cuts=cuts).solve()
    posterior = Posterior(step, 100, precision=0.012, seconds=100)
    assert posterior.log_evidence == pytest.approx(-np.log(12), abs=ERRORS * 0.06)


@pytest.mark.parametrize("cuts", [[], [CUT]], ids=["single precision", "banded root"])
def test_the_field_g_against_draws_from_its_prior(cuts):
    scenario = large("g", 0.5, {"x": [6, 6, 6.5], "y": [4, 4.5, 9]}, cuts=cuts)
    step = scenario.solve()
    target = Target(step)
    assert isinstance(target._root, BandRoot) if cuts else target.dtype == np.float32
    precision = dense.inverse_covariance(scenario)
    if cuts:
        slope = np.diff(np.eye(ROWS), axis=0)[12] / 0.5
        precision -= 0.5 * 0.25 * np.kron(np.outer(slope, slope), np.eye(COLUMNS))
    # The points lie in these two rows, so the others can be integrated out.
    rows = slice(12 * COLUMNS, 14 * COLUMNS)
    marginal = np.linalg.inv(np.linalg.inv(precision)[rows, rows])
    fields = gaussian(np.random.default_rng(0), 100_000, marginal).reshape(-1, 2, COLUMNS)
    density = tiny.normalised(scenario, fields)
    logs = np.tensordot(np.log(density), dense.counts(scenario)[12:14], axes=2)
    posterior = Posterior(step, 400, precision=0.012, seconds=100)
    tiny.Reference(scenario, logs, density).check(posterior, 400, 0.012, rows=slice(12, 14))

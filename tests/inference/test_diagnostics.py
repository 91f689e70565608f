"""Effective draws and R-hat, against the theory of autoregressive chains."""

import numpy as np
import pytest
from scipy.signal import lfilter

from bftcore.inference.sampling.diagnostics import diagnose


def autoregressive(correlation, draws=8000):
    """[draw, chain, 1], of unit variance."""
    white = np.random.default_rng(0).standard_normal((draws + 200, 8, 1))
    return lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], white, axis=0)[200:]


@pytest.mark.parametrize("correlation", [0, 0.5, 0.8])
def test_effective_draws(correlation):
    effective, r_hat = diagnose(autoregressive(correlation))
    assert effective == pytest.approx(64_000 * (1 - correlation) / (1 + correlation), rel=0.15)
    assert r_hat == pytest.approx(1, abs=0.005)


def test_the_worst_quantity_counts_whatever_its_scale():
    slow = autoregressive(0.8)
    together = np.concatenate([autoregressive(0), np.exp(5 * slow), 0 * slow], axis=2)
    assert diagnose(together) == pytest.approx(diagnose(slow))


@pytest.mark.parametrize("axis", [0, 1], ids=["chains drift", "chains lie apart"])
def test_r_hat_is_the_ratio_of_the_whole_spread_to_that_within_half_a_chain(axis):
    values = autoregressive(0)
    np.split(values, 2, axis)[0][:] += 1
    effective, r_hat = diagnose(values)
    assert r_hat == pytest.approx(np.sqrt(1 + 0.25 * 16 / 15), abs=0.02)
    assert effective < 100

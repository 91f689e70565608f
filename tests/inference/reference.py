"""Posteriors by plain importance sampling, written from the model's definition alone."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import logsumexp, softmax

from bftcore import Scenario

# Standard errors. A test compares many figures, so four would fail by chance now and then.
ERRORS = 5


@dataclass
class Reference:
    """Draws with `log_prior` as their weights under the prior, up to a constant.

    Each draw has a `density` [draw, x, y], and `others` by the names that `Posterior.chains` uses.
    """

    scenario: Scenario
    log_likelihood: np.ndarray
    density: np.ndarray
    log_prior: np.ndarray | float = 0.0
    others: dict = field(default_factory=dict)

    def __post_init__(self):
        log_prior = self.log_prior + np.zeros(len(self.density))
        self.weights = softmax(log_prior + self.log_likelihood)
        self.log_evidence = logsumexp(log_prior + self.log_likelihood) - logsumexp(log_prior)
        self.log_evidence_error = np.linalg.norm(self.weights - softmax(log_prior))
        self.effective = 1 / np.sum(self.weights**2)

    def mean(self, values):
        return np.tensordot(self.weights, values, axes=1)

    def deviation(self, values):
        return np.sqrt(self.mean((values - self.mean(values)) ** 2))

    def check(self, posterior, count, precision, rows=slice(None)):
        """The tolerances follow from what was asked for, so a vague answer cannot pass.

        `rows` are the posterior's nodes of x that the reference has.
        """
        assert self.effective > count, "the reference is too vague"
        assert posterior.effective_draws > 0.9 * count
        assert posterior.log_evidence_error <= 5 * precision
        error = np.hypot(5 * precision, self.log_evidence_error)
        assert abs(posterior.log_evidence - self.log_evidence) < ERRORS * error, "evidence"
        unit = np.sqrt(1 / count + 1 / self.effective)
        self._check_mean("predictive", posterior.predictive[rows], self.density, unit)
        for end, level in zip(posterior.band(0.8), (0.1, 0.9), strict=True):
            misses = np.abs(self.mean(self.density < end[rows]) - level) / (0.3 * unit)
            # Chains are worth fewer draws in the tails than in the bulk.
            assert misses.max() < 1.4 * ERRORS, f"the band's end at {level}"
        for name, values in self.others.items():
            drawn = posterior.values[name].reshape(-1, *values.shape[1:])
            if name == "weights":
                # The numbering of clusters is a convention.
                drawn, values = np.sort(drawn), np.sort(values)
            self._check_mean(name, drawn.mean(axis=0), values, 1.4 * unit)
            centre = self.mean(values)
            spread = np.abs(drawn - centre).mean(axis=0)
            self._check_mean(f"spread of {name}", spread, np.abs(values - centre), 1.4 * unit)

    def _check_mean(self, name, found, values, unit):
        misses = np.abs(found - self.mean(values)) / (unit * self.deviation(values))
        assert misses.max() < ERRORS, name


def gaussian(rng, count, precision, centre=0.0):
    """[draw, node]. The `precision` may be one for each draw."""
    root = np.linalg.cholesky(np.linalg.inv(precision))
    white = rng.standard_normal((count, root.shape[-1]))
    return centre + (white @ root.T if root.ndim == 2 else np.vecdot(root, white[:, None]))


def flat(rng, count, size, width):
    """Wide draws [draw, size], and the logarithms of the weights that make their measure flat."""
    white = rng.standard_normal((count, size))
    return width * white, np.vecdot(white, white) / 2


def cost(precision, offsets):
    offsets = offsets.reshape(len(offsets), -1)
    return np.vecdot(offsets @ precision, offsets) / 2

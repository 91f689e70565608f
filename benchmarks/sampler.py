"""Posterior draws by a plain Markov chain, which shares no code with the library's sampler."""

import numpy as np
from scipy.special import logsumexp

from bftcore import Scenario
from bftcore.arrays import Array


class Reference:
    """The field g under a proper Gaussian prior about zero, written without the solvers."""

    def __init__(self, scenario: Scenario) -> None:
        problem = scenario.problem()
        self.mesh, self.counts = scenario.mesh, problem.likelihood.counts
        precision = problem.prior.at(np.zeros(self.mesh.shape)).operator.matrix.toarray()
        self._root = np.linalg.cholesky(np.linalg.inv(precision))

    def prior_draws(self, count: int, rng: np.random.Generator) -> Array:
        white = rng.standard_normal((count, len(self._root)))
        return (white @ self._root.T).reshape(count, *self.mesh.shape)

    def log_density(self, fields: Array) -> Array:
        return np.asarray(
            fields - logsumexp(fields, -1, keepdims=True) - np.log(self.mesh.y.spacing)
        )

    def log_likelihood(self, fields: Array) -> Array:
        return np.tensordot(self.log_density(fields), self.counts, axes=2)

    def densities(self, chains: int, sweeps: int, rng: np.random.Generator) -> Array:
        """Crank–Nicolson proposals, which keep the prior. The first half is thrown away."""
        fields, kept, stride = self.prior_draws(chains, rng), [], 0.25
        logs = self.log_likelihood(fields)
        for sweep in range(sweeps):
            proposed = np.sqrt(1 - stride**2) * fields + stride * self.prior_draws(chains, rng)
            proposed_logs = self.log_likelihood(proposed)
            taken = np.log(rng.random(chains)) < proposed_logs - logs
            fields[taken], logs[taken] = proposed[taken], proposed_logs[taken]
            if sweep >= sweeps // 2 and sweep % 50 == 0:
                kept.append(np.exp(self.log_density(fields)))
        return np.concatenate(kept)

"""The posterior of a Markov chain along x, given an energy for each state at each node."""

import numpy as np

from ..arrays import Array, softmax


class Chain:
    """`first` and `moves` are logarithms of probabilities. `shares` is [x, state].

    The `energies` may also be [x, k, state], for several chains at once.
    """

    def __init__(self, energies: Array, first: Array, moves: Array) -> None:
        # For each state at x, ln of the sum over all that can follow.
        ahead = -energies[-1]
        self._steps = np.empty((*energies[1:].shape, len(moves)))
        for x in reversed(range(len(self._steps))):
            self._steps[x], totals = softmax(moves + ahead[..., None, :])
            ahead = totals[..., 0] - energies[x]
        self.shares = np.empty_like(energies)
        self.shares[0], total = softmax(first + ahead)
        self.energy = -total[..., 0]
        for x, step in enumerate(self._steps):
            self.shares[x + 1] = (self.shares[x][..., None, :] @ step)[..., 0, :]

    def covariances(self, values: Array) -> Array:
        """[x, state]: the covariance of being in that state at x with Σ_x values[x, state at x]."""
        values = values - np.vecdot(values, self.shares)[:, None]
        behind, ahead = self.shares * values, np.zeros_like(values)
        for x, step in enumerate(self._steps):
            behind[x + 1] += behind[x] @ step
        for x in reversed(range(len(self._steps))):
            ahead[x] = self._steps[x] @ (values[x + 1] + ahead[x + 1])
        return behind + self.shares * ahead

"""Two or three additive centres with Gaussian noise, for a y that has several modes.

No single centre can follow modes that move apart. Each row's share in each branch is found by
expectation-maximisation, from the residuals that the row has when it is left out.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import special

from ...arrays import Array
from ..members.placed import Bells
from .additive import AdditiveBasis, LeastSquares, dependence
from .classes import AdditiveShares
from .folds import FEW_ROWS, folds

_ROWS, _ROWS_FOR_STARTS, _ROWS_PER_BRANCH = 3000, 600, 25
_MOST_FEATURES = 16


class _Mixture:
    def __init__(self, basis: AdditiveBasis, shares: Array) -> None:
        """`shares` is [row, branch]."""
        self.shares, self.gate = shares, shares.mean(axis=0)
        # Branches that bent at once could swap where they cross.
        self.regressions = [LeastSquares(basis, 1e5) for _ in shares.T]
        self.noise, self.score = np.full(len(self.gate), 0.1), -np.inf

    def expect(self, y: Array, centres: Array, variances: Array, weights: Array) -> None:
        logs = np.log(self.gate + 1e-9) - ((y[:, None] - centres) ** 2 / variances) / 2
        logs -= np.log(2 * np.pi * variances) / 2
        self.score = float(weights @ special.logsumexp(logs, axis=1))
        self.shares = special.softmax(logs, axis=1)

    def improve(self, design: Array, y: Array, weights: Array, steps: int) -> None:
        for _ in range(steps):
            own, fits = weights[:, None] * self.shares + 1e-9, []
            for regression, precision in zip(self.regressions, (own / self.noise).T, strict=True):
                regression.fit(design, y, precision)
                fits.append(regression.left_out(design, y, precision))
            self.centres, doubts = np.transpose(fits, (1, 2, 0))
            squares = (y[:, None] - self.centres) ** 2 * self.noise / (self.noise + doubts)
            self.noise = np.sum(own * squares, axis=0) / own.sum(axis=0) + 1e-6
            self.variances = self.noise + doubts
            if self.gate.ndim == 1:
                self.gate = own.sum(axis=0) / own.sum()
            self.expect(y, self.centres, self.variances, weights)


def _starts(features: Array, residuals: Array) -> Iterator[Array]:
    """Branches above one another, or crossing along a feature on which the scatter depends."""
    sides = [residuals > 0]
    for j in np.argsort([-dependence(each, np.abs(residuals)) for each in features.T])[:2]:
        # Branches cross where they are nearest to each other.
        parts = np.array_split(np.argsort(features[:, j]), 9)
        nearest = min(parts, key=lambda part: np.abs(residuals[part]).mean())
        sides.append((residuals > 0) == (features[:, j] > features[nearest, j].mean()))
    for side in sides:
        yield 0.02 + 0.96 * np.eye(2)[side.astype(int)]
    if len(residuals) >= 4 * _ROWS_PER_BRANCH:
        yield 0.02 + 0.94 * np.eye(3)[np.digitize(residuals, np.quantile(residuals, [0.33, 0.67]))]


class Branches:
    """Gives [3, row, branch]: the probabilities, the centres and the standard deviations.

    `held_out` is the same for the rows that were fitted.
    """

    def __init__(
        self,
        chosen: np.ndarray,
        basis: AdditiveBasis,
        mixture: _Mixture,
        design: Array,
        y: Array,
        weights: Array,
    ) -> None:
        """Carries a mixture that was begun on some of the rows to all of them."""
        self._chosen, self._basis = chosen, basis
        centres = np.column_stack([design @ each.coefficients for each in mixture.regressions])
        mixture.expect(y, centres, mixture.noise, weights)
        for _ in range(2):
            self._gate = AdditiveShares(basis, design, mixture.shares, weights)
            mixture.gate = self._gate.left_out
            mixture.improve(design, y, weights, 4)
        self._regressions, self._noise = mixture.regressions, mixture.noise
        self.held_out = np.array([mixture.gate, mixture.centres, np.sqrt(mixture.variances)])

    def __call__(self, features: Array) -> Array:
        design = self._basis(features := features[:, self._chosen])
        centres = np.column_stack([design @ each.coefficients for each in self._regressions])
        doubts = np.column_stack([each.variance(design) for each in self._regressions])
        return np.array([self._gate(features), centres, np.sqrt(self._noise + doubts)])

    def left_out(self, features: Array) -> Array:
        """For all the rows that were given, of which only the first were fitted."""
        return np.hstack([self.held_out, self(features[self.held_out.shape[1] :])])


def find_branches(
    features: Array,
    groups: np.ndarray,
    y: Array,
    weights: Array,
    residuals: Array,
    rival: Array,
    checkpoint: Callable[[], None],
) -> Branches | None:
    """None unless they can stand beside the `rival`'s left-out log-densities.

    `residuals` are those from a single additive centre.
    """
    if len(y) < 2 * _ROWS_PER_BRANCH:
        return None
    features, y, weights, residuals, rival = (
        each[:_ROWS] for each in (features, y, weights, residuals, rival)
    )
    sizes = [dependence(each, y) + 3 * dependence(each, np.abs(residuals)) for each in features.T]
    chosen = np.sort(np.argsort(sizes)[-_MOST_FEATURES:])
    basis = AdditiveBasis(features[:, chosen], np.unique(groups[chosen], return_inverse=True)[1], y)
    design, few = basis(features[:, chosen]), slice(_ROWS_FOR_STARTS)

    starts = list(_starts(features[few, chosen], residuals[few]))
    mixtures = [_Mixture(basis, shares) for shares in starts]
    leading = list(range(len(starts)))
    for steps, kept in ((6, 2), (10, 1)):
        for number in leading:
            checkpoint()
            mixtures[number].improve(design[few], y[few], weights[few], steps)
        # A third branch must earn its place.
        leading = sorted(leading, key=lambda k: 12 * len(mixtures[k].noise) - mixtures[k].score)[
            :kept
        ]
    best, start = mixtures[leading[0]], starts[leading[0]]
    if best.score < weights[few] @ (rival[few] - 0.4):
        return None
    found = Branches(chosen, basis, best, design, y, weights)
    if best.score < weights @ rival + 4 * len(best.noise):
        return None
    if len(y) > FEW_ROWS:
        return found
    # Few rows can be split into branches by chance, so each is judged by a fit that never saw it.
    for taught, held in folds(len(y)):
        checkpoint()
        rows, again = np.flatnonzero(taught[few]), _Mixture(basis, start[taught[few]])
        again.improve(design[rows], y[rows], weights[rows], 14)
        again_found = Branches(chosen, basis, again, design[taught], y[taught], weights[taught])
        found.held_out[:, held] = again_found(features[held])
    logs = Bells(found.held_out).log_density(np.arange(len(y), dtype=float), y)
    return found if weights @ (np.logaddexp(logs, rival) - np.log(2) - rival) > 6 else None

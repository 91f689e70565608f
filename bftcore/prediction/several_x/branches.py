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

_ROWS = 3000
_ROWS_FOR_STARTS = 600
_ROWS_PER_BRANCH = 25
_MOST_FEATURES = 16
# In choosing features, a dependence of the scatter counts this many times that of y.
_SCATTER_WEIGHT = 3

# Crossings are sought along this many features, each cut into this many parts.
_CROSSING_FEATURES = 2
_CROSSING_PARTS = 9
_FEWEST_ROWS_FOR_THREE = 4 * _ROWS_PER_BRANCH
_THIRDS = (0.33, 0.67)
# At the start a row has a small share in every branch, and the rest in its own.
_START_SHARE = 0.02
_REST_OF_TWO = 0.96
_REST_OF_THREE = 0.94
# Branches that bent at once could swap where they cross.
_START_STIFFNESS = 1e5
# Variances of the noise.
_START_NOISE = 0.1
_LEAST_NOISE = 1e-6
_LEAST_SHARE = 1e-9

# The starts compete in heats: the steps that each takes, and how many go on.
_HEATS = ((6, 2), (10, 1))
_GATE_ROUNDS = 2
_STEPS_PER_GATE = 4
_STEPS_IN_FOLD = 14

# In left-out log-likelihood: the price of a branch among the starts, and against the rival.
_PRICE_AMONG_STARTS = 12
_PRICE_AGAINST_RIVAL = 4
# How far the best start may lag behind the rival, for each row.
_MOST_LAG = 0.4
# With few rows, what an even mixture with the rival must gain over the rival alone.
_LEAST_GAIN = 6


class _Mixture:
    def __init__(self, basis: AdditiveBasis, shares: Array) -> None:
        """`shares` is [row, branch]."""
        self.shares = shares
        self.gate = shares.mean(axis=0)
        self.regressions = [LeastSquares(basis, _START_STIFFNESS) for _ in shares.T]
        self.noise = np.full(len(self.gate), _START_NOISE)
        self.score = -np.inf

    def expect(self, y: Array, centres: Array, variances: Array, weights: Array) -> None:
        logs = np.log(self.gate + _LEAST_SHARE) - ((y[:, None] - centres) ** 2 / variances) / 2
        logs -= np.log(2 * np.pi * variances) / 2
        self.score = float(weights @ special.logsumexp(logs, axis=1))
        self.shares = special.softmax(logs, axis=1)

    def improve(self, design: Array, y: Array, weights: Array, steps: int) -> None:
        for _ in range(steps):
            own = weights[:, None] * self.shares + _LEAST_SHARE
            fits = []
            for regression, precision in zip(self.regressions, (own / self.noise).T, strict=True):
                regression.fit(design, y, precision)
                fits.append(regression.left_out(design, y, precision))
            self.centres, doubts = np.transpose(fits, (1, 2, 0))
            squares = (y[:, None] - self.centres) ** 2 * self.noise / (self.noise + doubts)
            self.noise = np.sum(own * squares, axis=0) / own.sum(axis=0) + _LEAST_NOISE
            self.variances = self.noise + doubts
            if self.gate.ndim == 1:
                self.gate = own.sum(axis=0) / own.sum()
            self.expect(y, self.centres, self.variances, weights)


def _starts(features: Array, residuals: Array) -> Iterator[Array]:
    """Branches above one another, or crossing along a feature on which the scatter depends."""
    sides = [residuals > 0]
    ranked = np.argsort([-dependence(each, np.abs(residuals)) for each in features.T])
    for j in ranked[:_CROSSING_FEATURES]:
        # Branches cross where they are nearest to each other.
        parts = np.array_split(np.argsort(features[:, j]), _CROSSING_PARTS)
        nearest = min(parts, key=lambda part: np.abs(residuals[part]).mean())
        sides.append((residuals > 0) == (features[:, j] > features[nearest, j].mean()))
    for side in sides:
        yield _START_SHARE + _REST_OF_TWO * np.eye(2)[side.astype(int)]
    if len(residuals) >= _FEWEST_ROWS_FOR_THREE:
        third = np.digitize(residuals, np.quantile(residuals, _THIRDS))
        yield _START_SHARE + _REST_OF_THREE * np.eye(3)[third]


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
        self._chosen = chosen
        self._basis = basis
        centres = np.column_stack([design @ each.coefficients for each in mixture.regressions])
        mixture.expect(y, centres, mixture.noise, weights)
        for _ in range(_GATE_ROUNDS):
            self._gate = AdditiveShares(basis, design, mixture.shares, weights)
            mixture.gate = self._gate.left_out
            mixture.improve(design, y, weights, _STEPS_PER_GATE)
        self._regressions = mixture.regressions
        self._noise = mixture.noise
        self.held_out = np.array([mixture.gate, mixture.centres, np.sqrt(mixture.variances)])

    def __call__(self, features: Array) -> Array:
        features = features[:, self._chosen]
        design = self._basis(features)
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
    sizes = [
        dependence(each, y) + _SCATTER_WEIGHT * dependence(each, np.abs(residuals))
        for each in features.T
    ]
    chosen = np.sort(np.argsort(sizes)[-_MOST_FEATURES:])
    renumbered = np.unique(groups[chosen], return_inverse=True)[1]
    basis = AdditiveBasis(features[:, chosen], renumbered, y)
    design = basis(features[:, chosen])
    few = slice(_ROWS_FOR_STARTS)

    starts = list(_starts(features[few, chosen], residuals[few]))
    mixtures = [_Mixture(basis, shares) for shares in starts]
    leading = list(range(len(starts)))
    for steps, kept in _HEATS:
        for number in leading:
            checkpoint()
            mixtures[number].improve(design[few], y[few], weights[few], steps)
        # A third branch must earn its place.
        leading.sort(key=lambda k: _PRICE_AMONG_STARTS * len(mixtures[k].noise) - mixtures[k].score)
        leading = leading[:kept]
    best = mixtures[leading[0]]
    start = starts[leading[0]]
    if best.score < weights[few] @ (rival[few] - _MOST_LAG):
        return None
    found = Branches(chosen, basis, best, design, y, weights)
    if best.score < weights @ rival + _PRICE_AGAINST_RIVAL * len(best.noise):
        return None
    if len(y) > FEW_ROWS:
        return found
    # Few rows can be split into branches by chance, so each is judged by a fit that never saw it.
    for taught, held in folds(len(y)):
        checkpoint()
        rows = np.flatnonzero(taught[few])
        again = _Mixture(basis, start[taught[few]])
        again.improve(design[rows], y[rows], weights[rows], _STEPS_IN_FOLD)
        again_found = Branches(chosen, basis, again, design[taught], y[taught], weights[taught])
        found.held_out[:, held] = again_found(features[held])
    logs = Bells(found.held_out).log_density(np.arange(len(y), dtype=float), y)
    gain = weights @ (np.logaddexp(logs, rival) - np.log(2) - rival)
    return found if gain > _LEAST_GAIN else None

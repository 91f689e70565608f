"""Gaussian regression in closed form, under one Gaussian prior or a mixture of them.

An inverse temperature β multiplies the data term and each component's energy alike.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, ndtri

from ..arrays import Array, dot, softmax
from ..errors import InputError
from ..likelihoods import Clusters, Regression
from ..likelihoods.losses import SquaredLoss
from ..problem import Problem
from .decisions import check_level
from .evidence import laplace_evidence
from .laplace import laplace_at

_ITERATIONS = 500


@dataclass(frozen=True)
class Stationary:
    """A solution of the reduced equation: the coefficients a_j, and whether it is a minimum."""

    coefficients: Array
    stable: bool


class ExactRegression:
    """The posterior of Gaussian regression in closed form, under one template or a mixture.

    Args:
        problem: A `Regression` with Gaussian noise, under a Gaussian prior or a mixture of them.

    Attributes:
        components: The solutions t̄_j under each template alone, [template, x].
        probabilities: The templates' posterior probabilities b_j.
        log_evidence: ln p(y of the points | their x).

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=-4, stop=4, points=9))
    >>> data = Regression(mesh, x=[0], y=[0.2], noise=1)
    >>> priors = [Gaussian(mass(data.domain), np.array([[t]])) for t in (-1.0, 1.0)]
    >>> exact = ExactRegression(Problem(data, priors[1]))
    >>> exact.mean.round(2).tolist(), exact.predictive_variance.round(2).tolist()
    ([0.6], [1.5])
    >>> [round(end.item(), 2) for end in exact.band(0.9)]
    [-0.56, 1.76]
    >>> both = ExactRegression(Problem(data, Mixture(priors)))
    >>> both.exact_coefficients().round(2).tolist(), round(both.splitting_beta, 2)
    ([0.45, 0.55], 2.0)
    >>> [each.stable for each in both.stationary(beta=20)], both.low_temperature_limits()
    ([True, False, True], [1, 0])
    >>> both.high_temperature_limit().round(2).tolist(), len(both.bifurcation(np.array([1, 20])))
    ([0.1], 3)
    """

    def __init__(self, problem: Problem) -> None:
        likelihood = problem.likelihood
        gaussian = isinstance(likelihood, Regression) and isinstance(likelihood.loss, SquaredLoss)
        if not gaussian or isinstance(likelihood, Clusters):
            raise InputError("the closed forms are for regression with the Gaussian loss")
        assert isinstance(likelihood, Regression)
        belief = problem.prior.at(np.zeros(problem.domain.shape))
        if problem.space or belief.corrections or belief.all_learnt():
            raise InputError("the closed forms need a Gaussian prior or mixture, on the whole mesh")
        found, self._likelihood = laplace_evidence(problem), likelihood
        self.log_evidence, self.probabilities = found.log, np.array(found.probabilities)
        self._points = [step.problem.at(step.field) for step in found.solutions]
        self.components = np.array([likelihood.curves_of(p.field)[0] for p in self._points])
        offsets = np.array([point.problem.prior.offset for point in self._points])
        self._log_weights = np.array([w for w, _ in problem.prior.alternatives()]) - offsets
        # The paper's V_j, up to a common constant.
        self._energies = np.array([point.energy for point in self._points]) - offsets

    @property
    def mean(self) -> Array:
        """The posterior mean of h at the nodes, Σ b_j t̄_j."""
        return self.probabilities @ self.components

    @cached_property
    def covariance(self) -> Array:
        """The posterior covariance of h between the nodes."""
        eye, apart = np.eye(len(self.mean))[:, :, None], self.components - self.mean
        within = np.array([laplace_at(point).solve(eye)[:, :, 0] for point in self._points])
        within = self._likelihood.mesh.y.scale**2 * np.tensordot(self.probabilities, within, 1)
        return within + apart.T * self.probabilities @ apart

    @property
    def predictive_variance(self) -> Array:
        """The variance of a new y at each node."""
        return self.covariance.diagonal() + self._likelihood.loss.noise**2

    def band(self, level: float = 0.9) -> tuple[Array, Array]:
        """The lower and upper ends, [x], between which h lies with the chance `level`.

        For a mixture they are those of a Gaussian with the same mean and variance.
        """
        check_level(level)
        reach = ndtri((1 + level) / 2) * np.sqrt(self.covariance.diagonal())
        return self.mean - reach, self.mean + reach

    def high_temperature_limit(self) -> Array:
        """h as β → 0, where OR acts as AND with the weights a_j⁰ ∝ w_j √det K_j."""
        shares = softmax(self._log_weights)[0]
        hessians = np.array([a * self._hessian(j) for j, a in enumerate(shares)])
        pulls = np.einsum("jab,jb->a", hessians, self.components)
        return np.linalg.lstsq(hessians.sum(axis=0), pulls)[0]

    def low_temperature_limits(self) -> list[int]:
        """The components whose t̄_j is a minimum as β → ∞, from the lowest up."""
        priors = [point.problem.prior for point in self._points]
        return [
            j
            for j in np.argsort(self._energies).tolist()
            if j == np.argmin([p.at(self._points[j].field).energy - p.offset for p in priors])
        ]

    def _hessian(self, j: int) -> Array:
        point = self._points[j]
        return point.belief.operator.matrix.toarray() + point.dense(False)

    @property
    def has_equal_covariances(self) -> bool:
        """Whether every template has the same K, as `stationary` and `bifurcation` need."""
        first, probe = self._points[0], np.cos(np.arange(len(self.mean)) ** 2.0)[:, None]
        images = (point.belief.operator(probe) for point in self._points)
        return all(np.array_equal(image, first.belief.operator(probe)) for image in images)

    @cached_property
    def _overlaps(self) -> Array:
        """(t̄_k − t̄_1, (K_D + K)(t̄_l − t̄_1)), from which the paper's B_j follow."""
        if not self.has_equal_covariances:
            raise InputError("the reduced equation needs the same K for every template")
        first = self._points[0]
        apart = [point.field - first.field for point in self._points]
        return np.array([[dot(a, image) for a in apart] for image in map(first.hessian, apart)])

    def exact_coefficients(self, beta: float = 1.0) -> Array:
        """The b_j at the inverse temperature `beta`, where 1 is the problem's own."""
        return softmax(self._log_probabilities + (1 - beta) * self._energies)[0]

    @cached_property
    def _log_probabilities(self) -> Array:
        log_dets = np.array([laplace_at(point).log_det for point in self._points])
        return self._log_weights - self._energies - log_dets / 2

    def stationary(self, beta: float = 1.0) -> list[Stationary]:
        """The solutions of a_j ∝ w_j exp(−β(½ a B_j a + V_j)), for equal K. h is Σ a_j t̄_j.

        Args:
            beta: The inverse temperature β, where 1 is the problem's own.

        Returns:
            For two templates, all solutions; for more, the minima that are reached from each.
        """
        overlaps = beta * self._overlaps
        bias = self._log_weights - beta * self._energies - overlaps.diagonal() / 2
        if len(bias) == 2 and np.isfinite(bias).all():
            return _roots_for_two_templates(float(overlaps[1, 1]), float(bias[1] - bias[0]))
        shares = np.eye(len(bias))
        for _ in range(_ITERATIONS):
            shares, before = softmax(bias + shares @ overlaps)[0], shares
            if np.abs(shares - before).max() < 1e-12:
                break
        _, distinct = np.unique(shares.round(3), axis=0, return_index=True)
        return [Stationary(shares[j], True) for j in distinct]

    @property
    def splitting_beta(self) -> float:
        """4/b, for the two templates that lie furthest apart. Below it there is one minimum."""
        overlaps = self._overlaps
        furthest = float((overlaps.diagonal() + overlaps.diagonal()[:, None] - 2 * overlaps).max())
        return 4 / furthest if furthest > 0 else np.inf

    def bifurcation(self, betas: Array) -> list[tuple[bool, Array]]:
        """The branches of the coefficient a_1 over the rising inverse temperatures `betas`.

        Returns:
            For each branch, whether it is stable, and an array with rows of β and a_1.
        """
        branches: list[tuple[bool, list[tuple[float, float]]]] = []
        for beta in betas.tolist():
            found = [(each.stable, float(each.coefficients[0])) for each in self.stationary(beta)]
            for stable, rows in branches:
                if alike := [each for each in found if each[0] == stable]:
                    found.remove(nearest := min(alike, key=lambda each: abs(each[1] - rows[-1][1])))
                    rows.append((beta, nearest[1]))
            branches += [(stable, [(beta, share)]) for stable, share in found]
        return [(stable, np.array(rows)) for stable, rows in branches]


def _roots_for_two_templates(coupling: float, bias: float) -> list[Stationary]:
    """The roots of u = bias + coupling · a₂, for a₂ = 1/(1 + e^−u), between the turning points."""

    def excess(u: float) -> float:
        return u - bias - coupling * float(expit(u))

    ends = [bias - 1, bias + coupling + 1]
    if coupling > 4:
        turn = 2 * float(np.arccosh(coupling**0.5 / 2))
        ends[1:1] = [u for u in (-turn, turn) if ends[0] < u < ends[1]]
    found = [
        (brentq(excess, low, high), excess(low) < 0)
        for low, high in pairwise(ends)
        if excess(low) * excess(high) < 0
    ]
    return [Stationary(expit([-u, u]), rising) for u, rising in reversed(found)]

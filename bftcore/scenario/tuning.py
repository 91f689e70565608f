"""Choosing λ. Minimising the energy over it runs off to 0 or ∞, so the field is integrated out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from ..arrays import Array, own_generator
from ..errors import InputError
from ..evidence import Evidence, evidence
from ..laplace import NoMinimumError
from ..likelihoods import FIELDS
from ..operators import smoothness
from ..problem import Problem
from ..solvers import Solver
from ..solvers.step import log_loss
from . import build

if TYPE_CHECKING:
    from .scenario import Scenario

Checkpoint = Callable[[], None]
_SOLVER = Solver(tolerance=1e-7, max_steps=200)
_DECADES = 16
# The search stops once ln evidence has fallen this far below its best.
_CLEAR_DROP = 5.0
# Finite, as the optimisers subtract scores.
_LOWEST_SCORE = -1e30


class Folds:
    """The training points, dealt at random into folds."""

    def __init__(self, scenario: Scenario, count: int = 5) -> None:
        data, mesh = scenario.data, scenario.mesh
        train = np.flatnonzero(scenario.training)
        if not 2 <= count <= min(len(train), 100):
            raise InputError(
                f"cross-validation takes 2 to 100 folds and a point for each, not {count} folds "
                f"of {len(train)} points"
            )
        folds = np.array_split(own_generator().permutation(train), count)
        self.counts = [mesh.counts(data.x[fold], data.y[fold]) for fold in folds]
        self._starts: list[Array | None] = [None] * count

    def error(self, scenario: Scenario, checkpoint: Checkpoint = lambda: None) -> float:
        whole, total = scenario.problem(), 0.0
        likelihood, mesh = whole.likelihood, scenario.mesh
        points = float(likelihood.counts.sum())
        for k, held in enumerate(self.counts):
            rest = np.sum(self.counts[:k] + self.counts[k + 1 :], axis=0)
            problem = Problem(build.likelihood(scenario, rest), whole.prior)
            start = (
                build.start(scenario, problem, None, checkpoint)
                if self._starts[k] is None
                else self._starts[k]
            )
            logs = self._starts[k] = _SOLVER.solve(problem, start, checkpoint).log_density
            if not scenario.has_evidence:
                # One point where P = 0 must not decide: blend in one point's worth of uniform.
                uniform = -np.log((points + 1) * mesh.y.points * mesh.y.spacing)
                logs = np.logaddexp(logs + np.log(points / (points + 1)), uniform)
            total += (log_loss(logs, held) or 0.0) * float(held.sum())
        return total / points


class _Score:
    """ln evidence; for a field that has none, the cross-validated log-likelihood."""

    def __init__(self, scenario: Scenario, checkpoint: Checkpoint) -> None:
        self._scenario, self._checkpoint = scenario, checkpoint
        self._points = _training_points(scenario)
        self._folds = (
            None if scenario.has_evidence else Folds(scenario, max(2, min(5, self._points)))
        )
        self._last: Evidence | None = None

    def __call__(self, decade: float, x_decade: float | None = None) -> float:
        scenario = self._scenario.edit(_weights(decade, x_decade))
        if self._folds:
            return -self._points * self._folds.error(scenario, self._checkpoint)
        try:
            self._last = evidence(scenario.problem(), self._last, self._checkpoint)
        except NoMinimumError:
            return _LOWEST_SCORE
        return self._last.log


def _weights(decade: float, x_decade: float | None = None) -> dict[str, float]:
    changes = {"prior.strength": 10.0**decade}
    if x_decade is not None:
        changes["prior.smoothness.x"] = 10.0**x_decade
    return changes


def _training_points(scenario: Scenario) -> int:
    return int(scenario.training.sum())


def _top_decade(scenario: Scenario) -> int:
    """log₁₀ of a λ at which the points can hardly move even K's softest mode."""
    settings = scenario.prior.smoothness
    values = smoothness(scenario.mesh, settings.orders, settings.x, settings.y).spectrum.values
    if not (points := _training_points(scenario)):
        raise InputError("λ cannot be chosen without points")
    if not values.any():
        raise InputError("λ cannot be chosen, as all the prior's weights are 0")
    # The first column holds the modes that are constant in y, which normalising removes.
    softest = values[:, 1:][values[:, 1:] > 0].min()
    # A field that is a power of P is smaller than a logarithm by about the length of the y axis.
    y = scenario.mesh.y
    size = 1.0 if FIELDS[scenario.model.field].make.has_laplace else (y.points * y.step) ** 2
    return int(np.ceil(np.log10(100 * max(size, 1) * points / values.size / softest)))


def best_strength(scenario: Scenario, checkpoint: Checkpoint = lambda: None) -> float:
    """Step down from a λ that is surely too large, a decade at a time, and refine the best."""
    top, scores = _top_decade(scenario), {}
    score = _Score(scenario, checkpoint)
    for decade in range(top, top - _DECADES, -1):
        scores[decade] = score(decade)
        best = max(scores, key=scores.__getitem__)
        if decade < best - 1 and scores[decade] < scores[best] - _CLEAR_DROP:
            break
    found = minimize_scalar(
        lambda decade: -score(decade),
        bounds=(best - 1, min(best + 1, top)),
        method="bounded",
        options={"xatol": 0.02},
    )
    return float(f"{10.0 ** (found.x if -found.fun > scores[best] else best):.3g}")


def best_weights(scenario: Scenario, checkpoint: Checkpoint) -> dict[str, float]:
    """Relevance determination: λ and λ_x together. A large λ_x says that y does not depend on x."""
    settings = scenario.prior.smoothness
    if scenario.mesh.x.points == 1 or not (settings.x and settings.y):
        raise InputError("separate weights need several x nodes, and λ_x and λ_y above 0")
    start = np.log10([best_strength(scenario, checkpoint), settings.x])
    score = _Score(scenario, checkpoint)
    found = minimize(
        lambda decades: -score(*decades),
        start,
        method="Nelder-Mead",
        bounds=[(decade - 6, decade + 6) for decade in start],
        options={
            "initial_simplex": start + np.array([[0, 0], [-0.7, 0], [-0.5, 1]]),
            "xatol": 0.1,
            "fatol": 0.05,
            "maxfev": 60,
        },
    )
    return {path: float(f"{value:.3g}") for path, value in _weights(*found.x).items()}


@dataclass(frozen=True)
class Trial:
    """One λ of a sweep. A field without Laplace's approximation has no evidence."""

    strength: float
    log_evidence: float | None
    train_error: float | None
    validation_error: float
    test_error: float | None


def sweep(scenario: Scenario, strengths: Array, checkpoint: Checkpoint) -> Iterator[Trial]:
    folds, found, step = Folds(scenario), None, None
    for strength in strengths.tolist():
        trial = scenario.edit({"prior.strength": strength})
        problem = trial.problem()
        try:
            found = evidence(problem, found, checkpoint) if trial.has_evidence else None
        except NoMinimumError:
            found = None
        step = _SOLVER.solve(problem, build.start(trial, problem, step, checkpoint), checkpoint)
        validation = folds.error(trial, checkpoint)
        yield Trial(
            strength, found.log if found else None, step.train_error, validation, step.test_error
        )

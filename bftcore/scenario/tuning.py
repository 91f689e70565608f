"""Choosing λ. Minimising the energy over it runs off to 0 or ∞, so the field is integrated out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from ..arrays import Array, dot, own_generator
from ..errors import InputError
from ..inference.evidence import Evidence, laplace_evidence
from ..inference.laplace import NoMinimumError
from ..likelihoods import Likelihood
from ..problem import Start
from ..solvers import Solver
from ..threads import one_thread
from . import build
from .description import Description
from .priors.context import unscaled

Checkpoint = Callable[[], None]
D = TypeVar("D", bound=Description)
_SOLVER = Solver(tolerance=1e-7, max_steps=200)
_DECADES = 16
# The search stops once ln evidence has fallen this far below its best.
_CLEAR_DROP = 5.0
# Finite, as the optimisers subtract scores.
_LOWEST_SCORE = -1e30
_STRENGTH, _NOISE, _ALONG_X = "prior.strength", "model.noise", "prior.smoothness.x"


class Folds:
    """The training points, dealt at random into folds."""

    def __init__(self, scenario: Description, count: int = 5) -> None:
        train = np.flatnonzero(scenario.training)
        if not 2 <= count <= min(len(train), 100):
            raise InputError(
                f"cross-validation takes 2 to 100 folds and a point for each, not {count} folds "
                f"of {len(train)} points"
            )
        self._folds = np.array_split(own_generator().permutation(train), count)
        self._starts: list[Array | Start | None] = [None] * count

    def error(self, scenario: Description, checkpoint: Checkpoint = lambda: None) -> float:
        whole = build.problem(tuned(scenario), checkpoint)
        total, points = 0.0, sum(map(len, self._folds))
        for k, fold in enumerate(self._folds):
            rest = np.concatenate(self._folds[:k] + self._folds[k + 1 :])
            problem = replace(whole, likelihood=build.likelihood(scenario, rest))
            if (start := self._starts[k]) is None:
                start = build.start(scenario, problem, None, checkpoint)
            step, held = _SOLVER.solve(problem, start, checkpoint), build.likelihood(scenario, fold)
            self._starts[k] = step.as_start
            if held.takes_any_field:
                total += len(fold) * (held.error(step.fit) or 0.0)
                continue
            # One point where P = 0 must not decide: blend in one point's worth of uniform.
            uniform = scenario.mesh.normalise(scenario.mesh.flat) - np.log(points + 1)
            logs = np.logaddexp(step.log_density + np.log(points / (points + 1)), uniform)
            total -= dot(held.counts, logs)
        return total / points


class _Score:
    """ln evidence; for a field that has none, the cross-validated log-likelihood."""

    def __init__(self, scenario: Description, checkpoint: Checkpoint) -> None:
        self._scenario, self._checkpoint = scenario, checkpoint
        self._points = _training_points(scenario)
        self._folds = (
            None if scenario.has_evidence else Folds(scenario, max(2, min(5, self._points)))
        )
        self._last: Evidence | None = None

    def __call__(self, decades: dict[str, float]) -> float:
        self._checkpoint()
        scenario = self._scenario.edit({path: 10.0**value for path, value in decades.items()})
        if self._folds:
            return -self._points * self._folds.error(scenario, self._checkpoint)
        try:
            self._last = laplace_evidence(
                build.problem(tuned(scenario), self._checkpoint), self._last, self._checkpoint
            )
        except NoMinimumError:
            return _LOWEST_SCORE
        return self._last.log


def _training_points(scenario: Description) -> int:
    return int(scenario.training.sum())


def rough_noise(scenario: Description) -> float:
    """σ from the differences between neighbours in x, which outliers hardly affect."""
    x, y = (values[scenario.training] for values in (scenario.data.x, scenario.data.y))
    height = float(np.ptp(scenario.mesh.y.edges))
    if len(y) < 5:
        return float(f"{height / 15:.2g}")
    gaps = np.abs(np.diff(y[np.argsort(x, kind="stable")]))
    # Only about one pair of neighbours in m lies on the same of m curves.
    share = 0.5 / (scenario.model.clusters if scenario.model.uses("clusters") else 1)
    return float(f"{max(np.quantile(gaps, share) / 0.954, height / 1000):.2g}")


def _with_some_noise(scenario: Description) -> Description:
    unknown = scenario.model.noise == "auto" and scenario.model.uses("noise")
    return scenario.edit({_NOISE: rough_noise(scenario)}) if unknown else scenario


def without_points(scenario: Description) -> Likelihood:
    """The scenario's likelihood, for turning shapes into fields."""
    return build.likelihood(_with_some_noise(scenario), np.arange(0))


def tuned(scenario: D, checkpoint: Checkpoint = lambda: None) -> D:
    changes = automatic_values(scenario, checkpoint)
    return scenario.edit(changes) if changes else scenario


@one_thread
def automatic_values(scenario: Description, checkpoint: Checkpoint) -> dict[str, float]:
    """Numbers for whatever is "auto"."""
    rough = _with_some_noise(scenario)
    found = (
        {_STRENGTH: best_strength(rough, checkpoint)} if scenario.prior.strength == "auto" else {}
    )
    if rough is scenario:
        return found
    if _training_points(scenario) < 3:
        raise InputError("the noise cannot be learnt from fewer than three points")
    if found:
        return _best_near(rough, found | {_NOISE: float(rough.model.noise)}, 2, checkpoint)
    score, middle = _Score(rough, checkpoint), np.log10(float(rough.model.noise))
    best = minimize_scalar(
        lambda decade: -score({_NOISE: decade}),
        bounds=(middle - 1.5, middle + 2),
        method="bounded",
        options={"xatol": 0.002},
    )
    return {_NOISE: float(f"{10.0**best.x:.3g}")}


def _top_decade(scenario: Description) -> int:
    """log₁₀ of a λ at which the points can hardly move even K's softest mode."""
    if not _training_points(scenario):
        raise InputError("λ cannot be chosen without points")
    likelihood, y = build.likelihood(scenario, scenario.training), scenario.mesh.y
    values = unscaled(scenario.prior.smoothness, likelihood).spectrum.values
    # The first column holds the modes that are constant in y, which normalising removes.
    values = values[:, 1:] if likelihood.axes == "xy" else values
    if not values.any():
        raise InputError("λ cannot be chosen, as all the prior's weights are 0")
    # A field that is a power of P is smaller than a logarithm by about the length of the y axis.
    size = 1.0 if likelihood.takes_any_field else max(1.0, (y.points * y.step) ** 2)
    return int(np.ceil(np.log10(100 * size * likelihood.information / values[values > 0].min())))


def best_strength(scenario: Description, checkpoint: Checkpoint = lambda: None) -> float:
    """Step down from a λ that is surely too large, a decade at a time, and refine the best."""
    top, scores = _top_decade(scenario), {}
    score = _Score(scenario, checkpoint)
    for decade in range(top, top - _DECADES, -1):
        scores[decade] = score({_STRENGTH: decade})
        best = max(scores, key=scores.__getitem__)
        if decade < best - 1 and scores[decade] < scores[best] - _CLEAR_DROP:
            break
    found = minimize_scalar(
        lambda decade: -score({_STRENGTH: decade}),
        bounds=(best - 1, min(best + 1, top)),
        method="bounded",
        options={"xatol": 0.02},
    )
    return float(f"{10.0 ** (found.x if -found.fun > scores[best] else best):.3g}")


@one_thread
def best_weights(scenario: Description, checkpoint: Checkpoint) -> dict[str, float]:
    """Relevance determination: λ and λ_x together. A large λ_x says that y does not depend on x."""
    settings = scenario.prior.smoothness
    if (
        scenario.mesh.x.points == 1
        or not (settings.x and settings.y)
        or not scenario.model.is_density
    ):
        raise InputError("separate weights need a density of several x, and λ_x and λ_y above 0")
    start = {_STRENGTH: best_strength(scenario, checkpoint), _ALONG_X: settings.x}
    return _best_near(scenario, start, 6, checkpoint)


def _best_near(
    scenario: Description, start: dict[str, float], reach: float, checkpoint: Checkpoint
) -> dict[str, float]:
    """Two settings together, within `reach` decades of the start."""
    score, first = _Score(scenario, checkpoint), np.log10(list(start.values()))
    found = minimize(
        lambda decades: -score(dict(zip(start, decades, strict=True))),
        first,
        method="Nelder-Mead",
        bounds=[(decade - reach, decade + reach) for decade in first],
        options={
            "initial_simplex": first + np.array([[0, 0], [-0.7, 0], [-0.5, reach / 6]]),
            "xatol": reach / 60,
            "fatol": 0.05,
            "maxfev": 60,
        },
    )
    return {path: float(f"{10.0**value:.3g}") for path, value in zip(start, found.x, strict=True)}


@dataclass(frozen=True)
class Trial:
    """One λ of a sweep. A field without Laplace's approximation has no evidence."""

    strength: float
    log_evidence: float | None
    train_error: float | None
    validation_error: float
    test_error: float | None


def sweep(scenario: Description, strengths: Array, checkpoint: Checkpoint) -> Iterator[Trial]:
    folds, found, step = Folds(scenario), None, None
    for strength in strengths.tolist():
        trial = scenario.edit({"prior.strength": strength})
        problem = build.problem(tuned(trial), checkpoint)
        try:
            found = laplace_evidence(problem, found, checkpoint) if trial.has_evidence else None
        except NoMinimumError:
            found = None
        step = _SOLVER.solve(problem, build.start(trial, problem, step, checkpoint), checkpoint)
        validation = folds.error(trial, checkpoint)
        yield Trial(
            strength, found.log if found else None, step.train_error, validation, step.test_error
        )

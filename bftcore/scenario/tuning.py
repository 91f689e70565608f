"""Choosing λ. Minimising the energy over it runs off to 0 or ∞, so the field is integrated out."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from ..arrays import Array
from ..errors import InputError
from ..likelihoods import Likelihood
from ..threads import one_thread
from . import build, folds
from .boldness import Boldness
from .criteria import (
    LOWEST_SCORE,
    Criterion,
    NoEvidenceError,
    Scorer,
    criterion_of,
    needs_caution,
    quick_criterion,
)
from .descent import (
    MOST_DECADES,
    TIE,
    Scores,
    cautious_decade,
    descend,
    leader,
    rounded,
    stiffest_decade,
    top_decade,
)
from .description import Description
from .folds import Checkpoint
from .sweep import Trial, trials_at

D = TypeVar("D", bound=Description)
# The search stops once the score has fallen this far below its best.
_CLEAR_DROP = 5.0
# With few points, where each score is dear: that drop, and the decades to look at in any case.
_CAUTIOUS_DROP = 2.5
_CAUTIOUS_SPAN = 3
# With few points, λ_x is tried only at these multiples of its value.
_ALONG_X_FACTORS = 0.01, 100.0
# The noise is sought to this part of a decade, or to the second where its scores are sampled.
_NOISE_TOLERANCE = 0.002
_SAMPLED_NOISE_TOLERANCE = 0.1
_STRENGTH = "prior.strength"
_NOISE = "model.noise"
_ALONG_X = "prior.smoothness.x"


@dataclass(frozen=True)
class Chosen:
    """A λ, with what chose it and the best score that was met on the way."""

    strength: float
    criterion: Criterion
    best_score: float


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
    if scenario.prior.strength == "auto":
        return automatic_choice(scenario, checkpoint)[0]
    rough = _with_noise_to_learn(scenario)
    return {} if rough is scenario else {_NOISE: _best_noise(rough, checkpoint)}


@one_thread
def automatic_choice(
    scenario: Description, checkpoint: Checkpoint
) -> tuple[dict[str, float], Criterion]:
    """Numbers for λ and for a noise that is "auto", and what chose them."""
    rough = _with_noise_to_learn(scenario)
    chosen = choose_strength(rough, checkpoint)
    found = {_STRENGTH: chosen.strength}
    if rough is scenario:
        return found, chosen.criterion
    if not needs_caution(scenario):
        start = found | {_NOISE: float(rough.model.noise)}
        return _best_near(rough, start, 2, checkpoint), chosen.criterion
    # The rough noise is a poor guess from so few points, so λ is chosen again.
    noise = {_NOISE: _best_noise(rough.edit(found), checkpoint)}
    chosen = choose_strength(rough.edit(noise), checkpoint)
    return noise | {_STRENGTH: chosen.strength}, chosen.criterion


def _with_noise_to_learn(scenario: Description) -> Description:
    rough = _with_some_noise(scenario)
    if rough is not scenario and scenario.training.sum() < 3:
        raise InputError("the noise cannot be learnt from fewer than three points")
    return rough


def _best_noise(scenario: Description, checkpoint: Checkpoint) -> float:
    middle = np.log10(float(scenario.model.noise))

    def search(criterion: Criterion) -> float:
        score = Scorer(scenario, criterion, checkpoint)
        is_sampled = criterion is Criterion.SAMPLER
        best = minimize_scalar(
            lambda decade: -score({_NOISE: decade}),
            bounds=(middle - 1.5, middle + 2),
            method="bounded",
            options={"xatol": _SAMPLED_NOISE_TOLERANCE if is_sampled else _NOISE_TOLERANCE},
        )
        return rounded(best.x)

    try:
        return search(criterion_of(scenario))
    except NoEvidenceError as error:
        return search(_instead(scenario, "the noise", error))


def _instead(scenario: Description, setting: str, error: NoEvidenceError) -> Criterion:
    """A most probable field can exist where no posterior does, and it still needs its settings."""
    criterion = quick_criterion(scenario)
    message = f"{setting} is chosen by {criterion.value}, because {error}"
    warnings.warn(message, UserWarning, stacklevel=2)
    return criterion


@one_thread
def choose_strength(scenario: Description, checkpoint: Checkpoint = lambda: None) -> Chosen:
    """The λ that "auto" stands for. The noise must be a number."""
    search = _cautious_strength if needs_caution(scenario) else _best_strength
    try:
        return search(scenario, criterion_of(scenario), checkpoint)
    except NoEvidenceError as error:
        return search(scenario, _instead(scenario, "λ", error), checkpoint)


def best_strength(scenario: Description, checkpoint: Checkpoint = lambda: None) -> float:
    return choose_strength(_with_some_noise(scenario), checkpoint).strength


def _best_strength(scenario: Description, criterion: Criterion, checkpoint: Checkpoint) -> Chosen:
    """Step down from a λ that is surely too large, a decade at a time, and refine the best."""
    top = top_decade(scenario)
    score = Scorer(scenario, criterion, checkpoint)
    scores: Scores = {}
    for decade in range(top, top - MOST_DECADES, -1):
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
    if -found.fun > scores[best]:
        return Chosen(rounded(found.x), criterion, -found.fun)
    return Chosen(rounded(best), criterion, scores[best])


def _cautious_strength(
    scenario: Description, criterion: Criterion, checkpoint: Checkpoint
) -> Chosen:
    """The stiffest λ that ties with the best, once each has paid for its boldness."""
    score = Scorer(scenario, criterion, checkpoint)
    boldness = Boldness(scenario, stiffest_decade(scenario), checkpoint)
    stiffest = boldness.weakest_free_decade()

    def at(decade: float) -> float:
        price = boldness(decade)
        return score({_STRENGTH: decade}) - price if np.isfinite(price) else LOWEST_SCORE

    scores = descend(at, stiffest, _CAUTIOUS_SPAN, _CAUTIOUS_DROP)
    if leader(scores) < stiffest:
        # There is a real peak, and whole decades may miss its height.
        best = max(scores, key=scores.__getitem__)
        scores |= {decade: at(decade) for decade in (best + 0.5, best - 0.5)}
    return Chosen(rounded(cautious_decade(scores)), criterion, max(scores.values()))


@one_thread
def best_weights(scenario: Description, checkpoint: Checkpoint) -> dict[str, float]:
    """Relevance determination: λ and λ_x together. A large λ_x says that y does not depend on x."""
    settings = scenario.prior.smoothness
    if (
        scenario.mesh.x.points == 1
        or not (settings.x and settings.y)
        or not scenario.model.is_density
    ):
        raise InputError("separate weights need a density of several x, and λₓ and λᵧ above 0")
    kept = choose_strength(scenario, checkpoint)
    start = {_STRENGTH: kept.strength, _ALONG_X: settings.x}
    if not needs_caution(scenario):
        return _best_near(scenario, start, 6, checkpoint)
    others = {
        weight: _cautious_strength(scenario.edit({_ALONG_X: weight}), kept.criterion, checkpoint)
        for weight in (float(f"{factor * settings.x:.3g}") for factor in _ALONG_X_FACTORS)
    }
    weight = max(others, key=lambda each: others[each].best_score)
    if others[weight].best_score < kept.best_score + TIE:
        return start
    return {_STRENGTH: others[weight].strength, _ALONG_X: weight}


def _best_near(
    scenario: Description, start: dict[str, float], reach: float, checkpoint: Checkpoint
) -> dict[str, float]:
    """Two settings together, within `reach` decades of the start."""
    score = Scorer(scenario, criterion_of(scenario), checkpoint)
    first = np.log10(list(start.values()))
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
    return {path: rounded(value) for path, value in zip(start, found.x, strict=True)}


class Folds(folds.Splits):
    """Folds for a scenario in which settings may still be "auto"."""

    def error(self, scenario: Description, checkpoint: Checkpoint = lambda: None) -> float:
        return super().error(tuned(scenario, checkpoint), checkpoint)


def sweep(scenario: Description, strengths: Array, checkpoint: Checkpoint) -> Iterator[Trial]:
    """As `trials_at`, for any noise. A `log_evidence` that has no error is Laplace's."""
    for trial in trials_at(tuned(scenario, checkpoint), strengths, checkpoint):
        is_true = trial.log_evidence is not None
        yield trial if is_true else replace(trial, log_evidence=trial.log_laplace)

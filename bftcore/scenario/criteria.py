"""What judges a scenario's settings: the evidence, in one of three ways, or cross-validation."""

from enum import Enum

from ..errors import InputError
from ..inference.evidence import Evidence, evidence, laplace_evidence
from ..inference.laplace import NoMinimumError
from . import build
from .description import Description
from .folds import Checkpoint, Splits

# From this many points on, the λ of Laplace's approximation predicts as well as that of the true
# evidence. benchmarks/strength.py measures it.
MANY_POINTS = 20
# From this many on, its curve is also near enough the true one about the peak to be shown alone.
_POINTS_TO_SHOW_LAPLACE = 50
# The sampler takes seconds for a search on this many nodes, summed over a mixture's templates.
# The second limit is for priors and trial spaces that it cannot take apart into modes.
_MOST_NODES = 3 * 64**2
_MOST_SLOW_NODES = 600
# Finite, as the optimisers subtract scores.
LOWEST_SCORE = -1e30
_FOLDS = 5


class Criterion(Enum):
    EXACT = "the exact evidence"
    SAMPLER = "the true evidence"
    LAPLACE = "Laplace's approximation of the evidence"
    VALIDATION = "cross-validation"


class NoEvidenceError(InputError):
    """The sampler refuses the problem, as where there is no posterior."""


def quick_criterion(scenario: Description) -> Criterion:
    """The best that needs no sampler."""
    if not scenario.has_evidence:
        return Criterion.VALIDATION
    # Only regression with the Gaussian loss has a β.
    return Criterion.EXACT if scenario.model.uses("beta") else Criterion.LAPLACE


def needs_caution(scenario: Description) -> bool:
    """Whether the points are too few for the maximum of a quick criterion to be trusted."""
    return _has_fewer_points(scenario, MANY_POINTS)


def _has_fewer_points(scenario: Description, enough: int) -> bool:
    if quick_criterion(scenario) is Criterion.EXACT:
        return False
    # A template that was fitted to the points counts them twice, so no evidence is the true one.
    is_fitted = any(template.fitted for template in scenario.prior.templates)
    return int(scenario.training.sum()) < enough and not is_fitted


def can_sample(scenario: Description) -> bool:
    """Whether the sampler has a likelihood to work on, and is quick enough to try many λ."""
    if scenario.model.data_term == "quadratic":
        return False
    prior = scenario.prior
    nodes = build.likelihood(scenario, scenario.training).domain.cells
    nodes *= len(prior.templates) if prior.is_mixture else 1
    is_plain = prior.is_gaussian and not prior.is_local and not scenario.space
    return nodes <= (_MOST_NODES if is_plain and scenario.separable else _MOST_SLOW_NODES)


def needs_sampler(scenario: Description) -> bool:
    """Whether there is no approximation of the evidence that can be trusted."""
    return _has_fewer_points(scenario, _POINTS_TO_SHOW_LAPLACE) or not scenario.has_evidence


def criterion_of(scenario: Description) -> Criterion:
    """What chooses a setting that is "auto". The noise must be a number."""
    if needs_caution(scenario) and can_sample(scenario):
        return Criterion.SAMPLER
    return quick_criterion(scenario)


class Scorer:
    """ln evidence, or the cross-validated log-likelihood, against log₁₀ of some settings."""

    def __init__(self, scenario: Description, criterion: Criterion, checkpoint: Checkpoint) -> None:
        self._scenario = scenario
        self._criterion = criterion
        self._checkpoint = checkpoint
        self._points = int(scenario.training.sum())
        self._folds = None
        if criterion is Criterion.VALIDATION:
            self._folds = Splits(scenario, max(2, min(_FOLDS, self._points)))
        self._last: Evidence | None = None

    def __call__(self, decades: dict[str, float]) -> float:
        checkpoint = self._checkpoint
        checkpoint()
        scenario = self._scenario.edit({path: 10.0**value for path, value in decades.items()})
        if self._folds:
            return -self._points * self._folds.error(scenario, checkpoint)
        problem = build.problem(scenario, checkpoint)
        if self._criterion is Criterion.SAMPLER:
            try:
                # One rough pass is good to a few tenths of a nat, which is less than a tie.
                self._last = evidence(problem, self._last, checkpoint, seconds=0)
            except InputError as error:
                raise NoEvidenceError(str(error)) from error
            return self._last.log
        try:
            self._last = laplace_evidence(problem, self._last, checkpoint)
        except NoMinimumError:
            return LOWEST_SCORE
        return self._last.log

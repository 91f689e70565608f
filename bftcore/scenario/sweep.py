"""The evidence and the errors against λ."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..inference.evidence import Evidence, evidence, laplace_evidence
from ..inference.laplace import NoMinimumError
from ..problem import Problem
from . import build
from .criteria import Criterion, can_sample, needs_sampler, quick_criterion
from .descent import top_decade, weakest_decade
from .description import Description
from .folds import SOLVER, Checkpoint, Splits

_FOLDS = 5
_DECADES = 6
_TRIALS = 13
# The sampler is slow under weak priors, so it stops once ln evidence lies this far below its best.
_HOPELESS_DROP = 8.0


@dataclass(frozen=True)
class Trial:
    """One λ of a sweep.

    `log_evidence` is the true one, and its error is 0 if it is exact. `log_laplace` is Laplace's
    approximation of it. `refusal` says why the sampler gave none, if it was asked.
    """

    strength: float
    log_evidence: float | None
    train_error: float | None
    validation_error: float | None
    test_error: float | None
    log_evidence_error: float | None = None
    log_laplace: float | None = None
    refusal: str = ""


def strengths_about(scenario: Description, middle: float) -> Array:
    """Falling λ about the `middle`, but shifted down from where the prior is rigid anyway."""
    room = np.floor(2 * (top_decade(scenario) - np.log10(middle))) / 2
    above = float(np.clip(room, 1, _DECADES / 2))
    return middle * np.logspace(above, above - _DECADES, _TRIALS)


def trials_at(scenario: Description, strengths: Array, checkpoint: Checkpoint) -> Iterator[Trial]:
    """The `strengths` must fall, and the noise must be a number."""
    points = int(scenario.training.sum())
    folds = Splits(scenario, min(_FOLDS, points)) if points > 1 else None
    quick = quick_criterion(scenario)
    samples = can_sample(scenario) and needs_sampler(scenario)
    weakest = 10.0 ** weakest_decade(scenario)
    best = -np.inf
    laplace = sampled = step = None
    for strength in strengths.tolist():
        trial = scenario.edit({"prior.strength": strength})
        problem = build.problem(trial, checkpoint)
        step = SOLVER.solve(problem, build.start(trial, problem, step, checkpoint), checkpoint)
        laplace = _laplace(problem, laplace, checkpoint) if trial.has_evidence else None
        approximate = laplace.log if laplace else None
        log = error = None
        refusal = ""
        if quick is Criterion.EXACT and laplace:
            log = laplace.log
            error = 0.0
            approximate = None
        elif samples and strength >= weakest:
            try:
                sampled = evidence(problem, sampled, checkpoint, seconds=0)
            except InputError as cause:
                refusal = str(cause)
                samples = False
            else:
                log = sampled.log
                error = sampled.error
                best = max(best, log)
                samples = log > best - _HOPELESS_DROP
        validation = folds.error(trial, checkpoint) if folds else None
        errors = step.train_error, validation, step.test_error
        yield Trial(strength, log, *errors, error, approximate, refusal)


def _laplace(problem: Problem, near: Evidence | None, checkpoint: Checkpoint) -> Evidence | None:
    try:
        return laplace_evidence(problem, near, checkpoint)
    except NoMinimumError:
        return None

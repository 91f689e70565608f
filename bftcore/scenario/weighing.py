"""Weighing one scenario against another by their evidence."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..inference.evidence import Evidence, evidence, laplace_evidence
from . import build
from .criteria import Criterion, can_sample, quick_criterion
from .description import Description
from .folds import Checkpoint
from .tuning import tuned

# Somebody is waiting, and the error says what was reached.
_SECONDS = 10.0


@dataclass(frozen=True)
class Weighed:
    """A scenario's evidence, and how it was found."""

    scenario: Description
    evidence: Evidence
    criterion: Criterion


def weigh(scenario: Description, checkpoint: Checkpoint) -> Weighed:
    """The true evidence. Laplace's approximation stands in only on a mesh too large to sample."""
    if scenario.model.data_term == "quadratic":
        raise InputError("the quadratic data term is no likelihood, so it has no evidence")
    scenario = tuned(scenario, checkpoint)
    problem = build.problem(scenario, checkpoint)
    quick = quick_criterion(scenario)
    if quick is Criterion.EXACT or (quick is Criterion.LAPLACE and not can_sample(scenario)):
        return Weighed(scenario, laplace_evidence(problem, None, checkpoint), quick)
    found = evidence(problem, None, checkpoint, seconds=_SECONDS)
    return Weighed(scenario, found, Criterion.SAMPLER)


def log_bayes_factor(first: Weighed, second: Weighed) -> tuple[float, float] | None:
    """ln of the first's evidence over the second's, and its standard error.

    It is None unless both explain the same points, and both by a density or both by classes.
    """
    one, other = first.scenario, second.scenario
    same_points = np.array_equal(_points(one), _points(other))
    if not same_points or one.model.has_classes != other.model.has_classes:
        return None
    error = np.hypot(first.evidence.error or 0.0, second.evidence.error or 0.0)
    return first.evidence.log - second.evidence.log, float(error)


def _points(scenario: Description) -> np.ndarray:
    return np.array([scenario.data.x, scenario.data.y])[:, scenario.training]

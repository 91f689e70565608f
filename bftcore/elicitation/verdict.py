"""What the points say of each expert."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtr

from ..arrays import Array
from ..errors import InputError
from ..inference.alternatives import SOLVER
from ..inference.evidence import start_of
from ..scenario import Scenario
from ..solvers import Step
from .feedback import Feedback
from .updating import posterior_of

WHY_THEY_DIFFER = (
    "aⱼ compares the experts at the one most probable density, so it is nearly always 0 or 1. The "
    "probability averages over all the densities that each expert allows; it is the one to report. "
    "Both multiply in the expert's weight before the points, whether stated or from the seeds. So "
    "an expert with a high weight can stay the most probable although the points surprise them. "
    "A p-value takes no account of the weights. The figure after ± is the standard error that "
    "sampling leaves."
)
CONTRADICTED = (
    "The points contradict every expert: none would expect such data one time in a hundred. "
    "Check the units and the question, then revisit the judgements or lower the confidence."
)
_SURPRISING, _DRAWS = 0.01, 200
# A posterior that only weighs the experts needs enough draws to judge its chains by, and no more.
_WEIGHING_DRAWS = 50


@dataclass(frozen=True)
class Verdict:
    """What the points say of each expert. `Verdict.of` computes it.

    The experts are compared as the components of a prior mixture, however they are pooled.

    Args:
        coefficients: each template's mixture coefficient aⱼ at the most probable density.
        probabilities: each template's posterior probability, which is the figure to report.
        plausibilities: each template's prior predictive p-value, small if the points surprise it.
        posterior: the solution under the scenario's own way of pooling.
        probability_errors: the standard errors that sampling leaves in the probabilities.
        warnings: the sampler's sentences about what cannot be trusted.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> verdict = el.Verdict.of(el.add_points(asked, y=[35, 42, 55]))
    >>> [round(each, 2) for each in verdict.probabilities], verdict.contradicted
    ([1.0], False)
    """

    coefficients: tuple[float, ...]
    probabilities: tuple[float, ...]
    plausibilities: tuple[float, ...]
    posterior: Step
    probability_errors: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, scenario: Scenario, checkpoint: Callable[[], None] = lambda: None) -> Self:
        """Weigh the experts by the points. It raises InputError if the sampler has no answer.

        Args:
            scenario: an elicitation with experts and points.
            checkpoint: is called often, and may raise to stop the work.
        """
        if not (templates := scenario.prior.templates):
            raise InputError("there is no expert yet")
        scenario = scenario.tuned(checkpoint)
        mixed = scenario.edit({"prior.combine": "or"})
        counts = mixed.problem(checkpoint).likelihood.counts
        if not counts.any():
            raise InputError("there are no points to weigh the experts by")
        lowest = _lowest(mixed, checkpoint)
        probabilities, errors, warnings = _weighed(scenario, mixed, checkpoint)
        draws = min(_DRAWS, 10_000_000 // scenario.mesh.cells)
        return cls(
            lowest.mixture,
            probabilities,
            tuple(
                _plausibility(Feedback(scenario, j, draws, checkpoint=checkpoint), counts)
                for j in range(len(templates))
            ),
            lowest if mixed == scenario else scenario.solve(lowest, checkpoint),
            errors,
            warnings,
        )

    @property
    def contradicted(self) -> bool:
        """Whether every expert's p-value is below 0.01."""
        return max(self.plausibilities) < _SURPRISING


def with_error(probability: float, error: float) -> str:
    """A probability and its standard error, as the page and the report write them."""
    return f"{probability:.3f} ± {error:.3f}"


def _lowest(mixed: Scenario, checkpoint: Callable[[], None]) -> Step:
    """The lowest of the minima that are reached from each alternative's own."""
    problem = mixed.problem(checkpoint)
    alone = (replace(problem, prior=prior) for _, prior in problem.prior.alternatives())
    starts = (SOLVER.solve(each, start_of(each), checkpoint) for each in alone)
    return min((mixed.solve(start, checkpoint) for start in starts), key=lambda step: step.energy)


def _weighed(
    scenario: Scenario, mixed: Scenario, checkpoint: Callable[[], None]
) -> tuple[tuple[float, ...], tuple[float, ...], tuple[str, ...]]:
    """The experts' probabilities, their standard errors, and the sampler's warnings."""
    if len(scenario.prior.templates) == 1:
        return (1.0,), (0.0,), ()
    found = posterior_of(mixed, checkpoint, None if mixed == scenario else _WEIGHING_DRAWS)
    return found.probabilities, found.probability_errors, tuple(found.warnings)


def _plausibility(feedback: Feedback, counts: Array) -> float:
    """The least of three two-sided p-values, times three: for level, slope and spread.

    Each is of a sum of ranks under the stated density, which is Gaussian given a draw.
    """
    shares = feedback.density * feedback.mesh.y.widths
    rank = np.cumsum(shares, axis=1) - shares / 2 - 0.5
    order = np.argsort(shares, axis=1)
    height = np.empty_like(shares)
    np.put_along_axis(height, order, np.cumsum(np.sort(shares), axis=1), axis=1)
    at_x, places = counts.sum(axis=1), np.arange(len(counts))
    lever = (places - at_x @ places / at_x.sum())[:, None]
    draws, least = feedback.draws * feedback.mesh.y.widths, 1.0
    for score in (rank, rank * lever, height):
        means = np.vecdot(draws, score)
        spread = np.sqrt(np.maximum(np.vecdot(draws, score**2) - means**2, 0) @ at_x)
        if spread.all():
            below = float(ndtr((np.vdot(counts, score) - means @ at_x) / spread).mean())
            least = min(least, 6 * below, 6 * (1 - below))
    return least

"""What the points say of each expert."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr

from ..arrays import Array
from ..errors import InputError
from ..inference.evidence import evidence
from ..scenario import Scenario
from ..solvers import Step
from .feedback import Feedback

WHY_THEY_DIFFER = (
    "aⱼ compares the experts at the one most probable density, so it is nearly always 0 or 1. The "
    "probability averages over all the densities that each expert allows; it is the one to report. "
    "Both multiply in the expert's weight before the points, whether stated or from the seeds. So "
    "an expert with a high weight can stay the most probable although the points surprise them. "
    "A p-value takes no account of the weights."
)
CONTRADICTED = (
    "The points contradict every expert: none would expect such data one time in a hundred. "
    "Check the units and the question, then revisit the judgements or lower the confidence."
)
_SURPRISING, _DRAWS = 0.01, 200


@dataclass(frozen=True)
class Verdict:
    """What the points say of each expert. `Verdict.of` computes it.

    The experts are compared as the components of a prior mixture, however they are pooled.

    Args:
        coefficients: each template's mixture coefficient aⱼ at the most probable density.
        probabilities: each template's posterior probability, which is the figure to report.
        plausibilities: each template's prior predictive p-value, small if the points surprise it.
        posterior: the solution under the scenario's own way of pooling.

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

    @classmethod
    def of(cls, scenario: Scenario, checkpoint: Callable[[], None] = lambda: None) -> Self:
        """Weigh the experts by the points.

        Args:
            scenario: an elicitation with experts and points.
            checkpoint: is called often, and may raise to stop the work.
        """
        if not (templates := scenario.prior.templates):
            raise InputError("there is no expert yet")
        scenario = scenario.tuned(checkpoint)
        mixed = scenario.edit({"prior.combine": "or"})
        problem = mixed.problem(checkpoint)
        if not (counts := problem.likelihood.counts).any():
            raise InputError("there are no points to weigh the experts by")
        found = evidence(problem, checkpoint=checkpoint)
        minima = (mixed.solve(start, checkpoint) for start in found.solutions)
        lowest = min(minima, key=lambda step: step.energy)
        owners = [j for j, each in enumerate(templates) for _ in each.opinions(scenario.mesh)]
        draws = min(_DRAWS, 10_000_000 // scenario.mesh.cells)
        return cls(
            lowest.mixture,
            tuple(np.bincount(owners, found.probabilities).tolist()),
            tuple(
                _plausibility(Feedback(scenario, j, draws, checkpoint=checkpoint), counts)
                for j in range(len(templates))
            ),
            lowest if mixed == scenario else scenario.solve(lowest, checkpoint),
        )

    @property
    def contradicted(self) -> bool:
        """Whether every expert's p-value is below 0.01."""
        return max(self.plausibilities) < _SURPRISING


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

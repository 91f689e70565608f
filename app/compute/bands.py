"""Credible bands and a few draws from the posterior, for the plots."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bftcore import Axis, ExactRegression, Posterior, Scenario, Step
from bftcore.arrays import Array
from bftcore.densities.confidence import below_median

LEVEL = 0.9
MAX_CELLS = 256 * 256
_DRAWS, _DRAWS_SHOWN = 200, 12


@dataclass(frozen=True)
class Bands:
    """`regression` is the band of the mean, or of the median where that is shown."""

    density: tuple[Array, Array]
    regression: tuple[Array, Array]
    draws: np.ndarray
    curves: tuple[Array, Array] | None
    curve_draws: Array | None
    # The energy of a mixture's lowest minimum, and its leading template, if this is not it.
    lower_minimum: tuple[float, int] | None


def can_have_bands(scenario: Scenario) -> bool:
    """A template made from the points would make the band far too narrow."""
    return (
        scenario.has_evidence
        and scenario.model.has_bands
        and scenario.mesh.cells <= MAX_CELLS
        and not any(template.fitted for template in scenario.prior.templates)
    )


def shows_median(scenario: Scenario) -> bool:
    """On a skewed or bounded y, the mean ± σ would say little and leave the bounds."""
    return scenario.model.is_density and not scenario.mesh.y.is_plain


def _median_band(axis: Axis, draws: Array) -> tuple[Array, Array]:
    below = below_median(draws * axis.widths)
    ends = np.quantile(below.mean(axis=-1), [(1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=0)
    low, high = axis.at_fractions(ends)
    return low, high


def _lower_minimum(
    scenario: Scenario, step: Step, checkpoint: Callable[[], None]
) -> tuple[float, int] | None:
    """It takes two more solves for each template, so it is sought only in a lesson."""
    if not (scenario.lesson and scenario.prior.is_mixture):
        return None
    search = {"solver.start": "every-template", "solver.method": "newton"}
    best = scenario.edit(search).solve(checkpoint=checkpoint)
    leader = int(np.argmax(best.mixture))
    is_other = leader != np.argmax(step.mixture) and best.energy < step.energy - 0.01
    return (best.energy, leader) if is_other else None


def bands_of(scenario: Scenario, step: Step, checkpoint: Callable[[], None]) -> Bands:
    posterior = Posterior(step, _DRAWS, checkpoint=checkpoint)
    regression, curves = posterior.regression_band(LEVEL), posterior.curves_band(LEVEL)
    if shows_median(scenario):
        regression = _median_band(step.mesh.y, posterior.draws)
    if scenario.model.uses("beta") and not scenario.prior.is_mixture:
        regression = low, high = ExactRegression(step.problem).band(LEVEL)
        curves = low[None], high[None]
    # Draws come in opposite pairs; one of each will do.
    shown = slice(0, 2 * _DRAWS_SHOWN, 2)
    draws = posterior.draws[shown].astype(np.float32)
    curve_draws = None if posterior.curves is None else posterior.curves[shown].copy()
    lower = _lower_minimum(scenario, step, checkpoint)
    return Bands(posterior.band(LEVEL), regression, draws, curves, curve_draws, lower)

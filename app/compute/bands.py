"""What the plots show of a posterior. It is small, so the draws themselves need not be kept."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bftcore import ExactRegression, Posterior, Scenario, Step
from bftcore.arrays import Array
from bftcore.densities.confidence import below_median
from bftcore.inference.draws import Draws
from bftcore.reports.potential import Gauge

LEVEL = 0.9
DRAWS_SHOWN = 12


class Estimate(NamedTuple):
    """A value with its standard error, which is 0 for a closed form."""

    value: float
    error: float


@dataclass(frozen=True)
class Sampled:
    """What only the sampler gives. `moments` are the predictive's mean and deviation, [x]."""

    predictive: Array
    moments: tuple[Array, Array]
    probabilities: tuple[Estimate, ...]
    test_error: Estimate | None
    effective_draws: float
    r_hat: float
    is_settled: bool
    warnings: tuple[str, ...]
    # The template that each of the draws shown is from.
    templates: np.ndarray


@dataclass(frozen=True)
class Bands:
    """`regression` is the band of the mean, or of the median where that is shown.

    Without `sampled` they are from Laplace's approximation.
    """

    density: tuple[Array, Array]
    regression: tuple[Array, Array]
    draws: np.ndarray
    curves: tuple[Array, Array] | None
    curve_draws: Array | None
    sampled: Sampled | None = None
    # The energy of a mixture's lowest minimum, and its leading template, if this is not it.
    lower_minimum: tuple[float, int] | None = None


def shows_median(scenario: Scenario) -> bool:
    """On a skewed or bounded y, the mean ± σ would say little and leave the bounds."""
    return scenario.model.is_density and not scenario.mesh.y.is_plain


def closed_form(scenario: Scenario, step: Step) -> ExactRegression | None:
    has_one = scenario.model.uses("beta") and scenario.has_evidence
    return ExactRegression(step.problem) if has_one else None


def approximate_bands(scenario: Scenario, step: Step, draws: Draws) -> Bands:
    """Laplace's draws come in opposite pairs; one of each is shown."""
    return _bands(scenario, step, draws, slice(0, 2 * DRAWS_SHOWN, 2))


def sampled_bands(
    scenario: Scenario, step: Step, posterior: Posterior, exact: ExactRegression | None
) -> Bands:
    bands = _bands(scenario, step, posterior, slice(DRAWS_SHOWN))
    probabilities = tuple(map(Estimate, posterior.probabilities, posterior.probability_errors))
    if exact and not scenario.prior.is_mixture:
        low, high = exact.band(LEVEL)
        bands = replace(bands, regression=(low, high), curves=(low[None], high[None]))
    elif exact and len(exact.probabilities) == len(probabilities):
        probabilities = tuple(Estimate(each, 0.0) for each in exact.probabilities.tolist())
    test_error = None
    if posterior.test_error is not None:
        test_error = Estimate(posterior.test_error, posterior.test_error_error or 0.0)
    distribution = posterior.distribution
    sampled = Sampled(
        posterior.predictive,
        (distribution.mean, distribution.deviation),
        probabilities,
        test_error,
        posterior.effective_draws,
        posterior.r_hat,
        posterior.is_settled,
        tuple(posterior.warnings),
        posterior.values["template"][:DRAWS_SHOWN].copy(),
    )
    return replace(bands, sampled=sampled)


def with_draws_of(earlier: Bands | None, bands: Bands) -> Bands:
    """A draw stays on the screen, unless new b_j give its place to another template."""
    if not (earlier and earlier.sampled and bands.sampled):
        return bands
    stays = earlier.sampled.templates == bands.sampled.templates
    bands.draws[stays] = earlier.draws[stays]
    if bands.curve_draws is not None and earlier.curve_draws is not None:
        bands.curve_draws[stays] = earlier.curve_draws[stays]
    return bands


def _bands(scenario: Scenario, step: Step, draws: Draws, shown: slice) -> Bands:
    densities = draws.values["density"]
    regression = _median_band(draws) if shows_median(scenario) else draws.regression_band(LEVEL)
    own = draws
    if "levels" in step.results and draws.curves is not None:
        # A potential is known only up to a constant, which would swamp its band.
        gauge = Gauge(scenario, step)
        centred = np.array([[gauge.centred(each[0])] for each in draws.curves])
        own = Draws(step.mesh, {"curves": centred})
    return Bands(
        draws.band(LEVEL),
        regression,
        densities[shown].astype(np.float32),
        own.curves_band(LEVEL),
        None if own.curves is None else own.curves[shown].copy(),
    )


def _median_band(draws: Draws) -> tuple[Array, Array]:
    axis = draws.mesh.y
    # One draw at a time, since all at once would take several copies in double precision.
    fractions = [below_median(each * axis.widths).mean(axis=-1) for each in draws.values["density"]]
    ends = np.quantile(fractions, [(1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=0)
    low, high = axis.at_fractions(ends)
    return low, high

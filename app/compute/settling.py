"""Which solutions get bands, by what means, and with how much work."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bftcore import InputError, Posterior, Scenario, Step
from bftcore.inference.approximation import laplace_draws

from .bands import Bands, approximate_bands, closed_form, sampled_bands, with_draws_of

# The sampler's memory grows with the cells, and its time faster still.
MAX_SAMPLED_CELLS = 128 * 128
MAX_CELLS = 256 * 256
# Beyond this the sampler's first result takes seconds, so an approximation is shown meanwhile.
_QUICKLY_SAMPLED_CELLS = 80 * 80
# Enough for a smooth band. On 64² cells each hundred draws hold up to 5 MB.
DRAWS = 200
# The most work for a page, and for a plot in a file, in the sampler's counted seconds.
LIVE_SECONDS = 12.0
EXPORT_SECONDS = 3.0
# A minimum is lower only if it is so by this much energy.
_CLEARLY_LOWER = 0.01
_FEW_TEMPLATES = 3


def why_no_bands(scenario: Scenario) -> str:
    """Empty if the scenario can have them."""
    if not scenario.model.has_bands:
        return "this model has none"
    if any(template.fitted for template in scenario.prior.templates):
        return "a template was fitted to the same points, so it would be far too narrow"
    if scenario.mesh.cells > (MAX_CELLS if has_approximation(scenario) else MAX_SAMPLED_CELLS):
        return "the mesh is too large to sample"
    return ""


def can_have_bands(scenario: Scenario) -> bool:
    return not why_no_bands(scenario)


def can_be_sampled(scenario: Scenario) -> bool:
    return can_have_bands(scenario) and scenario.mesh.cells <= MAX_SAMPLED_CELLS


def has_approximation(scenario: Scenario) -> bool:
    """A Gaussian in the quantum model's V would dig wells where there are no points."""
    return scenario.has_evidence and scenario.model.kind != "quantum"


def settling_bands(
    scenario: Scenario, step: Step, checkpoint: Callable[[], None], seconds: float
) -> Iterator[Bands]:
    """Ever better bands, the same in every run. It raises InputError if there are none."""
    lower = _lower_minimum(scenario, step, checkpoint)
    if not can_be_sampled(scenario):
        yield replace(approximation(scenario, step, checkpoint), lower_minimum=lower)
        return
    if scenario.mesh.cells > _QUICKLY_SAMPLED_CELLS and has_approximation(scenario):
        with suppress(InputError):  # the sampler may still succeed, or else has the better reason
            yield replace(approximation(scenario, step, checkpoint), lower_minimum=lower)
    exact = closed_form(scenario, step)
    bands = None
    for posterior in Posterior.settling(
        step, DRAWS, 0, checkpoint, seconds=seconds, with_evidence=False
    ):
        checkpoint()
        bands = with_draws_of(bands, sampled_bands(scenario, step, posterior, exact))
        del posterior  # or its draws would stay beside those of the next
        yield replace(bands, lower_minimum=lower)


def approximation(scenario: Scenario, step: Step, checkpoint: Callable[[], None]) -> Bands:
    return approximate_bands(scenario, step, laplace_draws(step, DRAWS, checkpoint=checkpoint))


def lowest_minimum(scenario: Scenario, checkpoint: Callable[[], None]) -> Step:
    search = {"solver.start": "every-template", "solver.method": "newton"}
    return scenario.edit(search).solve(checkpoint=checkpoint)


def _lower_minimum(
    scenario: Scenario, step: Step, checkpoint: Callable[[], None]
) -> tuple[float, int] | None:
    """It takes two more solves for each template, so outside a lesson they must be quick ones."""
    is_quick = scenario.model.takes_any_field and len(scenario.prior.templates) <= _FEW_TEMPLATES
    if not (scenario.prior.is_mixture and (scenario.lesson or is_quick)):
        return None
    best = lowest_minimum(scenario, checkpoint)
    leader = int(np.argmax(best.mixture))
    is_other = leader != np.argmax(step.mixture) and best.energy < step.energy - _CLEARLY_LOWER
    return (best.energy, leader) if is_other else None

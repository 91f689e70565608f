"""A few words on where the sampler is."""

from bftcore import Scenario, Status

from ....compute.settling import DRAWS, can_be_sampled, why_no_bands
from ....compute.worker import Snapshot
from ....ui.widgets import Widget, text

_LOOK = "sampler"
_SAMPLED_TIP = (
    "The band is drawn from the posterior itself. Its chains are worth this many independent "
    "draws, and R-hat is 1 if they agree. The most probable density need not be a typical one, so "
    "it can lie outside the band."
)
_GAVE_WAY_TIP = "The sampler stopped early, so that other visitors get their bands."
_LAPLACE_TIP = "A Gaussian about the solution. With few points or several templates it can mislead."


def sampler_status(scenario: Scenario, snapshot: Snapshot | None) -> Widget:
    if reason := why_no_bands(scenario):
        return text(f"No band: {reason}", _LOOK)
    if snapshot is None or snapshot.scenario is not scenario:
        return text("Sampling…", _LOOK)
    step = snapshot.step
    if step is None or snapshot.error:
        return text("No band", _LOOK, tip=snapshot.error)
    if not step.converged:
        words = "Band: after the last step" if step.status is Status.RUNNING else "No band"
        return text(words, _LOOK, tip="The sampler starts from a converged solution.")
    if snapshot.bands is None:
        return text("Sampling…", _LOOK)
    sampled = snapshot.bands.sampled
    if sampled is None:
        rest = "sampling…" if can_be_sampled(scenario) else "too large to sample"
        rest = "the server is busy" if snapshot.gave_way else rest
        return text(f"Laplace's approximation; {rest}", _LOOK, tip=_LAPLACE_TIP)
    stage = "Sampling"
    tips = [*sampled.warnings, _SAMPLED_TIP]
    if sampled.is_settled:
        stage = "Stopped" if sampled.warnings else "Settled"
    elif snapshot.gave_way:
        stage = "Stopped early"
        tips.insert(0, _GAVE_WAY_TIP)
    elif len(sampled.probabilities) > 1 and sampled.effective_draws >= DRAWS:
        stage = "Sampling for bⱼ"
    figures = f"{sampled.effective_draws:,.0f} effective draws, R-hat {sampled.r_hat:.2f}"
    return text(f"{stage}: {figures}", _LOOK, tip=" ".join(tips))

"""The density of an expert, the pool, the consensus or the posterior, and sentences about it."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..inference.evidence import evidence
from ..inference.posterior import MAX_NUMBERS, Posterior
from ..scenario import Scenario
from . import words
from .feedback import Feedback, stated_density
from .words import Source

_DRAWS = 400
# An alternative that is less probable than this is left out of the posterior.
_NEGLIGIBLE = 1e-4


def sources_of(scenario: Scenario) -> list[Source]:
    """Those that this scenario has."""
    prior = scenario.prior
    found: list[Source] = [*range(len(prior.templates)), "pool"] if prior.templates else []
    if prior.consensus and prior.consensus.statements:
        found.append("consensus")
    return [*found, "posterior"] if found and scenario.training.any() else found


def prior_source(scenario: Scenario) -> Source:
    """The one that the points update."""
    return "consensus" if scenario.prior.combine == "consensus" else "pool"


class PosteriorFeedback(Feedback):
    """After the points. `predictive` averages the draws, and `density` is still the prior."""

    def __init__(self, scenario: Scenario, checkpoint: Callable[[], None] = lambda: None) -> None:
        count = min(_DRAWS, MAX_NUMBERS // scenario.mesh.cells)
        super().__init__(scenario, None, count, checkpoint=checkpoint)
        found = evidence(scenario.problem(checkpoint), checkpoint=checkpoint)
        shares = np.where(np.array(found.probabilities) < _NEGLIGIBLE, 0, found.probabilities)
        shares /= shares.sum()
        self.predictive, draws = np.zeros(self.mesh.shape), []
        for j in np.flatnonzero(shares):
            wanted = round(count * shares[j])
            own = Posterior(found.solutions[j], max(wanted, min(count, 40)), int(j), checkpoint)
            self.predictive += shares[j] * own.predictive
            draws.append(own.draws[:wanted])
        self.draws = np.concatenate(draws)

    def slice_at(self, x: float, density: Array | None = None) -> Array:
        return super().slice_at(x, self.predictive if density is None else density)


# The posterior takes seconds, and a page asks for it many times. Scenarios are not hashable.
_last_posterior: list[tuple[Scenario, PosteriorFeedback]] = []


def feedback_of(
    scenario: Scenario, source: Source, checkpoint: Callable[[], None] = lambda: None
) -> Feedback:
    """The draws, slices and sentences of any source."""
    if source == "posterior" and scenario.training.any():
        for known, found in _last_posterior[:]:
            if known == scenario:
                return found
        found = PosteriorFeedback(scenario, checkpoint)
        _last_posterior[:] = [(scenario, found)]
        return found
    return Feedback(*_stating(scenario, source), checkpoint=checkpoint)


def _stating(scenario: Scenario, source: Source) -> tuple[Scenario, int | None]:
    """A scenario and an expert, or None for its whole prior, that state this source."""
    if not isinstance(source, str):
        if not 0 <= source < len(scenario.prior.templates):
            raise InputError("there is no such expert")
        return scenario, source
    if source == "consensus":
        return scenario.edit({"prior.combine": "consensus"}), None
    if source == "pool" and scenario.prior.combine == "consensus":
        return scenario.edit({"prior.combine": "linear"}), None
    if source not in ("pool", "posterior"):
        raise InputError(f"{source[:40]!r} is not an expert's index, pool, consensus or posterior")
    return scenario, None


def density_of(
    scenario: Scenario, source: Source, checkpoint: Callable[[], None] = lambda: None
) -> Array:
    """p(y|x) on the mesh, [x, y]. Without points, the posterior is the stated prior."""
    if source == "posterior" and scenario.training.any():
        found = feedback_of(scenario, source, checkpoint)
        assert isinstance(found, PosteriorFeedback)
        return found.predictive.copy()
    return stated_density(*_stating(scenario, source))


def density_at(scenario: Scenario, source: Source, x: float | None = None) -> Array:
    """p(y) on `mesh.y` at any x in the range. A single quantity needs no x."""
    return feedback_of(scenario, source).slice_at(_checked(scenario, x))


def _checked(scenario: Scenario, x: float | None) -> float:
    axis = scenario.mesh.x
    if not words.has_x(scenario):
        return axis.start
    if x is None or not axis.covers(np.array([x], dtype=float))[0]:
        name = words.quantity(scenario, "x")
        raise InputError(f"{name} must be from {axis.start:g} to {axis.stop:g}, not {x}")
    return x


def sentences(
    scenario: Scenario, source: Source, x: float | None = None, threshold: float | None = None
) -> list[str]:
    """What a source implies. The first sentence begins with whose it is."""
    at = None if x is None else _checked(scenario, x)
    first, *rest = feedback_of(scenario, source).sentences(at, threshold)
    return [f"{words.label(scenario, source)}: {first}", *rest]

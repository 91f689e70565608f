"""The density of an expert, the pool, the consensus or the posterior, and sentences about it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Array
from ..densities.distribution import Distribution
from ..errors import InputError
from ..scenario import Scenario
from . import words
from .feedback import Feedback, stated_density
from .updating import draw_count, posterior_of
from .words import Source


def sources_of(scenario: Scenario) -> list[Source]:
    """The sources whose density can be asked for.

    Args:
        scenario: the elicitation.

    Returns:
        Each expert's index and "pool", then "consensus" if there is one, and "posterior" if there
        are points.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> el.sources_of(el.add_points(asked, y=[42]))
    [0, 'pool', 'posterior']
    """
    prior = scenario.prior
    found: list[Source] = [*range(len(prior.templates)), "pool"] if prior.templates else []
    if prior.consensus and prior.consensus.statements:
        found.append("consensus")
    return [*found, "posterior"] if found and scenario.training.any() else found


def prior_source(scenario: Scenario) -> Source:
    """The source that serves as the prior."""
    return "consensus" if scenario.prior.combine == "consensus" else "pool"


class PosteriorFeedback(Feedback):
    """After the points. `predictive` averages the draws, and `density` is still the prior."""

    def __init__(self, scenario: Scenario, checkpoint: Callable[[], None] = lambda: None) -> None:
        super().__init__(scenario, None, draw_count(scenario), checkpoint=checkpoint)
        self.posterior = posterior_of(scenario, checkpoint)
        self.predictive = self.posterior.predictive
        self.draws = self.posterior.draws

    def slice_at(self, x: float, density: Array | None = None) -> Array:
        return super().slice_at(x, self.predictive if density is None else density)

    def warnings(self) -> list[str]:
        return [*super().warnings(), *self.posterior.warnings]


def feedback_of(
    scenario: Scenario, source: Source, checkpoint: Callable[[], None] = lambda: None
) -> Feedback:
    """The draws, slices and sentences of any source."""
    if source == "posterior" and scenario.training.any():
        return PosteriorFeedback(scenario, checkpoint)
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
    """A source's p(y|x) on the mesh, as [x, y]. Without points, the posterior is the stated prior.

    Args:
        scenario: the elicitation.
        source: an expert's index, "pool", "consensus" or "posterior".
        checkpoint: is called often, and may raise to stop the work.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> (el.density_of(asked, "pool") @ asked.mesh.y.widths).round(6).tolist()
    [1.0]
    """
    if source == "posterior" and scenario.training.any():
        return posterior_of(scenario, checkpoint).predictive.copy()
    return stated_density(*_stating(scenario, source))


def density_at(scenario: Scenario, source: Source, x: float | None = None) -> Array:
    """A source's p(y) at one x, on the nodes of `scenario.mesh.y`.

    Args:
        scenario: the elicitation.
        source: an expert's index, "pool", "consensus" or "posterior".
        x: any value in the range of x. A single quantity needs none.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> round(float(el.density_at(asked, 0) @ asked.mesh.y.widths), 6)
    1.0
    """
    return feedback_of(scenario, source).slice_at(_checked(scenario, x))


def distribution_of(scenario: Scenario, source: Source, x: Any = None) -> Distribution:
    """A source's distribution of y, with a row for each x.

    Args:
        scenario: the elicitation.
        source: an expert's index, "pool", "consensus" or "posterior".
        x: one value or a list, in the range of x. By default it is the nodes of the mesh.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> el.distribution_of(asked, 0).quantile([[0.25, 0.5]]).round().tolist()
    [[30.0, 40.0]]
    """
    if x is None:
        return Distribution.on_axis(scenario.mesh.y, density_of(scenario, source))
    feedback = feedback_of(scenario, source)
    rows = [feedback.slice_at(_checked(scenario, each)) for each in np.ravel(x).tolist()]
    return Distribution.on_axis(scenario.mesh.y, rows)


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
    """Three sentences on what a source implies. The first begins with the source's name.

    Args:
        scenario: the elicitation.
        source: an expert's index, "pool", "consensus" or "posterior".
        x: by default the elicitation's `at`, or else the middle one of the stated x.
        threshold: the value of y whose chance of being exceeded is told.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> el.sentences(asked, 0, threshold=40)[0]
    'A: Cost exceeds 40 about half the time (50%).'
    """
    at = None if x is None else _checked(scenario, x)
    first, *rest = feedback_of(scenario, source).sentences(at, threshold)
    return [f"{words.label(scenario, source)}: {first}", *rest]

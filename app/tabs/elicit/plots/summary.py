"""What the later stages show of one source: an expert, the pool, a consensus or the posterior."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from bftcore import Scenario
from bftcore.arrays import Array
from bftcore.elicitation import density_of, words
from bftcore.elicitation.feedback import check_of
from bftcore.elicitation.sources import feedback_of
from bftcore.elicitation.words import Source

from .curves import LabelledDensity
from .labels import colour_of


def without_check(scenario: Scenario) -> Scenario:
    """Without the x and threshold to check, so that changing them reuses the cached posterior."""
    return scenario.edit({"elicitation.at": None, "elicitation.threshold": None})


@dataclass(frozen=True)
class SourceFeedback:
    """`curve` is the density at the x to check. `sentences` is empty for a single expert."""

    density: Array
    curve: LabelledDensity
    sentences: str

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        whose: Source,
        checkpoint: Callable[[], None],
        label: str = "",
        plain: Scenario | None = None,
    ) -> Self:
        """`plain` is the scenario `without_check`, which many sources can share."""
        (x, threshold), plain = check_of(scenario), plain or without_check(scenario)
        feedback, label = feedback_of(plain, whose, checkpoint), label or words.label(plain, whose)
        is_expert = isinstance(whose, int)
        curve = LabelledDensity(
            label, feedback.slice_at(x), colour_of(whose), 2 if is_expert else 3.5
        )
        said = "" if is_expert else f"{label}: " + "\n".join(feedback.sentences(x, threshold))
        checkpoint()
        return cls(density_of(plain, whose, checkpoint), curve, said)

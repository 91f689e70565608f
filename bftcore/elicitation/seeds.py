"""Seed questions, whose answers the facilitator knows, and the scores that they give."""

from collections.abc import Sequence
from typing import Any

from ..densities.classical import Panel
from ..errors import InputError
from ..scenario import Scenario
from ..scenario.elicitation import Elicitation, Seed
from ..scenario.templates import SeedAnswer
from ..scenario.weights import panel_of


def _asked(scenario: Scenario) -> Elicitation:
    return scenario.elicitation or Elicitation()


def add_seed(scenario: Scenario, name: str, truth: float | None = None, **more: Any) -> Scenario:
    """`more` takes `question`, `unit` and `logarithmic`."""
    seeds = (*_asked(scenario).seeds, Seed(name=name, truth=truth, **more))
    return scenario.edit({"elicitation.seeds": seeds})


def remove_seed(scenario: Scenario, name: str) -> Scenario:
    """The present round's answers to it go too."""
    for expert in scenario.prior.experts:
        scenario = answer_seed(scenario, expert, name, None)
    kept = [seed for seed in _asked(scenario).seeds if seed.name != name]
    return scenario.edit({"elicitation.seeds": kept})


def answer_seed(
    scenario: Scenario, expert: int, name: str, values: Sequence[float] | None
) -> Scenario:
    """`values` are the quantiles at the elicitation's `seed_levels`. None withdraws the answer."""
    names = [seed.name for seed in _asked(scenario).seeds]
    if expert not in scenario.prior.experts:
        raise InputError("there is no such expert")
    if name not in names:
        raise InputError(f"there is no seed called {name[:40]!r}")
    answers = {a.seed: a for a in scenario.prior.templates[expert].seeds if a.seed != name}
    if values is not None:
        answers[name] = SeedAnswer(seed=name, values=tuple(values))
    ordered = [answers[each] for each in names if each in answers]
    return scenario.edit({f"prior.templates.{expert}.seeds": ordered})


def scores(scenario: Scenario) -> Panel:
    """Its `calibration` and `information` have one entry for each template."""
    return panel_of(scenario.prior.templates, _asked(scenario))


def without_truths(scenario: Scenario) -> Scenario:
    """A copy to hand to the experts: the seed questions stay, and their true values go."""
    seeds = [seed.edit({"truth": None}) for seed in _asked(scenario).seeds]
    return scenario.edit({"elicitation.seeds": seeds, "elicitation.weighting": "stated"})

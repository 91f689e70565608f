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
    """The scenario with one more seed question, on which the experts will be scored.

    Args:
        scenario: the elicitation.
        name: a short name that no other seed has.
        truth: its true value, which may be entered later.
        more: any of `question`, `unit` and `logarithmic`.

    >>> from bftcore import elicitation as el
    >>> asked = el.add_seed(el.begin(y=("cost", 0, 100)), "last year", 42, unit="k€")
    >>> asked.elicitation.seeds[0].truth
    42.0
    """
    seeds = (*_asked(scenario).seeds, Seed(name=name, truth=truth, **more))
    return scenario.edit({"elicitation.seeds": seeds})


def remove_seed(scenario: Scenario, name: str) -> Scenario:
    """The scenario without a seed question, and without the present round's answers to it.

    Args:
        scenario: the elicitation.
        name: the seed's name.

    >>> from bftcore import elicitation as el
    >>> asked = el.add_seed(el.begin(y=("cost", 0, 100)), "last year", 42)
    >>> el.remove_seed(asked, "last year").elicitation.seeds
    ()
    """
    for expert in scenario.prior.experts:
        scenario = answer_seed(scenario, expert, name, None)
    kept = [seed for seed in _asked(scenario).seeds if seed.name != name]
    return scenario.edit({"elicitation.seeds": kept})


def answer_seed(
    scenario: Scenario, expert: int, name: str, values: Sequence[float] | None
) -> Scenario:
    """The scenario with an expert's answer to a seed question.

    Args:
        scenario: the elicitation.
        expert: the expert's index among the templates.
        name: the seed's name.
        values: the quantiles at the elicitation's `seed_levels`, which are 5%, 50% and 95% by
            default. None withdraws the answer.

    >>> from bftcore import elicitation as el
    >>> asked = el.add_seed(el.add_expert(el.begin(y=("cost", 0, 100)), "A"), "last year", 42)
    >>> el.answer_seed(asked, 0, "last year", [30, 40, 60]).prior.templates[0].seeds[0].values
    (30.0, 40.0, 60.0)
    """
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
    """Score the experts on the seed questions, by Cooke's classical model.

    Args:
        scenario: the elicitation.

    Returns:
        A `Panel`, whose `calibration` and `information` have one entry for each template.

    >>> from bftcore import elicitation as el
    >>> asked = el.add_seed(el.add_expert(el.begin(y=("cost", 0, 100)), "A"), "last year", 42)
    >>> el.scores(el.answer_seed(asked, 0, "last year", [30, 40, 60])).calibration.round(2).tolist()
    [0.66]
    """
    return panel_of(scenario.prior.templates, _asked(scenario))


def without_truths(scenario: Scenario) -> Scenario:
    """A copy to hand to the experts, which has the seed questions but not their true values.

    Args:
        scenario: the elicitation.

    >>> from bftcore import elicitation as el
    >>> asked = el.add_seed(el.add_expert(el.begin(y=("cost", 0, 100)), "A"), "last year", 42)
    >>> print(el.without_truths(asked).elicitation.seeds[0].truth)
    None
    """
    seeds = [seed.edit({"truth": None}) for seed in _asked(scenario).seeds]
    return scenario.edit({"elicitation.seeds": seeds, "elicitation.weighting": "stated"})

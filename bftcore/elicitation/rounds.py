"""Rounds of judgement: revisions, what moved between them, and the group's consensus."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..inference.decisions import quantiles_of
from ..scenario import Scenario, Template
from ..scenario.elicitation import Elicitation, Round
from . import changes, words
from .feedback import check_of
from .setup import USUAL_WORTH, new_id
from .sources import density_at
from .zoom import bounds_of, zoomed

# What an expert decides. Their name, identity and weight are the facilitator's to set.
_ANSWER = ("statements", "join", "limits", "worth", "note", "seeds")
_LEVELS = np.array([0.05, 0.5, 0.95])


def own_part(answer: Template) -> dict[str, Any]:
    """The keys of a template that the expert decides, with their values."""
    return {key: getattr(answer, key) for key in _ANSWER}


def same_answer(one: Template, other: Template) -> bool:
    return own_part(one) == own_part(other)


def ended_rounds(scenario: Scenario) -> tuple[Round, ...]:
    return (scenario.elicitation or Elicitation()).rounds


def history(scenario: Scenario, expert: int) -> dict[int, Template]:
    """An expert's answer in each round that they took part in, by the round's number from 1.

    Args:
        scenario: the elicitation.
        expert: the expert's index among the templates.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> revised = el.revise(el.next_round(asked), 0, worth=5)
    >>> {number: answer.worth for number, answer in el.history(revised, 0).items()}
    {1: 10.0, 2: 5.0}
    """
    if not 0 <= expert < len(scenario.prior.templates):
        raise InputError("there is no such expert")
    now, rounds = scenario.prior.templates[expert], ended_rounds(scenario)
    earlier = {
        number: each
        for number, ended in enumerate(rounds, 1)
        for each in ended.experts
        if (each.id or each.name) == (now.id or now.name)
    }
    return earlier | {len(rounds) + 1: now}


def next_round(scenario: Scenario) -> Scenario:
    """The scenario with the present round recorded as ended.

    Each judgement stays in force in the new round until it is revised.

    Args:
        scenario: the elicitation.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> el.next_round(asked).elicitation.round
    2
    """
    if not any(each.statements for each in scenario.prior.templates):
        raise InputError("nobody has given a judgement in this round yet")
    templates = [
        each.edit({"id": each.id or new_id()}).pinned(scenario.mesh) if each.is_expert else each
        for each in scenario.prior.templates
    ]
    ended = Round(
        experts=[each for each in templates if each.is_expert], consensus=scenario.prior.consensus
    )
    rounds = (*ended_rounds(scenario), ended)
    return scenario.edit({"elicitation.rounds": rounds, "prior.templates": templates})


def revise(
    scenario: Scenario, expert: int, answer: Template | None = None, **keys: Any
) -> Scenario:
    """The scenario with an expert's answer replaced, in whole or in part.

    If that would lose a judgement which no ended round holds, the next round begins first.

    Args:
        scenario: the elicitation.
        expert: the expert's index among the templates.
        answer: a template whose statements, limits, worth, note and seed answers are taken.
        keys: new values for single keys of the template, such as `statements` or `worth`.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> higher = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[35, 45, 55]]}}
    >>> el.revise(asked, 0, statements=[higher]).elicitation.round
    2
    """
    if expert not in scenario.prior.experts:
        raise InputError("there is no such expert")
    *earlier, now = history(scenario, expert).values()
    edits = (own_part(answer) if answer else {}) | keys
    new = now.edit(edits)
    replaces = now.statements and new.statements != now.statements
    if replaces and not (earlier and earlier[-1].statements == now.statements):
        scenario = next_round(scenario)
    path = f"prior.templates.{expert}"
    return zoomed(scenario.edit({path: scenario.get(path).edit(edits)}))


def set_consensus(
    scenario: Scenario,
    statements: Sequence[Any] = (),
    worth: float = USUAL_WORTH,
    use: bool = True,
    **more: Any,
) -> Scenario:
    """The scenario with the group's own judgement, which is stated as an expert's is.

    Args:
        scenario: the elicitation.
        statements: as for `add_expert`.
        worth: the group's confidence, as a number of observations.
        use: whether the consensus becomes the prior.
        more: other keys of a template, such as `limits` and `note`.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> el.set_consensus(asked, [said], note="We agree with A.").prior.combine
    'consensus'
    """
    agreed = Template(**{"name": "Consensus", **more}, statements=statements, worth=worth)
    combine = "consensus" if use else scenario.prior.combine
    return zoomed(scenario.edit({"prior.consensus": agreed, "prior.combine": combine}))


@dataclass(frozen=True)
class Move:
    """An expert's 5%, 50% and 95% quantiles `before` and `after` they revised in `round`."""

    expert: int
    round: int
    x: float
    before: tuple[float, ...]
    after: tuple[float, ...]
    sentence: str


def as_stated(scenario: Scenario, answer: Template) -> Scenario:
    """The scenario with only this answer, which may be an earlier round's, on an axis for it."""
    asked = (scenario.elicitation or Elicitation()).edit({"weighting": "stated", "rounds": ()})
    empty = scenario.edit(
        {
            "elicitation": asked,
            "prior.templates": (),
            "prior.consensus": None,
            "prior.combine": "or",
            "solver.start": "uniform",
        }
    )
    # The range may have been narrowed since.
    named = [each.values for each in answer.statements or ()]
    reach = np.concatenate([bounds_of(scenario), answer.limits or (), *named])
    if (wide := (float(reach.min()), float(reach.max()))) != bounds_of(scenario):
        empty = zoomed(empty, wide)
    return zoomed(empty.edit({"prior.templates": [answer.edit({"weight": 1.0, "seeds": ()})]}))


def moved(
    scenario: Scenario,
    x: float | None = None,
    round: int | None = None,
    checkpoint: Callable[[], None] = lambda: None,
) -> list[Move]:
    """How each expert's judgement changed from one round to the next.

    Args:
        scenario: the elicitation.
        x: where to compare. By default it is an x that the expert stated: if possible one that
            they revised, and of those the nearest to the x of the feedback.
        round: the later of the two rounds; by default the present one.
        checkpoint: is called often, and may raise to stop the work.

    Returns:
        A `Move` for each expert who judged in both. It has their 5%, 50% and 95% quantiles
        `before` and `after`, and a `sentence`.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> higher = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 45, 50]]}}
    >>> el.moved(el.revise(asked, 0, statements=[higher]))[0].sentence
    'A raised the median from 40 to 45, and kept the 50% range at 30 to 50.'
    """
    last = len(ended_rounds(scenario)) + 1
    number, check = last if round is None else round, check_of(scenario)[0]
    if not 1 <= number <= last:
        raise InputError(f"the round must be from 1 to {last}, not {number}")
    moves = []
    for expert in scenario.prior.experts:
        checkpoint()
        answers = history(scenario, expert)
        old, new = answers.get(number - 1), answers.get(number)
        if old and new and old.statements and new.statements:
            places = changes.revised_places(scenario, old, new) or changes.places(scenario, new)
            at = min(places, key=lambda each: abs(each - check)) if x is None else x
            move = move_at(scenario, expert, number, at)
            said = [move.sentence, *changes.besides(scenario, expert, old, new)]
            moves.append(replace(move, sentence=" ".join(said)))
    return moves


def move_at(scenario: Scenario, expert: int, number: int, x: float) -> Move:
    """An expert's change at one x in round `number`, apart from confidence, limits and seeds."""
    old, new = (history(scenario, expert)[each] for each in (number - 1, number))
    before, after = (_quantiles(as_stated(scenario, each), x) for each in (old, new))
    change = changes.in_own_numbers(scenario, old, new, x) or changes.in_quantiles(
        scenario, before, after
    )
    said = f"{words.label(scenario, expert)} {change}"
    sentence = words.placed(scenario, x, said) if words.has_x(scenario) else said
    return Move(expert, number, x, before, after, sentence)


def _quantiles(only: Scenario, x: float) -> tuple[float, ...]:
    return tuple(quantiles_of(only.mesh, density_at(only, 0, x)[None], _LEVELS)[0].tolist())

"""Rounds of judgement: revisions, what moved between them, and the group's consensus."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..inference.decisions import quantiles_of
from ..scenario import Scenario, Template
from ..scenario.elicitation import Elicitation, Round
from . import words
from .feedback import check_of
from .setup import USUAL_WORTH, new_id
from .sources import density_at
from .zoom import bounds_of, zoomed

_ANSWER = ("statements", "join", "limits", "worth", "note", "seeds")
_LEVELS = np.array([0.05, 0.5, 0.95])


def same_answer(one: Template, other: Template) -> bool:
    return all(getattr(one, key) == getattr(other, key) for key in _ANSWER)


def ended_rounds(scenario: Scenario) -> tuple[Round, ...]:
    return (scenario.elicitation or Elicitation()).rounds


def history(scenario: Scenario, expert: int) -> dict[int, Template]:
    """The expert's answer in each round that they took part in, by its number from 1."""
    now, rounds = scenario.prior.templates[expert], ended_rounds(scenario)
    earlier = {
        number: each
        for number, ended in enumerate(rounds, 1)
        for each in ended.experts
        if (each.id or each.name) == (now.id or now.name)
    }
    return earlier | {len(rounds) + 1: now}


def next_round(scenario: Scenario) -> Scenario:
    """Keep the judgements as they stand. Each also stays in force until it is revised."""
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
    """Replace an expert's answer with another template's, or some `keys` of it.

    If that would lose a judgement which no ended round holds, the next round begins first.
    """
    if expert not in scenario.prior.experts:
        raise InputError("there is no such expert")
    *earlier, now = history(scenario, expert).values()
    changes = ({key: getattr(answer, key) for key in _ANSWER} if answer else {}) | keys
    new = now.edit(changes)
    replaces = now.statements and new.statements != now.statements
    if replaces and not (earlier and earlier[-1].statements == now.statements):
        scenario = next_round(scenario)
    path = f"prior.templates.{expert}"
    return zoomed(scenario.edit({path: scenario.get(path).edit(changes)}))


def set_consensus(
    scenario: Scenario,
    statements: Sequence[Any] = (),
    worth: float = USUAL_WORTH,
    use: bool = True,
    **more: Any,
) -> Scenario:
    """The group's own judgement, stated as an expert's is. With `use`, it becomes the prior."""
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


def moved(scenario: Scenario, x: float | None = None, round: int | None = None) -> list[Move]:
    """What changed at x from the round before to `round`, by default the present one."""
    last = len(ended_rounds(scenario)) + 1
    number, x = last if round is None else round, check_of(scenario)[0] if x is None else x
    if not 1 <= number <= last:
        raise InputError(f"the round must be from 1 to {last}, not {number}")
    moves = []
    for expert in scenario.prior.experts:
        answers = history(scenario, expert)
        old, new = answers.get(number - 1), answers.get(number)
        if old and new and old.statements and new.statements:
            before, after = (_quantiles(as_stated(scenario, each), x) for each in (old, new))
            said = f"{words.label(scenario, expert)} {_change(scenario, before, after)}"
            if old.worth and new.worth and old.worth != new.worth:
                said += f" Their confidence went from {old.worth:g} to {new.worth:g} observations."
            sentence = words.placed(scenario, x, said) if words.has_x(scenario) else said
            moves.append(Move(expert, number, x, before, after, sentence))
    return moves


def _quantiles(only: Scenario, x: float) -> tuple[float, ...]:
    return tuple(quantiles_of(only.mesh, density_at(only, 0, x)[None], _LEVELS)[0].tolist())


def _change(scenario: Scenario, before: tuple[float, ...], after: tuple[float, ...]) -> str:
    """Quantiles are shown to about a hundredth of the narrower range, or to three digits."""
    span = min(before[2] - before[0], after[2] - after[0])
    old, new = (
        [round(v, 1 - int(np.floor(np.log10(min(span, abs(v) or span))))) for v in each]
        for each in (before, after)
    )
    was, now = ([words.amount(scenario, "y", value) for value in each] for each in (old, new))
    if was == now:
        return f"kept the median at {now[1]}, and the 90% range at {now[0]} to {now[2]}."
    median = f"kept the median at {now[1]}"
    if old[1] != new[1]:
        median = (
            f"{'raised' if new[1] > old[1] else 'lowered'} the median from {was[1]} to {now[1]}"
        )
    return f"{median}. The 90% range was {was[0]} to {was[2]}, and is now {now[0]} to {now[2]}."

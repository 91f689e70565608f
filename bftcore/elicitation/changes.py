"""How an expert's answer differs from their earlier one, in words."""

from typing import NamedTuple

import numpy as np

from ..lattice.ticks import written
from ..scenario import Scenario, Template
from ..scenario.elicitation import Elicitation
from . import words
from .feedback import check_of, stated_places

LATE_SEEDS = (
    "Answers given after the true values are known are no test of calibration, "
    "and the scores and weights use the latest answers."
)
_MOST_SEEDS = 5


class _Numbers(NamedTuple):
    """A judgement at one x: its middle, and the name and the values of the rest."""

    middle: float
    name: str
    values: str
    middle_name: str = "median"


def places(scenario: Scenario, answer: Template) -> list[float]:
    """The x that the answer states. A sketch states none, so it gets the x of the feedback."""
    return stated_places(answer, scenario.mesh.x) or [check_of(scenario)[0]]


def revised_places(scenario: Scenario, old: Template, new: Template) -> list[float]:
    """The stated x, except those at which the expert's numbers are known to be the same."""
    if not (old.statements and new.statements):
        return []
    if (old.statements, old.join) == (new.statements, new.join):
        return []
    found, both = [], {x for each in (old, new) for x in stated_places(each, scenario.mesh.x)}
    for x in sorted(both) or places(scenario, new):
        was, now = _numbers(scenario, old, x), _numbers(scenario, new, x)
        if was is None or was != now or old.statements[0].x_range != new.statements[0].x_range:
            found.append(x)
    return found


def _numbers(scenario: Scenario, answer: Template, x: float) -> _Numbers | None:
    """The expert's own numbers at x, if they made one statement with a median or best guess."""
    statement, *others = answer.statements or (None,)
    if statement is None or others or not (stated := statement.stated_quantiles):
        return None
    rows = np.flatnonzero(stated.x == x) if words.has_x(scenario) else np.arange(len(stated.x))
    if len(rows) != 1:
        return None
    row = rows[0]
    if steps := statement.steps:
        ends = _range(scenario, steps.lowest[row], steps.highest[row])
        return _Numbers(steps.best[row], f"{steps.sure[row]:g}% range", ends, "best guess")
    rest = dict(zip(np.asarray(stated.levels).tolist(), stated.y[row].tolist(), strict=True))
    if (median := rest.pop(0.5, None)) is None or not rest:
        return None
    if len(rest) == 2 and np.isclose(sum(rest), 1):
        name = f"{100 * (max(rest) - min(rest)):.3g}% range"
        return _Numbers(median, name, _range(scenario, *rest.values()))
    levels = ", ".join(f"{100 * level:.3g}%" for level in rest)
    values = ", ".join(words.amount(scenario, "y", value) for value in rest.values())
    return _Numbers(median, f"set of quantiles ({levels})", values)


def _range(scenario: Scenario, *ends: float) -> str:
    return " to ".join(words.amount(scenario, "y", end) for end in ends)


def in_own_numbers(scenario: Scenario, old: Template, new: Template, x: float) -> str:
    """The change at x in the expert's own numbers, or "" if those cannot tell it."""
    was, now = _numbers(scenario, old, x), _numbers(scenario, new, x)
    for verb, numbers, other in (("added", now, old), ("withdrew", was, new)):
        stated = stated_places(other, scenario.mesh.x)
        if numbers and words.has_x(scenario) and stated and x not in stated:
            middle = words.amount(scenario, "y", numbers.middle)
            return (
                f"{verb} a judgement, with the {numbers.middle_name} at {middle} "
                f"and the {numbers.name} at {numbers.values}."
            )
    return _compared(scenario, was, now) if was and now else ""


def in_quantiles(scenario: Scenario, before: tuple[float, ...], after: tuple[float, ...]) -> str:
    """Quantiles are shown to about a hundredth of the narrower range, or to three digits."""
    span = min(before[2] - before[0], after[2] - after[0])
    rounded = (
        [round(v, 1 - int(np.floor(np.log10(min(span, abs(v) or span))))) for v in each]
        for each in (before, after)
    )
    was, now = (
        _Numbers(median, "implied 90% range", _range(scenario, low, high))
        for low, median, high in rounded
    )
    return _compared(scenario, was, now)


def _compared(scenario: Scenario, was: _Numbers, now: _Numbers) -> str:
    old, new = (words.amount(scenario, "y", each.middle) for each in (was, now))
    middle = f"kept the {now.middle_name} at {new}"
    if was.middle != now.middle:
        verb = "raised" if now.middle > was.middle else "lowered"
        middle = f"{verb} the {now.middle_name} from {old} to {new}"
    if was.name != now.name:
        return f"{middle}. The {was.name} was {was.values}, and the {now.name} is now {now.values}."
    if was.values != now.values:
        return f"{middle}. The {now.name} was {was.values}, and is now {now.values}."
    kept = "" if was.middle == now.middle else "kept "
    return f"{middle}, and {kept}the {now.name} at {now.values}."


def besides(scenario: Scenario, expert: int, old: Template, new: Template) -> list[str]:
    """The changes that belong to no x: of confidence, of limits and of seed answers."""
    who, said = words.label(scenario, expert), []
    if old.worth and new.worth and old.worth != new.worth:
        said.append(f"{who}'s confidence went from {old.worth:g} to {new.worth:g} observations.")
    if old.statements and old.limits != new.limits:
        was, now = (_range(scenario, *t.limits) if t.limits else "not given" for t in (old, new))
        said.append(f"{who}'s plausible limits were {was}, and are now {now}.")
    if names := changed_seeds(scenario, old, new):
        listed = [
            f"{name} was {_seed_answer(old, name)}, and is now {_seed_answer(new, name)}"
            for name in names[:_MOST_SEEDS]
        ]
        if len(names) > _MOST_SEEDS:
            listed.append(f"and {len(names) - _MOST_SEEDS} more")
        said.append(f"{who} changed seed answers: {'; '.join(listed)}. {LATE_SEEDS}")
    return said


def seed_answers(answer: Template) -> dict[str, tuple[float, ...]]:
    return {each.seed: each.values for each in answer.seeds}


def changed_seeds(scenario: Scenario, old: Template, new: Template) -> list[str]:
    """The names of the present seeds whose answer was replaced, withdrawn or only now given."""
    was, now = seed_answers(old), seed_answers(new)
    names = (seed.name for seed in (scenario.elicitation or Elicitation()).seeds)
    return [name for name in names if was.get(name) != now.get(name)]


def _seed_answer(answer: Template, name: str) -> str:
    values = seed_answers(answer).get(name, ())
    return " / ".join(written(value, 8) for value in values) or "unanswered"

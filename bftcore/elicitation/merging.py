"""Joining the experts of two elicitations, so that nobody counts twice."""

import re

from ..errors import InputError
from ..scenario import Scenario, Template
from ..scenario.elicitation import Elicitation
from . import words
from .rounds import history, revise, same_answer
from .setup import new_id, unused_name
from .zoom import bounds_of, zoomed

# Experts who work apart may all have left the name that they were given.
_UNNAMED = re.compile(r"(Expert \d+( \d+)?)?")


def merge(scenario: Scenario, other: Scenario) -> Scenario:
    """The scenario with the experts and seed questions of another, on ranges that hold both.

    The judgement of an expert who is here already is a revision, unless it is an earlier one.

    Args:
        scenario: the elicitation.
        other: an elicitation of the same quantities. Its points and settings are not taken.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> other = el.add_expert(el.begin(y=("cost", 0, 200)), "B", [said])
    >>> [each.name for each in el.merge(asked, other).prior.templates]
    ['A', 'B']
    """
    if not other.prior.experts:
        raise InputError("it holds no expert's judgements")
    _check_quantities(scenario, other)
    scenario = _with_seeds(_widened(scenario, other), other)
    taken: set[int] = set()
    for index in other.prior.experts:
        expert, templates = (
            other.prior.templates[index].pinned(other.mesh),
            scenario.prior.templates,
        )
        has_past = len(history(other, index)) > 1
        known = (j for j in scenario.prior.experts if j not in taken)
        place = next((j for j in known if _is_same(templates[j], expert, has_past)), len(templates))
        taken.add(place)
        if place == len(templates):
            name = unused_name(expert.name, [each.name for each in templates])
            is_free = expert.id not in [each.id for each in templates]
            added = expert.edit({"name": name, "id": expert.id if is_free else new_id()})
            scenario = scenario.edit({"prior.templates": (*templates, added)})
        elif not any(same_answer(expert, each) for each in history(scenario, place).values()):
            scenario = _revised(scenario, place, expert)
    return zoomed(scenario)


def _revised(scenario: Scenario, place: int, theirs: Template) -> Scenario:
    """What the other file leaves unanswered stays as it is."""
    mine = scenario.prior.templates[place]
    seeds = tuple({each.seed: each for each in (*mine.seeds, *theirs.seeds)}.values())
    return revise(scenario, place, theirs if theirs.statements else None, seeds=seeds)


def _is_same(mine: Template, theirs: Template, has_past: bool) -> bool:
    # A name that was taken here has had a number added.
    is_namesake = re.fullmatch(rf"{re.escape(theirs.name)}( \d+)?", mine.name) is not None
    # One blank form may have gone to several experts, so an id alone does not settle it.
    if mine.id and mine.id == theirs.id and (has_past or is_namesake):
        return True
    if mine.statements and mine.id == theirs.id and same_answer(mine, theirs):
        return is_namesake or bool(mine.id)
    if mine.name.strip().casefold() != theirs.name.strip().casefold():
        return False
    return not _UNNAMED.fullmatch(mine.name) or same_answer(mine, theirs)


def _check_quantities(scenario: Scenario, other: Scenario) -> None:
    if words.has_x(scenario) != words.has_x(other):
        raise InputError("one is about a single quantity, and the other depends on an x")
    for name in "xy" if words.has_x(scenario) else "y":
        mine, theirs = (
            (words.quantity(each, name).strip() or name, words.unit(each, name).strip())
            for each in (scenario, other)
        )
        if [part.casefold() for part in mine] != [part.casefold() for part in theirs]:
            raise InputError(
                f"its {name} is {theirs[0]!r} in {theirs[1]!r}, but here it is {mine[0]!r} in "
                f"{mine[1]!r}; if they are the same, give them the same name and unit"
            )


def _widened(scenario: Scenario, other: Scenario) -> Scenario:
    start = min(scenario.mesh.x.start, other.mesh.x.start)
    changes = {"mesh.x.start": start, "mesh.x.stop": max(scenario.mesh.x.stop, other.mesh.x.stop)}
    ends = bounds_of(scenario) + bounds_of(other)
    if scenario.elicitation and scenario.elicitation.y_scale:
        scenario = zoomed(scenario, (min(ends), max(ends)))
    else:
        changes |= {"mesh.y.start": min(ends), "mesh.y.stop": max(ends)}
    templates = [template.pinned(scenario.mesh) for template in scenario.prior.templates]
    return scenario.edit({**changes, "prior.templates": templates})


def _with_seeds(scenario: Scenario, other: Scenario) -> Scenario:
    mine, theirs = (each.elicitation or Elicitation() for each in (scenario, other))
    if not theirs.seeds:
        return scenario
    if mine.seeds and mine.seed_levels != theirs.seed_levels:
        raise InputError("its seed questions ask for other quantiles than those here")
    seeds = {seed.name: seed for seed in mine.seeds}
    for seed in theirs.seeds:
        known = seeds.setdefault(seed.name, seed)
        if (known.question, known.unit) != (seed.question, seed.unit):
            raise InputError(f"its seed {seed.name!r} is another question than the one here")
    changes = {"seeds": tuple(seeds.values()), "seed_levels": theirs.seed_levels}
    return scenario.edit({"elicitation": mine.edit(changes)})

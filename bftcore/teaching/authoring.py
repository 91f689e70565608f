"""Making a lesson by example: a step or a variant is what differs from the scenario before it.

`start` is the scenario as it was when the work on the lesson began, and `now` is as it is.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import accumulate, chain, pairwise
from typing import Any

from pydantic_core import to_jsonable_python

from ..errors import InputError
from ..scenario.lesson import Lesson, LessonStep, Variant, is_within
from ..scenario.scenario import Scenario
from ..scenario.view import View
from ..spec import Spec
from . import navigation

# These are compared key by key. Any other section's keys make sense only together.
_DIVIDED = ("mesh", "prior", "prior.smoothness", "solver")
_NOT_SETTINGS = ("version", "title", "lesson")


def differences(before: Spec, after: Spec, prefix: str = "") -> list[str]:
    """The paths of the settings that differ."""
    paths = []
    for key in dict(before) | dict(after):
        path = prefix + key
        old = getattr(before, key)
        new = getattr(after, key)
        if path in _DIVIDED:
            paths += differences(old, new, f"{path}.")
        elif path not in _NOT_SETTINGS and old != new:
            paths.append(path)
    return paths


def with_step(start: Scenario, now: Scenario, text: str, view: View) -> Scenario:
    """`now` as a new last step. The first step gains the starting values of what it changes."""
    lesson = navigation.lesson_of(now)
    paths = differences(_after(start, lesson.steps), now)
    steps = _with_starting_values(start, lesson.steps, paths)
    steps.append(LessonStep(text=text, changes=_values(now, paths), view=view))
    grown = lesson.edit({"steps": steps, "step": len(steps) - 1, "answer": None})
    return now.edit({"lesson": grown})


def with_variant(start: Scenario, now: Scenario, label: str) -> Scenario:
    """`now` as a new variant. All variants set the same paths, so any order of pressing works."""
    lesson = navigation.lesson_of(now)
    before = _after(start, lesson.steps)
    paths = differences(before, now)
    variants = [
        each.edit({"changes": _values(before, paths) | each.changes}) for each in lesson.variants
    ]
    variants.append(Variant(label=label, changes=_values(now, [*paths, *_varied(lesson)])))
    steps = _with_starting_values(start, lesson.steps, paths)
    return now.edit({"lesson.variants": variants, "lesson.steps": steps})


def rearranged(start: Scenario, now: Scenario, order: Sequence[int], shown: int) -> Scenario:
    """With the steps of these indices, in this order, and at place `shown` among them.

    Each step keeps its settings and its view, so its changes are worked out anew.
    """
    lesson = navigation.lesson_of(now)
    steps, first = lesson.steps, at_start(start, now)
    if not order:
        return now.edit({"lesson.steps": (), "lesson.step": 0, "lesson.answer": None})
    if order[0] and steps[order[0]].question and steps[order[0]].changes:
        raise InputError(
            f"step {order[0] + 1} cannot come first, as its question needs a picture to ask about"
        )
    scenes = [_after(first, steps[: k + 1]) for k in order]
    paths = [differences(*pair) for pair in pairwise(scenes)]
    changed = list(chain(*paths))
    kept = [path for path in steps[0].changes if not any(is_within(path, p) for p in changed)]
    views = list(accumulate(steps, lambda view, step: step.view or view, initial=lesson.view))
    moved = [
        steps[k].edit({"changes": _values(scene, own), "view": views[k + 1]})
        for k, scene, own in zip(order, scenes, [kept + changed, *paths], strict=True)
    ]
    question = moved[shown].question
    place = {"step": shown, "answer": question and question.model_answer}
    return scenes[shown].edit({"lesson": lesson.edit({"steps": moved} | place)})


def at_start(start: Scenario, now: Scenario) -> Scenario:
    """The lesson as a student first sees it: at its first step, or else at its first variant."""
    lesson = navigation.lesson_of(now)
    first = lesson.steps or lesson.variants
    changes = _values(start, _varied(lesson)) | (first[0].changes if first else {})
    return now.edit(changes | {"lesson.step": 0, "lesson.answer": None})


def finished(start: Scenario, now: Scenario) -> Scenario:
    """The same, once every step and variant is known to work."""
    scenario = at_start(start, now)
    navigation.check(scenario)
    return scenario


def _with_starting_values(
    start: Scenario, steps: Sequence[LessonStep], paths: Iterable[str]
) -> list[LessonStep]:
    if not steps:
        return []
    given = steps[0].changes
    new = [path for path in paths if not any(is_within(path, each) for each in given)]
    return [steps[0].edit({"changes": _values(start, new) | given}), *steps[1:]]


def _varied(lesson: Lesson) -> list[str]:
    return [path for variant in lesson.variants for path in variant.changes]


def _after(start: Scenario, steps: Iterable[LessonStep]) -> Scenario:
    for step in steps:
        start = start.edit(step.changes)
    return start


def _values(scenario: Scenario, paths: Iterable[str]) -> dict[str, Any]:
    values = {}
    for path in paths:
        with suppress(InputError):  # it lay in a section that has been replaced as a whole
            values[path] = to_jsonable_python(
                scenario.get(path), exclude_none=True, fallback=lambda array: array.tolist()
            )
    return values

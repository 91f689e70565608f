"""Moving through a scenario's lesson. Each function leaves its argument as it is."""

from typing import Any

from ..errors import InputError
from ..scenario.lesson import Lesson, Variant, is_within
from ..scenario.scenario import Scenario

# A message quotes no more than this of a name that a user gave.
QUOTED_CHARACTERS = 40


def at_step(scenario: Scenario, index: int, answer: int | None = None) -> Scenario:
    """The scenario at a step, counted from 0. A step that asks is carried out only with an answer.

    Every setting that the steps mention takes the value that it has there. The points are set
    only if a step on the way sets them, so a student's own stay as long as they can.
    """
    before = lesson_of(scenario)
    after = before.edit({"step": index, "answer": answer})
    first, last = sorted((len(before.steps_in_force), len(after.steps_in_force)))
    sets_points = any(step.sets_points for step in before.steps[first:last])
    changes: dict[str, Any] = {}
    for step in after.steps_in_force:
        for path, value in step.changes.items():
            if sets_points or not is_within(path, "data"):
                changes.pop(path, None)  # paths may overlap, so the latest goes last
                changes[path] = value
    return scenario.edit(changes | {"lesson": after})


def revealed(scenario: Scenario, index: int) -> Scenario:
    """The scenario at a step, with its question answered rightly, or its poll closed."""
    question = lesson_of(scenario).edit({"step": index, "answer": None}).question
    return at_step(scenario, index, question.model_answer if question else None)


def at_end(scenario: Scenario) -> Scenario:
    """Where the task and the variants are offered: after the last step, if there are steps."""
    steps = lesson_of(scenario).steps
    return revealed(scenario, len(steps) - 1) if steps else scenario


def with_variant(scenario: Scenario, index: int) -> Scenario:
    return scenario.edit(lesson_of(scenario).variants[index].changes)


def holds(variant: Variant, scenario: Scenario) -> bool:
    """Whether choosing the variant would change nothing."""
    try:
        if any(isinstance(value, tuple | dict) for value in variant.changes.values()):
            return scenario.edit(variant.changes) == scenario
        return all(bool(scenario.get(path) == value) for path, value in variant.changes.items())
    except (InputError, ValueError):  # the path is gone, or leads to an array
        return False


def leads_to(variant: Variant, before: Scenario, after: Scenario) -> bool:
    """Whether choosing the variant turns the one scenario into the other."""
    try:
        return before.edit(variant.changes) == after
    except InputError:
        return False


def variant_in_force(scenario: Scenario) -> int | None:
    """The index of the first variant that holds."""
    variants = scenario.lesson.variants if scenario.lesson else ()
    return next((k for k, variant in enumerate(variants) if holds(variant, scenario)), None)


def check(scenario: Scenario) -> None:
    """Raise InputError unless every step and every variant can be carried out."""
    lesson = lesson_of(scenario)
    place = ""
    try:
        for index in range(len(lesson.steps)):
            place = f"step {index + 1}"
            scenario = revealed(scenario, index)
        for index, variant in enumerate(lesson.variants):
            place = f"variant {variant.label[:QUOTED_CHARACTERS]!r}"
            with_variant(scenario, index)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def lesson_of(scenario: Scenario) -> Lesson:
    if scenario.lesson is None:
        raise InputError("the scenario has no lesson")
    return scenario.lesson

"""The lessons that come with the program, and the card that shows a scenario's lesson."""

import re
from functools import partial

from bftcore import Scenario
from bftcore.scenario.catalogue import NAMES
from bftcore.scenario.lesson import Variant
from bftcore.scenario.teaching import holds

from ...session.opening import opening_scenario
from ...session.state import State
from ...ui.widgets import Widget, button, column, own_markup, row, text
from .catalogue import lesson
from .formula import formula

_WORK = re.compile(r"data.*|elicitation|prior|prior\.templates(\.\d+(\.(statements.*|worth))?)?")


def is_example(scenario: Scenario) -> bool:
    """Whether it is the opening example or a lesson, untouched."""
    return scenario == opening_scenario() or any(scenario == lesson(name) for name in NAMES)


def lesson_card(state: State) -> Widget | None:
    scenario = state.scenario
    if scenario.lesson is None:
        return None

    def choose(variant: Variant) -> None:
        state.set(state.scenario.edit(variant.changes), afresh=True)

    def close() -> None:
        state.set(state.scenario.edit({"lesson": None}))

    variants = (
        button(
            f"variant.{index}",
            variant.label,
            partial(choose, variant),
            _warning(variant),
            pressed=holds(variant, scenario),
        )
        for index, variant in enumerate(scenario.lesson.variants)
    )
    return column(
        row(
            text(scenario.title, "heading"),
            own_markup(formula(scenario)),
            button("close", "Close the lesson's text", close, icon="close"),
            look="spread",
        ),
        text(scenario.lesson.text, "prose"),
        row(
            row(*variants, id=f"variants of {scenario.title}", look="tight"),
            bool(scenario.lesson.task) and text(f"Try: {scenario.lesson.task}", "task grow"),
            look="centred",
        ),
        look="lesson",
        id="lesson",
        label="Lesson",
    )


def _warning(variant: Variant) -> str:
    """A lesson in a user's file may set any path."""
    if any(_WORK.fullmatch(path) for path in variant.changes):
        return "This replaces points, templates or judgements."
    return ""

"""Boxes for numbers that start empty, since a number in a box would anchor the expert."""

from collections.abc import Callable, Iterable, Mapping

from bftcore import Scenario
from bftcore.elicitation import words

from ...ui.widgets import Child, Widget, parse_number, parse_numbers, row, text
from .rows import Values


def optional_number(typed: str) -> float | None:
    return parse_number(typed) if typed.strip() else None


def shown_number(value: float | None) -> str:
    return "" if value is None else f"{value:.10g}"


def open_cells(
    id: str, label: str, tips: Mapping[str, str], values: Values, action: Callable[[Values], object]
) -> Widget:
    """Boxes for numbers, with None for an empty one. `tips` has each box's label and tip."""

    def enter(typed: list[str | None]) -> object:
        pairs = zip(values, typed, strict=True)
        return action(
            tuple(old if new is None else optional_number(str(new)) for old, new in pairs)
        )

    props = {"label": label, "labels": list(tips), "tips": list(tips.values())}
    return Widget("cells", id, props | {"value": list(map(shown_number, values))}, (), enter, label)


def titles(*names: str) -> Widget:
    return row(*(text(name, "note one-line cell") for name in names), look="tight")


def x_title(scenario: Scenario) -> Child:
    """The title of a table's column of x. A single quantity has none."""
    return words.has_x(scenario) and text(words.quantity(scenario, "x"), "note one-line cell tiny")


def percent(level: float) -> str:
    return f"{100 * level:.3g}%"


def parse_levels(typed: str) -> tuple[float, ...]:
    """Percentages such as "5 50 95", as probabilities."""
    return tuple(round(each / 100, 12) for each in parse_numbers(typed.replace("%", " ")))


def shown_levels(levels: Iterable[float]) -> str:
    return " ".join(f"{100 * level:.6g}" for level in levels)

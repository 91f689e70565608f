"""Boxes for numbers that start empty, since a number in a box would anchor the expert."""

from collections.abc import Callable, Mapping

from ...ui.widgets import Widget, parse_number, row, text
from .rows import Values


def optional_number(typed: str) -> float | None:
    return parse_number(typed) if typed.strip() else None


def shown_number(value: float | None) -> str:
    return "" if value is None else f"{value:.10g}"


def open_cells(
    id: str, label: str, tips: Mapping[str, str], values: Values, action: Callable[[Values], object]
) -> Widget:
    """As `number_cells`, with None for an empty box. `tips` has each box's label and tip."""

    def enter(typed: list[str | None]) -> object:
        pairs = zip(values, typed, strict=True)
        return action(
            tuple(old if new is None else optional_number(str(new)) for old, new in pairs)
        )

    props = {"label": label, "labels": list(tips), "tips": list(tips.values())}
    return Widget("cells", id, props | {"value": list(map(shown_number, values))}, (), enter, label)


def titles(*names: str) -> Widget:
    return row(*(text(name, "note one-line cell") for name in names), look="tight")


def percent(level: float) -> str:
    return f"{100 * level:.3g}%"

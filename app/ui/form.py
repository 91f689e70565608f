"""Widgets that show a part of the scenario and edit it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from bftcore import Scenario
from bftcore.choices import Choice

from ..session.state import State
from . import widgets
from .widgets import Widget


@dataclass(frozen=True)
class Setting:
    """A label and a tooltip for a dotted path, or for what `read` and `write` make of one."""

    path: str
    label: str
    tip: str
    read: Callable[[Scenario], Any] | None = None
    write: Callable[[Scenario, Any], Scenario] | None = None


def labels(table: Mapping[str, Choice[Any]], use: str | None = None) -> dict[str, str]:
    return {choice.label: key for key, choice in table.items() if not use or use in choice.uses}


class Form:
    def __init__(self, state: State, afresh: bool = False) -> None:
        self._state, self._afresh = state, afresh

    @property
    def state(self) -> State:
        return self._state

    @property
    def scenario(self) -> Scenario:
        return self._state.scenario

    def change(self, edit: Callable[..., Scenario], *arguments: Any) -> Callable[[], None]:
        """The action that applies an edit to the scenario as it is by then."""
        return lambda: self._state.set(edit(self.scenario, *arguments), afresh=self._afresh)

    def _read(self, setting: Setting) -> Any:
        return setting.read(self.scenario) if setting.read else self.scenario.get(setting.path)

    def _write(self, setting: Setting, value: Any) -> None:
        write = setting.write or (lambda scenario, value: scenario.edit({setting.path: value}))
        self._state.set(write(self.scenario, value), afresh=self._afresh)

    def _bound(self, make: Callable[..., Widget], setting: Setting, **more: Any) -> Widget:
        action = partial(self._write, setting)
        return make(
            setting.path,
            setting.label,
            value=self._read(setting),
            action=action,
            tip=setting.tip,
            **more,
        )

    def number(self, setting: Setting, whole: bool = False, look: str = "") -> Widget:
        return self._bound(widgets.number_box, setting, whole=whole, look=look)

    def text(self, setting: Setting, lines: int = 0, look: str = "") -> Widget:
        return self._bound(widgets.text_box, setting, lines=lines, look=look)

    def checkbox(self, setting: Setting) -> Widget:
        return self._bound(widgets.checkbox, setting)

    def select(self, setting: Setting, options: Mapping[str, Any]) -> Widget:
        return self._bound(widgets.select, setting, options=options)

    def log_slider(
        self, setting: Setting, low: int, high: int, zero: bool = False, auto: float | None = None
    ) -> Widget:
        """From 10^low to 10^high, or any typed number. With `zero`, the left end stands for 0.

        With `auto`, that word may be typed too, and then stands for the value given.
        """
        value = self._read(setting)
        label, shown = setting.label, value if value == "auto" else f"{value:.10g}"
        if value == "auto":
            value, label = auto, f"{label} = {auto:.3g}"
        position = min(max(math.log10(value), low), high) if value > 0 else low

        def type_in(typed: str) -> None:
            automatic = auto is not None and typed.strip().lower() == "auto"
            self._write(setting, "auto" if automatic else widgets.parse_number(typed))

        def slide(position: float) -> None:
            value = 0.0 if zero and position <= low else float(f"{10**position:.2g}")
            self._write(setting, value)

        return widgets.row(
            widgets.slider("slider", label, position, (low, high, 0.05), slide, setting.tip),
            widgets.text_box(
                "number", setting.label, shown, type_in, setting.tip, "short unlabelled"
            ),
            id=setting.path,
            label=setting.label,
        )

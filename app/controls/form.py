"""Widgets that show a part of the scenario and edit it."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import panel as pn
import panel_material_ui as ui

from bftcore import InputError, Scenario
from bftcore.choices import Choice

from ..components import Text
from ..visit import Visit

Widget = Any
Condition = Callable[[Scenario], bool]
WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (6, 4)}


@dataclass(frozen=True)
class Setting:
    """A label and a tooltip for a dotted path, or for what `read` and `write` make of a scenario."""

    path: str
    label: str
    tip: str
    read: Callable[[Scenario], Any] | None = None
    write: Callable[[Scenario, Any], Scenario] | None = None

    def of(self, scenario: Scenario) -> Any:
        return self.read(scenario) if self.read else scenario.get(self.path)

    def into(self, scenario: Scenario, value: Any) -> Scenario:
        return self.write(scenario, value) if self.write else scenario.edit({self.path: value})


def labels(table: Mapping[str, Choice[Any]], use: str | None = None) -> dict[str, str]:
    return {choice.label: key for key, choice in table.items() if not use or use in choice.uses}


def parse_number(text: str, whole: bool = False) -> float:
    try:
        value = float(text.strip().replace("−", "-"))
    except ValueError:
        hint = "; write it with a decimal point and no commas" if "," in text else ""
        raise InputError(f"{text[:30]!r} is not a number{hint}") from None
    if not math.isfinite(value) or (whole and value % 1):
        raise InputError(f"{text[:30]!r} is not a {'whole' if whole else 'finite'} number")
    return int(value) if whole else value


def text_box(label: str, value: str = "", tip: str = "", **layout: Any) -> Widget:
    return ui.TextInput(
        label=label, value=value, description=tip, size="small", **(WIDE | layout)
    )


def menu(label: str, options: dict[str, Any], tip: str = "", **more: Any) -> Widget:
    return ui.Select(
        label=label, options=options, description=tip, size="small", **(WIDE | more)
    )


def row(*widgets: Widget) -> Widget:
    return pn.Row(*widgets, sizing_mode="stretch_width", margin=0)


def column(*widgets: Widget) -> Widget:
    return pn.Column(*widgets, sizing_mode="stretch_width", margin=0)


def heading(text: str) -> Widget:
    return Text(text=text, kind="heading", sizing_mode="stretch_width", margin=(8, 4, 2, 4))


def note(text: str = "") -> Widget:
    return Text(text=text, sizing_mode="stretch_width", margin=(2, 4))


class Form:
    """A group of widgets that follow the scenario until `close`."""

    def __init__(self, visit: Visit) -> None:
        self.visit = visit
        self._followers: list[Callable[[Scenario], None]] = []
        self._following = False

    def follow(self, follower: Callable[[Scenario], None]) -> None:
        self._followers.append(follower)
        self._run([follower])

    def refresh(self) -> None:
        self._run(list(self._followers))

    def _run(self, followers: Iterable[Callable[[Scenario], None]]) -> None:
        was_following, self._following = self._following, True
        try:
            for follower in followers:
                follower(self.visit.scenario)
        finally:
            self._following = was_following

    def act(self, action: Callable[[], object], subject: str = "") -> None:
        """Carry out what the user did. After bad input the widgets show the scenario again."""

        def carry_out() -> None:
            with self.visit.state.reporting(subject):
                action()
                return
            self.refresh()

        # Panel calls widgets' watchers without the document's lock, which the plots need.
        if not self._following:
            self.visit.schedule(carry_out)

    def watch(self, widget: Widget, action: Callable[[Any], object], subject: str = "") -> Widget:
        widget.param.watch(lambda event: self.act(lambda: action(event.new), subject), "value")
        return widget

    def change(self, edit: Callable[[Scenario], Scenario], afresh: bool = False) -> None:
        self.visit.state.set(edit(self.visit.scenario), afresh=afresh)

    def only(self, condition: Condition, widget: Widget) -> Widget:
        self.follow(lambda scenario: setattr(widget, "visible", condition(scenario)))
        return widget

    def button(self, label: str, tip: str, action: Callable[[], object], **look: Any) -> Widget:
        look = {"variant": "outlined", "size": "small", **WIDE, **look}
        button = ui.Button(label=label, description=tip, **look)
        button.on_click(lambda _: self.act(action))
        return button

    def _bind(
        self,
        setting: Setting,
        widget: Widget,
        show: Callable[[Any], Any] = lambda value: value,
        take: Callable[[Any], Any] = lambda value: value,
        drags: bool = False,
    ) -> Widget:
        # What the widget itself last set is not sent back: by then the user may have moved on.
        own: list[Any] = []

        def follow(scenario: Scenario) -> None:
            if not own:
                value = show(setting.of(scenario))
                widget.value = value
                if "value_input" in widget.param:
                    widget.value_input = value

        def edit(shown: Any) -> None:
            scenario = setting.into(self.visit.scenario, take(shown))
            own.extend([shown] * drags)
            try:
                self.visit.state.set(scenario, setting.path if drags else None)
            finally:
                own.clear()

        self.follow(follow)
        return self.watch(widget, edit, setting.label)

    def number(self, setting: Setting, whole: bool = False, **layout: Any) -> Widget:
        box = text_box(setting.label, tip=setting.tip, **layout)
        return self._bind(setting, box, "{:.10g}".format, lambda text: parse_number(text, whole))

    def text(self, setting: Setting, **layout: Any) -> Widget:
        return self._bind(setting, text_box(setting.label, tip=setting.tip, **layout))

    def switch(self, setting: Setting) -> Widget:
        box = ui.Checkbox(label=setting.label, description=setting.tip, size="small", margin=(0, 4))
        return self._bind(setting, box)

    def select(
        self, setting: Setting, options: dict[str, Any] | Callable[[Scenario], dict[str, Any]]
    ) -> Widget:
        offer = options if callable(options) else lambda _: options
        widget = menu(setting.label, offer(self.visit.scenario), setting.tip)

        def follow(scenario: Scenario) -> None:
            if widget.options != (offered := offer(scenario)):
                widget.param.update(options=offered, value=setting.of(scenario))

        self.follow(follow)
        return self._bind(setting, widget)

    def log_slider(self, setting: Setting, low: int, high: int, zero: bool = False) -> Widget:
        """From 10^low to 10^high, or any typed number. With `zero`, the left end stands for 0."""

        def position(value: float) -> float:
            return min(max(math.log10(value), low), high) if value > 0 else low

        def value(position: float) -> float:
            return 0.0 if zero and position <= low else float(f"{10**position:.2g}")

        slider = ui.FloatSlider(
            label=setting.label, description=setting.tip, start=low, end=high, step=0.05,
            show_value=False, tooltips=False, size="small", sizing_mode="stretch_width",
            margin=(0, 12, 0, 8),
        )  # fmt: skip
        box = ui.TextInput(size="small", width=84, margin=(6, 4, 0, 4), css_classes=[_slug(setting)])
        self._bind(setting, box, "{:.6g}".format, parse_number)
        return row(self._bind(setting, slider, position, value, drags=True), box)

    def fold(self, title: str, build: Callable[[], Iterable[Widget]]) -> Widget:
        """A section whose widgets are made when it is first opened."""
        content = column()
        fold = ui.Accordion(
            (title, content), disable_gutters=True, elevation=0, square=True, margin=0,
            sizing_mode="stretch_width", sx=_FOLD_LOOK,
        )  # fmt: skip

        def fill() -> None:
            if not content.objects:
                content.objects = list(build())

        fold.param.watch(lambda _: self.visit.schedule(fill), "active")
        return fold


def _slug(setting: Setting) -> str:
    return setting.path.replace(".", "-").replace("_", "-")


_FOLD_LOOK = {
    "borderTop": "1px solid #e3e7eb",
    "& .MuiAccordionSummary-root": {"minHeight": "34px", "padding": "0 4px"},
    "& .MuiAccordionSummary-content": {"margin": "0"},
    "& .MuiAccordionSummary-content *": {"fontSize": "14px", "fontWeight": 500, "margin": 0},
    "& .MuiAccordionDetails-root": {"padding": "2px 0 6px"},
}

"""The list of templates: add, weight, shape, preview and remove."""

from collections.abc import Callable

import panel_material_ui as ui

from bftcore import Scenario
from bftcore.shapes import FORMULAS

from .. import edits, style
from ..components import Text
from ..state import Change
from .form import Form, Setting, Widget, column, heading, labels, note, row

_RIDGE = {
    "centre": ("Centre", "The ridge's y in the middle of the x range."),
    "slope": ("Slope", "How much y rises for each unit of x."),
    "width": ("Width σ", "The standard deviation about the ridge."),
}


class TemplateList:
    def __init__(self, form: Form, preview: Callable[[int | None], None]) -> None:
        self._form, self._preview = form, preview
        self._rows, self._list = Form(form.visit), column()
        self._kinds: list[bool] | None = None
        self._eyes: list[Widget] = []
        self._previewed: int | None = None
        form.follow(self._follow)
        form.visit.state.on_change(self._keep_preview_in_step)
        top = row(heading("Templates"), self._add_menu())
        self.view = column(top, self._list)

    def _add_menu(self) -> Widget:
        form, visit = self._form, self._form.visit
        makers: dict[str, Callable[[], edits.Template]] = {
            label: lambda key=key: edits.formula_template(key)  # type: ignore[misc]
            for label, key in labels(FORMULAS, "template").items()
        }
        makers["Gaussian ridge"] = lambda: edits.ridge_template(visit.scenario)
        makers["Current solution"] = lambda: edits.solution_template(visit.player.solution)
        button = ui.MenuButton(
            label="Add template", items=list(makers), variant="text", size="small", icon="add",
            margin=(2, 0, 0, 0),
        )  # fmt: skip

        def add(label: str) -> None:
            form.change(lambda scenario: edits.add_template(scenario, makers[label]()))

        button.on_click(lambda item: form.act(lambda: add(item)))
        return button

    def _follow(self, scenario: Scenario) -> None:
        kinds = [template.ridge is not None for template in scenario.prior.templates]
        if kinds == self._kinds:
            self._rows.refresh()
            return
        self._kinds, self._rows, self._eyes = kinds, Form(self._form.visit), []
        rows = [self._row(index, is_ridge) for index, is_ridge in enumerate(kinds)]
        self._list.objects = rows or [note("None: the prior asks only for smoothness.")]

    def _row(self, index: int, is_ridge: bool) -> Widget:
        form, path = self._rows, f"prior.templates.{index}"
        name = Text(
            kind="one-line", sizing_mode="stretch_width", align="center", margin=(0, 0, 0, 4),
            styles={
                "border-left": f"6px solid {style.template_colour(index)}",
                "padding-left": "6px",
                "min-width": "0",
            },
        )  # fmt: skip

        def show_name(scenario: Scenario) -> None:
            name.text = name.tip = f"{index + 1}. {scenario.get(path).name or 'Template'}"

        form.follow(show_name)
        weight = Setting(f"{path}.weight", "Weight", "")
        eye = self._icon("visibility", f"Preview template {index + 1}", lambda: self._toggle(index))
        remove = self._icon(
            "close",
            f"Remove template {index + 1}",
            lambda: form.change(lambda scenario: edits.remove_template(scenario, index)),
        )
        self._eyes.append(eye)
        line = row(name, form.number(weight, width=66, sizing_mode=None, margin=4), eye, remove)
        if not is_ridge:
            return line
        shape = (form.number(Setting(f"{path}.ridge.{key}", *_RIDGE[key])) for key in _RIDGE)
        return column(line, row(*shape))

    def _icon(self, icon: str, tip: str, action: Callable[[], None]) -> Widget:
        button = ui.IconButton(
            icon=icon, description=tip, size="small", color="default", align="center", margin=0
        )
        button.on_click(lambda _: self._form.act(action))
        return button

    def _toggle(self, index: int) -> None:
        self._show(None if index == self._previewed else index)
        back = "Click its eye again to see the solution."
        shown = self._previewed is not None
        self._form.visit.state.say(f"This is template {index + 1}. {back}" if shown else "")

    def _show(self, index: int | None) -> None:
        self._previewed = index
        for j, eye in enumerate(self._eyes):
            eye.color = "warning" if j == index else "default"
        self._preview(index)

    def _keep_preview_in_step(self, change: Change) -> None:
        """A preview follows edits of its own template; any other edit wants to see the solution."""
        if (index := self._previewed) is not None:
            before, after = change.before.prior.templates, change.after.prior.templates
            reshaped = len(before) == len(after) and before[index] != after[index]
            self._show(index if reshaped else None)

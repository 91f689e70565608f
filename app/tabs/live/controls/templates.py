"""The list of templates: add, weight, shape, preview and remove."""

from bftcore import InputError, Scenario
from bftcore.elicitation.words import shown_name
from bftcore.scenario import Template, examples
from bftcore.scenario.pairings import allows

from ....compute.player import Player
from ....session import edits
from ....ui import style
from ....ui.form import Form, Setting
from ....ui.widgets import Widget, button, column, fold, heading, menu, row, text
from ..plots import Board

_RIDGE = {
    "centre": ("Centre", "The ridge's y in the middle of the x range."),
    "slope": ("Slope", "How much y rises for each unit of x."),
    "width": ("Width σ", "The standard deviation about the ridge."),
}
COMBINE = Setting(
    "prior.combine",
    "The density is like",
    "OR is a mixture, in which the points choose. AND adds the energies: a compromise.",
    write=edits.combine_templates,
)
_COMBINATIONS = {
    "one template OR another": "or",
    "one template AND the others": "and",
    "their average (linear pool)": "linear",
    "their geometric mean (logarithmic pool)": "log",
    "one here, another there (local)": "local",
    "the group's consensus": "consensus",
}
_FITTED = "A template made from these points counts them twice, so there is no credible band."


def templates_section(form: Form, player: Player, board: Board) -> Widget:
    options = {name: name for name in examples.templates(form.scenario)} | {
        "Current solution": None
    }

    def add(name: str | None) -> None:
        offered = examples.templates(form.scenario)
        if name and name not in offered:
            raise InputError("that template is not on offer for this model")
        template = offered[name] if name else edits.solution_template(player.solution)
        form.change(edits.add_template, template)()

    present = form.scenario.prior.combine
    combinations = {
        label: how
        for label, how in _COMBINATIONS.items()
        if how == present or (how != "local" and allows(form.scenario, {"prior.combine": how}))
    }
    tip = "A template is what you expect. Several mean: this one or that one."
    templates = form.scenario.prior.templates
    return column(
        row(
            heading("Templates"),
            menu("add-template", "Add template", options, add, tip),
            look="spread",
        ),
        *(_entry(form, board, index, template) for index, template in enumerate(templates)),
        any(template.fitted for template in templates) and text(_FITTED),
        len(templates) > 1
        and fold(
            "more",
            "More template settings",
            form.select(COMBINE, combinations),
            *(_weights(form, j) for j in range(len(templates))),
        ),
        not templates and text("None: the prior asks only for smoothness."),
        look="section",
        id="templates",
        label="Templates",
    )


def _entry(form: Form, board: Board, index: int, template: Template) -> Widget:
    path, number, previewed = f"prior.templates.{index}", index + 1, board.previewed == index
    name = f"{number}. {shown_name(form.scenario, index) or 'Template'}"
    line = row(
        text(name, "swatch one-line grow", tip=name, colour=style.template_colour(index)),
        button(
            f"{path}.preview",
            f"Preview template {number}",
            lambda: board.preview(None if board.previewed == index else index),
            icon="eye",
            pressed=previewed,
        ),
        button(
            f"{path}.remove",
            f"Remove template {number}",
            form.change(edits.remove_template, index),
            icon="close",
            look="on-hover",
        ),
        look="tight",
    )
    ridge = (form.number(Setting(f"{path}.ridge.{key}", *_RIDGE[key])) for key in _RIDGE)
    straight = template.curves is not None and template.curves.values.shape == (1, 2)
    ends = (_end(form, index, side) for side in range(2))
    return column(line, template.ridge is not None and row(*ridge), straight and row(*ends))


def _end(form: Form, index: int, side: int) -> Widget:
    path = f"prior.templates.{index}.curves.values"

    def write(scenario: Scenario, value: float) -> Scenario:
        values = scenario.get(path).copy()
        values[0, side] = value
        return scenario.edit({path: values})

    label = f"{('Left', 'Right')[side]} end of {index + 1}"
    tip = "The line's value there."
    return form.number(
        Setting(f"{path}.0.{side}", label, tip, lambda s: s.get(path)[0, side], write)
    )


def _weights(form: Form, index: int) -> Widget:
    path, number = f"prior.templates.{index}", index + 1
    weight = "Its prior probability, relative to the others."
    factor = "A factor on λ for this template alone. A stiffer prior also gains by its determinant."
    return row(
        form.number(Setting(f"{path}.weight", f"Weight {number}", weight)),
        form.number(Setting(f"{path}.stiffness", f"Stiffness {number}", factor)),
    )

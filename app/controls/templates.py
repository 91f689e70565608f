"""The list of templates: add, weight, shape, preview and remove."""

from collections.abc import Callable
from functools import partial

from bftcore.scenario import Template
from bftcore.shapes import FORMULAS

from .. import edits, style
from ..player import Player
from ..plots import Board
from ..widgets import Widget, button, column, fold, heading, menu, row, text
from .form import Form, Setting, labels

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
}
_FITTED = "A template made from these points counts them twice, so there is no credible band."


def templates_section(form: Form, player: Player, board: Board) -> Widget:
    makers: dict[str, Callable[[], Template]] = {
        **{
            label: partial(edits.formula_template, key)
            for label, key in labels(FORMULAS, "template").items()
        },
        "Gaussian ridge": lambda: edits.ridge_template(form.scenario),
        "Current solution": lambda: edits.solution_template(player.solution),
    }

    def add(label: str) -> None:
        form.change(edits.add_template, makers[label]())()

    tip = "A template is a density that you expect. Several mean: this one or that one."
    templates = form.scenario.prior.templates
    return column(
        row(
            heading("Templates, weights"),
            menu("Add template", {label: partial(add, label) for label in makers}, tip),
            look="spread",
        ),
        *(_entry(form, board, index, template) for index, template in enumerate(templates)),
        any(template.fitted for template in templates) and text(_FITTED),
        len(templates) > 1
        and fold(
            "More template settings",
            form.select(COMBINE, _COMBINATIONS),
            *(_stiffness(form, j) for j in range(len(templates))),
        ),
        not templates and text("None: the prior asks only for smoothness."),
        look="section",
        label="Templates",
    )


def _entry(form: Form, board: Board, index: int, template: Template) -> Widget:
    path, number, previewed = f"prior.templates.{index}", index + 1, board.previewed == index
    name = f"{number}. {template.name or 'Template'}"
    weight = Setting(
        f"{path}.weight", f"Weight {number}", "Its prior probability, relative to the others."
    )
    line = row(
        text(name, "swatch one-line grow", tip=name, colour=style.template_colour(index)),
        form.number(weight, look="tiny unlabelled"),
        button(
            f"Preview template {number}",
            partial(board.preview, None if previewed else index),
            icon="eye",
            pressed=previewed,
        ),
        button(
            f"Remove template {number}", form.change(edits.remove_template, index), icon="close"
        ),
        look="tight",
    )
    ridge = (form.number(Setting(f"{path}.ridge.{key}", *_RIDGE[key])) for key in _RIDGE)
    return column(line, template.ridge is not None and row(*ridge))


def _stiffness(form: Form, index: int) -> Widget:
    tip = "A factor on λ for this template alone. A stiffer prior also gains by its determinant."
    return form.number(Setting(f"prior.templates.{index}.stiffness", f"Stiffness {index + 1}", tip))

"""The first stage: the quantities, the record and the seed questions."""

from collections.abc import Callable
from functools import partial

from bftcore import Axis
from bftcore.elicitation import words
from bftcore.elicitation.ranges import range_of, with_range, with_x_scale, with_y_scale
from bftcore.lattice.transforms import TRANSFORMS

from ...session import edits
from ...session.state import State
from ...ui.form import Form, Setting
from ...ui.widgets import Child, Widget, button, column, fold, heading, number_box, row, text
from .seeds import seed_questions
from .stage import Stage

_SCALES = {
    "x": (
        Setting(
            "mesh.x.transform",
            "x scale",
            "For doses and the like, a logarithm.",
            write=with_x_scale,
        ),
        {TRANSFORMS[key]: key for key in ("linear", "log", "asinh")},
    ),
    "y": (
        Setting(
            "elicitation.y_scale",
            "y scale",
            "The plots close in on the judgements. The scale changes no stated quantile.",
            lambda scenario: scenario.get("elicitation.y_scale") or "linear",
            with_y_scale,
        ),
        {"Automatic": "auto"} | {label: key for key, label in TRANSFORMS.items()},
    ),
}
_SINGLE = Setting(
    "single",
    "A single quantity, with no x",
    "Choose this before the first judgement.",
    lambda scenario: not words.has_x(scenario),
    edits.with_single_quantity,
)
_OUTLINE = """\
1. Set-up: name the quantity, and give a range that holds all that could happen.
2. Judgements: ask each expert alone. Three numbers are enough.
3. Feedback: read back what their numbers imply, until they agree.
4. Combining: pool several experts, weigh them, or begin another round.
5. Data: add observations, if you have any.
6. Report: take away the record, and code for the prior.

With one expert and no data, go from Judgements straight to Report."""


class SetUp(Stage):
    def hint(self) -> str:
        return "Describe the quantities in the controls, then press Next."

    def tools(self) -> list[Child]:
        return [heading("The stages of a workshop"), text(_OUTLINE, "outline")]

    def controls(self) -> list[Child]:
        form, state = self.form, self.visit.state
        question = Setting("elicitation.question", "Question", "As it is put to the experts.")
        definitions = Setting(
            "elicitation.definitions",
            "Definitions",
            "What exactly is meant, and how it is measured.",
        )
        return [
            column(
                form.text(question, lines=2),
                form.checkbox(_SINGLE),
                *(_axis(state, "x", "What is given.") if words.has_x(form.scenario) else ()),
                *_axis(state, "y", "What is uncertain."),
                look="section",
                id="set-up",
            ),
            fold(
                "record",
                "For the record",
                row(
                    form.text(Setting("elicitation.facilitator", "Facilitator", "Who asks.")),
                    form.text(Setting("elicitation.date", "Date", "Of the workshop.")),
                ),
                form.text(definitions, lines=3),
            ),
            seed_questions(form),
        ]


def _axis(state: State, name: str, role: str) -> list[Widget]:
    form = Form(state, afresh=True)

    def end(key: str, label: str) -> Widget:
        def write(value: float) -> None:
            changed = with_range(state.scenario, name, key, value)
            state.set(changed, afresh=True, note=_new_scale(state.scenario.mesh.x, changed.mesh.x))

        tip = "All that can happen must lie within the range."
        value = range_of(state.scenario, name)[key == "stop"]
        return number_box(f"mesh.{name}.{key}", f"{name} {label}", value, write, tip)

    return [
        row(
            form.text(Setting(f"mesh.{name}.label", f"{name} name", role)),
            form.text(Setting(f"elicitation.{name}_unit", f"{name} unit", "Such as kg.")),
        ),
        row(end("start", "from"), end("stop", "to"), form.select(*_SCALES[name])),
    ]


def _new_scale(old: Axis, new: Axis) -> str:
    if new.transform == old.transform:
        return ""
    said = f'The x scale is now "{TRANSFORMS[new.transform]}".'
    if new.transform == "asinh":
        said += f" It is linear below about {new.knee:g}, and as before from {old.start:g} up."
    return said


def welcome(start: Callable[[bool], None]) -> Widget:
    """`start` is told whether to keep the ranges and points."""
    return column(
        heading("Ask an expert"),
        text(
            "Experts say what they expect of a quantity y, alone or as it depends on an x. "
            "That becomes the prior. Undo brings the present scenario back.",
            "plain",
        ),
        button(
            "start-empty",
            "Start with an empty page",
            partial(start, False),
            "Removes the points and templates.",
            look="main",
        ),
        button(
            "start-here",
            "Start with these ranges and points",
            partial(start, True),
            "Keeps any experts too, and removes the other templates.",
        ),
        look="section",
    )

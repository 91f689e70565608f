"""The Elicit tab's side bar: set-up, experts, the pool and the take-aways."""

from collections.abc import Callable
from functools import partial
from typing import Any

from bftcore import Scenario, elicitation
from bftcore.elicitation import words
from bftcore.elicitation.ranges import range_of, with_range, with_x_scale, with_y_scale
from bftcore.lattice.transforms import TRANSFORMS

from ...compute.jobs import Slot
from ...compute.visit import Download, Visit
from ...session import edits
from ...ui import style
from ...ui.form import Form, Setting
from ...ui.widgets import Widget, button, column, file_picker, fold, heading, menu, row, text
from .editor import Editor
from .statements import statements_list

_POOL = Setting(
    "prior.combine",
    "Several experts",
    "A pool averages them once and for all. Otherwise the data choose among them.",
    write=edits.combine_templates,
)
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
_TAKE_AWAYS: dict[str, tuple[str, Callable[[Scenario], str]]] = {
    "elicitation.html": ("Report (HTML)", elicitation.report),
    "densities.csv": ("Densities (CSV)", elicitation.densities_csv),
    "quantiles.csv": ("Quantiles (CSV)", elicitation.quantiles_csv),
    "samples.csv": ("Samples (CSV)", elicitation.samples_csv),
}


def sidebar(visit: Visit, editor: Editor, table: Widget | None = None) -> Widget:
    """`table` has the controls of the table that was opened last."""
    form = Form(visit.state, afresh=True)
    if visit.scenario.elicitation is None:
        return column(_welcome(visit, editor), look="sidebar")
    return column(
        _set_up(form),
        table and fold("table", "Table", table, begins_open=True),
        _experts(visit, editor, form),
        editor.template is not None and _expert(editor, form),
        look="sidebar",
    )


def _welcome(visit: Visit, editor: Editor) -> Widget:
    def start(keep: bool) -> None:
        visit.state.set(edits.begin_elicitation(visit.scenario, keep), afresh=True)
        editor.choose(0)

    return column(
        heading("Ask an expert"),
        text(
            "An expert says how y depends on x by sketching, giving quantiles or placing chips. "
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


def _set_up(form: Form) -> Widget:
    def axis(name: str, role: str) -> list[Widget]:
        def end(key: str, label: str) -> Widget:
            def read(scenario: Scenario) -> float:
                return range_of(scenario, name)[key == "stop"]

            def write(scenario: Scenario, value: Any) -> Scenario:
                return with_range(scenario, name, key, value)

            tip = "All that can happen must lie within the range."
            return form.number(Setting(f"mesh.{name}.{key}", f"{name} {label}", tip, read, write))

        return [
            row(
                form.text(Setting(f"mesh.{name}.label", f"{name} name", role)),
                form.text(Setting(f"elicitation.{name}_unit", f"{name} unit", "Such as kg.")),
            ),
            row(end("start", "from"), end("stop", "to"), form.select(*_SCALES[name])),
        ]

    question = Setting("elicitation.question", "Question", "As it is put to the experts.")
    return fold(
        "set-up",
        "Set-up",
        form.text(question, lines=2),
        *axis("x", "What is given."),
        *axis("y", "What is uncertain."),
        begins_open=not any(template.statements for template in form.scenario.prior.templates),
    )


def _experts(visit: Visit, editor: Editor, form: Form) -> Widget:
    prior = visit.scenario.prior

    def entry(index: int) -> Widget:
        tip = "How much this expert counts beside the others."
        weight = Setting(f"prior.templates.{index}.weight", f"Weight of expert {index + 1}", tip)
        return row(
            text("", "swatch", colour=style.template_colour(index)),
            button(
                f"prior.templates.{index}.choose",
                words.name_of(prior.templates[index], index),
                partial(editor.choose, index),
                pressed=index == editor.expert,
                look="grow",
            ),
            len(prior.templates) > 1 and form.number(weight, look="tiny unlabelled"),
            look="tight",
        )

    def merge(name: str, content: bytes) -> None:
        def show(other: Scenario) -> None:
            note = f"Merged the experts of {name}."
            if len(other.data.x):
                note += " Its points stay out."
            visit.state.set(elicitation.merge(visit.scenario, other), afresh=True, note=note)

        visit.read(lambda _: Scenario.from_json(content), show, f"Cannot merge {name}", Slot())

    pools = {label: key for key, label in words.POOL_NAMES.items()}
    return column(
        row(
            heading("Experts"),
            row(
                button("add-expert", "Add expert", editor.add_expert),
                file_picker("merge", "Merge", merge, "Add the experts of another saved file."),
                look="tight",
            ),
            look="spread",
        ),
        column(*map(entry, prior.experts), look="close"),
        len(prior.templates) > 1 and form.select(_POOL, pools),
        look="section",
        id="experts",
        label="Experts",
    )


def _expert(editor: Editor, form: Form) -> Widget:
    path = f"prior.templates.{editor.expert}"
    worth = Setting(
        f"{path}.worth",
        "Confidence: worth about this many observations",
        "Your confidence: that many observations would move you about half-way to what they show.",
        lambda scenario: scenario.get(f"{path}.worth") or 0,
    )
    note = Setting(f"{path}.note", "Reasoning", "Why you believe this. It goes into the report.")
    return column(
        row(
            form.text(Setting(f"{path}.name", "Name", "The expert's name.")),
            button(f"{path}.remove", "Remove this expert", editor.remove_expert, icon="close"),
        ),
        form.number(worth),
        *statements_list(editor, form),
        form.text(note, lines=2),
        look="section",
        id="expert",
        label="Expert",
    )


def take_aways(visit: Visit) -> Widget:
    def download(name: str) -> None:
        scenario, (_, write) = visit.scenario, _TAKE_AWAYS[name]
        visit.state.say(f"Writing {name}…")

        def deliver(content: str) -> None:
            visit.downloads.append(Download(name, content))
            visit.state.say("")

        visit.in_background(lambda _: write(scenario), deliver, f"Cannot write {name}")

    def ask(name: str) -> None:
        visit.after_reading(partial(download, name))

    names = {label: name for name, (label, _) in _TAKE_AWAYS.items()}
    return menu("take-away", "Take away", names, ask, "A report, and tables for PyMC or Stan.")

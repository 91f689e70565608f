"""The choice of model, and the settings of those other than the density."""

from bftcore import Scenario
from bftcore.lattice.choosing import in_words
from bftcore.scenario.change_model import with_classes, with_clusters, with_model
from bftcore.scenario.models import LOSSES, MODELS

from ....session.state import State
from ....ui.form import Form, Setting, labels
from ....ui.settings import controls_of
from ....ui.widgets import Widget, column, heading, parse_number, row, select


def model_menu(state: State) -> Widget:
    def change(kind: str) -> None:
        before = state.scenario
        state.set(with_model(before, kind), afresh=True)
        if kind != before.model.kind:
            state.say(
                "The points are kept, and the prior is this model's own. "
                f"{_change_of_scale(before, state.scenario)}Undo goes back."
            )

    models = {each.label: kind for kind, each in MODELS.items()}
    tip = "How y depends on the field: the likelihood. Templates that do not suit it are removed."
    return select("model", "Model", models, state.scenario.model.kind, change, tip)


def _change_of_scale(before: Scenario, after: Scenario) -> str:
    axis = after.mesh.y
    if axis.transform == before.mesh.y.transform or after.model.has_classes:
        return ""
    return (
        "This model needs a linear scale for y. " if axis.is_linear else f"{in_words(axis, 'y')} "
    )


def _with_loss(scenario: Scenario, loss: str) -> Scenario:
    return scenario.edit({"model.loss": loss, "model.beta": 1.0})


def _with_noise(scenario: Scenario, typed: str) -> Scenario:
    automatic = typed.strip().lower() == "auto"
    return scenario.edit({"model.noise": "auto" if automatic else parse_number(typed)})


def _with_clusters(scenario: Scenario, count: int) -> Scenario:
    return scenario if count == scenario.model.clusters else with_clusters(scenario, count)


LOSS = Setting(
    "model.loss", "Loss", "What a point's distance from the curve costs.", write=_with_loss
)
BETA = Setting(
    "model.beta",
    "Inverse temperature β",
    "It multiplies the data term and the prior alike. When hot, OR acts as AND.",
)
CLUSTERS = Setting(
    "model.clusters",
    "Curves m",
    "How many curves there are.",
    write=_with_clusters,
)
CLASSES = Setting(
    "mesh.y.points",
    "Classes",
    "Each is a band of the plot. Click in it for a point.",
    write=with_classes,
)


def model_section(form: Form, tuned: Scenario) -> Widget | None:
    """`tuned` has numbers for whatever is automatic."""
    model = form.scenario.model
    if model.uses("field"):
        return None
    learnt = f" = {tuned.model.noise:.3g}" if model.noise == "auto" != tuned.model.noise else ""
    noise = Setting(
        "model.noise",
        f"Noise σ{learnt}",
        "The scatter about the curve. Type auto to have it learnt at every edit.",
        lambda _: "auto" if model.noise == "auto" else f"{model.noise:.10g}",
        _with_noise,
    )
    numbers = [each for key, each in controls_of(form, "model", model).items() if model.uses(key)]
    return column(
        heading(model.label),
        model.uses("noise")
        and row(
            form.select(LOSS, labels(LOSSES)), form.text(noise, look="" if learnt else "short")
        ),
        model.uses("clusters") and form.number(CLUSTERS, whole=True),
        model.has_classes and _classes(form),
        row(*numbers) if numbers else None,
        model.uses("beta") and form.scenario.prior.is_mixture and form.log_slider(BETA, -2, 2),
        look="section",
        id="model",
        label="Model",
    )


def _classes(form: Form) -> Widget:
    names = form.scenario.model.class_names(form.scenario.mesh)

    def name(index: int) -> Widget:
        def rename(scenario: Scenario, typed: str) -> Scenario:
            return scenario.edit({"model.classes": [*names[:index], typed, *names[index + 1 :]]})

        return form.text(
            Setting(
                f"model.classes.{index}",
                f"Class {index + 1}",
                "Its name.",
                lambda _: names[index],
                rename,
            )
        )

    return row(form.number(CLASSES, whole=True), *map(name, range(len(names))), look="grid thirds")

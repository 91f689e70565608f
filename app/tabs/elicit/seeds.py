"""The facilitator's controls for the seeds: their questions, their true values and the scores."""

from functools import partial

from bftcore import InputError, Scenario, elicitation
from bftcore.elicitation import words
from bftcore.elicitation.setup import unused_name
from bftcore.elicitation.shares import weight_shares
from bftcore.scenario.elicitation import Seed

from ...ui.form import Form, Setting
from ...ui.widgets import (
    Child,
    Widget,
    button,
    column,
    command_box,
    fold,
    row,
    table,
    text,
    text_box,
)
from .cells import optional_number, parse_levels, shown_levels, shown_number

_LOGARITHMIC = "For an amount that is uncertain by a factor, such as ten times either way."


def _seeds(scenario: Scenario) -> tuple[Seed, ...]:
    return scenario.elicitation.seeds if scenario.elicitation else ()


def _with_levels(scenario: Scenario, typed: str) -> Scenario:
    if any(each.seeds for each in scenario.prior.templates):
        raise InputError("seeds have been answered at these levels already")
    return scenario.edit({"elicitation.seed_levels": parse_levels(typed)})


def seed_questions(form: Form) -> Widget:
    seeds = _seeds(form.scenario)

    def add(question: str) -> None:
        if not question.strip():
            raise InputError("write the question")
        name = unused_name(f"Seed {len(seeds) + 1}", [seed.name for seed in seeds])
        form.change(partial(elicitation.add_seed, name=name, question=question.strip()))()

    levels = Setting(
        "elicitation.seed_levels",
        "Seed levels in %",
        "The quantiles that each expert gives. Choose them before the first answer.",
        lambda scenario: shown_levels(scenario.get("elicitation.seed_levels")),
        _with_levels,
    )

    def entry(index: int, seed: Seed) -> Widget:
        path, remove = f"elicitation.seeds.{index}", form.change(elicitation.remove_seed, seed.name)
        return column(
            row(
                form.text(Setting(f"{path}.question", seed.name, "As it is put to the experts.")),
                button(f"{path}.remove", f"Remove {seed.name}", remove, icon="close"),
            ),
            row(
                form.text(Setting(f"{path}.unit", f"Unit of {seed.name}", "Such as kg.")),
                form.checkbox(Setting(f"{path}.logarithmic", "Logarithmic", _LOGARITHMIC)),
            ),
            look="close",
        )

    return fold(
        "seeds",
        "Seed questions",
        text(
            "Questions whose answers you know, to score the experts by. You enter the true values "
            "under Combining."
        ),
        *(entry(index, seed) for index, seed in enumerate(seeds)),
        command_box("add-seed", "Add a seed question", add, "Type it and press Enter."),
        bool(seeds) and form.text(levels),
    )


def true_values(form: Form) -> Child:
    def entry(index: int, seed: Seed) -> Widget:
        path = f"elicitation.seeds.{index}.truth"

        def write(typed: str) -> None:
            form.change(Scenario.edit, {path: optional_number(typed)})()

        label = f"True value of {seed.name}"
        return row(
            text(seed.question or seed.name, "note grow"),
            text_box(path, label, shown_number(seed.truth), write, seed.unit, "short unlabelled"),
            look="centred",
        )

    seeds = _seeds(form.scenario)
    known = sum(seed.truth is not None for seed in seeds)
    entries = (entry(index, seed) for index, seed in enumerate(seeds))
    return bool(seeds) and fold("truths", f"True values: {known} of {len(seeds)}", *entries)


def score_rows(scenario: Scenario) -> list[list[str]]:
    """Each expert's calibration, information and share of the weight, averaged over x."""
    known = {seed.name for seed in _seeds(scenario) if seed.truth is not None}
    templates = scenario.prior.templates
    if not any(answer.seed in known for each in templates for answer in each.seeds):
        return []
    panel = elicitation.scores(scenario)
    shares = weight_shares(scenario)
    return [
        [
            words.label(scenario, j),
            f"{panel.calibration[j]:.3g}",
            f"{panel.information[j]:.3g}",
            f"{shares[j]:.3f}",
        ]
        for j in scenario.prior.experts
    ]


def score_table(rows: list[list[str]]) -> Child:
    return bool(rows) and table(["Expert", "Calibration", "Information", "Weight"], rows)

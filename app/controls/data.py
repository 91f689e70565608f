"""Points from a truth, and which points test the result."""

from bftcore import Scenario
from bftcore.shapes import FORMULAS

from .. import edits
from .form import Form, Setting, Widget, labels, menu, parse_number, row, text_box

HOLD_OUT = Setting(
    "data.held_out",
    "Hold out a fifth for the test error",
    "Held-out points are drawn as rings and take no part in the fit.",
    lambda scenario: bool(len(scenario.data.held_out)),
    edits.hold_out,
)


def sampling_controls(form: Form) -> list[Widget]:
    truth = menu("Truth", labels(FORMULAS, "truth"), "The density that the points are drawn from.")
    count = text_box("Points n", "80", "How many points to draw.")
    seed = text_box("Seed", "1", "The same seed gives the same points.")

    def drawn(scenario: Scenario) -> Scenario:
        numbers = (int(parse_number(box.value, whole=True)) for box in (count, seed))
        return edits.draw_points(scenario, truth.value, *numbers)

    draw = form.button(
        "Draw", "Replace the points with new ones.", lambda: form.change(drawn, afresh=True),
        align="center",
    )  # fmt: skip
    return [truth, row(count, seed, draw)]


def hold_out_switch(form: Form) -> Widget:
    return form.only(lambda scenario: scenario.truth is None, form.switch(HOLD_OUT))

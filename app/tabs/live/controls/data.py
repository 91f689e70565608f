"""Where points come from, other than clicks: a truth, a table or the keyboard."""

from functools import partial

import numpy as np

from bftcore import InputError
from bftcore.lattice.choosing import in_words
from bftcore.lattice.ticks import written

from ....session import edits
from ....session.state import State
from ....session.truths import truths_for
from ....ui.form import Form, Setting
from ....ui.widgets import (
    Child,
    Widget,
    button,
    command_box,
    fold,
    number_box,
    parse_numbers,
    row,
    select,
)
from .files import Files
from .mesh import scale_menus
from .table_controls import table_controls

HOLD_OUT = Setting(
    "data.held_out",
    "Hold out a fifth for the test error",
    "Held-out points are drawn as rings and take no part in the fit.",
    lambda scenario: bool(len(scenario.data.held_out)),
    edits.hold_out,
)


class DataSection:
    def __init__(self, state: State, files: Files) -> None:
        self._state, self._files = state, files

    def view(self, form: Form, several: Child = None) -> Widget:
        choice = self._state.draw

        def keep(name: str) -> partial[None]:
            return partial(setattr, choice, name)

        truths, scales = truths_for(form.scenario), scale_menus(form, of_table=True)
        return fold(
            "data",
            "Data: upload or draw",
            *table_controls(self._files.tables, self._files.open, scales, several),
            form.scenario.truth is None and form.checkbox(HOLD_OUT),
            select(
                "truth",
                "Truth to draw from",
                {label: key for key, (label, _) in truths.items()},
                choice.key if choice.key in truths else next(iter(truths)),
                choice.choose,
                "The density that Draw takes its points from, and Stream after Clear.",
            ),
            row(
                number_box(
                    "count",
                    "Points n",
                    choice.count,
                    keep("count"),
                    "How many to draw.",
                    whole=True,
                ),
                number_box(
                    "seed", "Seed", choice.seed, keep("seed"), "It fixes the draw.", whole=True
                ),
                button(
                    "draw", "Draw", self._draw, "Replace the points with new ones from the truth."
                ),
            ),
            command_box("point", "Type a point: x y", self._add_typed, "Two numbers, then Enter."),
            reveals=self._files.tables.tables_read,
        )

    def _draw(self) -> None:
        scenario, choice = self._state.scenario, self._state.draw
        drawn = edits.draw_points(scenario, choice.truth(scenario), choice.count, choice.seed)
        self._state.set(drawn, afresh=True)

    def _add_typed(self, typed: str) -> None:
        numbers = parse_numbers(typed)
        if len(numbers) != 2:
            raise InputError("write two numbers with a space between them, such as 3.5 8")
        x, y = numbers
        mesh, point = self._state.scenario.mesh, f"({written(x)}, {written(y)})"
        if not mesh.covers(np.array([x]), np.array([y]))[0]:
            for name, axis, value in (("x", mesh.x, x), ("y", mesh.y, y)):
                low, high = axis.support
                if not (low < value < high or axis.is_plain or value in (axis.bounds or ())):
                    raise InputError(f"{point} cannot occur: {in_words(axis, name)}")
            raise InputError(f"{point} lies outside the mesh; widen it under Mesh")
        self._state.set(edits.add_point(self._state.scenario, x, y))

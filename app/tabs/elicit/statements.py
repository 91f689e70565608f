"""The controls of the chosen expert's statements. All that a pointer can do can be typed."""

from collections.abc import Callable
from functools import partial

import numpy as np

from bftcore import InputError
from bftcore.densities.judgements import Chips, Quantiles, Sketch
from bftcore.elicitation import judgement_edits as edit
from bftcore.elicitation import words
from bftcore.lattice.plotted import along
from bftcore.scenario.templates import Statement

from ...ui.form import Form, Setting
from ...ui.widgets import (
    Child,
    Widget,
    button,
    checkbox,
    column,
    command_box,
    number_box,
    parse_numbers,
    row,
    text,
    text_box,
)
from .cells import x_title
from .editor import Editor
from .quantile_table import CONVERTED, quantile_table

_JOINS = {"here OR there: one of them holds": "or", "both: all of them hold": "and"}
_NAMES = {"steps": "Four steps"}


def statements_list(editor: Editor, form: Form) -> list[Child]:
    several = len(editor.statements) > 1
    join = Setting(
        f"{editor.path_to_answer}.join",
        "The statements mean",
        "With OR the data will choose among them. Both gives a compromise where they overlap.",
    )
    entries = [
        _entry(editor, form, index, statement, several)
        for index, statement in enumerate(editor.statements)
    ]
    return [
        *entries,
        # The table is not part of a statement's entry, because it also shows for a pending one.
        (table := editor.table) is not None and quantile_table(editor, table),
        editor.pending == "sketch" and _typed_stroke(editor),
        editor.pending == "chips" and _typed_chips(editor),
        several and form.select(join, _JOINS),
    ]


def _entry(editor: Editor, form: Form, index: int, statement: Statement, several: bool) -> Widget:
    path, number = f"{editor.path_to_answer}.statements.{index}", index + 1
    kind = next(name for name in statement.SOURCES if getattr(statement, name) is not None)
    chosen, tip = index == editor.index, "How much this statement counts beside the others."
    weight = Setting(f"{path}.weight", f"Weight of statement {number}", tip)
    line = row(
        button(
            "choose",
            f"{number}. {_NAMES.get(kind, kind.capitalize())}",
            partial(editor.choose, editor.expert or 0, index),
            "Edit this statement.",
            pressed=chosen,
            look="grow",
        ),
        several and form.number(weight, look="tiny unlabelled"),
        button(
            "remove",
            f"Remove statement {number}",
            partial(editor.remove_statement, index),
            icon="close",
        ),
        look="tight",
    )
    details = _details(editor) + _range(form, path, statement) if chosen else []
    return column(line, *details, id=path, label=f"Statement {number}")


def _details(editor: Editor) -> list[Widget]:
    stated = editor.judgement
    if isinstance(stated, Chips):
        return _chips(editor, stated)
    return _strokes(editor, stated) if isinstance(stated, Sketch) else []


def _range(form: Form, path: str, statement: Statement) -> list[Widget]:
    axis, name = form.scenario.mesh.x, words.quantity(form.scenario, "x")
    if axis.points == 1:
        return []

    def limit(wanted: bool) -> None:
        half = (axis.start, *along(axis, [0.5]))
        form.change(lambda scenario: scenario.edit({f"{path}.x_range": half if wanted else None}))()

    ends = (
        form.number(Setting(f"{path}.x_range.{k}", label, "Elsewhere it says nothing."))
        for k, label in enumerate(("Holds from", "Holds to"))
    )
    box = checkbox("limit", f"Only for a range of {name}", bool(statement.x_range), limit)
    return [box, row(*ends)] if statement.x_range else [box]


def _place(editor: Editor, stated: Quantiles | Chips, key: str, i: int, *cells: Widget) -> Widget:
    def move(x: float) -> None:
        editor.write(edit.with_value(stated, "x", i, x))

    def remove() -> None:
        editor.write(edit.without_place(stated, key, i))

    has_x = words.has_x(editor.scenario)
    return row(
        has_x and number_box("x", f"x {i + 1}", stated.x[i], move, look="tiny unlabelled"),
        *cells,
        has_x and button("remove", f"Remove x {i + 1}", remove, icon="close"),
        id=f"{editor.path_to_statement}.{editor.kind}.x.{i}",
        look="tight",
    )


def _chips(editor: Editor, chips: Chips) -> list[Widget]:
    def counts(i: int) -> Widget:
        def write(typed: str) -> None:
            values = _counted(typed, chips.counts.shape[1])
            editor.write(edit.with_value(chips, "counts", i, values))

        shown = " ".join(f"{count:.10g}" for count in chips.counts[i])
        return text_box(
            "counts",
            f"Chips at x {i + 1}",
            shown,
            write,
            "From the lowest bin up.",
            "unlabelled",
        )

    def add(typed: str) -> None:
        x, *counts = _counted(typed, chips.counts.shape[1] + 1, "the x and one for each bin")
        editor.write(edit.with_place(chips, "counts", x, counts))

    title = text("chips, from the lowest bin up", "note one-line cell")
    another = "Add an x: type it, then its chips"
    return [
        number_box("bins", "Bins", chips.counts.shape[1], editor.show_bins, whole=True),
        column(
            row(x_title(editor.scenario), title, look="tight head"),
            *(_place(editor, chips, "counts", i, counts(i)) for i in range(len(chips.x))),
            editor.is_converted and text(CONVERTED),
            words.has_x(editor.scenario)
            and command_box(f"{editor.path_to_answer}.more-chips", another, add, "Or click there."),
            look="close",
        ),
    ]


def _counted(typed: str, bins: int, which: str = "one for each bin") -> list[float]:
    if len(values := parse_numbers(typed)) != bins:
        raise InputError(f"write {bins} numbers, {which}, not {len(values)}")
    return values


def _typed_chips(editor: Editor) -> Widget:
    def write(typed: str) -> None:
        mesh, counts = editor.mesh, parse_numbers(typed)
        edges = edit.bin_edges(mesh.y, len(counts), editor.limits)
        editor.write({"edges": edges, "x": along(mesh.x, [0.5]), "counts": [counts]})

    return command_box(
        f"{editor.path_to_answer}.chips",
        "Or type chips, from the lowest bin up",
        write,
        "Such as 0 1 4 3 1 0.",
    )


def _strokes(editor: Editor, sketch: Sketch) -> list[Widget]:
    def setter(index: int, key: str) -> Callable[[float], None]:
        return lambda value: editor.write(dict(sketch.edit({f"strokes.{index}.{key}": value})))

    tip = "Two times in three, y is within this distance of the curve."
    if sketch.y_scale:
        tip = "It counts along the scale: on a logarithmic one, 0.7 is a factor of two either way."
    lines = [
        row(
            number_box(
                f"spread-of-stroke.{k}",
                f"Spread of stroke {k + 1}",
                stroke.spread,
                setter(k, "spread"),
                tip,
            ),
            len(sketch.strokes) > 1
            and number_box(
                f"weight-of-stroke.{k}",
                f"Weight of stroke {k + 1}",
                stroke.weight,
                setter(k, "weight"),
            ),
            button(
                f"remove-stroke.{k}",
                f"Remove stroke {k + 1}",
                partial(editor.remove_stroke, sketch, k),
                icon="close",
            ),
        )
        for k, stroke in enumerate(sketch.strokes)
    ]
    return [*lines, _typed_stroke(editor)]


def _typed_stroke(editor: Editor) -> Widget:
    def write(typed: str) -> None:
        if len(values := parse_numbers(typed)) % 2 or not values:
            raise InputError("write pairs of numbers, such as 1 5 4 8")
        path = np.reshape(values, (-1, 2))
        if len(outside := path[~editor.mesh.covers(*path.T)]):
            x, y = outside[0]
            raise InputError(f"({x:g}, {y:g}) is off the plot; change it, or widen the ranges")
        editor.add_curve(*path.T)

    return command_box(
        f"{editor.path_to_answer}.curve",
        "Or type a curve: x y x y …",
        write,
        "The points that it goes through.",
    )

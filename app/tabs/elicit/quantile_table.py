"""The controls for typing quantiles, or the four steps."""

from dataclasses import replace
from functools import partial

from bftcore import InputError
from bftcore.densities.judgements import Quantiles
from bftcore.elicitation import judgement_edits as edit
from bftcore.elicitation import questions, words

from ...ui.widgets import (
    Child,
    Widget,
    button,
    column,
    number_box,
    row,
    select,
    text,
    text_box,
)
from .cells import open_cells, parse_levels, percent, shown_levels, x_title
from .editor import Editor
from .rows import LEVELS, TypedRow, TypedRows, Values

CONVERTED = (
    "These are worked out from the stated numbers, which are kept. "
    "If you change one here, all of these take their place."
)
_STEP_TITLES = {"lowest": "Lowest", "highest": "Highest", "best": "Best", "sure": "Sure %"}


def asked(editor: Editor, table: TypedRows, x: float | None) -> dict[str, str]:
    """The question for each column's title, in the order of asking."""
    if table.levels is None:
        return {_STEP_TITLES[key]: q for key, q in questions(editor.view, "steps", x).items()}
    named = {LEVELS["Quartiles"]: "quartiles", LEVELS["Tertiles"]: "tertiles"}
    return questions(editor.view, named.get(table.levels, table.levels), x)


def quantile_table(editor: Editor, table: TypedRows) -> Widget:
    has_x = words.has_x(editor.scenario)
    names = list(map(percent, table.levels)) if table.levels else list(_STEP_TITLES.values())

    def add() -> None:
        x = edit.free_place([each.x for each in table.rows], editor.mesh)
        table.rows.append(table.blank(x))

    head = row(
        x_title(editor.scenario),
        *(text(name, "note one-line cell") for name in names),
        look="tight head" if has_x else "tight",
    )
    return column(
        *_levels(editor, table),
        column(
            head,
            *(_line(editor, table, each, names, k) for k, each in enumerate(table.rows, 1)),
            editor.is_converted and text(CONVERTED),
            _about_the_dots(table),
            any(each.is_begun for each in table.rows)
            and text("A row counts, and is saved, once all its boxes are filled."),
            look="close",
        ),
        has_x and row(button("add-x", "Add an x", add)),
        id=f"table-{table.serial}",
    )


def _about_the_dots(table: TypedRows) -> Child:
    """Four steps are drawn as quantiles, which have the same levels at every x."""
    if table.levels is not None:
        return None
    sure = {each.values[-1] for each in table.rows if each.is_full}
    return len(sure) > 1 and text(
        f"The dots show the {min(filter(None, sure)):g}% range at every x, so they lie inside the "
        "lowest and highest values of a surer row. Your numbers are kept as typed."
    )


def _levels(editor: Editor, table: TypedRows) -> list[Child]:
    if table.levels is None:
        return []
    offered = dict(LEVELS)
    stored = editor.stored
    if isinstance(stored, Quantiles) and tuple(stored.levels) not in offered.values():
        offered["As stated"] = tuple(stored.levels.tolist())
    is_other = table.has_own_levels or table.levels not in LEVELS.values()

    def choose(levels: tuple[float, ...]) -> None:
        if levels:
            editor.show_levels(levels)
        table.has_own_levels = not levels

    def enter(typed: str) -> None:
        levels = parse_levels(typed)
        if not all(0 < level < 1 for level in levels):
            raise InputError("write percentages between 0 and 100, such as 10 50 90")
        Quantiles(levels=levels, y=[list(range(len(levels)))])  # raises if they are unusable
        if len(set(map(percent, levels))) < len(levels):
            raise InputError("the levels must differ within their first three digits")
        editor.show_levels(levels)

    chosen = table.levels if table.levels in offered.values() and not table.has_own_levels else ()
    shown = shown_levels(table.levels)
    return [
        row(
            select("levels", "Levels", offered | {"Other levels": ()}, chosen, choose),
            is_other and text_box("own", "Levels in %", shown, enter, "As 10 50 90."),
        )
    ]


def _line(editor: Editor, table: TypedRows, old: TypedRow, names: list[str], number: int) -> Widget:
    has_x, tips = words.has_x(editor.scenario), asked(editor, table, old.x)
    place = f" at x {number}" if has_x else ""

    def move(x: float) -> None:
        editor.set_row(old, replace(old, x=x))

    def fill(values: Values) -> None:
        editor.set_row(old, replace(old, values=values))

    remove = partial(editor.set_row, old, None)
    return row(
        has_x and number_box("x", f"x {number}", old.x, move, look="tiny unlabelled"),
        open_cells(
            f"y at {table.levels}",
            f"{'Quantiles' if table.levels else 'Four steps'}{place}",
            {f"{name}{place}": tips.get(name, "") for name in names},
            old.values,
            fill,
        ),
        has_x and button("remove", f"Remove x {number}", remove, icon="close"),
        id=f"row-{old.serial}",
        look="tight",
    )

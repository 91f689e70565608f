"""The top bar: tabs, lessons, undo and redo, files and help."""

from collections.abc import Callable
from functools import partial

from .export.lesson import lesson_page
from .session.opening import opening_scenario
from .session.state import State
from .tabs.lessons import catalogue
from .tabs.live.controls.files import Files
from .tabs.live.controls.model import model_menu
from .tabs.live.controls.sharing import Sharing
from .tabs.live.controls.table_controls import WHAT_A_TABLE_DOES
from .tabs.several.tab import SEVERAL
from .ui.region import page_asset
from .ui.widgets import Widget, button, dialog, file_picker, grouped_menu, own_markup, row, text
from .ui.workspace import LIVE, Workspace

TITLE = "Bayesian field theory"
_TABS = {LIVE: "Live", "elicit": "Elicit", "compare": "Compare", "tune": "Tune", "room": "Room"}
_TABS[SEVERAL] = "Several x"
_LESSONS_TIP = "A course in chapters. Each lesson replaces your work, and Undo brings that back."
_OPEN_TIP = f"Open a scenario file, which replaces your work, or a table. {WHAT_A_TABLE_DOES}"
_UNDO, _REDO = "Control+Z", "Control+Shift+Z Control+Y"
_HELP = page_asset("help.html")


def folded_in_header(hidden: frozenset[str]) -> str:
    """The label of the switch that opens the rest of the top bar; empty if a link hides it all."""
    parts = {"prior": "model", "files": "files"}
    return " and ".join(word for name, word in parts.items() if name not in hidden).capitalize()


def header(
    state: State,
    files: Files,
    sharing: Sharing,
    workspace: Workspace,
    apply_view: Callable[[], None],
    hidden: frozenset[str],
) -> Widget:
    def begin(lesson: str | None) -> None:
        begun = catalogue.lesson(lesson) if lesson else opening_scenario()
        note = catalogue.note_on_replacing(state.scenario)
        files.tables.close()
        state.set(begun, afresh=True, note=note)
        apply_view()  # also if it is the same lesson again

    tabs = (
        button(
            name,
            _TABS[name],
            partial(workspace.show, name),
            pressed=name == workspace.shown,
            look="navigates",
        )
        for name in workspace.names
        if name not in hidden
    )
    offered: dict[str, dict[str, str | None]] = {
        chapter: {lesson.title or name: name for name, lesson in lessons.items()}
        for chapter, lessons in catalogue.chapters().items()
    }
    offered[""] = {"Back to the opening example": None}
    is_usual = state.scenario.model.is_density
    return row(
        text(TITLE, "title"),
        "tabs" not in hidden and row(*tabs, look="tight"),
        "files" not in hidden and grouped_menu("lessons", "Lessons", offered, begin, _LESSONS_TIP),
        "prior" not in hidden
        and row(model_menu(state), look="wrap model" if is_usual else "wrap model unusual"),
        row(look="grow"),
        row(
            button("undo", "Undo", state.undo, icon="undo", enabled=state.can_undo, keys=_UNDO),
            button("redo", "Redo", state.redo, icon="redo", enabled=state.can_redo, keys=_REDO),
            look="tight history",
        ),
        row(
            "files" not in hidden
            and row(
                file_picker("open", "Open", files.open, _OPEN_TIP),
                button(
                    "save", "Save", files.save, "Download the points and all settings as a file."
                ),
                files.export_menu(lesson_page),
                sharing.view(),
                look="tight files",
            ),
            dialog("help", "Help", own_markup(_HELP)),
            look="tight more",
        ),
        look="header wrap",
    )

"""The top bar: tabs, lessons, undo and redo, files and help."""

from functools import partial

from .session.opening import opening_scenario
from .session.state import State
from .tabs.lessons import card
from .tabs.live.controls.files import Files
from .tabs.live.controls.model import model_menu
from .tabs.live.controls.sharing import Sharing
from .ui.region import page_asset
from .ui.widgets import Widget, button, dialog, file_picker, menu, own_markup, row, text
from .ui.workspace import LIVE, Workspace

TITLE = "Bayesian field theory"
_TABS = {LIVE: "Live", "elicit": "Elicit", "compare": "Compare", "tune": "Tune"}
_HELP = page_asset("help.html")


def header(
    state: State, files: Files, sharing: Sharing, workspace: Workspace, hidden: frozenset[str]
) -> Widget:
    def begin(lesson: str | None) -> None:
        state.set(card.lesson(lesson) if lesson else opening_scenario(), afresh=True)
        workspace.show(LIVE)

    tabs = (
        button(name, _TABS[name], partial(workspace.show, name), pressed=name == workspace.shown)
        for name in workspace.names
    )
    lessons = {card.lesson(name).title: name for name in card.NAMES}
    offered = lessons | {"Back to the opening example": None}
    return row(
        text(TITLE, "title"),
        "tabs" not in hidden and row(*tabs, look="tight"),
        "files" not in hidden
        and menu("lessons", "Lessons", offered, begin, "The paper's examples, ready to show."),
        "prior" not in hidden and model_menu(state),
        row(look="grow"),
        row(
            button("undo", "Undo", state.undo, icon="undo", enabled=state.can_undo),
            button("redo", "Redo", state.redo, icon="redo", enabled=state.can_redo),
            "files" not in hidden
            and row(
                file_picker("open", "Open", files.open, "Open a scenario file or a table."),
                button(
                    "save", "Save", files.save, "Download the points and all settings as a file."
                ),
                files.export_menu(),
                sharing.view(),
                look="tight",
            ),
            dialog("help", "Help", own_markup(_HELP)),
            look="tight",
        ),
        look="header wrap",
    )

"""The top bar: tabs, lessons, undo and redo, files and help."""

from functools import partial

from bftcore import Scenario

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
_HELP = page_asset("help.html")


def header(
    state: State, files: Files, sharing: Sharing, workspace: Workspace, hidden: frozenset[str]
) -> Widget:
    def begin(scenario: Scenario) -> None:
        state.set(scenario, afresh=True)
        workspace.show(LIVE)

    tabs = (
        button(name, partial(workspace.show, name), pressed=name == workspace.shown)
        for name in workspace.names
    )
    offered = {each.title: partial(begin, each) for each in map(card.lesson, card.NAMES)}
    offered["Back to the opening example"] = partial(begin, opening_scenario())
    return row(
        text(TITLE, "title"),
        "tabs" not in hidden and row(*tabs, look="tight"),
        "files" not in hidden and menu("Lessons", offered, "The paper's examples, ready to show."),
        "prior" not in hidden and model_menu(state),
        row(look="grow"),
        row(
            button("Undo", state.undo, icon="undo", enabled=state.can_undo),
            button("Redo", state.redo, icon="redo", enabled=state.can_redo),
            "files" not in hidden
            and row(
                file_picker("Open", files.open, "Open a scenario file or a table."),
                button("Save", files.save, "Download the points and all settings as a file."),
                files.export_menu(),
                sharing.view(),
                look="tight",
            ),
            dialog("Help", own_markup(_HELP)),
            look="tight",
        ),
        look="header wrap",
    )

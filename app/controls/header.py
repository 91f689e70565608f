"""The top bar: undo and redo, files and help."""

from functools import partial

from ..sheet import page_asset
from ..state import State
from ..widgets import Widget, button, dialog, file_picker, own_markup, row, text
from ..workspace import Workspace
from .files import Files

TITLE = "Bayesian field theory"
_HELP = page_asset("help.html")


def header(state: State, files: Files, workspace: Workspace) -> Widget:
    tabs = (
        button(name, partial(workspace.show, name), pressed=name == workspace.shown)
        for name in workspace.names
    )
    return row(
        text(TITLE, "title"),
        row(*tabs, look="tight"),
        row(look="grow"),
        row(
            button("Undo", state.undo, icon="undo", enabled=state.can_undo),
            button("Redo", state.redo, icon="redo", enabled=state.can_redo),
            file_picker("Open", files.open, "Open a scenario file or a table."),
            button("Save", files.save, "Download the points and all settings as a scenario file."),
            files.export_menu(),
            dialog("Help", own_markup(_HELP)),
            look="tight",
        ),
        look="header wrap",
    )

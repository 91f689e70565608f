"""The top bar: undo and redo, files and help."""

import panel as pn
import panel_material_ui as ui

from bftcore import Scenario
from bftcore.files import bundled

from .files import Files
from .form import Form, Widget
from .toolbar import icon_button

ON_BLUE = {"variant": "text", "color": "light", "align": "center", "margin": (0, 2)}
_ICON_ON_BLUE = {"color": "white", "&.Mui-disabled": {"color": "#ffffff55"}}


def header(form: Form, files: Files) -> Widget:
    state = form.visit.state
    undo = icon_button(form, "undo", "Undo", state.undo, sx=_ICON_ON_BLUE)
    redo = icon_button(form, "redo", "Redo", state.redo, sx=_ICON_ON_BLUE)

    def follow(_: Scenario) -> None:
        undo.disabled, redo.disabled = not state.can_undo, not state.can_redo

    form.follow(follow)
    text = (bundled("assets") / "help.md").read_text(encoding="utf-8")
    dialog = ui.Dialog(
        title="How it works", close_on_click=True, show_close_button=True, width_option="md",
        margin=0,
    )  # fmt: skip

    def show_help() -> None:
        dialog.objects = dialog.objects or [ui.Typography(text, sizing_mode="stretch_width")]
        dialog.open = True

    return pn.Row(
        pn.HSpacer(),
        undo,
        redo,
        files.picker(
            "Open", "Open a scenario file or a table.", kind="header", align="center", margin=(0, 2)
        ),
        files.save_button(icon=None, **ON_BLUE),
        form.button("Help", "", show_help, sizing_mode=None, size="medium", **ON_BLUE),
        dialog,
        sizing_mode="stretch_width",
        margin=0,
    )

"""The page of one visitor."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

import panel as pn
import panel_material_ui as ui
from threadpoolctl import threadpool_limits

from . import style
from .controls.data import hold_out_switch, sampling_controls
from .controls.files import Files
from .controls.form import Form, Widget, column
from .controls.header import header
from .controls.mesh import mesh_settings
from .controls.prior import more_prior_settings, prior_section
from .controls.solver import more_solver_settings, solver_section
from .controls.templates import TemplateList
from .controls.toolbar import Toolbar
from .opening import opening_scenario
from .plots import Board
from .visit import Visit

_PAGE_LOOK = {
    "& .MuiToolbar-root": {"minHeight": "48px"},
    "& .main-content": {"padding": "0 8px"},
}


@cache
def _set_up_the_process() -> None:
    # The matrices are small, and visitors' threads would fight over the cores.
    threadpool_limits(1)


class Dashboard:
    def __init__(self) -> None:
        _set_up_the_process()
        pn.extension(reconnect=True, notifications=True)
        # Captured now: on another thread `curdoc` may be another visitor's.
        document = pn.state.curdoc
        assert document is not None, "start the dashboard with `panel serve app` or `bft serve`"
        document.theme = style.PLOT_THEME

        def schedule(callback: Callable[[], None]) -> None:
            def batched() -> None:
                with pn.io.hold(document):
                    callback()

            if not visit.gone.is_set():
                with suppress(AttributeError):  # the document was taken down just now
                    document.add_next_tick_callback(batched)

        self.visit = visit = Visit(opening_scenario(), schedule)
        document.on_session_destroyed(lambda _: visit.close())
        form, board = Form(visit), Board(visit)
        visit.state.on_change(lambda _: form.refresh())
        self._files = Files(form, reveal=lambda: setattr(self._data, "active", [0]))
        main = pn.Column(
            Toolbar(form, board).view,
            pn.pane.Bokeh(board.layout, theme=style.PLOT_THEME, sizing_mode="stretch_both", margin=0),
            sizing_mode="stretch_both",
            styles={"min-height": "540px"},
            margin=0,
        )
        self.page = ui.Page(
            title="Bayesian field theory",
            header=[header(form, self._files)],
            sidebar=[self._sidebar(form, board)],
            main=[main],
            sidebar_width=330,
            sidebar_resizable=False,
            theme_toggle=False,
            busy_indicator=None,
            site_url="",
            theme_config=style.THEME,
            sx=_PAGE_LOOK,
        )
        visit.player.worker.start(visit.scenario, warm=False)

    def _sidebar(self, form: Form, board: Board) -> Widget:
        self._data = form.fold(
            "Data: draw or upload",
            lambda: [
                *sampling_controls(form),
                *self._files.table_controls(),
                hold_out_switch(form),
            ],
        )
        sidebar = column(
            self._data,
            prior_section(form),
            form.fold("More prior settings", lambda: more_prior_settings(form)),
            TemplateList(form, board.preview).view,
            solver_section(form),
            form.fold("More solver settings", lambda: more_solver_settings(form)),
            form.fold("Mesh", lambda: mesh_settings(form)),
        )
        sidebar.margin = (0, 8)
        return sidebar

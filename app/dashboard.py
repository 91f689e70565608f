"""The page of one visitor."""

from functools import partial

import panel as pn
from panel.io.resources import LOCAL_DIST

from . import process, style
from .compare import CompareTab
from .controls.advanced import advanced_section
from .controls.data import DataSection
from .controls.files import Files
from .controls.form import Form
from .controls.header import TITLE, header
from .controls.mesh import mesh_section
from .controls.model import model_section
from .controls.prior import prior_section
from .controls.sharing import Sharing, arrival
from .controls.solver import solver_section
from .controls.templates import templates_section
from .controls.toolbar import Toolbar
from .door import Door
from .elicit import ElicitTab
from .keeper import Keeper
from .memory import SWEEPER
from .plots import Board
from .sheet import Sheet, page_asset
from .tasks import Tasks
from .tuning import TuningTab, fit_automatically
from .visit import Visit
from .widgets import Widget, column
from .workspace import Workspace


class Dashboard:
    def __init__(self) -> None:
        process.set_up()
        # Captured now: on another thread `curdoc` may be another visitor's.
        document = pn.state.curdoc
        assert document is not None, "start the dashboard with `panel serve app` or `bft serve`"
        arrived = arrival(pn.state.session_args)
        self._visit = visit = Visit(arrived.scenario, Door(document))
        self._hidden = hidden = arrived.hidden
        visit.state.say(arrived.error, is_error=bool(arrived.error))
        SWEEPER.note_arrival()
        document.on_session_destroyed(lambda _: visit.close())
        document.on_session_destroyed(lambda _: SWEEPER.note_departure())

        self._form, self._board, self._files = Form(visit.state), Board(visit), Files(visit)
        self._data = DataSection(visit.state, self._files)
        self._tasks = tasks = Tasks(visit)
        toolbar = Toolbar(visit, self._board, tasks)
        live = pn.pane.Bokeh(
            self._board.layout, theme=style.PLOT_THEME, sizing_mode="stretch_both", margin=0
        )
        self._workspace = workspace = Workspace(
            live,
            {
                "Elicit": partial(ElicitTab, visit),
                "Compare": partial(CompareTab, visit, tasks),
                "Tune": partial(TuningTab, visit, tasks),
            },
        )
        self._board.in_sight = lambda: workspace.tab is None
        regions = {
            "header": Sheet(
                visit,
                partial(header, visit.state, self._files, Sharing(self._files), workspace, hidden),
                Keeper(visit.state, workspace),
            ),
            "sidebar": Sheet(visit, self._sidebar),
            "toolbar": Sheet(visit, lambda: toolbar.view(self._form, workspace.tab, hidden)),
            "workspace": workspace.view,
        }
        self._page = pn.Template(page_asset("page.html"), items=regions)
        self._page.add_variable("style", style)
        self._page.add_variable("adjustments", page_asset("bokeh.js"))
        # Panel's own icon address misses a prefix. And it takes its styles from the internet
        # when another process than this one has served the page.
        self._page.add_variable("app_favicon", f"{LOCAL_DIST}images/favicon.ico")
        document.template_variables["dist_url"] = LOCAL_DIST
        document.theme = style.PLOT_THEME

    def serve(self) -> None:
        self._page.servable(title=TITLE)
        self._visit.player.worker.start(self._visit.scenario, warm=False)

    def _sidebar(self) -> Widget:
        if (tab := self._workspace.tab) and (own := tab.sidebar()):
            return own
        form, player, hidden = self._form, self._visit.player, self._hidden
        fit = partial(fit_automatically, self._visit, self._tasks)
        return column(
            "data" not in hidden and self._data.view(form),
            "prior" not in hidden and model_section(form, player.worker.tuned or form.scenario),
            prior_section(form, fit, player.worker, hidden),
            "templates" not in hidden and templates_section(form, player, self._board),
            "solver" not in hidden and solver_section(form, player),
            "mesh" not in hidden and mesh_section(form),
            "prior" not in hidden and advanced_section(self._visit, self._board.gestures),
            look="sidebar",
        )

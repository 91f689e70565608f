"""The page of one visitor."""

from collections.abc import Callable
from functools import partial

import panel as pn

from bftcore import Scenario
from bftcore.rooms import Learner

from .compute.inline import opening_findings, opening_snapshot
from .compute.jobs import Job, Slot
from .compute.visit import Visit
from .header import TITLE, folded_in_header, header
from .server.transport import Transport, connect
from .session.losses import LossNotice
from .session.opening import opening_scenario
from .session.recovery import Recovery
from .tabs.arrival import Arrival, arrival
from .tabs.compare.tab import CompareTab
from .tabs.elicit import ElicitTab
from .tabs.lessons.card import LessonCard
from .tabs.lessons.catalogue import is_example, without_given_templates
from .tabs.lessons.editor import LessonEditor
from .tabs.live.controls.advanced import advanced_section
from .tabs.live.controls.data import DataSection
from .tabs.live.controls.files import Files
from .tabs.live.controls.mesh import mesh_section
from .tabs.live.controls.model import model_section
from .tabs.live.controls.prior import prior_section
from .tabs.live.controls.sharing import Sharing
from .tabs.live.controls.solver import solver_section
from .tabs.live.controls.templates import templates_section
from .tabs.live.controls.toolbar import Toolbar
from .tabs.live.plots import Board
from .tabs.room.homework_card import HomeworkCard, where_stopped
from .tabs.room.hosting import Hosting
from .tabs.room.tab import RoomTab, controls_for
from .tabs.several.columns import ColumnChoice
from .tabs.several.tab import SEVERAL, SeveralTab
from .tabs.tune.automatic_fit import fit_automatically
from .tabs.tune.tab import TuningTab
from .ui.figures import Figure
from .ui.form import Form
from .ui.page import Page
from .ui.region import Region
from .ui.widgets import Widget, column, fold
from .ui.workspace import LIVE, Workspace
from .view_follower import ViewFollower

_NOT_IN_HOMEWORK = frozenset({"files", "tabs"})


def _filled_later(layout: Figure, transport: Transport) -> pn.pane.Bokeh:
    """A pane for the layout, whose children join it as soon as the page has been built.

    Panel and Bokeh walk over all models a dozen times while they build and check a page.
    """
    children, layout.children = list(layout.children), []
    transport(partial(layout.update, children=children), 0)
    return pn.pane.Bokeh(layout, sizing_mode="stretch_both", margin=0)


class Dashboard:
    def __init__(self, opening: Scenario | None = None, learner: Learner | None = None) -> None:
        """It opens on a `learner`'s homework, on what its address asks for, or on `opening`."""
        # Captured now: on another thread `curdoc` may be another visitor's.
        document = pn.state.curdoc
        assert document is not None, "start the dashboard with `panel serve app` or `bft serve`"
        self._document, self._reading = document, Slot[Job]()
        self._arrived = arrived = (
            Arrival(where_stopped(learner), _NOT_IN_HOMEWORK)
            if learner
            else arrival(pn.state.session_args, opening)
        )
        transport = connect(document)
        self._visit = visit = Visit(arrived.scenario, transport)
        self.state = visit.state
        self._hidden = hidden = arrived.hidden
        visit.state.say(arrived.error, is_error=bool(arrived.error))
        if not learner:  # it would offer Undo, which in homework does not cross steps
            notice = LossNotice(visit.state, is_example, without_given_templates)
            visit.on_refresh(notice.announce, first=True)
        document.on_session_destroyed(lambda _: visit.close())

        self._form, self._board, self._files = Form(visit.state), Board(visit), Files(visit)
        self._data = DataSection(visit.state, self._files)
        self._columns = ColumnChoice(self._files.tables)
        self._several: SeveralTab | None = None
        homework = learner and HomeworkCard(
            visit, learner, lambda then, seconds: transport(partial(visit.schedule, then), seconds)
        )
        card = homework or LessonCard(visit, self._files.tables.close, "files" not in hidden)
        toolbar = Toolbar(visit, self._board, card)
        live = _filled_later(self._board.layout, transport)
        self._workspace = workspace = Workspace(
            live,
            {
                "elicit": partial(ElicitTab, visit, self._files.tables),
                "compare": partial(CompareTab, visit),
                "tune": partial(TuningTab, visit),
                "room": lambda: RoomTab(self._hosting),
                SEVERAL: self._several_tab,
            },
        )
        self._hosting: Hosting = Hosting(visit, workspace, controls_for)
        document.on_session_destroyed(lambda _: self._hosting.close())
        self._board.in_sight = lambda: workspace.tab is None
        self._follower = follower = ViewFollower(visit, self._board, workspace)
        self._board.show_view(visit.scenario.view)
        if arrived.scenario is opening_scenario():
            visit.player.worker.adopt(opening_snapshot(), opening_findings())
            self._board.refresh()
        self._editor = LessonEditor(visit, follower.shown)
        sharing = Sharing(self._files)
        top = partial(header, visit.state, self._files, sharing, workspace, follower.apply)
        region = partial(Region, visit, receipts=homework.receipts if homework else None)
        if homework:
            bar = region(homework.header)
        else:
            recovery = Recovery(visit.state, workspace, self._read_later, self._hosting)
            bar = region(lambda: top(hidden if self._several else hidden | {SEVERAL}), recovery)
        regions = {
            "header": bar,
            "sidebar": region(self._sidebar),
            "lesson": region(toolbar.card),
            "toolbar": region(lambda: toolbar.view(self._form, workspace.tab, hidden)),
            "workspace": workspace.view,
        }
        self._page = Page(document, "page.html", regions)
        self._page.add_variable("folded_in_header", "" if homework else folded_in_header(hidden))

    def serve(self) -> None:
        self._page.servable(title=TITLE)
        if self._arrived.by_link:  # it may ask for much work, so a browser must be there to see it
            self._document.on_event("document_ready", lambda _: self._visit.schedule(self._begin))
        else:
            self._begin()

    def _begin(self) -> None:
        state, worker = self._visit.state, self._visit.player.worker

        def show(scenario: Scenario) -> None:
            if state.scenario is self._arrived.scenario:
                state.set(scenario, afresh=True)

        if worker.snapshot is None:
            worker.start(state.scenario, warm=False)
        if state.scenario is self._arrived.scenario and state.scenario.view.tab != LIVE:
            self._visit.schedule(self._follower.apply)
        # The tab's own work, if it has come back first, is newer than the link.
        if (content := self._arrived.unread) and not self._reading.running:
            self._read_later(partial(Scenario.from_json, content), show, "Cannot open the link")

    def _read_later(
        self, read: Callable[[], Scenario], show: Callable[[Scenario], None], subject: str
    ) -> None:
        self._visit.state.say("Opening…")
        self._visit.read(lambda _: read(), show, subject, self._reading)

    def _several_tab(self) -> SeveralTab:
        self._several = SeveralTab(self._visit, self._columns, partial(self._workspace.show, LIVE))
        return self._several

    def _fit_several(self) -> None:
        self._workspace.show(SEVERAL)
        assert self._several
        self._several.fit()

    def _sidebar(self) -> Widget:
        if (tab := self._workspace.tab) and (own := tab.sidebar()):
            return own
        form, player, hidden = self._form, self._visit.player, self._hidden
        fit = partial(fit_automatically, self._visit, self._files.tables.source is not None)
        several = "tabs" not in hidden and self._columns.view(
            self._fit_several, "Several x columns"
        )
        rest = (
            "mesh" not in hidden and mesh_section(form),
            "prior" not in hidden and advanced_section(self._visit, self._board.gestures),
            "files" not in hidden and self._editor.view(),
        )
        return column(
            "data" not in hidden and self._data.view(form, several),
            "prior" not in hidden and model_section(form, player.worker.tuned or form.scenario),
            prior_section(form, fit, player.worker, hidden),
            "templates" not in hidden and templates_section(form, player, self._board),
            "solver" not in hidden and solver_section(form, player),
            any(rest) and fold("rest", "Mesh and more", *rest),
            look="sidebar",
        )

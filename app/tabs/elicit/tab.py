"""The Elicit tab: a row of stages, and the controls and plots of the one in sight."""

from functools import partial
from typing import Any

import panel as pn

from bftcore.elicitation import words
from bftcore.elicitation.words import Source

from ...compute.visit import Visit
from ...session import edits
from ...ui import style
from ...ui.figures import short
from ...ui.region import Region
from ...ui.widgets import Child, Widget, button, column, row, text
from ...ui.workspace import Tab
from ..live.controls.table_import import TableImport
from .asking import Asking
from .combining import Combining
from .data import DataStage
from .editor import Editor
from .handover import Handover
from .set_up import SetUp, welcome
from .stage import STAGES, Stage, is_judged


class ElicitTab(Tab):
    def __init__(self, visit: Visit, tables: TableImport) -> None:
        self._visit, self._tables, self._open = visit, tables, False
        self._editor = Editor(visit.state)
        self._chosen = ""
        # Each stage is built when it is first needed.
        self._stages: dict[str, Stage] = {}
        self._panes: dict[Stage, Any] = {}
        self._plots = pn.Column(sizing_mode="stretch_both", margin=0)
        visit.on_refresh(self._update, first=True)
        self.view = pn.Column(
            Region(visit, self._tools),
            self._plots,
            Region(visit, self._findings),
            sizing_mode="stretch_both",
        )

    def opened(self) -> None:
        self._open = True

    def closed(self) -> None:
        self._open = False

    def go(self, name: str) -> None:
        self._chosen = name
        self._visit.state.say("")

    def _ask(self, whom: Source) -> None:
        self._editor.choose(whom)
        self.go("judgements")

    def _start(self, keep: bool) -> None:
        visit = self._visit
        if not keep:
            self._tables.close()
        visit.state.set(edits.begin_elicitation(visit.scenario, keep), afresh=True)
        self._editor.choose(0)
        self.go("set-up")

    @property
    def _stage(self) -> Stage | None:
        """The stage in sight, or None if no elicitation has begun."""
        visit = self._visit
        if visit.scenario.elicitation is None:
            self._chosen = ""
            return None
        self._chosen = self._chosen or ("judgements" if is_judged(visit.scenario) else "set-up")
        name = "judgements" if self._chosen == "feedback" else self._chosen
        if name not in self._stages:
            self._stages[name] = self._build(name)
        if isinstance(stage := self._stages[name], Asking):
            stage.gives_feedback = self._chosen == "feedback"
        return stage

    def _build(self, name: str) -> Stage:
        if name == "judgements":
            return Asking(self._visit, self._editor)
        if name == "combining":
            return Combining(self._visit, self._ask)
        if name == "data":
            return DataStage(self._visit, self._tables)
        return Handover(self._visit) if name == "report" else SetUp(self._visit)

    def _update(self) -> None:
        shown = self._stage if self._open else None
        for stage in self._stages.values():
            stage.update(stage is shown)
        if not self._open:
            return
        if shown and shown.layout and shown not in self._panes:
            plots = pn.pane.Bokeh(
                shown.layout, theme=style.PLOT_THEME, sizing_mode="stretch_both", margin=0
            )
            # A pane shares `visible` with its layout, which the stage sets for its own reasons.
            self._panes[shown] = pn.Column(plots, sizing_mode="stretch_both", margin=0)
            self._plots.append(self._panes[shown])
        for stage, pane in self._panes.items():
            pane.visible = stage is shown

    def sidebar(self) -> Widget:
        stage = self._stage
        return column(*stage.controls() if stage else (), look="sidebar")

    def hint(self) -> str:
        if stage := self._stage:
            return stage.hint()
        return "Start below, open a saved elicitation, or see the lesson Two experts."

    def _tools(self) -> Widget:
        stage, asked = self._stage, self._visit.scenario.elicitation
        if stage is None or asked is None:
            return column(welcome(self._start), look="toolbar welcome")
        steps = (
            button(
                f"stage.{name}",
                label,
                partial(self.go, name),
                pressed=name == self._chosen,
                look="navigates",
            )
            for name, label in STAGES.items()
        )
        return column(
            row(
                row(*steps, look="tight stages", label="Stages"),
                text(f"Round {asked.round}" if asked.rounds else "", "heading grow"),
                self._next(),
                look="wrap",
            ),
            *stage.tools(),
            look="toolbar",
        )

    def _next(self) -> Child:
        scenario, names = self._visit.scenario, list(STAGES)
        experts, asked = scenario.prior.experts, self._editor.expert
        if self._chosen == names[-1]:
            return None
        following = names[names.index(self._chosen) + 1]
        if self._chosen == "feedback" and isinstance(asked, int):
            if later := [j for j in experts if j > asked]:
                label = f"Next: ask {short(words.label(scenario, later[0]))}"
                return button("next.expert", label, partial(self._ask, later[0]), look="navigates")
            if len(experts) == 1:
                following = "data"
        return button(
            f"next.{following}",
            f"Next: {STAGES[following]}",
            partial(self.go, following),
            look="navigates",
        )

    def _findings(self) -> Widget:
        stage = self._stage
        return column(*stage.findings() if stage else (), look="toolbar findings")

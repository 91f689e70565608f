"""An expert's private page. It reads the room only with that expert's own rights."""

from collections.abc import Callable
from functools import partial

import panel as pn
from bokeh.document import Document
from bokeh.models import Column
from jinja2 import Template

from bftcore import InputError
from bftcore.elicitation import words
from bftcore.elicitation.zoom import bounds_of
from bftcore.rooms import Expert, Revision, Rooms

from ...compute.visit import Visit
from ...server.transport import connect
from ...session.state import wording
from ...ui import style
from ...ui.page import Page
from ...ui.region import Region, page_asset
from ...ui.widgets import Widget, button, column, fold, row, text
from ..elicit.stage import Stage
from .expert_draft import Draft
from .expert_steps import OwnAnswer, WhatThePanelSaid
from .receipts import outbox_name
from .unfinished import unfinished_typing
from .watch import watch

_STEPS = {"answer": "Your answer", "feedback": "Feedback", "panel": "What the panel said"}
_TITLE = "Your judgement"


def serve_expert(document: Document, secret: str) -> None:
    try:
        page = ExpertPage(document, Rooms().expert(secret))
    except InputError as error:
        document.template = Template(page_asset("no_entry.html") + page_asset("left_over.html"))
        told = {"cause": wording(error), "outbox": outbox_name(secret), "asset": page_asset}
        document.template_variables.update(told)
    else:
        page.serve()


class ExpertPage:
    def __init__(self, document: Document, expert: Expert) -> None:
        self._document = document
        self._on_page = connect(document)
        self._visit = visit = Visit(expert.scenario(), self._on_page, solves=False)
        self._draft = draft = Draft(expert, visit, self._later)
        self._own = OwnAnswer(visit, draft)
        self._panel: WhatThePanelSaid | None = None
        self._step, self._phase = "answer", (0, "")
        self._panes: dict[Stage, Column] = {}
        # Bokeh's column, since Panel's sends a new child late, after changes made to that child.
        self._plots = Column(sizing_mode="stretch_both")
        self._update()
        visit.on_refresh(self._update, first=True)
        builders: dict[str, Callable[[], Widget]] = {
            "question": self._question,
            "controls": lambda: column(*self._stage.controls(), look="toolbar"),
            "findings": lambda: column(*self._stage.findings(), look="toolbar"),
            "bar": self._bar,  # last, as it tells of the controls
        }
        self.regions: dict[str, Region] = {}
        for name, build in builders.items():
            self.regions[name] = Region(visit, build, receipts=draft.receipts)
        self.regions["bar"].refresh()  # by now the receipts know of all regions

        def notice(revision: Revision | None) -> None:
            if draft.is_affected_by(revision):
                visit.schedule(draft.follow)

        stop_watching = watch(expert, notice)

        def close(_: object) -> None:
            stop_watching()
            visit.close()

        document.on_session_destroyed(close)

    def serve(self) -> None:
        plots = pn.pane.Bokeh(
            self._plots, theme=style.PLOT_THEME, sizing_mode="stretch_both", margin=0
        )
        page = Page(self._document, "expert.html", {**self.regions, "plots": plots})
        page.servable(title=_TITLE)

    def _later(self, action: Callable[[], None], seconds: float) -> None:
        self._on_page(partial(self._visit.schedule, action), seconds)

    @property
    def _stage(self) -> Stage:
        if self._step != "panel":
            return self._own
        self._panel = self._panel or WhatThePanelSaid(self._visit, self._draft)
        return self._panel

    def _go(self, step: str) -> None:
        self._step = step
        self._visit.state.say("")

    def _hand_in(self) -> None:
        if self._step == "panel":  # this step hides the boxes that are checked next
            self._step = "answer"
        self.regions["controls"].refresh()  # typing may have arrived together with this press
        if cause := unfinished_typing(self.regions["controls"]):
            self._visit.state.say(f"This was not handed in. {cause}", is_error=True)
        else:
            self._draft.hand_in()

    def _update(self) -> None:
        now = self._draft.view.state
        if self._phase != (now.round, now.status):
            self._phase = now.round, now.status
            self._step = {"open": "answer", "closed": "feedback", "revealed": "panel"}[now.status]
        self._own.gives_feedback, shown = self._step == "feedback", self._stage
        if shown not in self._panes:
            self._panes[shown] = Column(children=[shown.layout], sizing_mode="stretch_both")
            self._plots.children = list(self._panes.values())
        for stage, pane in self._panes.items():
            stage.update(stage is shown)
            pane.visible = stage is shown

    def _bar(self) -> Widget:
        draft, state = self._draft, self._visit.state
        is_whole = not unfinished_typing(self.regions["controls"])
        return column(
            row(
                text(f"{draft.view.name}, round {draft.view.state.round}", "heading one-line"),
                draft.receipts.status(self._saved(), is_whole),
                draft.is_open
                and button("undo", "Undo", state.undo, icon="undo", enabled=state.can_undo),
                draft.is_open and button("hand-in", "Hand in", self._hand_in, look="main"),
                look="centred saving",
            ),
            bool(state.message.text)
            and text(state.message.text, "message error" if state.message.is_error else "message"),
            look="toolbar",
        )

    def _saved(self) -> str:
        return {
            "waiting": "Not handed in",
            "drafting": "Saved, not handed in",
            "handed in": "Handed in",
            "revising": "Saved, changes not handed in",
        }[self._draft.view.progress]

    def _situation(self) -> str:
        draft = self._draft
        now, progress = draft.view.state, draft.view.progress
        if draft.shut_out:
            return "This link no longer works. Ask the facilitator for a new one."
        if now.status == "revealed":
            return f"Round {now.round} is revealed. Come back here if there is another round."
        if now.status == "closed":
            counts = "" if progress == "handed in" else " Only what you handed in counts."
            return f"Round {now.round} is closed, and not yet revealed.{counts}"
        if progress == "handed in":
            return "Thank you. Until the round closes, you can change this and hand it in again."
        if draft.view.began_with_draft:
            return (
                f"Round {now.round} has begun, and you start from your unsent draft, which has "
                "changes that you never handed in. Check it, then press Hand in."
            )
        if now.round > 1 and draft.answer.statements:
            return (
                f"Round {now.round} has begun, and you start from your earlier answer. "
                "Revise it or keep it, then press Hand in."
            )
        return (
            "Each change is saved, so you can come back to this link on any device. "
            "Nobody sees your answer until you press Hand in."
        )

    def _question(self) -> Widget:
        scenario, draft, stage = self._visit.scenario, self._draft, self._stage
        asked = scenario.elicitation
        assert asked
        low, high = (words.amount(scenario, "y", end) for end in bounds_of(scenario))
        bounds = f"{words.quantity(scenario, 'y')} lies between {low} and {high}."
        offered = {"answer": draft.is_open, "feedback": True, "panel": bool(draft.revealed)}
        step = partial(button, look="passing")
        steps = (
            step(f"step.{name}", label, partial(self._go, name), pressed=name == self._step)
            for name, label in _STEPS.items()
            if offered[name]
        )
        look = "if-saved" if draft.view.progress == "handed in" else ""
        return column(
            text(asked.question or scenario.title or _TITLE, "asked"),
            fold(
                "definitions",
                "Definitions",
                text(f"{asked.definitions}\n{bounds}".strip(), "plain"),
                begins_open=draft.is_open and draft.view.state.round == 1,
            ),
            text(self._situation(), f"situation notice {look if draft.is_open else 'warning'}"),
            row(row(*steps, look="tight stages", label="Steps"), *stage.tools(), look="wrap"),
            bool(stage.hint()) and text(stage.hint()),
            look="toolbar",
        )

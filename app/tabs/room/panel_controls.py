"""The facilitator's part of the Room tab: the experts, their links, and the rounds."""

from collections.abc import Callable
from functools import partial

from bftcore import InputError
from bftcore.rooms import Facilitator, Invitation, link

from ...session.state import Change
from ...ui.form import Form, Setting
from ...ui.widgets import Widget, button, checkbox, column, command_box, dialog, heading, row, text
from .hosting import Hosting, RoomControls
from .invitation import copy_button
from .panel_answers import PanelAnswers

_LETTERS = Setting("elicitation.by_letter", "Show experts by letter", "Also on their own pages.")
_PROGRESS = {
    "waiting": "has not begun",
    "drafting": "has begun",
    "handed in": "has handed in",
    "revising": "has handed in, and is revising",
}
_NOTES = {
    "open": "The answers stay hidden, also on this screen, until you reveal them.",
    "closed": "The experts cannot change their answers, and see none of the others'.",
    "revealed": "The experts see each other's answers. You find them under Elicit, in Combining.",
}


class PanelControls(RoomControls):
    def __init__(self, hosting: Hosting, host: Facilitator) -> None:
        self._hosting, self._host, self._state = hosting, host, hosting.visit.state
        self._tells_truths, self._is_open = False, True
        # The room has given each expert an identity, which an undo must not take away.
        self._sent = host.scenario()
        self._state.begin_with(self._sent)
        self._saved = self._sent, self._state.bookmark()
        self._answers: PanelAnswers | None = None
        self._hosts_changes = -1
        self.changed()
        self._state.on_change(self._save)

    def changed(self) -> None:
        hosts_changes = self._host.revision().state
        self._round, self._experts = self._host.state(), self._host.experts()
        if hosts_changes == self._hosts_changes:  # nothing that an expert does is on the screen
            return
        answers = PanelAnswers(self._host.record())
        if self._answers is None or answers.record != self._answers.record:
            self._state.overlay_with(answers)
            self._answers = answers
        self._hosts_changes = hosts_changes

    def close(self) -> None:
        self._is_open, shown = False, self._state.scenario
        self._state.overlay_with(None)
        self._state.begin_with(shown)

    def _save(self, _: Change) -> None:
        own = self._state.own
        if not self._is_open or own is self._sent:
            return
        self._sent, bookmark = own, self._state.bookmark()

        def saved(_: None) -> None:
            self._saved = own, bookmark

        def take_back() -> None:
            if own is self._sent:  # otherwise a later edit is on its way, and may mend this one
                self._sent, go_back = self._saved
                go_back()

        self._hosting.write(partial(self._host.save, own), saved, take_back, replaces="scenario")

    def _do(self, change: Callable[..., object], *arguments: object, note: str = "") -> None:
        def done(_: object) -> None:
            if note:
                self._state.say(note)

        self._state.say("")
        self._hosting.write(partial(change, *arguments), done)

    def _invite(self, name: str) -> None:
        if not name.strip():
            raise InputError("type the expert's name")
        self._do(self._host.invite, name)

    def view(self) -> Widget:
        # The letters follow the order of invitation, which this list must not give away.
        now, experts = self._round, sorted(self._experts, key=lambda each: each.name.casefold())
        done = sum(each.progress in ("handed in", "revising") for each in experts)
        return column(
            text(
                f"Round {now.round} is {now.status}. {done} of {len(experts)} handed in.",
                "heading round",
            ),
            text(_NOTES[now.status], "plain"),
            self._rounds(),
            heading("Experts"),
            text("Send each expert their own link. Whoever has it answers in their name.", "plain"),
            *map(self._expert, experts),
            command_box("invite", "Invite an expert", self._invite, "Type a name and press Enter."),
            id="panel",
            look="panel",
        )

    def _rounds(self) -> Widget:
        host, status = self._host, self._round.status
        asked = self._state.scenario.elicitation
        has_truths = asked is not None and any(seed.truth is not None for seed in asked.seeds)
        reveal = partial(self._do, host.reveal, self._tells_truths and has_truths)

        # The id makes a second click, before the first is stored, count for nothing.
        next_round = partial(host.next_round, action=f"after round {self._round.round}")

        def tell(ticked: bool) -> None:
            self._tells_truths = ticked

        # In this order, a double click lands on nothing that is final.
        buttons = {
            "open": [button("close", "Close the round", partial(self._do, host.close_round))],
            "closed": [
                button("reopen", "Reopen the round", partial(self._do, host.reopen_round)),
                button("reveal", "Reveal the round", reveal, "This is final.", look="main"),
            ],
            "revealed": [
                button("next", "Open the next round", partial(self._do, next_round)),
                button("again", "Reveal again", reveal, "With your present settings and weights."),
            ],
        }
        truths = "Reveal the seeds' true values too"
        return row(
            *buttons[status],
            status != "open" and Form(self._state).checkbox(_LETTERS),
            status != "open"
            and has_truths
            and checkbox("truths", truths, self._tells_truths, tell, "Their answers become final."),
            look="wrap",
        )

    def _expert(self, expert: Invitation) -> Widget:
        host, name = self._host, expert.name

        renewed = f"The old link of {name} no longer works. Copy and send the new one."
        renew = partial(self._do, host.renew_link, expert.identity, note=renewed)
        return row(
            text(f"{name} {_PROGRESS[expert.progress]}.", "plain grow"),
            copy_button("Copy link", link(self._hosting.address, "expert", expert.secret)),
            dialog(
                f"renewal {hash(expert.secret)}",  # it closes once the link is new
                "Renew…",
                text(f"The present link of {name} stops working. Their answers stay.", "plain"),
                row(button("renew", "Renew the link", renew)),
            ),
            dialog(
                "removal",
                "Remove…",
                text(f"The link and the answer of {name} go. Ended rounds stay.", "plain"),
                row(button("remove", "Remove", partial(self._do, host.remove, expert.identity))),
            ),
            id=f"expert {expert.identity}",
            label=name,
            look="wrap",
        )

"""The expert's draft and the facilitator's screen, against a real store."""

from types import SimpleNamespace

import pytest

from app.session.opening import opening_scenario
from app.session.state import State
from app.tabs.room.expert_draft import Draft
from app.tabs.room.panel_controls import PanelControls
from bftcore import elicitation
from bftcore.rooms import Rooms

NOTE = "prior.templates.0.note"


@pytest.fixture
def room(tmp_path, monkeypatch):
    monkeypatch.setenv("BFTCORE_DATA", str(tmp_path))
    asked = elicitation.add_seed(elicitation.begin(y=("Yield", 0, 100)), "Depth", 7.0)
    return Rooms().new_panel(asked)


class Device:
    def __init__(self, secret):
        expert, self.due = Rooms().expert(secret), []
        self.state = State(expert.scenario())
        self.draft = Draft(expert, self.state, lambda action, _: self.due.append(action))

    def edit(self, changes):
        self.state.set(self.state.scenario.edit(changes))

    def wait(self):
        while self.due:
            self.due.pop()()

    def hand_in(self):
        quartiles = {"levels": [0.25, 0.5, 0.75], "x": [0], "y": [[20, 30, 40]]}
        self.edit({"prior.templates.0.statements": [{"quantiles": quartiles}]})
        self.draft.hand_in()


def test_a_draft_follows_the_expert_to_another_device_and_keeps_their_undo(room):
    secret = room.invite("Made-up").secret
    laptop, phone = Device(secret), Device(secret)
    laptop.edit({NOTE: "Dry"})
    assert not laptop.draft.is_saved
    laptop.wait()
    for each in (laptop, phone):
        each.draft.follow()
        assert each.draft.is_saved and each.draft.answer.note == "Dry"
    laptop.state.undo()
    laptop.wait()
    assert Device(secret).draft.answer.note == ""


def test_an_edit_that_comes_too_late_is_not_shown_as_saved(room):
    device = Device(room.invite("Made-up").secret)
    device.edit({NOTE: "Late"})
    room.close_round()
    device.wait()
    assert not device.draft.is_saved and "not open" in device.draft.failure
    device.draft.follow()
    assert "closed before your last change" in device.state.message.text
    device.edit({NOTE: "Later"})
    assert device.draft.answer.note == "" and device.state.message.text == "Round 1 is not open"


def test_the_facilitator_sees_only_revealed_answers_and_cannot_change_them(room):
    state = State(opening_scenario())
    controls = PanelControls(SimpleNamespace(visit=SimpleNamespace(state=state)), room)
    state.set(state.scenario.edit({"elicitation.question": "How much?"}))
    invited = room.invite("Made-up")
    Device(invited.secret).hand_in()
    controls.changed()
    assert state.scenario.prior.templates == ()
    room.reveal()
    controls.changed()
    shown = state.scenario
    for refused, cause in (
        (shown.edit({NOTE: "Mine"}), "Only Made-up can change"),
        (shown.edit({"prior.templates": []}), "is on the panel"),
        (elicitation.next_round(shown), "rounds are begun under Room"),
        (opening_scenario(), "would replace the panel's question"),
    ):
        state.set(refused)
        assert state.scenario is shown and cause in state.message.text
    state.set(shown.edit({"prior.templates.0.weight": 2}))
    assert room.export().prior.templates[0].weight == 2
    while state.can_undo:
        state.undo()
    for scenario in (state.scenario, room.export()):
        assert scenario.elicitation.question == ""
        assert scenario.prior.templates == shown.prior.templates
    state.redo()
    state.redo()
    room.remove(invited.identity)
    controls.changed()
    assert state.scenario.prior.templates == ()

"""The expert's draft and the facilitator's screen, against a real store."""

import json
from types import SimpleNamespace

import pytest
from bokeh.document import Document

from app.session.opening import opening_scenario
from app.session.state import State
from app.tabs.room import expert_page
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


class Page:
    """The expert's page, with messages as a browser sends them."""

    def __init__(self, secret, monkeypatch):
        self.due = []
        monkeypatch.setattr(expert_page, "connect", lambda _: lambda f, _: self.due.append(f))
        monkeypatch.setattr(expert_page, "watch", lambda *_: lambda: None)
        self.regions = expert_page.ExpertPage(Document(), Rooms().expert(secret)).regions

    def nodes(self, region):
        found = [json.loads(self.regions[region].shown)["tree"]]
        for node in found:
            found.extend(node["children"])
        return found

    def send(self, region, label, value=None):
        node = next(n for n in self.nodes(region) if n.get("label") == label and "key" in n)
        self.regions[region]._handle_msg({"key": node["key"], "value": value, "number": 1})

    def says(self, region):
        while self.due:
            self.due.pop(0)()
        return "\n".join(node.get("text", "") for node in self.nodes(region))


@pytest.mark.parametrize(
    ("label", "typed", "cause", "mended"),
    [
        ("Quantiles", [None, "70", None], "the quantiles cross: the 50%", [None, "50", None]),
        ("Quantiles", [None, None, ""], "needs all its numbers", [None, None, "70"]),
        ("Plausible limits", ["5", None], "“Upper plausible limit” is empty", [None, "95"]),
        ("Answer to Depth", ["1", "2", None], "for Depth” is empty", ["", "", None]),
    ],
)
def test_hand_in_refuses_unfinished_typing(room, monkeypatch, label, typed, cause, mended):
    page = Page(room.invite("Made-up").secret, monkeypatch)
    page.send("controls", "Quantiles", ["41.25", "47.75", "63.25"])
    assert "Saved, not handed in" in page.says("bar")
    page.send("controls", label, typed)
    page.send("bar", "Hand in")
    assert "This was not handed in" in page.says("bar") and cause in page.says("bar")
    assert room.experts()[0].progress == "drafting"
    page.send("controls", label, mended)
    page.send("bar", "Hand in")
    assert "Thank you" in page.says("question") and room.experts()[0].progress == "handed in"


def test_the_next_round_tells_an_unsent_draft_from_an_earlier_answer(room, monkeypatch):
    secret = room.invite("Made-up").secret
    device = Device(secret)
    device.hand_in()
    room.next_round()
    assert "your earlier answer" in Page(secret, monkeypatch).says("question")
    device.draft.follow()
    device.edit({NOTE: "Second thoughts"})
    device.wait()
    room.next_round()
    assert "your unsent draft" in Page(secret, monkeypatch).says("question")
    Device(secret).hand_in()
    room.next_round()
    assert "your earlier answer" in Page(secret, monkeypatch).says("question")


def test_an_untouched_placeholder_is_not_invited(room):
    asked = elicitation.add_expert(room.scenario(), "Expert 1")
    alone = Rooms().new_panel(asked)
    assert alone.experts() == [] and alone.export().prior.templates == ()
    asked = elicitation.add_expert(asked, "Expert 2", note="Dry")
    asked = elicitation.add_expert(asked, "Made-up")
    assert [each.name for each in Rooms().new_panel(asked).experts()] == ["Expert 2", "Made-up"]

"""The expert's draft and the facilitator's screen, against a real store."""

import json
from functools import partial
from types import SimpleNamespace

import pytest
from bokeh.document import Document

from app.session.opening import opening_scenario
from app.session.state import State
from app.tabs.room import expert_page, receipts
from app.tabs.room.panel_controls import PanelControls
from bftcore import elicitation
from bftcore.rooms import Rooms, new_secret

NOTE = "prior.templates.0.note"
WRITES = []


@pytest.fixture
def room(tmp_path, monkeypatch):
    monkeypatch.setenv("BFTCORE_DATA", str(tmp_path))
    asked = elicitation.add_seed(elicitation.begin(y=("Yield", 0, 100)), "Depth", 7.0)
    return Rooms().new_panel(asked)


class Page:
    """The expert's page, with messages as a browser sends them. Writes run when it is read."""

    def __init__(self, secret):
        self.due = []
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(expert_page, "connect", lambda _: lambda f, _: self.due.append(f))
            patch.setattr(expert_page, "watch", self._watch)
            self.regions = expert_page.ExpertPage(Document(), Rooms().expert(secret)).regions

    def _watch(self, expert, listener):
        self.notice = lambda: listener(expert.revision())

    def nodes(self, region):
        found = [json.loads(self.regions[region].shown)["tree"]]
        for node in found:
            found.extend(node["children"])
        return found

    def node(self, region, label):
        return next(n for n in self.nodes(region) if n.get("label") == label and "key" in n)

    @property
    def receipt(self):
        return next(node["receipt"] for node in self.nodes("bar") if "receipt" in node)

    def tell(self, region, **message):
        message = {"id": new_secret(), "epoch": self.receipt["epoch"], "number": 1} | message
        self.regions[region]._handle_msg(message)
        return message["id"]

    def send(self, region, label, value=None, **more):
        return self.tell(region, key=self.node(region, label)["key"], value=value, **more)

    def says(self, region, writing=True):
        while self.due or (writing and WRITES):
            (self.due or WRITES).pop(0)()
        return "\n".join(node.get("text", "") for node in self.nodes(region))

    def hand_in(self):
        self.send("controls", "Quantiles", ["20", "30", "40"])
        self.send("bar", "Hand in")
        assert "Handed in" in self.says("bar")


@pytest.fixture(autouse=True)
def held_writes(monkeypatch):
    def write(change, then, schedule):
        WRITES.append(lambda: schedule(lambda: then(change)))

    WRITES.clear()
    monkeypatch.setattr(receipts, "write", write)


def stored(secret):
    return Rooms().expert(secret).scenario().prior.templates[0]


def test_a_draft_follows_the_expert_to_another_device_and_keeps_their_undo(room):
    secret = room.invite("Made-up").secret
    laptop, phone = Page(secret), Page(secret)
    typed = laptop.send("controls", "Reasoning", "Dry")
    laptop.says("bar", writing=False)
    assert typed in laptop.receipt["open"] and stored(secret).note == ""
    laptop.says("bar")
    for each in (laptop, phone):
        each.notice()
        assert "Saved" in each.says("bar") and each.receipt["open"] == []
        assert each.node("controls", "Reasoning")["value"] == "Dry"
    laptop.send("bar", "Undo")
    laptop.says("bar")
    assert stored(secret).note == ""


def test_another_experts_change_does_not_refresh_the_page(room):
    mine, theirs = (Page(room.invite(name).secret) for name in ("Made-up", "Also made-up"))
    mine.hand_in()
    theirs.hand_in()
    mine.says("bar")
    mine.notice()
    assert mine.due == []
    room.close_round()
    mine.notice()
    assert "Round 1 is closed" in mine.says("question")


@pytest.mark.parametrize("held", ["in the server", "on the way", "over a reload"])
@pytest.mark.parametrize("cause", ["round has been closed", "question", "another device"])
def test_a_change_that_was_held_up_is_refused_once_it_is_out_of_date(room, held, cause):
    secret = room.invite("Made-up").secret
    page = Page(secret)
    before, key, late = page.receipt, page.node("controls", "Reasoning")["key"], new_secret()
    send = partial(page.tell, "controls", id=late, epoch=before["epoch"], key=key, value="Late")
    if held == "in the server":
        send()
        page.says("bar", writing=False)
    if cause == "another device":
        Rooms().expert(secret).save_draft(stored(secret).edit({"note": "Newer"}), 1)
    elif cause == "question":
        room.save(room.scenario().edit({"elicitation.question": "How much?"}))
    else:
        room.close_round()
    page.notice()
    page.says("bar")
    if held == "on the way":
        send()
    elif held == "over a reload":
        page = Page(secret)
        page.tell("bar", resume=before["mark"], waiting=[late])
    page.says("bar")
    assert cause in page.receipt["refused"][late]
    note = "Newer" if cause == "another device" else ""
    assert stored(secret).note == page.receipt["mark"]["answer"].get("note", "") == note


def test_an_earlier_page_that_writes_late_neither_repeats_nor_overwrites(room):
    secret = room.invite("Made-up").secret
    old = Page(secret)
    mark, first = old.receipt["mark"], old.send("controls", "Reasoning", "First")
    old.says("bar", writing=False)
    late, new = WRITES.pop(), Page(secret)
    new.tell("bar", resume=mark, waiting=[first])
    new.send("controls", "Reasoning", "First", id=first)
    new.send("controls", "Reasoning", "Second")
    new.says("bar")
    revision = room.revision()
    late()
    old.says("bar")
    assert stored(secret).note == "Second" and room.revision() == revision
    assert old.receipt["refused"] == new.receipt["refused"] == {}


def test_what_was_stored_before_another_device_took_over_is_not_called_lost(room):
    secret = room.invite("Made-up").secret
    old = Page(secret)
    mark, first = old.receipt["mark"], old.send("controls", "Reasoning", "First")
    old.says("bar")
    Page(secret).hand_in()
    new = Page(secret)
    new.tell("bar", resume=mark, waiting=[first, "unsent"])
    new.says("bar")
    assert "unsent" in new.receipt["refused"] and first not in new.receipt["refused"]


def test_a_new_page_has_the_boxes_that_were_begun_and_can_redo_a_drag_and_an_undo(room):
    secret = room.invite("Made-up").secret
    old = Page(secret)
    old.send("controls", "Quantiles", ["20", "30", "40"])
    old.send("controls", "Plausible limits", ["5", None])
    old.says("bar")
    mark, new = old.receipt["mark"], Page(secret)
    new.tell("bar", resume=mark)
    drag = {"plot": "stated-curve", "path": [[40, 0], [42, 0], [45, 0]], "pixels": [4, 4]}
    new.tell("bar", redo=True, view=mark["view"], **drag)
    new.says("bar")
    assert new.node("controls", "Plausible limits")["value"] == ["5", ""]
    assert stored(secret).statements[0].quantiles.y.tolist() == [[20, 30, 45]]
    new.tell("bar", redo=True, outcome=mark)
    new.says("bar")
    assert stored(secret).statements[0].quantiles.y.tolist() == [[20, 30, 40]]


def test_the_facilitator_sees_only_revealed_answers_and_cannot_change_them(room):
    state = State(opening_scenario())
    hosting = SimpleNamespace(
        visit=SimpleNamespace(state=state), write=lambda change, then, *_, **__: then(change())
    )
    controls = PanelControls(hosting, room)
    state.set(state.scenario.edit({"elicitation.question": "How much?"}))
    invited = room.invite("Made-up")
    Page(invited.secret).hand_in()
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


@pytest.mark.parametrize(
    ("label", "typed", "cause", "mended"),
    [
        ("Quantiles", [None, "70", None], "the quantiles cross: the 50%", [None, "50", None]),
        ("Quantiles", [None, None, ""], "needs all its numbers", [None, None, "70"]),
        ("Plausible limits", ["5", None], "“Upper plausible limit” is empty", [None, "95"]),
        ("Answer to Depth", ["1", "2", None], "for Depth” is empty", ["", "", None]),
    ],
)
def test_hand_in_refuses_unfinished_typing(room, label, typed, cause, mended):
    page = Page(room.invite("Made-up").secret)
    page.send("controls", "Quantiles", ["41.25", "47.75", "63.25"])
    assert "Saved, not handed in" in page.says("bar")
    page.send("controls", label, typed)
    page.send("bar", "Hand in")
    assert "This was not handed in" in page.says("bar") and cause in page.says("bar")
    assert room.experts()[0].progress == "drafting"
    page.send("controls", label, mended)
    page.send("bar", "Hand in")
    assert "Thank you" in page.says("question") and room.experts()[0].progress == "handed in"


def test_the_next_round_tells_an_unsent_draft_from_an_earlier_answer(room):
    secret = room.invite("Made-up").secret
    device = Page(secret)
    device.hand_in()
    room.next_round()
    assert "your earlier answer" in Page(secret).says("question")
    device.notice()
    device.says("bar")
    device.send("controls", "Reasoning", "Second thoughts")
    device.says("bar")
    room.next_round()
    assert "your unsent draft" in Page(secret).says("question")
    Page(secret).hand_in()
    room.next_round()
    assert "your earlier answer" in Page(secret).says("question")


def test_an_untouched_placeholder_is_not_invited(room):
    asked = elicitation.add_expert(room.scenario(), "Expert 1")
    alone = Rooms().new_panel(asked)
    assert alone.experts() == [] and alone.export().prior.templates == ()
    asked = elicitation.add_expert(asked, "Expert 2", note="Dry")
    asked = elicitation.add_expert(asked, "Made-up")
    assert [each.name for each in Rooms().new_panel(asked).experts()] == ["Expert 2", "Made-up"]

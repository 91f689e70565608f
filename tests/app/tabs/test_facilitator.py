"""A facilitator's page and the experts' watches, on an event loop and against a real store."""

import asyncio
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from functools import partial, wraps

import pytest

from app.compute.visit import Visit
from app.session.opening import opening_scenario
from app.tabs.room import host_writes
from app.tabs.room.hosting import Hosting
from app.tabs.room.panel_controls import PanelControls
from app.tabs.room.shared_result import SharedResult
from app.tabs.room.watch import watch
from bftcore import elicitation
from bftcore.rooms import Rooms
from bftcore.scenario import Template
from tests.rooms.disk import small_disk

QUESTION = "elicitation.question"
ASKED = elicitation.begin(y=("Yield", 0, 100))
SAID = [{"quantiles": {"levels": [0.25, 0.5, 0.75], "x": [0], "y": [[20, 30, 40]]}}]
HOLD_THE_LOCK = """
import sqlite3, sys
db = sqlite3.connect(sys.argv[1], isolation_level=None)
db.execute("BEGIN IMMEDIATE")
print(flush=True)
sys.stdin.read()
"""


def on_a_loop(test):
    return wraps(test)(lambda **fixtures: asyncio.run(test(**fixtures)))


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.005)


def new_visit(scenario):
    loop = asyncio.get_running_loop()

    def on_page(action, seconds):
        loop.call_soon_threadsafe(loop.call_later, seconds, action)

    return Visit(scenario, on_page, solves=False)


class Screen:
    def __init__(self, room=None):
        visit = new_visit(opening_scenario() if room else ASKED)
        self.state, self.hosting = visit.state, Hosting(visit, None, PanelControls)
        if room:
            self.hosting.resume(room.secret)

    def edit(self, changes):
        self.state.set(self.state.scenario.edit(changes))

    def press(self, label):
        widgets = [self.hosting.controls.view()]
        for each in widgets:
            widgets.extend(each.children)
        next(each for each in widgets if each.props.get("label") == label).action(None)

    async def saved(self):
        await until(lambda: self.hosting.is_saved)

    async def says(self, words):
        await until(lambda: words in self.state.message.text)


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("BFTCORE_DATA", str(tmp_path))
    monkeypatch.setattr(host_writes, "_PATIENCE_SECONDS", 0.05)
    return tmp_path / "rooms.sqlite"


def panel_of(size):
    asked = ASKED
    for k in range(size):
        asked = elicitation.add_expert(asked, f"Made-up {k}", SAID)
    room = Rooms().new_panel(asked)
    return room, [Rooms().expert(each.secret) for each in room.experts()]


def answer_of(expert, **changes):
    return expert.scenario().prior.templates[0].edit({"statements": SAID, **changes})


@contextmanager
def locked(store):
    command = [sys.executable, "-c", HOLD_THE_LOCK, store]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline()
        yield


@on_a_loop
async def test_the_facilitator_sees_only_revealed_answers_and_cannot_change_them():
    room = Rooms().new_panel(ASKED)
    screen = Screen(room)
    state = screen.state
    screen.edit({QUESTION: "How much?"})
    invited = room.invite("Made-up")
    expert = Rooms().expert(invited.secret)
    expert.hand_in(answer_of(expert), 1)
    screen.hosting.controls.changed()
    assert state.scenario.prior.templates == ()
    room.reveal()
    screen.hosting.controls.changed()
    shown = state.scenario
    for refused, cause in (
        (shown.edit({"prior.templates.0.note": "Mine"}), "Only Made-up can change"),
        (shown.edit({"prior.templates": []}), "is on the panel"),
        (elicitation.next_round(shown), "rounds are begun under Room"),
        (opening_scenario(), "would replace the panel's question"),
    ):
        state.set(refused)
        assert state.scenario is shown and cause in state.message.text
    screen.edit({"prior.templates.0.weight": 2})
    await screen.saved()
    assert room.export().prior.templates[0].weight == 2
    while state.can_undo:
        state.undo()
    await screen.saved()
    for scenario in (state.scenario, room.export()):
        assert scenario.elicitation.question == ""
        assert scenario.prior.templates == shown.prior.templates
    state.redo()
    state.redo()
    room.remove(invited.identity)
    screen.hosting.controls.changed()
    assert state.scenario.prior.templates == ()


@on_a_loop
async def test_an_edit_that_the_room_refuses_is_taken_back_with_its_reason():
    room = Rooms().new_panel(ASKED)
    expert = Rooms().expert(room.invite("Made-up").secret)
    expert.save_draft(answer_of(expert, limits=(5, 95)), 1)
    screen = Screen(room)
    screen.edit({QUESTION: "How much?"})
    screen.state.set(elicitation.zoomed(screen.state.scenario, (0, 50)))
    await screen.says("The draft of 'Made-up' would no longer fit")
    for scenario in (screen.state.scenario, room.scenario()):
        assert (scenario.get(QUESTION), scenario.mesh.y.bounds) == ("How much?", (0, 100))
    assert not screen.state.can_redo
    screen.state.undo()
    await screen.saved()
    assert room.scenario().get(QUESTION) == "" and not screen.state.can_undo


@on_a_loop
async def test_the_loop_goes_on_under_a_lock_and_changes_arrive_once_and_in_order(store):
    room, [expert] = panel_of(1)
    room.reveal()
    screen, other = Screen(room), Screen()
    with locked(store):
        for question in ("First?", "Second?", "Third?"):
            screen.edit({QUESTION: question})
        screen.press("Reveal again")
        screen.press("Open the next round")
        screen.press("Open the next round")
        screen.edit({QUESTION: "Fourth?"})
        screen.hosting.extend()
        other.hosting.start_panel()
        other.hosting.start_panel()
        await screen.says("Not saved yet: the store of rooms is busy")
        await other.says("Not saved yet")
        assert screen.state.scenario.get(QUESTION) == "Fourth?"
        assert room.scenario().get(QUESTION) == "" and other.hosting.host is None
    await screen.says("saved now")
    assert (expert.revealed().get(QUESTION), room.scenario().get(QUESTION)) == ("Third?", "Fourth?")
    assert room.state().round == 2
    await other.saved()
    assert [each.code for each in Rooms().listing()] == [room.code, other.hosting.host.code]
    with locked(store):
        other.hosting.delete()
        await other.says("Not saved yet")
    await other.says("The room is deleted")
    assert len(Rooms().listing()) == 1


@on_a_loop
async def test_on_a_full_disk_an_edit_is_not_saved_yet_and_is_sent_again(tmp_path, monkeypatch):
    with small_disk(tmp_path / "disk") as disk:
        monkeypatch.setenv("BFTCORE_DATA", str(disk.folder))
        screen = Screen(Rooms().new_panel(ASKED))
        disk.fill()
        screen.edit({QUESTION: "How much?"})
        await screen.says("Not saved yet: the store of rooms cannot be used: its disk is full")
        assert screen.hosting.host.scenario().get(QUESTION) == ""
        disk.free()
        await screen.says("saved now")
        with closing(sqlite3.connect(disk.folder / "rooms.sqlite")) as db:
            [(body,)] = db.execute("SELECT body FROM documents WHERE name = 'scenario'")
        assert b"How much?" in body


@on_a_loop
async def test_only_the_experts_whom_a_change_concerns_are_woken():
    room, experts = panel_of(3)
    woken = []
    for k, expert in enumerate(experts):
        watch(expert, partial(lambda k, _: woken.append(k), k))

    async def wakes(*expected):
        await until(lambda: len(woken) >= len(expected))
        assert woken == list(expected)  # any others would have come before the last
        woken.clear()

    await wakes(0, 1, 2)
    room.save(room.scenario().edit({"prior.templates.0.weight": 2}))
    room.invite("Made-up")
    experts[2].hand_in(answer_of(experts[2], note="Dry"), 1)
    await wakes(2)
    reworded = room.scenario().edit({QUESTION: "How much?"})
    for change in (partial(room.save, reworded), room.close_round, room.reveal, room.next_round):
        change()
        await wakes(0, 1, 2)
    room.reveal()
    await wakes(0, 1, 2)
    room.reveal(points=True)
    await wakes(0, 1, 2)
    room.renew_link(experts[1].view().identity)
    await wakes(1)


def test_reading_a_change_takes_each_expert_the_same_work_in_a_larger_panel(monkeypatch):
    checked, check = [], Template.check
    monkeypatch.setattr(Template, "check", lambda *given: checked.append(check(*given)))

    def checks_for_each(size):
        room, experts = panel_of(size)
        room.reveal()
        room.next_round()
        checked.clear()
        room.save(room.export().edit({QUESTION: "How much?"}))
        for expert in experts:
            assert expert.scenario().get(QUESTION) == "How much?" and expert.revealed()
        return len(checked) / size

    assert 0 < checks_for_each(9) <= checks_for_each(3)


@on_a_loop
async def test_pages_share_the_work_on_a_revealed_round():
    asked = []

    def work(scenario, checkpoint):
        asked.append(scenario.title)
        return scenario.title

    pages = [SharedResult(new_visit(ASKED), work) for _ in range(4)]
    for page, title in zip(pages, "AAAB", strict=True):
        page.update((ASKED.edit({"title": title}),))
    pages[0].update(None)
    await until(lambda: [page.value for page in pages[1:]] == ["A", "A", "B"])
    assert sorted(asked) == ["A", "B"] and pages[0].value is None

"""The host's screen with a class's points on it, and what a phone is sent."""

import base64
import io
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest
from PIL import Image

from app.session import edits
from app.session.state import State
from app.tabs.compare.tab import CompareTab
from app.tabs.room import hosting
from app.tabs.room.class_controls import ClassControls
from app.tabs.room.class_points import ClassPoints
from app.tabs.room.pad import pad_axis, picture_of
from bftcore import Axis, Scenario
from bftcore.rooms import Rooms, new_secret
from bftcore.teaching import navigation
from bftcore.teaching.catalogue import lesson
from tests.app.tabs.test_handing_out import control, within
from tests.rooms.disk import small_disk

AXIS = {"start": 0, "stop": 10, "points": 11}
OWN = Scenario(mesh={"x": AXIS, "y": AXIS}, data={"x": [1, 2], "y": [1, 2]})


@pytest.fixture
def room(tmp_path, monkeypatch):
    monkeypatch.setenv("BFTCORE_DATA", str(tmp_path))
    host, state = Rooms().new_class(OWN), State(OWN)
    student = Rooms().join(host.code, new_secret())

    def tap(x, y):
        student.add_point(x, y)
        state.overlay_with(ClassPoints(host.points(), hides_data=False))

    return SimpleNamespace(host=host, state=state, tap=tap)


def test_the_hosts_edits_and_undo_leave_the_participants_points(room):
    state = room.state
    room.tap(2, 2)  # where the host has one too
    state.set(edits.add_point(state.scenario, 3, 3))
    room.tap(8, 8)
    assert state.scenario.data.x.tolist() == [1, 2, 3, 2, 8]
    assert state.own.data.x.tolist() == [1, 2, 3]
    state.undo()
    assert state.scenario.data.x.tolist() == [1, 2, 2, 8] and not state.can_undo
    state.set(edits.clear_points(state.scenario))
    assert state.scenario.data.x.tolist() == [2, 8]


def test_a_participants_point_cannot_be_moved_or_erased_by_hand(room):
    room.tap(8, 8)
    state, shown = room.state, room.state.scenario
    for edited in (edits.move_point(shown, 2, 5, 5), edits.erase_point(shown, 2)):
        state.set(edited)
        assert state.scenario is shown and "participant's" in state.message.text
    state.set(edits.erase_point(shown, 0))
    assert state.scenario.data.x.tolist() == [2, 8]


def test_a_drag_stays_one_undo_while_points_arrive(room):
    for x in (4, 5, 6):
        room.state.set(edits.move_point(room.state.scenario, 0, x, 1), gesture="drag")
        room.tap(x + 0.5, 7)
    room.state.undo()
    assert room.state.own == OWN and len(room.state.scenario.data.x) == 5


def test_hidden_points_outlast_edits(room):
    state = room.state
    state.overlay_with(ClassPoints(room.host.points(), hides_data=True))
    state.set(state.scenario.edit({"prior.strength": 7}))
    state.set(edits.add_point(state.scenario, 3, 3))
    assert len(state.scenario.data.x) == 0 and state.message.is_error
    assert state.own == OWN.edit({"prior.strength": 7})


def test_only_the_hosts_own_edit_stops_a_race(room, page, monkeypatch):
    page.player.worker.close()
    monkeypatch.setattr("app.tabs.compare.race.run_entries", lambda *_: ({}, {}))
    page.state.set(OWN)
    CompareTab(page.visit).opened()
    race = page.visit.tasks.running
    room.tap(8, 8)
    page.state.overlay_with(ClassPoints(room.host.points(), hides_data=False))
    assert len(page.state.scenario.data.x) == 3
    assert not race.cancelled and not page.state.message.text
    page.state.set(edits.add_point(page.state.scenario, 3, 3))
    assert race.cancelled and page.state.message.text == "Race: stopped by your edit."


def hosted(page, monkeypatch, folder, step):
    """The host of the class lesson at a step, and a student."""
    monkeypatch.setenv("BFTCORE_DATA", str(folder))
    monkeypatch.setattr(hosting, "watch", lambda *_: lambda: None)
    monkeypatch.setattr("app.tabs.room.class_sync.Throttle", lambda _, action: action)
    page.state.set(navigation.at_step(lesson("whole-class"), step), afresh=True)
    room = hosting.Hosting(page.visit, Mock(), ClassControls)
    room.start_class()
    page.until(lambda: room.host and room.is_saved)
    return room, Rooms().join(room.host.code, new_secret())


def test_the_hosts_page_learns_only_the_number_of_votes_until_the_tally_is_shown(
    page, monkeypatch, tmp_path
):
    room, student = hosted(page, monkeypatch, tmp_path, step=4)

    def sent_after(choice):
        student.answer(choice, student.state().number)
        room.controls.changed()
        room.controls._sync._read_people()
        return [(each.kind, each.id, each.props) for each in within(room.controls.view())]

    assert sent_after(0) == sent_after(1) and "1 answered" in str(sent_after(1))
    room.host.reveal_tally()
    room.host.vote_again()
    assert sent_after(1) == sent_after(0) and "Our points: 1'" in str(sent_after(0))
    control(room.controls, "Close the poll").action(None)
    page.until(lambda: room.is_saved)
    shown = str([each.props for each in within(room.controls.view())]).replace("\\xa0", " ")
    assert "Our sketches: 0 → 1" in shown and "Our points: 1 → 0" in shown
    assert student.state().poll == "closed" and not page.state.scenario.lesson.awaits_answer


def test_the_hosts_page_joins_phones_that_an_earlier_page_has_moved_on(page, monkeypatch, tmp_path):
    room, student = hosted(page, monkeypatch, tmp_path, step=3)
    room.host.follow(navigation.at_step(lesson("whole-class"), 4))
    room.controls.changed()
    assert page.state.scenario.lesson.question.prompt == student.state().prompt
    assert page.state.scenario.lesson.step == 4 and room.is_saved


@pytest.mark.slow
def test_a_host_on_a_full_disk_is_told_and_the_class_catches_up(page, monkeypatch, tmp_path):
    with small_disk(tmp_path / "disk") as disk:
        room, student = hosted(page, monkeypatch, disk.folder, step=3)
        student.add_point(170, 40)
        room.controls.changed()
        saves = room.host.revision().state
        disk.fill()
        page.state.set(OWN, afresh=True)
        assert page.state.scenario == OWN  # without the last lesson's point
        for strength in range(2, 50):
            page.state.set(OWN.edit({"prior.strength": strength}), gesture="drag")
        control(room.controls, "Sketch").action(None)
        page.until(lambda: "disk is full" in page.state.message.text)
        assert student.marks().points == ((170, 40),)
        disk.free()
        page.until(lambda: room.is_saved)
        assert (student.state().task, student.marks().points) == ("sketch", ())
        assert room.host.scenario() == page.state.own == OWN.edit({"prior.strength": 49})
        assert room.host.revision().state - saves == 4  # the lesson, the drag, and two to ask


def test_the_phones_picture_is_upright():
    step = OWN.edit({"data": {"x": [2] * 9, "y": [9] * 9}}).solve()
    levels = np.array(Image.open(io.BytesIO(base64.b64decode(picture_of(step)))))
    assert np.unravel_index(levels.argmax(), levels.shape) == (1, 2)


def test_the_middle_of_a_logarithmic_pad_is_the_geometric_mean():
    values = pad_axis(Axis(start=1, stop=10_000, points=41, transform="log"), "y")["values"]
    assert values[len(values) // 2] == pytest.approx(100)


@pytest.mark.parametrize(
    ("seen", "public", "given", "is_local"),
    [
        ("http://localhost:5006/app", None, "http://localhost:5006/app", True),
        ("http://[::1]:5006/app", "192.0.2.7:5006", "http://192.0.2.7:5006/app", False),
        ("https://example.org/bft/app", "other.example", "https://example.org/bft/app", False),
    ],
)
def test_links_use_an_address_that_others_can_reach(monkeypatch, seen, public, given, is_local):
    monkeypatch.setattr(hosting, "public_host", lambda: public)
    room = hosting.Hosting(SimpleNamespace(address=seen), None, None)
    assert (room.address, room.is_local) == (given, is_local)

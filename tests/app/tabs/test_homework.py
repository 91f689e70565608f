"""The student's card, driven by the messages that a browser sends."""

import pytest

from app.tabs.room.homework_card import HomeworkCard, where_stopped
from app.ui.controls import Controls
from app.ui.widgets import column
from bftcore.rooms import Rooms, new_secret

from ...rooms.test_homework import in_days, lessons

NEXT, PREVIOUS, CHOICE = "/lesson/next", "/lesson/previous", "/lesson/question 1/choice."


@pytest.fixture
def lecturer():
    return Rooms().new_homework(lessons(), in_days(1))


@pytest.fixture
def student(lecturer):
    return Rooms().enrol(lecturer.invitation, new_secret(), "A")


def opened(page, student):
    """A function that sends a message and gives the refusal that it met with, if any."""
    page.state.begin_with(where_stopped(student))
    card = HomeworkCard(page.visit, student, lambda *_: None)
    controls = Controls(page.state, lambda: column(card.view()))

    def send(key=None, **more):
        message = {"id": new_secret(), "epoch": 0, "key": key, **more}
        card.receipts.take(message, lambda: controls.answer(message))
        page.until(lambda: not card.receipts.is_waiting)
        return card.receipts.status("").props["receipt"]["refused"].get(message["id"])

    return send


def test_neither_a_disabled_button_nor_a_mark_skips_a_question(page, student):
    send = opened(page, student)
    assert send(NEXT) is None
    assert send(NEXT) == "Answer the question first"
    assert send(resume={"place": 3}) is None
    assert send(resume={"place": "3"}) == "The page cannot tell at which step this was"
    send("/lesson/key.next")
    assert (page.state.scenario.lesson.step, student.work().answers) == (1, {})
    assert "BECAUSE" not in page.state.scenario.to_json()


def test_own_points_stay_within_a_lesson_and_going_back_shows_the_first_answer(page, student):
    send = opened(page, student)
    page.state.set(page.state.scenario.edit({"data": {"x": [1], "y": [2]}}))
    for key in (NEXT, CHOICE + "0", NEXT, PREVIOUS, CHOICE + "1"):
        assert send(key) is None
    shown = page.state.scenario
    assert (shown.lesson.answer, shown.prior.strength, shown.data.y.tolist()) == (0, 7.25, [2])
    assert not page.state.can_undo
    assert (student.work().reached, student.work().answers) == (2, {1: 0})


def test_an_answer_after_the_closing_time_is_refused_and_reveals_nothing(page, student, lecturer):
    send = opened(page, student)
    send(NEXT)
    lecturer.close_at(in_days(-1 / 86400))
    assert send(CHOICE + "1").startswith("This homework closed on")
    assert "BECAUSE" not in page.state.scenario.to_json()
    assert send(PREVIOUS) is None
    assert page.state.scenario.lesson.step == 0


def test_settings_that_do_not_suit_a_step_do_not_stop_the_student(page):
    axis = {"start": 0, "stop": 10, "points": 11}
    steps = [{"changes": {"mesh.x.stop": 10}}, {"changes": {"mesh.x.stop": 5}}]
    given = lessons()[0].edit({"mesh.x": axis, "lesson": {"steps": steps}})
    invitation = Rooms().new_homework([given], in_days(1)).invitation
    send = opened(page, Rooms().enrol(invitation, new_secret(), "A"))
    page.state.set(page.state.scenario.edit({"mesh.x.start": 6}))
    assert send(NEXT) is None
    assert (page.state.scenario.mesh.x.start, page.state.scenario.mesh.x.stop) == (0, 5)
    assert "did not suit" in page.state.message.text

import csv
import io
import json
import time
from datetime import UTC, datetime, timedelta, timezone

import pytest

from bftcore import InputError, Scenario
from bftcore.cli import main
from bftcore.rooms import NoEntry, Rooms, TryLater, limits, new_secret
from bftcore.teaching import catalogue, navigation

from .disk import small_disk

DAY = 86400
INDIA = timezone(timedelta(hours=5, minutes=30))
AXIS = {"start": 0, "stop": 10, "points": 11}


def lessons():
    """Each word in capitals marks something that a student must earn, or never gets."""
    question = {
        "prompt": "Which?",
        "choices": ["=1+1", "née"],
        "right": 1,
        "explanation": "BECAUSE",
    }
    steps = [
        {"text": "Look.", "changes": {"prior.strength": 1}, "notes": "NOTES."},
        {"text": "Guess.", "question": question, "changes": {"prior.strength": 7.25}},
        {"text": "LATER"},
    ]
    variants = [{"label": "VARIANT", "changes": {"prior.strength": 3}}]
    poll = {"prompt": "POLL", "choices": ["yes", "no"], "explanation": "THANKS"}
    first = {"steps": steps, "notes": "NOTES.", "task": "TASK", "variants": variants}
    second = {"steps": [{"question": poll}], "formula": False}
    return [
        Scenario(title=title, mesh={"x": AXIS, "y": AXIS}, lesson=lesson)
        for title, lesson in (("One", first), ("Two", second))
    ]


def in_days(days, zone=UTC):
    return datetime.fromtimestamp(time.time() + days * DAY, zone)


@pytest.fixture
def lecturer(rooms):
    return rooms.new_homework(lessons(), in_days(7), "Week 1")


@pytest.fixture
def student(rooms, lecturer):
    return rooms.enrol(lecturer.invitation, new_secret(), "Zoë")


def finish(student, first, second):
    student.reach(1)
    student.answer(1, first)
    student.reach(2)
    student.reach(3)
    student.answer(3, second)


def test_a_student_gets_only_what_they_have_earned(student):
    marks = "NOTES.", "BECAUSE", '"right"', "7.25", "LATER", "TASK", "VARIANT", "POLL", "THANKS"

    def known():
        text = student.lesson(0).to_json() + repr(student.assignment()) + repr(student.work())
        if student.work().reached == 3:
            text += student.lesson(1).to_json()
        return [mark for mark in marks if mark in text]

    assert known() == []
    student.reach(1)
    assert known() == []
    for skip in (
        lambda: student.reach(2),
        lambda: student.reach(3),
        lambda: student.answer(3, 0),
        lambda: student.lesson(1),
        lambda: student.lesson(-1),
        *(lambda bad=bad: student.answer(1, bad) for bad in (-1, 2, None, True, 1.0, "1")),
    ):
        with pytest.raises(InputError):
            skip()
    student.answer(1, 0)
    assert known() == list(marks[1:4])
    student.reach(2)
    assert known() == list(marks[1:7])
    student.reach(3)
    assert known() == list(marks[1:8])
    assert not student.work().is_finished
    student.answer(3, 0)
    assert known() == list(marks[1:])
    assert student.work().is_finished


def test_each_step_of_the_course_looks_as_it_does_outside_homework(rooms, monkeypatch):
    monkeypatch.setattr(limits, "BURST", 1000)
    course = [catalogue.lesson(name) for name in catalogue.NAMES]
    student = rooms.enrol(rooms.new_homework(course, in_days(1)).invitation, new_secret(), "A")
    stops = [(k, n) for k, each in enumerate(course) for n in range(len(each.lesson.steps))]
    for place, (k, step) in enumerate(stops):
        student.reach(place)
        for answer in (None, 0) if course[k].lesson.steps[step].question else (None,):
            if answer is not None:
                student.answer(place, answer)
            own, usual = (
                navigation.at_step(s, step, answer) for s in (student.lesson(k), course[k])
            )
            assert own.edit({"lesson": None}) == usual.edit({"lesson": None})
            assert own.view == usual.view
    assert student.work().is_finished


def test_only_the_first_answer_counts_on_any_device(rooms, lecturer):
    token = new_secret()
    phone = rooms.enrol(lecturer.invitation, token, "A")
    phone.reach(1)
    phone.answer(1, 0, action="tap")
    laptop = rooms.student(phone.secret)
    laptop.answer(1, 0, action="tap")
    with pytest.raises(InputError, match="first answer counts, which was “=1\\+1”"):
        laptop.answer(1, 1)
    laptop.reach(2)
    phone.reach(1)
    assert rooms.enrol(lecturer.invitation, token, "B").id == phone.id
    [work] = lecturer.results().students
    assert (work.name, work.reached, work.answers) == ("A", 2, {1: 0})


def test_a_name_opens_nothing_and_a_role_only_its_own_door(rooms, lecturer, student, host):
    finish(student, 1, 0)
    other = rooms.enrol(lecturer.invitation, new_secret(), "Zoë")
    assert (other.work().reached, other.work().answers) == (0, {})
    assert other.work().tag != student.work().tag
    for door in (
        lambda: rooms.host(student.secret),
        lambda: rooms.student(lecturer.secret),
        lambda: rooms.enrol(lecturer.code, new_secret(), "A"),
        lambda: rooms.enrol(host.invitation, new_secret(), "A"),
        lambda: rooms.join(lecturer.invitation, new_secret()),
        lambda: rooms.assignment(f"{lecturer.code}-2222222222"),
    ):
        with pytest.raises(NoEntry):
            door()
    with pytest.raises(InputError, match="give your name"):
        rooms.enrol(lecturer.invitation, new_secret(), " ")


def test_it_closes_at_its_moment_and_the_results_outlast_that(rooms, clock):
    clock[0] = datetime(2030, 1, 31, 12, 29, 59, tzinfo=UTC).timestamp()
    lecturer = rooms.new_homework(lessons(), datetime(2030, 1, 31, 18, tzinfo=INDIA))
    early, late = (rooms.enrol(lecturer.invitation, new_secret(), name) for name in "AB")
    late.reach(1)
    finish(early, 1, 1)
    clock[0] += 1
    early.answer(3, 1)  # sent again, since its receipt was lost
    for refused in (
        lambda: late.answer(1, 1),
        lambda: rooms.enrol(lecturer.invitation, "c" * 22, "C"),
    ):
        with pytest.raises(InputError, match=r"closed on 31 January 2030 at 18:00 \(UTC\+05:30\)"):
            refused()
    assert "BECAUSE" not in late.lesson(0).to_json()
    lecturer.close_at(in_days(1))
    late.answer(1, 0)
    lecturer.extend()
    clock[0] += 181 * DAY - 1
    assert [work.answers for work in lecturer.results().students] == [{1: 1, 3: 1}, {1: 0}]
    assert [(each.kind, each.people) for each in rooms.listing()] == [("homework", 2)]
    clock[0] += 1
    assert rooms.listing() == []
    with rooms._database.transaction() as db:
        assert db.execute("SELECT * FROM progress").fetchall() == []


def test_what_cannot_be_set_is_refused_and_leaves_no_room(rooms, scenario):
    for given, closes, cause in (
        ([], in_days(1), "1 to 50 lessons"),
        ([scenario], in_days(1), "'Heights': the scenario has no lesson"),
        ([scenario.edit({"lesson": {"view": {"tab": "tune"}}})], in_days(1), "only the Live tab"),
        (lessons(), in_days(-1), "already passed"),
        (lessons(), in_days(366), "within 365 days"),
        (lessons(), in_days(1).replace(tzinfo=None), "time zone"),
    ):
        with pytest.raises(InputError, match=cause):
            rooms.new_homework(given, closes)
    assert rooms.listing() == []


def test_a_full_room_takes_no_more_students(rooms, lecturer, student, monkeypatch):
    monkeypatch.setattr(limits, "PARTICIPANTS", 1)
    with pytest.raises(InputError, match="full"):
        rooms.enrol(lecturer.invitation, new_secret(), "B")


def test_a_full_disk_reveals_nothing_and_the_answer_can_be_sent_again(tmp_path):
    with small_disk(tmp_path / "disk") as disk:
        rooms = Rooms(disk.folder)
        student = rooms.enrol(rooms.new_homework(lessons(), in_days(1)).invitation, "a" * 22, "A")
        student.reach(1)
        disk.fill()
        with pytest.raises(TryLater):
            student.answer(1, 0, action="tap")
        assert "BECAUSE" not in student.lesson(0).to_json()
        disk.free()
        student.answer(1, 0, action="tap")
        assert student.work().answers == {1: 0}


def test_the_commands_set_homework_and_write_its_table(rooms, tmp_path, capsys, clock):
    clock[0] = datetime(2030, 1, 30, 20, tzinfo=UTC).timestamp()
    (folder := tmp_path / "own").mkdir()
    for each in lessons():
        each.save(folder / f"{each.title}.json")
    assert main(["room", "homework", str(folder), "--closes=2030-02-01T18:00+05:30", "--json"]) == 0
    made = json.loads(capsys.readouterr().out)
    invitation = made["join"].split("/app?homework=")[1]
    one, two = (rooms.enrol(invitation, new_secret(), name) for name in ("Zoë", "=SUM(A1)"))
    finish(one, 1, 0)
    two.reach(1)
    two.answer(1, 0)
    assert main(["room", "results", made["code"], str(path := tmp_path / "results.csv")]) == 0
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    head = "name,tag,finished,step of 4,right of 1,last worked (UTC+05:30)"
    assert list(csv.reader(io.StringIO(path.read_text("utf-8-sig")))) == [
        [*head.split(","), "Q1 (One) Which?", "Q1 right", "Q2 (Two) POLL", "Q2 right"],
        ["'=SUM(A1)", two.work().tag, "no", "2", "0", "2030-01-31 01:30:00", "'=1+1", "0", "", ""],
        ["Zoë", one.work().tag, "yes", "4", "1", "2030-01-31 01:30:00", "née", "1", "yes", ""],
    ]
    assert main(["room", "export", made["code"]]) == 2
    assert "ask for its results" in capsys.readouterr().err


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the zone cannot be set")
def test_a_date_alone_is_the_end_of_that_day_here(rooms, capsys, clock, monkeypatch):
    clock[0] = datetime(2030, 3, 1, tzinfo=UTC).timestamp()
    try:
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
            time.tzset()
            assert main(["room", "homework", "Smoothness", "--closes=2030-04-30", "--json"]) == 0
    finally:
        time.tzset()
    made = json.loads(capsys.readouterr().out)
    assert made["closes"] == "2030-04-30T23:59:59+02:00"  # summer time has begun by then
    assert rooms.results(made["code"]).assignment.title == "Smoothness"
    assert main(["room", "homework", "Smoothness", "--closes=soon"]) == 2
    assert main(["room", "homework", "Smooth", "--closes=2030-04-30"]) == 2
    assert "the chapters are First steps" in capsys.readouterr().err


def test_a_backup_holds_the_work_and_deleting_erases_it(rooms, lecturer, student, tmp_path):
    finish(student, 1, 0)
    (copy := tmp_path / "copy").mkdir()
    rooms.backup(copy / "rooms.sqlite")
    lecturer.delete()
    assert not any("Zoë".encode() in file.read_bytes() for file in (tmp_path / "data").iterdir())
    assert Rooms(copy).student(student.secret).work().answers == {1: 1, 3: 0}

import json
import os
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from bftcore import InputError, elicitation
from bftcore.rooms import Rooms, database, new_secret

ROOT = Path(__file__).parents[2]
FORMATS = ROOT / "tests" / "formats"
TAPPER = """
import sys
from bftcore.rooms import Rooms, limits
limits.BURST = 10_000
student = Rooms().join(*sys.argv[1:])
for k in range(1000):
    student.add_point(k / 100, 1, action=str(k))
    print(k, flush=True)
sys.stdin.read()
"""


def restored(folder, more="", version=1):
    with closing(sqlite3.connect(folder / "rooms.sqlite")) as db:
        db.executescript((FORMATS / f"rooms-{version}.sql").read_text("utf-8") + more)
    return Rooms(folder)


@pytest.mark.slow
def test_what_was_acknowledged_outlives_killed_processes(rooms, host, monkeypatch):
    monkeypatch.setattr("bftcore.rooms.limits.BURST", 10_000)
    tokens = [new_secret(), new_secret()]

    def tap_until_killed(token):
        command, pipe = [sys.executable, "-c", TAPPER, host.code, token], subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=ROOT) as child:
            lines = [child.stdout.readline() for _ in range(100)]
            child.kill()
            return int((lines + child.stdout.readlines())[-1].split()[0])

    def send_again(token):
        student = rooms.join(host.code, token)
        for k in range(1000):
            student.add_point(k / 100, 1, action=str(k))
        return [x for x, _ in student.marks().points]

    with ThreadPoolExecutor(4) as threads:
        for token, last in zip(tokens, threads.map(tap_until_killed, tokens), strict=True):
            assert len(rooms.join(host.code, token).marks().points) > last >= 99
        assert list(threads.map(send_again, tokens * 2)) == [[k / 100 for k in range(1000)]] * 4


def test_the_saved_example_opens_whole(tmp_path, clock):
    saved = json.loads((FORMATS / "rooms-1.keys").read_text("utf-8"))
    clock[0] = saved["time"]
    rooms = restored(tmp_path)
    host = rooms.host(saved["host"])
    student = rooms.join(host.code, saved["token"])
    student.add_point(3, 4, action="first")
    marks = student.marks()
    assert (marks.name, marks.points, marks.choice) == ("Zoë", ((3, 4),), 1)
    assert (marks.strokes[0].y.tolist(), student.picture()) == ([5, 15], b"picture")
    assert host.export().data.y.tolist() == [2, 4]
    host.reveal_answer()
    assert student.state().explanation == "Because"
    facilitator, expert = rooms.host(saved["facilitator"]), rooms.expert(saved["expert"])
    assert facilitator.experts()[0].secret == saved["expert"]
    assert (expert.view().state.round, expert.view().progress) == (2, "revising")
    answers = elicitation.history(facilitator.export(), 0).values()
    assert [each.statements[0].values[0] for each in answers] == [10, 11]
    assert expert.scenario().prior.templates[0].statements[0].values[0] == 12
    assert expert.revealed().prior.templates[0].seeds[0].values == (1, 2, 3)


def test_a_class_of_version_1_keeps_its_marks_when_it_begins_to_follow_lessons(tmp_path, clock):
    saved = json.loads((FORMATS / "rooms-1.keys").read_text("utf-8"))
    clock[0] = saved["time"]
    rooms = restored(tmp_path)
    host = rooms.host(saved["host"])
    student, scenario, state = rooms.join(host.code, saved["token"]), host.scenario(), host.state()
    marks, results = student.marks(), host.results().to_csv()
    assert len(results.splitlines()) == 5 and "Zoë,choice,Which?,1,b,1" in results
    host.follow(scenario, is_edit=True)
    assert (student.marks(), host.state()) == (marks, state)
    host.follow(scenario.edit({"title": "Another"}))
    assert (student.marks().points, host.sketches(), host.state().task) == ((), [], "points")
    host.follow(scenario)
    assert (student.marks(), host.state(), host.votes()) == (marks, state, [0, 1])
    assert host.results().to_csv() == results
    host.delete()
    with rooms._database.transaction() as db:
        assert not db.execute("SELECT * FROM activities").fetchall()


def test_the_saved_example_of_version_2_opens_whole(tmp_path, clock):
    saved = json.loads((FORMATS / "rooms-2.keys").read_text("utf-8"))
    clock[0] = saved["time"]
    rooms = restored(tmp_path, version=2)
    host = rooms.host(saved["host"])
    student = rooms.join(host.code, saved["token"])
    assert (student.state().task, student.marks().points) == ("points", ((3, 4),))
    host.follow(host.scenario().edit({"lesson.step": 0}))
    assert (host.votes(first=True), host.votes(), student.state().right) == ([1, 0], [0, 1], 1)
    assert student.marks().points == ()
    (work,) = rooms.host(saved["lecturer"]).results().students
    assert (work.name, work.answers) == ("Zoë", {0: 1})


def test_a_migration_is_carried_out_whole_or_not_at_all(tmp_path, monkeypatch):
    rooms, released = restored(tmp_path), database.MIGRATIONS
    step = "ALTER TABLE rooms ADD COLUMN colour TEXT"
    monkeypatch.setattr(database, "MIGRATIONS", [*released, (step, "nonsense")])
    with pytest.raises(InputError, match="nonsense"):
        rooms.listing()
    monkeypatch.setattr(database, "MIGRATIONS", [*released, (step,)])
    with rooms._database.transaction() as db:
        assert len(db.execute("SELECT colour FROM rooms").fetchall()) == 2
        assert db.execute("PRAGMA user_version").fetchone()[0] == len(released) + 1


def test_a_newer_or_damaged_store_is_refused_and_left_alone(tmp_path):
    rooms, path = restored(tmp_path, "PRAGMA user_version = 99;"), tmp_path / "rooms.sqlite"
    for content, cause in ((path.read_bytes(), "version 99"), (b"text" * 99, "not a database")):
        path.write_bytes(content)
        with pytest.raises(InputError, match=cause):
            rooms.listing()
        with pytest.raises(InputError, match=cause):
            rooms.backup(tmp_path / "copy")
        assert path.read_bytes() == content and not (tmp_path / "copy").exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no file modes")
def test_the_store_and_its_backup_are_private(rooms, host, tmp_path):
    rooms.join(host.code, new_secret()).add_point(3, 4)
    rooms.backup(copy := tmp_path / "rooms.sqlite")
    assert {path.stat().st_mode & 0o777 for path in [copy, *tmp_path.glob("data/*")]} == {0o600}
    with pytest.raises(InputError, match="exists"):
        rooms.backup(copy)
    assert Rooms(tmp_path).host(host.secret).export() == host.export()

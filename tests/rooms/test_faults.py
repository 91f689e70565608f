"""The store on a full disk, beside another process's lock, at a stop, and after a deletion."""

import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from bftcore import InputError
from bftcore.cli import main
from bftcore.rooms import Rooms, TryLater, database, new_secret

from .disk import small_disk

FIVE_POINTS = """
import os, sys
from bftcore import Scenario
from bftcore.rooms import Rooms, new_secret
axis = {"start": 0, "stop": 10, "points": 11}
host = Rooms(sys.argv[1]).new_class(Scenario(mesh={"x": axis, "y": axis}))
student = Rooms(sys.argv[1]).join(host.code, new_secret())
for k in range(5):
    student.add_point(k, 1)
print(host.code, flush=True)
if sys.argv[2] == "killed":
    os._exit(0)
raise KeyboardInterrupt
"""


def five_points(folder, ending):
    command = [sys.executable, "-c", FIVE_POINTS, folder, ending]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    return done.stdout.strip()


@pytest.fixture
def disk(tmp_path):
    with small_disk(tmp_path / "disk") as disk:
        yield disk


def test_a_full_disk_asks_for_the_action_again_and_shows_no_path(disk, scenario, tmp_path):
    rooms = Rooms(disk.folder)
    host = rooms.new_class(scenario)
    student = rooms.join(host.code, new_secret())
    student.add_point(1, 1)
    disk.fill()
    with pytest.raises(TryLater, match="disk is full") as caught:
        student.add_point(2, 2, action="tap")
    assert os.sep not in str(caught.value)
    with pytest.raises(InputError, match=r"cannot write .*copy"):
        rooms.backup(disk.folder / "copy")
    rooms.backup(tmp_path / "rooms.sqlite")
    assert Rooms(tmp_path).host(host.secret).points().x.tolist() == [1]
    disk.free()
    student.add_point(2, 2, action="tap")
    student.add_point(2, 2, action="tap")
    assert host.points().x.tolist() == [1, 2]


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["killed", "stopped"])
def test_a_backup_needs_no_server_and_no_room(disk, tmp_path, monkeypatch, capsys, ending):
    code = five_points(disk.folder, ending)
    (disk.folder / "rooms.sqlite-shm").unlink(missing_ok=True)
    disk.fill()
    monkeypatch.setenv("BFTCORE_DATA", str(disk.folder))
    assert main(["room", "backup", str(tmp_path / "rooms.sqlite")]) == 0
    assert Rooms(tmp_path).export(code).data.x.tolist() == [0, 1, 2, 3, 4]
    assert main(["room", "delete", code]) == 2
    assert str(disk.folder) in capsys.readouterr().err


@pytest.mark.slow
def test_after_a_stop_the_file_alone_is_complete(tmp_path):
    store = tmp_path / "data"
    Rooms(store).listing()  # with a second process on the file, SQLite would leave the log as it is
    code = five_points(store, "stopped")
    shutil.copy(store / "rooms.sqlite", tmp_path)
    assert Rooms(tmp_path).export(code).data.x.tolist() == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("how", ["host", "command", "expiry"])
def test_a_room_that_is_gone_leaves_no_name_in_any_file(rooms, scenario, clock, tmp_path, how):
    gone = rooms.new_class(scenario)
    clock[0] += 20 * 86400
    kept = rooms.new_class(scenario)
    for k in range(300):
        rooms.join(gone.code, new_secret(), f"Vanished {k}", "192.0.2.7").add_point(1, 1)
        rooms.join(kept.code, new_secret(), f"Staying {k}")
    if how == "expiry":
        clock[0] += 20 * 86400
        rooms.listing()
    elif how == "host":
        gone.delete()
    else:
        rooms.delete(gone.code)
    stored = b"".join(path.read_bytes() for path in tmp_path.glob("data/*"))
    assert b"Staying" in stored and b"Vanished" not in stored and b"192.0.2.7" not in stored


def test_reading_goes_on_while_a_writer_waits_for_a_lock(rooms, host, tmp_path):
    student = rooms.join(host.code, new_secret())
    own = database._connections[os.getpid(), tmp_path / "data" / "rooms.sqlite"]
    own.writer.execute("PRAGMA busy_timeout = 120000")
    with ThreadPoolExecutor(1) as thread, closing(sqlite3.connect(own.path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        adding = thread.submit(student.add_point, 1, 1)
        while not own.writing.locked():
            assert not adding.done()
        assert len(host.points().x) == 0 and not adding.done()
        other.rollback()
        adding.result()
    assert len(host.points().x) == 1

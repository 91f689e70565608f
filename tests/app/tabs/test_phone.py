"""The server's side of a participant's page, against a real lock and a full disk."""

import asyncio
import json
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from app.tabs.room import phone
from bftcore import Scenario
from bftcore.rooms import Rooms, database, new_secret
from tests.rooms.disk import small_disk

AXIS = {"start": 0, "stop": 10, "points": 11}
OWN = Scenario(mesh={"x": AXIS, "y": AXIS})
POINT = {"do": "point", "x": 2, "y": 7, "id": "a"}
LOCKER = """import sqlite3, sys
db = sqlite3.connect(sys.argv[1])
db.execute("BEGIN IMMEDIATE")
print(flush=True)
sys.stdin.read()"""


class Page(phone.PhonePage):
    def __init__(self):
        context = SimpleNamespace(request=SimpleNamespace(remote_ip="127.0.0.1"))
        super().__init__(SimpleNamespace(session_context=context))
        self.sent = asyncio.Queue()

    def send(self, message):
        self.sent.put_nowait(json.loads(message))

    def tell(self, message):
        self._receive(json.dumps(message) if isinstance(message, dict) else message)

    async def ask(self, message):
        self.tell(message)
        return await asyncio.wait_for(self.sent.get(), 60)


def joining(host):
    return {"do": "join", "code": host.code, "token": new_secret()}


@contextmanager
def locked(folder):
    """By another process."""
    command = [sys.executable, "-c", LOCKER, folder / "rooms.sqlite"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as locker:
        assert locker.stdout.readline()
        yield


@pytest.fixture
def class_in(monkeypatch):
    def class_in(folder):
        monkeypatch.setenv("BFTCORE_DATA", str(folder))
        return Rooms().new_class(OWN)

    monkeypatch.setattr(phone, "attend", lambda *_: lambda: None)
    return class_in


def test_bad_messages_get_a_reason_and_change_nothing(class_in, tmp_path):
    async def visit(page):
        for early in (None, "{", "[]", {"do": "undo"}, {"do": "join"}):
            assert (await page.ask(early))["refused"]
        await page.ask(joining(host))
        for bad in (
            {"do": "point", "x": "a", "y": None},
            {"do": "point", "x": 99, "y": 1},
            POINT | {"number": "a"},
            {"do": "stroke", "x": 1, "y": {}, "spread": []},
            {"do": "rename", "name": 5},
            {"do": "clear"},
        ):
            answer = await page.ask(bad | {"id": "a"})
            assert answer["done"] == "a" and answer["error"]

    host = class_in(tmp_path)
    asyncio.run(visit(Page()))
    assert host.export() == OWN


def test_a_full_disk_acknowledges_nothing_and_lets_a_known_phone_in(class_in, tmp_path):
    async def visit(page, again, new):
        await page.ask(join := joining(host))
        disk.fill()
        assert (await again.ask(join))["joined"]
        for answer in (await again.ask(POINT), await new.ask(joining(host))):
            assert list(answer) == ["later"] and "disk is full" in answer["later"]
            assert str(tmp_path) not in answer["later"]
        disk.free()
        for each in (page, again):
            assert (await each.ask(POINT))["marks"]["points"] == [[2, 7]]

    with small_disk(tmp_path / "disk") as disk:
        host = class_in(disk.folder)
        asyncio.run(visit(Page(), Page(), Page()))


def test_writes_do_not_pile_up_behind_a_lock(class_in, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "_WAIT_SECONDS", 0.3)
    host, tried, carry_out = class_in(tmp_path), [], phone._carry_out
    monkeypatch.setattr(phone, "_carry_out", lambda *given: (tried.append(1), carry_out(*given)))

    async def visit(pages):
        for page in pages:
            await page.ask(join := joining(host))
        with locked(tmp_path), monkeypatch.context() as patch:
            patch.setattr(phone, "_QUEUE_SECONDS", 0.25)
            for page in pages:
                page.tell(POINT)
            # The loop has come back from all twenty, and answers at once what needs no write.
            assert all(page.sent.empty() for page in pages)
            assert (await Page().ask(join))["joined"]
            pages[0].tell(POINT)
            assert "busy" in pages[0].sent.get_nowait()["later"]
            assert all("busy" in each["later"] for each in [await p.sent.get() for p in pages])
            assert len(tried) <= 3
        for page in pages:
            assert (await page.ask(POINT))["done"] == "a"

    asyncio.run(visit([Page() for _ in range(20)]))
    assert len(host.points().x) == 20

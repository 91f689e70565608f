import time

import pytest

from bftcore import Scenario
from bftcore.rooms import Rooms


@pytest.fixture
def rooms(tmp_path, monkeypatch):
    monkeypatch.setenv("BFTCORE_DATA", str(tmp_path / "data"))
    return Rooms()


@pytest.fixture
def scenario():
    mesh = {
        "x": {"start": 0, "stop": 10, "points": 11},
        "y": {"start": 0, "stop": 20, "points": 81},
    }
    return Scenario(title="Heights", mesh=mesh, data={"x": [1.0], "y": [2.0]})


@pytest.fixture
def host(rooms, scenario):
    return rooms.new_class(scenario)


@pytest.fixture
def clock(monkeypatch):
    """It stands still, until a test adds to `clock[0]`."""
    now = [time.time()]
    monkeypatch.setattr(time, "time", lambda: now[0])
    return now

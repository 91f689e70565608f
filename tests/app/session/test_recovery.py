import os
from types import SimpleNamespace

import numpy as np
import pytest

from app.session import edits
from app.session.opening import opening_scenario
from app.session.recovery import Recovery
from app.session.state import State
from app.tabs.lessons.card import NAMES, lesson


@pytest.fixture(autouse=True)
def locker(tmp_path, monkeypatch):
    monkeypatch.setenv("BFTCORE_LOCKER", str(tmp_path))
    return tmp_path


def page():
    state = State(opening_scenario())
    return state, Recovery(state, SimpleNamespace(shown="Live", names=("Live",)))


def large():
    x = np.random.default_rng(0).uniform(1, 10, 5000)
    grid = {"density": np.random.default_rng(0).uniform(size=(128, 64))}
    changes = {"data": {"x": x, "y": x, "held_out": [3]}, "prior.templates": [grid], "truth": grid}
    return opening_scenario().edit(changes | {"mesh.x.points": 128})


def restored(stored):
    state, keeper = page()
    keeper.restore(stored)
    return state


def test_every_scenario_comes_back_and_only_changes_are_sent():
    (state, keeper), stored = page(), {}
    assert keeper.news() == {}
    for scenario in [*map(lesson, NAMES), large()]:
        state.set(scenario)
        stored |= keeper.news()
        assert restored(stored).scenario == scenario
    assert sum(map(len, stored.values())) < 200
    state.set(edits.add_point(state.scenario, 2, 2))
    assert set(keeper.news()) == {"data", "rest"} and keeper.news() == {}


def test_old_files_are_removed_and_their_loss_is_reported(locker):
    state, keeper = page()
    state.set(large())
    stored = keeper.news()
    (locker / "notes.txt").write_text("not ours")
    for path in locker.iterdir():
        os.utime(path, (0, 0))
    other, its_keeper = page()
    other.set(large())
    its_keeper.news()
    assert "for a day" in restored(stored).message.text and (locker / "notes.txt").exists()


@pytest.mark.parametrize("part", ["rest", "data", "templates"])
@pytest.mark.parametrize("junk", ["{", "[1]", "3", 7, None, "locker:notes", '{"prior": 1}'])
def test_damaged_storage_changes_nothing(part, junk):
    state, keeper = page()
    state.set(lesson("mixture"))
    after = restored(keeper.news() | {part: junk})
    assert after.scenario == opening_scenario()
    assert after.message.is_error or (part, junk) == ("rest", None)

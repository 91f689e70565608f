import os
from types import SimpleNamespace

import numpy as np
import pytest

from app.session import edits
from app.session.opening import opening_scenario
from app.session.recovery import Recovery
from app.session.state import State
from bftcore.teaching.catalogue import NAMES, lesson


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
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
    state, recovery = page()
    recovery.restore(stored)
    return state


def test_every_scenario_comes_back_and_only_changes_are_sent():
    (state, recovery), stored = page(), {}
    assert recovery.unsent() == {}
    for scenario in [*map(lesson, NAMES), large()]:
        state.set(scenario)
        stored |= recovery.unsent()
        assert restored(stored).scenario == scenario
    assert sum(map(len, stored.values())) < 200
    state.set(edits.add_point(state.scenario, 2, 2))
    assert set(recovery.unsent()) == {"data", "rest"} and recovery.unsent() == {}


def test_old_files_are_removed_and_their_loss_is_reported(folder):
    state, recovery = page()
    state.set(large())
    stored = recovery.unsent()
    (folder / "notes.txt").write_text("not ours")
    for path in folder.iterdir():
        os.utime(path, (0, 0))
    other, its_recovery = page()
    other.set(large())
    its_recovery.unsent()
    assert "for a day" in restored(stored).message.text and (folder / "notes.txt").exists()


@pytest.mark.parametrize("part", ["rest", "data", "templates"])
@pytest.mark.parametrize("junk", ["{", "[1]", "3", 7, None, "locker:notes", '{"prior": 1}'])
def test_damaged_storage_changes_nothing(part, junk):
    state, recovery = page()
    state.set(lesson("mixture"))
    after = restored(recovery.unsent() | {part: junk})
    assert after.scenario == opening_scenario()
    assert after.message.is_error or (part, junk) == ("rest", None)

import numpy as np
import pytest

from app.session import edits
from app.session.opening import opening_scenario
from app.session.state import State
from app.tabs.live.gestures import Gestures
from app.ui.images import MAX_DRAWN_POINTS, drawn_points
from bftcore import Scenario


@pytest.fixture
def state():
    return State(edits.clear_points(opening_scenario()))


def points(state):
    return list(zip(state.scenario.data.x, state.scenario.data.y, strict=True))


def test_a_drag_is_one_undo_entry_and_each_click_its_own(state):
    gestures = Gestures(state, lambda: (40, 20))
    gestures.click(2, 3)
    gestures.click(2, 3)
    gestures.choose("move")
    gestures.grab(2.1, 3)
    gestures.drag(4, 4)
    gestures.drop(5, 6)
    assert points(state) == [(5, 6), (2, 3)]
    state.undo()
    assert points(state) == [(2, 3), (2, 3)]
    state.undo()
    assert points(state) == [(2, 3)]
    state.redo()
    state.redo()
    assert points(state) == [(5, 6), (2, 3)] and not state.can_redo


def test_a_point_in_hand_is_let_go_when_the_points_change(state):
    gestures = Gestures(state, lambda: (40, 20))
    gestures.click(2, 3)
    gestures.choose("move")
    gestures.click(2, 3)
    state.undo()
    gestures.click(7, 7)
    assert points(state) == [] and "no point here" in state.message.text


def test_erasing_keeps_the_same_points_held_out(state):
    data = {"x": [1, 2, 3, 4], "y": [5, 6, 7, 8], "held_out": [0, 3]}
    after = edits.erase_point(state.scenario.edit({"data": data}), 1).data
    assert list(after.x[after.held_out]) == [1, 4]


def test_a_change_of_mesh_and_back_loses_nothing():
    scenario = opening_scenario()
    scenario = edits.add_template(scenario, edits.solution_template(scenario.solve()))
    narrow = edits.change_mesh(scenario, {"mesh.x.stop": 5, "mesh.y.points": 20})
    assert narrow.data.x is scenario.data.x and not narrow.inside.all()
    assert narrow.solve().converged
    saved = Scenario.from_json(narrow.to_json())
    back = edits.change_mesh(saved, {"mesh.x.stop": 10, "mesh.y.points": 64})
    assert back.solve().energy == pytest.approx(scenario.solve().energy, rel=1e-12)


def test_the_start_follows_its_template_when_another_is_removed():
    scenario = opening_scenario().edit({"solver.start": "template:2"})
    assert edits.remove_template(scenario, 0).solver.start == "template:1"
    assert edits.remove_template(scenario, 1).solver.start == "uniform"


@pytest.mark.parametrize("count", [0, 5000, 5001, 9601, 2_000_000])
def test_of_many_points_a_bounded_sample_is_drawn_with_the_newest(count):
    shown = drawn_points(count)
    assert min(count, MAX_DRAWN_POINTS // 2) <= len(np.unique(shown)) <= MAX_DRAWN_POINTS
    assert list(shown[-3:]) == list(range(count))[-3:]

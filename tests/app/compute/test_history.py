"""The plots along edits and points, and the stream that makes them grow."""

import numpy as np
import pytest

from app.compute import history, stream
from app.compute.scheduler import Scheduler
from app.export.picture import figure_of
from app.session import edits
from app.tabs.live.controls.history import stream_button
from app.tabs.live.plots import Board
from app.ui.key import entries_in
from bftcore import InputError, Scenario, Shape
from bftcore.scenario import Template

from ..conftest import Page

AXES = {"x": {"start": 1, "stop": 10, "points": 10}, "y": {"start": 1, "stop": 15, "points": 15}}
TRUTH, WRONG = (Template(formula=name) for name in ("crossing-lines", "uniform"))
EMPTY = Scenario(mesh=AXES, prior={"templates": (WRONG, TRUTH), "strength": 10})
DRAWN = edits.draw_points(EMPTY, Shape(formula="crossing-lines"), 10, seed=1)


class Live(Page):
    def __init__(self):
        super().__init__()
        self.board = Board(self.visit)
        self.board.show_uncertainty("off")
        self.set(DRAWN, afresh=True)

    def set(self, scenario, gesture=None, afresh=False):
        self.state.set(scenario, gesture, afresh)
        self.drawn()
        return scenario

    def drawn(self):
        snapshot = self.settled()
        self.board.refresh()
        return snapshot

    def add(self):
        return self.set(edits.add_point(self.state.scenario, 5, 5))

    def columns(self, name, along=None):
        self.board.history.run_along(along or self.board.history.along)
        source = self.board.layout.select_one({"name": name})
        return {key: list(values) for key, values in source.data.items()} if source else {}

    def curve(self, along, column="step"):
        return self.columns("history", along)[column]

    def key(self, plot):
        return [entry.text for entry in entries_in(self.columns(f"{plot}-key"))]

    def press_stream(self):
        self.visit.schedule(lambda: stream_button(self.visit, self.board).action(None))
        done = self.visit.actions_done
        self.until(lambda: self.visit.actions_done > done and not self.visit._actions)

    def stream_to_its_end(self):
        self.press_stream()
        self.until(lambda: not self.visit.stream.is_running)
        self.drawn()


@pytest.fixture
def live(monkeypatch):
    """Its timers fire at once, so a stream runs as fast as the solver."""
    monkeypatch.setattr(stream, "MOST_POINTS", 60)
    page = Live()
    yield page
    page.visit.close()


def test_edits_are_recorded_while_the_plots_run_along_steps(live):
    scenarios = [DRAWN, live.add(), live.set(live.state.scenario.edit({"prior.strength": 3}))]
    start, expected = None, []
    for scenario in scenarios:
        start = scenario.solve(start)
        expected.append(start.test_error)
    assert live.curve("edits") == [0, 1, 2]
    assert live.curve("edits", "test") == pytest.approx(expected)
    assert live.board.history.errors.xaxis[0].axis_label == "edit"
    # A number of points has one value, which is that of the newest settings.
    assert live.curve("points") == [10, 11]
    assert live.curve("points", "test") == pytest.approx(expected[::2])
    assert live.columns("history-marks") == {"step": [11]}
    assert "settings changed" in live.key("errors")
    assert live.curve("steps") == list(range(live.drawn().step.index + 1))
    assert live.columns("history-marks") == {"step": []}


def test_a_drag_is_one_edit_and_undo_and_redo_retrace_the_history(live):
    live.add()
    for y in (6, 7, 8):
        live.set(edits.move_point(live.state.scenario, 10, 5, y), gesture="drag")
    errors = live.curve("edits", "test")
    assert len(errors) == 3
    live.set(edits.clear_points(live.state.scenario))
    assert live.curve("edits") == live.curve("points") == [0]
    for move, count in ((live.state.undo, 3), (live.state.undo, 2), (live.state.redo, 3)):
        move()
        live.drawn()
        assert live.curve("edits", "test") == pytest.approx(errors[:count])


def test_erasing_shortens_the_learning_curve(live):
    live.add()
    live.add()
    live.set(edits.erase_point(live.state.scenario, 0))
    assert live.curve("points") == [10, 11]
    assert live.curve("edits") == [0, 1, 2, 3]


def test_only_another_problem_begins_a_new_history(live):
    live.set(edits.draw_points(DRAWN, DRAWN.truth, 15, seed=2), afresh=True)
    assert live.curve("points") == [10, 15]
    live.set(edits.draw_points(DRAWN, Shape(formula="wave"), 18, seed=2), afresh=True)
    assert live.curve("points") == [18]


def test_a_template_has_a_line_only_where_it_had_its_colour(live):
    live.set(edits.add_template(DRAWN, Template(formula="wave")))
    shares = live.columns("mixture-history", "edits")["shares"]
    assert np.isfinite(shares).tolist() == [[True, True], [True, True], [False, True]]
    live.set(edits.remove_template(live.state.scenario, 0))
    shares = live.columns("mixture-history")["shares"]
    assert np.isfinite(shares).tolist() == [[False, False, True]] * 2


def test_the_history_is_bounded(live, monkeypatch):
    monkeypatch.setattr(history, "MOST_OUTCOMES", 3)
    for _ in range(4):
        live.add()
    assert live.curve("points") == [12, 13, 14]


def test_probabilities_stand_only_where_they_were_sampled(live):
    live.board.show_uncertainty("band")
    worker = live.player.worker
    live.until(lambda: worker.snapshot.bands and worker.snapshot.bands.sampled)
    worker.set_bands(False)
    sampled = worker.snapshot.bands.sampled
    live.add()
    live.add()
    drawn = live.columns("probabilities", "points")
    assert drawn["step"] == [10, 10]
    assert drawn["value"] == [each.value for each in sampled.probabilities]
    assert live.columns("predictive-error")["value"] == [sampled.test_error.value]
    assert all(text.endswith("b …") for text in live.key("mixture")[:2])


def test_the_stages_of_annealing_are_ringed(live):
    annealed = live.set(DRAWN.edit({"solver.start": "annealed"}))
    energies = [step.energy for step in annealed.steps() if step.stage]
    assert live.columns("stages")["energy"] == pytest.approx(energies) and energies
    assert live.columns("history-marks")["step"] == [len(energies)]
    assert live.key("energy")[1:] == ["annealing", "solver begins"]


@pytest.mark.slow
def test_a_stream_overrules_a_wrong_template_and_is_undone_at_once(live):
    live.set(EMPTY.edit({"solver.start": "template:1"}), afresh=True)
    before = live.state.scenario
    assert live.drawn().step.mixture[0] > 0.99
    live.stream_to_its_end()
    streamed = live.state.scenario
    assert len(streamed.data.x) == 60 and "ended" in live.state.message.text
    assert live.drawn().step.mixture[1] > 0.99
    # Every batch was solved before the next came.
    expected, counts = before.edit({"truth": streamed.truth}), [0]
    while counts[-1] < 60:
        expected = stream.with_more_points(expected, seed=1)
        counts.append(len(expected.data.x))
    assert streamed == expected
    assert live.board.history.along == "points"
    assert live.curve("points") == pytest.approx(np.arcsinh(counts))
    axes = figure_of(live.board.history.errors, 500, 300).axes[0]
    assert axes.get_xlabel() == "number of points"
    ticks = {label.get_text(): label.get_position()[0] for label in axes.get_xticklabels()}
    assert ticks["10"] == pytest.approx(np.arcsinh(10))
    live.state.undo()
    assert live.state.scenario == before


def test_streamed_points_follow_the_truth_and_never_repeat():
    scenario = DRAWN.edit({"truth": {"formula": "wave"}, "data": {}})
    while len(scenario.data.x) < stream.MOST_POINTS:
        scenario = stream.with_more_points(scenario, seed=1)
    x, y = scenario.data.x, scenario.data.y
    assert len(set(y)) == len(y)
    other_x, other_y = scenario.sample(20_000, seed=5)
    for part in range(3):
        mine, others = y[(x - 1) // 3 == part], other_y[(other_x - 1) // 3 == part]
        assert abs(mine.mean() - others.mean()) < 4 * others.std() / np.sqrt(len(mine))


def test_after_clear_a_stream_takes_the_last_truth_unless_another_is_chosen(live):
    live.set(edits.draw_points(DRAWN, Shape(formula="wave"), 5, seed=1), afresh=True)
    for chosen in (None, "funnel"):
        live.set(edits.clear_points(live.state.scenario))
        if chosen:
            live.state.draw.choose(chosen)
        live.visit.stream.start(lambda: False)
        assert live.state.scenario.truth.formula == (chosen or "wave")


def test_a_stream_adds_nothing_to_points_that_have_no_truth(live):
    own = live.set(DRAWN.edit({"truth": None}))
    with pytest.raises(InputError, match="press Clear"):
        live.visit.stream.start(lambda: True)
    assert live.state.scenario is own and not live.visit.stream.is_running


def test_a_stream_goes_on_after_an_edit(live):
    live.press_stream()
    live.state.set(live.state.scenario.edit({"prior.strength": 2}))
    live.until(lambda: not live.visit.stream.is_running)
    assert len(live.state.scenario.data.x) == 60 and live.state.scenario.prior.strength == 2


def _fail_to_solve(live):
    def refuse(*_):
        raise InputError("no")

    live.player.worker._advance = refuse
    live.player.restart()


ENDINGS = {
    "its button": Live.press_stream,
    "undo": lambda live: live.state.undo(),
    "clear": lambda live: live.state.set(edits.clear_points(live.state.scenario)),
    "a lesson's step": lambda live: live.state.set(live.state.scenario, afresh=True),
    "another tab": lambda live: setattr(live.board, "in_sight", lambda: False),
    "leaving": lambda live: live.visit.close(),
    "an error": _fail_to_solve,
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_stream_stops(live, ending):
    live.press_stream()
    assert live.visit.stream.is_running
    ENDINGS[ending](live)
    live.until(lambda: not live.visit.stream.is_running)
    assert len(live.state.scenario.data.x) != stream.MOST_POINTS


def test_a_stream_slows_down_in_a_crowd(live, monkeypatch):
    waits = []
    monkeypatch.setattr(live.visit.stream, "_on_page", lambda _, seconds: waits.append(seconds))
    monkeypatch.setattr(Scheduler, "editors", 10_000)
    live.press_stream()
    live.until(lambda: waits)
    assert waits[-1] > 500

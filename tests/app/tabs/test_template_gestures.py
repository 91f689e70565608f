"""Drawing and reshaping templates on the Live page, without a browser."""

import numpy as np
import pytest
from scipy.stats import norm

from app.compute.visit import Visit
from app.session import edits
from app.session.opening import opening_scenario
from app.tabs.live.gestures import Gestures
from app.tabs.live.plots import Board
from app.tabs.live.template_gestures import Grip, TemplateGestures
from app.ui.style import template_colour
from bftcore import Axis, Mesh, Scenario, save_plot
from bftcore.densities.judgements import Sketch
from bftcore.elicitation.sketching import sketch_of
from bftcore.elicitation.words import shown_name
from bftcore.scenario import Template, examples
from bftcore.scenario.change_model import with_model

PIXELS = 40, 20
EMPTY = edits.clear_points(opening_scenario())
BARE = EMPTY.edit({"prior.templates": ()})


class Hand:
    def __init__(self, scenario, pixels=PIXELS):
        visit = Visit(scenario, lambda *_: None, solves=False)
        visit.player.restart = lambda: None
        self.state, self.is_shown = visit.state, True
        self.gestures = TemplateGestures(visit, lambda: pixels, lambda: self.is_shown)

    def drag(self, first, *rest):
        stroke(self.gestures, first, *rest)

    def handle(self, kind, which=0):
        index = len(self.state.scenario.prior.templates) - 1
        return self.gestures.handles()[Grip(index, 0, kind, which)]

    def moments(self):
        """Of the last template's density in u, at each x."""
        scenario = self.state.scenario
        shares = np.exp(scenario.log_density_of(scenario.prior.templates[-1]))
        shares, u = shares * scenario.mesh.y.widths, scenario.mesh.y.uniform.nodes
        return shares @ u, np.sqrt(shares @ u**2 - (shares @ u) ** 2)


def stroke(gestures, first, *rest):
    gestures.grab(*first)
    for start, end in zip((first, *rest), rest, strict=False):
        for place in np.linspace(start, end, 6)[1:]:
            gestures.drag(*place)
    gestures.drop(*rest[-1])


def test_each_gesture_does_what_the_hand_did_and_is_one_undo():
    hand, x = Hand(BARE), BARE.mesh.x.nodes
    hand.drag((1, 5), (10, 9.5))
    assert hand.moments()[0] == pytest.approx(4.5 + x / 2, abs=0.03)
    hand.drag((4.4, 6.7), (4.4, 7.7))
    assert hand.moments()[0] == pytest.approx(5.5 + x / 2, abs=0.03)
    hand.drag(middle := hand.handle("bend", 2), middle - (0, 3))
    bent = (hand.moments()[0] - 5.5 - x / 2)[[0, 15, 31, 48, 63]]
    assert bent == pytest.approx([0, 0, -3, 0, 0], abs=0.05)
    hand.drag(side := hand.handle("widen", -1), side - (0, 0.57))
    assert hand.moments()[1][47] == pytest.approx(1.5, abs=0.03)
    assert Scenario.from_json(hand.state.scenario.to_json()) == hand.state.scenario
    hand.gestures.click(*hand.handle("delete"))
    assert hand.state.scenario == BARE
    for _ in range(5):
        assert hand.state.can_undo
        hand.state.undo()
    assert hand.state.scenario == BARE and not hand.state.can_undo


def test_the_solver_gets_only_the_newest_place_and_the_line_does_not_wait():
    hand, changes = Hand(BARE), []
    hand.drag((1, 5), (10, 5))
    hand.state.on_change(changes.append)
    hand.is_shown = False
    hand.gestures.grab(4.4, 5)
    for y in (6, 7, 8):
        hand.gestures.drag(4.4, y)
    assert not changes and hand.gestures.sketches[0].strokes[0].y == pytest.approx(8)
    hand.gestures.catch_up()
    assert len(changes) == 1 and not hand.gestures.is_behind
    hand.gestures.drop(4.4, 9)
    assert len(changes) == 2 and hand.moments()[0] == pytest.approx(9, abs=0.02)


def test_a_drawn_template_takes_effect_among_others_until_points_overrule_it(page):
    board = Board(page.visit)
    board.gestures.choose("template")
    stroke(board.templates, (1, 13), (5, 3), (10, 13))
    assert page.settled().step.mixture[2] > 0.99
    # A jump into the reach of another template does not lose it.
    stroke(board.templates, (2, 10.5), (2, 4))
    step = page.settled().step
    assert step.mixture[2] > 0.99
    assert step.energy == pytest.approx(page.state.scenario.solve().energy)
    many = edits.draw_points(page.state.scenario, page.state.scenario.truth, 2000, 1).solve()
    assert many.test_error < opening_scenario().solve().test_error < step.test_error


def test_a_drag_along_a_given_line_draws_and_one_across_it_moves_it():
    hand = Hand(EMPTY)
    hand.drag((2, 7.5), (9, 11))
    assert hand.state.scenario.prior.templates[:2] == EMPTY.prior.templates
    assert hand.state.scenario.prior.templates[2].name == "Drawn"
    hand.state.undo()
    hand.drag((2, 7.5), (2, 9))
    assert hand.moments()[0] == pytest.approx(9, abs=0.03)
    assert "0.2%" in hand.state.message.text
    assert shown_name(hand.state.scenario, 1) == "One ridge, redrawn"


@pytest.mark.parametrize("y", [{}, {"transform": "log"}, {"bounds": (1, 15)}])
def test_given_templates_keep_their_density_as_strokes(y):
    scenario = BARE.edit({f"mesh.y.{key}": value for key, value in y.items()})
    mesh = scenario.mesh
    sloped = Template(ridge={"centre": 8, "width": 1.5, "slope": 0.5, "pivot": 5})
    for template in (*EMPTY.prior.templates, sloped):
        shares = np.exp(template.log_density(mesh)) * mesh.y.widths
        assert np.abs(sketch_of(template, scenario).shares(mesh) - shares).sum(axis=1).max() < 0.01


def test_on_a_logarithmic_axis_it_follows_the_plot_and_stops_at_its_edge():
    hand = Hand(BARE.edit({"mesh.y.transform": "log"}), (40, 100))
    hand.drag((1, 1), (10, 1))
    hand.drag((4.4, 1), (4.4, 1.5))
    hand.drag(side := hand.handle("widen", 1), side + np.array([0, 0.12]))
    mean, deviation = hand.moments()
    assert mean == pytest.approx(1.5, abs=0.01) and deviation == pytest.approx(0.3, abs=0.01)
    hand.drag((4.4, 1.5), (4.4, 50))
    assert hand.gestures.sketches[0].strokes[0].y == pytest.approx(15, rel=1e-3)


def test_on_a_periodic_axis_a_stroke_spills_over_the_end():
    y = Axis(start=0, stop=9, points=10, boundary="periodic")
    sketch = Sketch(strokes=[{"x": [0, 1], "y": [0, 0], "spread": 1}])
    shares = sketch.shares(Mesh(x=Axis(start=0, stop=1, points=2), y=y))
    assert shares[0, [1, 9]] == pytest.approx(norm.cdf(1.5) - norm.cdf(0.5), abs=1e-3)


def test_a_regression_gets_the_curve_itself_and_clusters_move_one_curve():
    hand = Hand(with_model(BARE, "regression"))
    hand.drag((1, 1), (10, 14.5), (6, 14))
    scenario = hand.state.scenario
    line = 1.5 * scenario.mesh.x.nodes - 0.5
    assert scenario.solve().curves[0][:-3] == pytest.approx(line[:-3], abs=0.05)
    assert not any(grip.kind == "widen" for grip in hand.gestures.handles())

    clusters = with_model(BARE, "clusters")
    hand = Hand(edits.add_template(clusters, examples.templates(clusters)["Level lines"]))
    hand.drag((4, 4.5), (4, 6.5))
    low, high = hand.state.scenario.prior.templates[0].curves.values
    assert low == pytest.approx(6.5) and high == pytest.approx(11.5)


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        (with_model(BARE, "classification"), "not lines on this plot"),
        (with_model(BARE, "quantum"), "not lines on this plot"),
        (with_model(BARE, "clusters"), "has 2 curves"),
        (BARE.edit({"mesh.x.points": 1}), "single x"),
        (BARE.edit({"prior.templates": [{"formula": "uniform"}] * 64}), "at most 64 templates"),
    ],
)
def test_where_nothing_can_be_drawn_it_says_why(scenario, reason):
    hand = Hand(scenario)
    for attempt in (lambda: hand.drag((2, 3), (9, 4)), lambda: hand.gestures.press("n", 1)):
        hand.state.say("")
        attempt()
        assert hand.state.scenario is scenario and hand.state.message.is_error
        assert reason in hand.state.message.text


def test_choosing_the_tool_names_a_template_that_has_no_line():
    state = Hand(edits.add_template(EMPTY, Template(formula="uniform"))).state
    Gestures(state, lambda: PIXELS).choose("template")
    assert "Template 3 cannot be dragged: it is not made of lines" in state.message.text


def test_keys_act_only_on_a_selection_and_a_held_key_is_one_undo():
    hand = Hand(EMPTY)
    press = hand.gestures.press
    assert "ArrowUp" not in hand.gestures.keys
    for _ in range(3):
        press("Enter", None)
    for _ in range(5):
        press("ArrowUp", "held")
    assert hand.moments()[0] == pytest.approx(7.5 + 0.1 * 14, abs=0.03)
    hand.state.undo()
    assert hand.state.scenario == EMPTY
    press("Delete", None)
    press("Delete", None)
    assert hand.state.scenario.prior.templates == EMPTY.prior.templates[:1]


@pytest.mark.slow
@pytest.mark.parametrize("tool", ["add", "template"])
def test_an_exported_plot_has_the_drawn_line(tool, tmp_path):
    hand = Hand(BARE)
    hand.drag((1, 5), (10, 5))
    lesson = {"text": "Drawn.", "view": {"tool": tool}}
    save_plot(hand.state.scenario.edit({"lesson": lesson}), "density", tmp_path / "a.svg")
    assert f"stroke: {template_colour(0).lower()}" in (tmp_path / "a.svg").read_text()

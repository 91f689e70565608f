"""Messages from a browser that has not yet seen the answers to its earlier ones."""

from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import pytest

from app.session import edits
from app.session.opening import opening_scenario
from app.session.state import State
from app.tabs.elicit.editor import Editor
from app.tabs.elicit.statements import statements_list
from app.tabs.live.controls.mesh import mesh_section
from app.tabs.live.controls.prior import STRENGTH
from app.tabs.live.controls.templates import templates_section
from app.ui.controls import Controls
from app.ui.form import Form
from app.ui.widgets import column, paste_box


def nodes(tree):
    return [tree, *(each for child in tree["children"] for each in nodes(child))]


class Browser:
    def __init__(self, state, build):
        self.controls, self._numbers = Controls(state, build), count(1)
        self.look()

    def look(self):
        self.seen = nodes(self.controls.tree())
        return "\n".join(node.get("text", "") for node in self.seen)

    def node(self, label):
        return next(n for n in self.seen if n.get("label") == label and n["kind"] != "group")

    def send(self, label, value=None, **more):
        about = {name: self.node(label)[name] for name in ("key", "kind", "label")}
        self.controls.answer({**about, "value": value, "number": next(self._numbers), **more})

    def choose(self, label, option):
        self.send(label, dict(self.node(label)["options"])[option])


@pytest.fixture
def state():
    return State(opening_scenario())


@pytest.fixture
def editor(state):
    state.set(edits.begin_elicitation(state.scenario, False))
    editor = Editor(state)
    fill_in(editor)
    return editor


def fill_in(editor):
    editor.begin("quantiles")
    for blank in editor.table.rows:
        editor.set_row(blank, replace(blank, values=(8, 10, 12)))


@pytest.fixture
def browser(state, editor):
    return Browser(state, lambda: column(*statements_list(editor, Form(state))))


def test_a_refusal_names_the_box_and_not_its_path(state):
    browser = Browser(state, lambda: column(Form(state).number(STRENGTH)))
    browser.send("Prior strength λ", "-1")
    assert state.message.text.startswith("Prior strength λ: must be")


def test_quick_edits_of_a_statement_all_count(browser, editor):
    browser.send("Quantiles at x 1", ["7", "8", "9"])
    browser.send("Quantiles at x 1", [None, "8.5", None])
    browser.send("Add an x")
    browser.send("x 3", "9.5")
    browser.send("Remove x 2")
    browser.send("Quantiles at x 3", ["1", None, None])
    browser.look()
    assert browser.node("Quantiles at x 3")["value"] == ["", "", ""]
    browser.send("Quantiles at x 3", ["7.5", None, None])
    assert editor.stored.x.tolist() == [1, 9.5]
    browser.send("Quantiles at x 3", [None, "9.25", "10.5"])
    assert editor.stored.x.tolist() == [1, 3, 9.5]
    assert editor.stored.y.tolist() == [[7, 8.5, 9], [7.5, 9.25, 10.5], [1, 10, 12]]


def test_edits_follow_their_template_even_among_equal_ones(state):
    first = state.scenario.edit({"prior.templates": [{"formula": "uniform"}] * 3})
    state.set(first)
    board = SimpleNamespace(previewed=None, preview=print)
    browser = Browser(state, lambda: templates_section(Form(state), None, board))
    browser.send("Remove template 1")
    browser.send("Remove template 1")
    browser.send("Weight 2", "2")
    browser.send("Weight 3", "3")
    assert [each.weight for each in state.scenario.prior.templates] == [2, 3]


def test_text_for_another_experts_box_is_shown_until_it_is_dismissed(browser, editor, state):
    editor.add_expert()
    fill_in(editor)
    before = state.scenario
    browser.send("x 1", "2.75")
    assert state.scenario is before and "had gone: 2.75" in browser.look()
    browser.send("x 1", "2")
    assert "2.75" in browser.look()
    browser.send("Dismiss")
    assert "2.75" not in browser.look()


def test_refused_text_stays_until_it_is_right_or_the_value_changes(browser, editor, state):
    browser.send("Quantiles at x 1", ["13", None, None])
    browser.send("x 2", "4")
    assert "the quantiles cross" in browser.look()
    assert browser.node("Quantiles at x 1")["value"] == ["13", "10", "12"]
    browser.send("Quantiles at x 1", [None, "14", "15"])
    assert "cross" not in browser.look() and editor.stored.y[0].tolist() == [13, 14, 15]
    browser.send("x 2", "four")
    state.undo()
    state.undo()
    assert "four" not in browser.look() and browser.node("x 2")["value"] == "5"


def test_a_range_may_be_typed_from_either_end(state):
    browser = Browser(state, lambda: mesh_section(Form(state)))
    browser.send("x from", "200")
    assert state.message.is_error
    browser.send("x to", "300")
    assert (state.scenario.mesh.x.start, state.scenario.mesh.x.stop) == (200, 300)


def test_other_levels_and_bins_leave_the_stated_numbers_alone(browser, editor, state):
    browser.send("Quantiles at x 1", ["2.3", "3.2", "4.5"])
    stated = state.scenario
    browser.choose("Levels", "5%, 50%, 95%")
    assert "stated numbers, which are kept" in browser.look()
    assert float(browser.node("Quantiles at x 1")["value"][0]) < 2
    browser.choose("Levels", "Quartiles")
    assert state.scenario is stated and editor.judgement.y[0].tolist() == [2.3, 3.2, 4.5]
    browser.choose("Levels", "5%, 50%, 95%")
    browser.send("Quantiles at x 1", ["1", "3", "7"])
    assert editor.stored.levels[0] == 0.05 and editor.stored.y[0].tolist() == [1, 3, 7]

    editor.begin("chips")
    browser.look()
    browser.send("Or type chips, from the lowest bin up", "0 1 4 3 1 0")
    browser.look()
    browser.send("Bins", "2")
    assert editor.judgement.counts.tolist() == [[5, 4]]
    browser.send("Bins", "6")
    assert editor.judgement.counts.tolist() == [[0, 1, 4, 3, 1, 0]]


def test_a_typed_curve_is_stored_as_typed(browser, editor):
    editor.begin("sketch")
    browser.look()
    browser.send("Or type a curve: x y x y …", "1 2.3456 4.0001 8 9 3")
    (stroke,) = editor.stored.strokes
    assert (stroke.x.tolist(), stroke.y.tolist()) == ([1, 4.0001, 9], [2.3456, 8, 3])


def test_each_gesture_is_one_entry_for_undo(state):
    browser = Browser(state, lambda: Form(state).log_slider(STRENGTH, -4, 4))
    start = state.scenario
    for gesture, position in (("a", 1), ("a", 2), ("b", 3), ("b", 4)):
        browser.send(STRENGTH.label, position, gesture=gesture)
    state.undo()
    assert state.scenario.prior.strength == 100
    state.undo()
    assert state.scenario is start


def test_a_paste_arrives_whole_or_is_refused(state):
    taken = []
    browser = Browser(state, lambda: column(paste_box("p", "Paste", lambda _, b: taken.append(b))))
    for offset, piece in ((0, b"ab"), (2, b"cd"), (0, b"a"), (2, b"cd")):
        browser.send("Paste", {"name": "it", "size": 4, "offset": offset, "piece": piece})
    assert taken == [b"abcd"] and "did not arrive" in browser.look()
    browser.send("Paste", {"name": "it", "size": 10**9, "offset": 0})
    assert "over the limit" in browser.look() and browser.node("Paste")["value"] is None

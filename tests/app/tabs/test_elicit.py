from dataclasses import replace

import pytest

from app.session import edits
from app.session.state import State
from app.tabs.elicit.editor import Editor
from bftcore import InputError, elicitation


def with_another(quartiles):
    scenario = elicitation.begin(y=("Cost", 0, 1e6))
    stated = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [quartiles]}}
    editor = Editor(State(elicitation.add_expert(scenario, "Other (made up)", [stated])))
    editor.add_expert()
    return editor


def state(editor, *values):
    (only,) = editor.table.rows
    editor.set_row(only, replace(only, values=values))


def test_what_an_expert_sees_does_not_depend_on_the_others():
    editors = [with_another([5, 20, 80]), with_another([4e5, 5e5, 6e5])]
    assert editors[0].mesh == editors[1].mesh
    for editor in editors:
        state(editor, 1000, 1500, 2500)
        assert len(editor.view.prior.templates) == 1
    assert editors[0].scenario.mesh != editors[1].scenario.mesh
    assert editors[0].mesh == editors[1].mesh


def test_a_begun_row_waits_for_its_expert_and_undo_empties_a_stated_one():
    editor = with_another([5, 20, 80])
    state(editor, None, 1500, None)
    with pytest.raises(InputError, match="fill or empty"):
        editor.show_levels((0.1, 0.9))
    editor.choose(0)
    assert editor.table.rows[0].values == (5, 20, 80)
    editor.choose(1)
    assert editor.table.rows[0].values == (None, 1500, None) and not editor.statements
    state(editor, 1000, 1500, 2500)
    editor._state.undo()
    assert editor.table.rows[0].values == (None, None, None)


def test_a_consensus_is_the_prior_while_it_has_a_statement():
    editor = with_another([5, 20, 80])
    editor._state.set(elicitation.set_consensus(editor.scenario, use=False))
    editor.choose("consensus")
    state(editor, 10, 30, 90)
    agreed = editor.scenario
    assert agreed.prior.combine == "consensus"
    assert elicitation.distribution(agreed, "posterior").median() == pytest.approx(30, rel=0.02)
    editor.remove_statement(0)
    assert editor.scenario.prior.combine == "linear"
    with pytest.raises(InputError, match="no judgements"):
        edits.with_single_quantity(agreed, False)


def test_every_bin_stays_in_reach_after_the_first_chip():
    editor = with_another([5, 20, 80])
    editor.begin("chips")
    for y in (5.5e5, 5.5e5, 0.5e5, 9.5e5):
        editor.click(0, y)
    assert editor.stored.counts.tolist() == [[1, 0, 0, 0, 0, 2, 0, 0, 0, 1]]


def test_chips_lie_between_the_experts_limits_on_an_axis_that_holds_still():
    editor = with_another([5, 20, 80])
    editor.set_limits((100, 200))
    editor.begin("chips")
    axis = editor.mesh.y
    assert axis.start <= 100 and 200 <= axis.stop < 300
    editor.click(0, float(axis.coordinate(125)))
    assert editor.stored.counts[0, 2] == 1 and editor.mesh.y == axis

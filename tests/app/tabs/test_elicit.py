from dataclasses import replace

import numpy as np
import pytest
from bokeh.models import ColumnDataSource

from app.session import edits
from app.session.state import State
from app.tabs.elicit.asking import Asking
from app.tabs.elicit.combining import Combining
from app.tabs.elicit.data import DataStage
from app.tabs.elicit.editor import Editor
from app.tabs.elicit.gestures import JudgementGestures
from app.tabs.elicit.handover import Handover
from app.tabs.elicit.set_up import SetUp
from app.tabs.live.controls.table_import import TableImport
from app.ui.widgets import column
from bftcore import InputError, elicitation
from bftcore.elicitation.ranges import with_y_scale
from bftcore.inference.sampler import Sampler

from ..ui.test_controls import Browser


def with_another(quartiles):
    scenario = elicitation.begin(y=("Cost", 0, 1e6))
    stated = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [quartiles]}}
    editor = Editor(State(elicitation.add_expert(scenario, "Other (made up)", [stated])))
    editor.add_expert()
    return editor


def state(editor, *values):
    (only,) = editor.table.rows
    editor.set_row(only, replace(only, values=values))


def click(editor, x, y):
    JudgementGestures(editor._state, editor, lambda: (1.0, 1.0)).click(x, y)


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
        click(editor, 0, y)
    assert editor.stored.counts.tolist() == [[1, 0, 0, 0, 0, 2, 0, 0, 0, 1]]


def test_chips_lie_between_the_experts_limits_on_an_axis_that_holds_still():
    editor = with_another([5, 20, 80])
    editor.set_limits((100, 200))
    editor.begin("chips")
    axis = editor.mesh.y
    assert axis.start <= 100 and 200 <= axis.stop < 300
    click(editor, 0, float(axis.coordinate(125)))
    assert editor.stored.counts[0, 2] == 1 and editor.mesh.y == axis


QUARTILES = {"levels": [0.25, 0.5, 0.75], "x": [10, 500], "y": [[0.1, 0.15, 0.2], [0.5, 0.6, 0.7]]}


def doses(statement=None):
    scenario = elicitation.begin(("Dose", 5, 600), ("Response", 0, 1))
    return elicitation.add_expert(scenario, "Ann", [statement or {"quantiles": QUARTILES}])


@pytest.fixture
def visit(page):
    page.player.worker.close()
    return page.visit


def shown(stage):
    return Browser(stage.visit.state, lambda: column(*stage.controls(), *stage.findings()))


def worked_out(page, stage):
    page.until(lambda: stage.update(True) or "Working…" not in shown(stage).look())
    return shown(stage).look()


def feedback(visit):
    stage = Asking(visit, Editor(visit.state))
    stage.gives_feedback = True
    return stage


@pytest.mark.parametrize(
    ("build", "result"),
    [
        (feedback, "Nine times in ten"),
        (lambda visit: Combining(visit, print), "Nine times in ten"),
        (lambda visit: DataStage(visit, TableImport(visit)), "Nine times in ten"),
        (Handover, "Misfit"),
    ],
)
def test_an_edit_hides_the_last_results_at_once(page, visit, build, result):
    visit.state.set(with_another([5, 20, 80]).scenario)
    stage = build(visit)

    def curves():
        found = stage.layout.select({"type": ColumnDataSource})
        return stage.layout.visible and any(len(each.data.get("xs", ())) for each in found)

    assert result in worked_out(page, stage) and curves()
    visit.state.set(visit.scenario.edit({"elicitation.by_letter": True}))
    stage.update(True)
    said = shown(stage).look()
    assert "Working…" in said and result not in said and "Other" not in said
    assert not curves()
    assert result in worked_out(page, stage) and curves()


def test_an_answered_seed_warns_once_a_true_value_is_in(visit):
    scenario = elicitation.add_seed(elicitation.add_seed(doses(), name="A"), name="B")
    visit.state.set(elicitation.answer_seed(scenario, 0, "A", (1, 2, 3)))
    stage = Asking(visit, Editor(visit.state))
    assert "True values have" not in shown(stage).look()
    visit.state.set(visit.scenario.edit({"elicitation.seeds.1.truth": 4.321}))
    said = shown(stage).look()
    assert said.count("True values have") == 1 and "4.321" not in said


def test_a_placebo_arm_keeps_the_prior_between_stated_doses(visit):
    visit.state.set(doses())
    shown(SetUp(visit)).send("x from", "0")
    assert visit.scenario.mesh.x.start == 0
    assert "Logarithmic, reaching 0" in visit.state.message.text
    middle = np.sqrt(10 * 500)
    before, after = (
        elicitation.Feedback(each).quantiles_at(middle, np.array([0.25, 0.5, 0.75]))
        for each in (doses(), visit.scenario)
    )
    assert after == pytest.approx(before, abs=0.002)


def test_data_draws_only_used_points_and_warns_of_one_on_a_bound(page, visit):
    visit.state.set(doses().edit({"mesh.x.points": 7}))
    visit.state.set(with_y_scale(visit.scenario, "log"))
    tables = TableImport(visit)
    stage = DataStage(visit, tables)
    tables.open("trial.csv", b"Dose,Response\n10,0\n50,0.3\n900,0.8\n")
    page.until(lambda: tables.tables_read)
    assert "1 point, kept but not used" in visit.state.message.text
    said = worked_out(page, stage)
    assert "Points at exactly 0: 1" in said and "not used or drawn: 1" in said
    assert len(stage.layout.select_one({"name": "posterior-points"}).data["x"]) == 2
    shown(SetUp(visit)).send("x to", "1000")
    assert "not used" not in shown(stage).look()


@pytest.mark.parametrize("sure", [80, 95])
def test_four_steps_explain_dots_that_are_not_at_the_typed_values(visit, sure):
    steps = {"x": [10, 500], "lowest": [0.1, 0.4], "highest": [0.4, 0.8], "best": [0.2, 0.6]}
    visit.state.set(doses({"steps": steps | {"sure": [80, sure]}}))
    said = shown(Asking(visit, Editor(visit.state))).look()
    assert "worked out" not in said
    assert ("The dots show the 80% range" in said) == (sure == 95)


def test_data_gives_each_probability_its_error_or_says_why_there_is_none(page, visit, monkeypatch):
    scenario = elicitation.begin(y=("cost", 0, 100))
    for name, row in (("Ada", [30, 40, 50]), ("Boris", [45, 55, 65])):
        said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [row]}}
        scenario = elicitation.add_expert(scenario, name, [said])
    visit.state.set(elicitation.add_points(scenario, y=[42, 50]))
    stage = DataStage(visit, TableImport(visit))

    def says(words):
        stage.update(True)
        return words in shown(stage).look()

    page.until(lambda: says(" ± 0.0"))
    monkeypatch.setattr(Sampler, "agrees", False)
    visit.state.set(elicitation.add_points(scenario, y=[42, 51]))
    page.until(lambda: says("No result: the sampler") and says("No verdict: the sampler"))

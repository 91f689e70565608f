"""What holds for every lesson of the course."""

import re
from typing import get_args
from xml.etree import ElementTree

import pytest

from app.session.opening import opening_scenario
from app.tabs.lessons.formula import formula
from app.tabs.live.plots.rows import PlotChoice, TopRow
from bftcore.cli import main
from bftcore.files import bundled
from bftcore.scenario.view import ControlName
from bftcore.teaching import navigation
from bftcore.teaching.catalogue import NAMES, lesson

# The words by which a task asks for a control, and the controls that can serve it.
NEEDS = {
    r"\b([Cc]lear|[Ee]rase)\b": {"points"},
    r"\b[Dd]raw (a|an|your) .*\b(guess|template)\b|\bTemplate\b": {"template"},
    r"\bStream\b": {"stream"},
    r"\b([Ss]lider?|[Rr]aise|[Ll]ower|[Cc]hange|[Mm]ove) λ(?!₀)": {"strength"},
    r"\b([Ss]lider?|[Rr]aise|[Ll]ower|[Cc]hange|[Mm]ove) λ₀": {"mass"},
    r"\b(Play|Pause)\b": {"play", "solver"},
    r"\b(Restart|Speed|[Ss]ingle steps?)\b": {"solver"},
    r"\bSlice\b": {"slice"},
    r"\b(Doubt|Predictive)\b": {"doubt"},
    r"\bPlots\b": {"plots"},
    r"\bHistory\b": {"history"},
    r"\b[Ss]lider? β|\b[Uu]nder (Advanced|Data)\b|\b(Method|Start)\b": {"side bar"},
}
# Likewise for the tools. A view either starts with one, or has the control that chooses it.
TOOLS = {
    r"\b([Cc]lick|[Tt]ap)\b": "add",
    r"\b[Dd]rag (a|an|one|the) (point|outlier|dot|day)\b": "move",
    r"\b[Ee]rase\b": "erase",
}


def stages(name):
    """Every step with its question answered, and then every variant."""
    start = lesson(name)
    steps = [navigation.revealed(start, k) for k in range(len(start.lesson.steps))]
    variants = range(len(start.lesson.variants))
    return steps + [navigation.with_variant(navigation.at_end(start), k) for k in variants]


def missing_for(task, view):
    """The words of the task that the view has no control or picture for."""
    offered = {*get_args(ControlName), "side bar"} if view.controls is None else {*view.controls}
    lacking = [words for words, controls in NEEDS.items() if not controls & offered]
    takes_clicks = view.plots is None or "density" in view.plots
    for words, tool in TOOLS.items():
        if not (takes_clicks and (view.tool == tool or "points" in offered)):
            lacking.append(words)
    return [found[0] for words in lacking if (found := re.search(words, task))]


def test_the_menu_lists_every_lesson():
    assert set(NAMES) == {path.stem for path in (bundled("assets") / "lessons").glob("*.json")}


@pytest.mark.parametrize("name", NAMES)
def test_a_lesson_is_a_scenario_file_with_a_text(name, capsys):
    assert main(["solve", str(bundled("assets") / "lessons" / f"{name}.json")]) == 0
    assert '"converged": true' in capsys.readouterr().out
    scenario = lesson(name)
    assert scenario.title and scenario.lesson.text
    navigation.check(scenario)
    assert scenario.edit(scenario.lesson.steps[0].changes) == scenario
    end = navigation.at_end(scenario)
    assert not end.lesson.variants or navigation.variant_in_force(end) is not None
    assert ElementTree.fromstring(formula(scenario)).tag == "math"


@pytest.mark.parametrize("name", NAMES)
def test_a_lesson_has_steps_a_prediction_a_task_and_notes(name):
    told = lesson(name).lesson
    questions = [step.question for step in told.steps if step.question]
    predictions = [each for each in questions if each.right is not None]
    assert len(told.steps) > 1 and told.task
    assert predictions and all(each.explanation for each in predictions)
    assert told.notes or any(step.notes for step in told.steps)


@pytest.mark.parametrize("name", NAMES)
def test_the_view_has_what_the_task_needs(name):
    end = navigation.at_end(lesson(name))
    assert missing_for(end.lesson.task, end.view) == []
    assert "Stream" not in end.lesson.task or end.truth
    buttons = {each.label for each in end.lesson.variants}
    assert set(re.findall(r"(?:Press|With) “(.*?)”", end.lesson.task)) <= buttons


def test_a_control_that_is_missing_is_found():
    view = lesson("edges").view.edit({"controls": ("play",), "tool": "move"})
    task = "Slide λ, press Pause and Restart, drag a point, and click another."
    assert missing_for(task, view) == ["Slide λ", "Restart", "click"]


@pytest.mark.parametrize("name", NAMES)
def test_the_model_has_every_plot_that_a_step_names(name):
    steps = stages(name)[: len(lesson(name).lesson.steps)]
    rows = {choice: TopRow(choice) for choice in set(map(PlotChoice.of, steps))}
    for scenario in steps:
        upper = {plot.name for plot in rows[PlotChoice.of(scenario)].plots}
        assert set(scenario.view.plots or ()) <= upper | {"energy", "errors", "mixture"}


def states_a_peak(told):
    return any(view and view.peak for view in (told.view, *(step.view for step in told.steps)))


# The draws' scale is not the estimate's, and that of λ's lesson leaves out an overfit's spikes.
UNSCALED = ("prior-draws", "what-lambda-does")
SCALED = [n for n in NAMES if n not in UNSCALED and states_a_peak(lesson(n).lesson)]


@pytest.mark.parametrize("name", SCALED)
def test_the_stated_scale_holds_every_step_and_variant(name):
    heights = {}
    for scenario in stages(name):
        if peak := scenario.view.peak:
            heights.setdefault(peak, []).append(scenario.solve().density.max())
    for peak, found in heights.items():
        assert max(found) <= peak < 1.5 * max(found)


def test_the_formula_follows_the_scenario():
    def written(changes):
        scenario = opening_scenario().edit(changes)
        return "".join(ElementTree.fromstring(formula(scenario)).itertext())

    first_order = {"model.field": "L", "prior.smoothness.orders": (0, 1, 0, 0)}
    assert written(first_order) == "E=−∑ilnP(yi|xi)−ln∑jwjexp[−λ2(L−tj,(−Δ)(L−tj))]"
    plain = {"prior.templates": (), "solver.start": "uniform", "model.field": "P"}
    assert written(plain | {"prior.smoothness.orders": (0, 0, 0, 1)}).endswith("+λ2(P,(−Δ)3P)")

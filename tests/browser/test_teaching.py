import numpy as np
import pytest
from playwright.sync_api import expect

from app.session.opening import opening_scenario
from bftcore import Scenario
from bftcore.teaching import navigation
from bftcore.teaching.catalogue import NAMES, lesson
from tests.app.export.lessons import SHOWN, small_lesson


@pytest.mark.slow
def test_a_clicker_leads_to_the_end_of_every_lesson_which_fits_a_projector(visitor):
    card = visitor.page.locator(".lesson")
    for name in NAMES:
        scenario = navigation.at_end(lesson(name))
        steps, variants = scenario.lesson.steps, scenario.lesson.variants
        visitor.choose("Lessons", scenario.title)
        expect(card.locator(".heading")).to_have_text(scenario.title)
        for _ in range(len(steps) - 1 + sum(bool(step.question) for step in steps)):
            visitor.page.keyboard.press("PageDown")
        expect(card).to_contain_text(f"step {len(steps)}/")
        expect(card.locator(".task")).to_be_visible()
        if variants:
            card.locator(".variant button").nth(1).click()
            error = navigation.with_variant(scenario, 1).solve().train_error
            expect(card.locator(".score").nth(1)).to_contain_text(f"train {error:.2f}")
        last = scenario.view.plots[-1]
        visitor.until(lambda last=last: 700 < visitor.box(last).get("bottom", 0) <= 768)


def test_one_variable_is_a_curve_that_takes_clicks(arrive, server):
    visitor = arrive(f"{server.url}?lesson=parzen")
    visitor.click_at(7, 0.2)
    visitor.until(lambda: len(visitor.column("points", "y")) == 7)
    scenario = Scenario(**visitor.saved())
    assert abs(scenario.data.y[-1] - 7) < 0.05
    expected = scenario.solve().density[0]
    visitor.until(lambda: np.allclose(visitor.column("slice-estimate", "p"), expected, atol=1e-5))
    visitor.choose("Lessons", "Back to the opening example")
    visitor.shows(opening_scenario().solve())


def test_an_invariance_is_added_and_set(visitor):
    visitor.unfold("Invariances")
    visitor.choose("Add invariance", "Mirror in y")
    visitor.type("Mirror at", 7.5)
    visitor.type("Weight", 50)
    stated = [{"kind": "mirror", "centre": 7.5, "weight": 50}]
    visitor.shows(opening_scenario().edit({"prior.invariances": stated}).solve())


def test_a_shared_link_restores_the_scenario_without_the_hidden_controls(arrive):
    lecturer = arrive()
    lecturer.type("Prior strength λ", 2)
    lecturer.press("Share")
    link = lecturer.field("Link")
    expect(link).not_to_have_value("")
    for name in ("Solver", "Other prior settings"):
        before = link.input_value()
        lecturer.page.get_by_role("checkbox", name=name, exact=True).check()
        expect(link).not_to_have_value(before)
    student = arrive(link.input_value())
    assert Scenario(**student.saved()) == opening_scenario().edit({"prior.strength": 2})
    expect(student.field("Prior strength λ")).to_be_visible()
    for label in ("Method", "Field"):
        expect(student.menu(label)).to_have_count(0)
    student.go(link.input_value()[:-20])
    expect(student.message).to_contain_text("Cannot open the link: the link is damaged")
    student.shows(opening_scenario().solve())


@pytest.mark.slow
def test_a_presented_lesson_follows_a_clicker_and_hides_its_notes(arrive):
    visitor, scenario = arrive(), small_lesson()
    page, card = visitor.page, visitor.page.locator(".lesson")
    visitor.open("lesson.json", scenario.to_json())
    expect(card.locator(".told").first).to_have_text(SHOWN)
    expect(card.locator(".told math msup")).to_be_visible()
    expect(card.get_by_text("For the teacher").first).to_be_hidden()
    visitor.unfold("Teacher's notes")
    with page.expect_popup() as notes:
        visitor.press("All notes in a window")
    expect(notes.value.locator("p")).to_have_text(["For the teacher", "Step 1. For the teacher"])
    visitor.field("Prior strength λ").press("PageDown")  # typing, so it is no step
    visitor.press("Present")
    expect(card.locator(".notes")).to_be_hidden()
    notes.value.keyboard.press("PageDown")
    expect(visitor.button("Flatter")).to_be_visible()
    expect(card).not_to_contain_text("The answer is")
    visitor.menu("Lessons").press("PageDown")
    expect(card).to_contain_text("The answer is “Flatter”")
    page.reload()
    expect(card).to_contain_text("The answer is “Flatter”")
    expect(visitor.button("Present")).to_have_attribute("aria-pressed", "true")
    page.keyboard.press("ArrowRight")
    expect(visitor.button("Loose")).to_have_attribute("aria-pressed", "true")
    page.keyboard.press("ArrowLeft")
    expect(card).to_contain_text("step 1/2")
    assert page.locator("img").count() == 0


def test_a_scenario_too_large_for_a_link_is_offered_as_a_file(visitor):
    visitor.unfold("Data")
    visitor.type("Points n", 2000)
    visitor.press("Draw")
    visitor.press("Share")
    assert len(Scenario.from_json(visitor.download("Download the scenario")).data.x) == 2000


def test_the_race_runs_and_can_be_cancelled(arrive, server):
    visitor = arrive(f"{server.url}?lesson=fifty-points")
    visitor.press("Compare")
    newton = lesson("fifty-points").edit({"solver.method": "newton"}).solve()
    outcome = f"converged, {newton.index} steps"
    expect(visitor.page.locator(".swatch", has_text=outcome).first).to_contain_text(
        f"{newton.energy:.6g}"
    )
    for name in ("race-energy-step", "race-train-milliseconds", "race-test-step"):
        visitor.until(lambda name=name: visitor.box(name)["width"] > 150)
    visitor.choose("Lessons", "Back to the opening example")
    visitor.press("Compare")
    visitor.type("Steps at most", 5000)
    visitor.press("Run the race")
    visitor.press("Cancel")
    expect(visitor.message).to_have_text("Race: cancelled.")


def test_a_pinned_result_stays_beside_the_current_one(visitor):
    def picture(name):
        visitor.until(lambda: visitor.box(name)["width"] > 100)
        script = f"""[...Bokeh.index.all_views()].find((view) => view.model.name === {name!r})
            ?.model.renderers[0].data_source.data.image[0] ?? []"""
        return np.array(visitor.page.evaluate(f"Array.from({script})"))

    expect(visitor.status).to_contain_text("Converged")
    visitor.press("Compare")
    visitor.press("Pinned and current")
    visitor.press("Pin the current result")
    visitor.type("Prior strength λ", 0.1)
    pinned = opening_scenario().solve()
    change = (
        opening_scenario().edit({"prior.strength": 0.1}).solve(pinned).density - pinned.density
    ).T.ravel()
    visitor.until(
        lambda: (
            len(found := picture("compare-difference")) and np.allclose(found, change, atol=1e-3)
        )
    )
    visitor.press("Truth and points")
    truth = np.exp(opening_scenario().truth.log_density(pinned.mesh))
    np.testing.assert_allclose(picture("compare-truth"), truth.T.ravel())
    assert picture("compare-empirical").max() > 1

"""What is in sight when the page opens, and that the rest can be reached."""

from playwright.sync_api import expect

from app.session.opening import opening_scenario
from bftcore.scenario.links import to_link

from .test_screens import PHONE

PLOTS = "density", "slice", "log-density", "energy", "errors", "mixture"
PROMISED = {
    *("Add", "Move", "Erase", "Template", "Stream", "Add template"),
    *("Field", "Smoothness", "Prior strength λ", "Prior mass λ₀", "Method"),
}


def in_sight(visitor):
    """The name of each element that can be used. A slider and its box are two."""
    controls = visitor.page.locator("button, input, select, textarea, summary")
    return controls.evaluate_all("""(all) => all
        .filter((el) => el.checkVisibility({opacityProperty: true, visibilityProperty: true}))
        .map((el) => el.ariaLabel ?? el.innerText.trim())""")


def test_the_opening_is_calm_and_the_rest_unfolds(visitor):
    expect(visitor.page.get_by_text("See what Bayes’ rule learns")).to_be_in_viewport()
    names = in_sight(visitor)
    assert len(names) <= 32 and set(names) >= PROMISED, names
    for plot in PLOTS:
        box = visitor.box(plot)
        assert box["height"] > 100 and box["right"] <= 1366 and box["bottom"] <= 768

    top = visitor.box("density")["y"]
    visitor.click_at(5, 3)
    expect(visitor.button("Undo")).to_be_visible()
    assert visitor.box("density")["y"] == top

    for opener in ("Model and files", "Steps and view"):
        visitor.page.get_by_role("button", name=opener).click()
    expect(visitor.button("Single step")).to_be_visible()
    folded = {"Model", "Open", "Save", "Export", "Share", "Speed", "Slice", "Doubt", "Plots"}
    assert set(in_sight(visitor)) >= folded | {"History", "Predictive"}


def test_a_lesson_has_the_controls_that_it_names_on_a_phone(arrive, server):
    view = {"controls": ["strength", "mass", "template", "stream", "history"]}
    lesson = opening_scenario().edit({"lesson": {"text": "Slide it.", "view": view}})
    visitor = arrive(f"{server.url}?s={to_link(lesson)}", **PHONE)
    expect(visitor.field("Prior mass λ₀")).to_be_in_viewport()
    names = set(in_sight(visitor))
    assert names & PROMISED == {"Template", "Stream", "Prior strength λ", "Prior mass λ₀"}
    assert "History" in names
    visitor.type("Prior strength λ", 30)
    visitor.shows(lesson.edit({"prior.strength": 30}).solve())

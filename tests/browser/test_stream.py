"""Points that arrive by themselves, and the learning curve that they draw."""

import numpy as np
import pytest
from playwright.sync_api import expect

from app.export.lesson import lesson_page
from app.session import edits
from app.session.opening import opening_scenario

pytestmark = pytest.mark.slow


def test_a_stream_draws_a_learning_curve_and_one_undo_takes_it_back(visitor):
    visitor.press("Stream")
    visitor.until(lambda: len(visitor.column("history", "step")) > 2 and len(visitor.points) > 100)
    assert visitor.model("errors", "below[0].axis_label") == "number of points"
    visitor.press("Undo")
    visitor.until(lambda: visitor.column("history", "step").tolist() == [80])
    assert len(visitor.points) == 80
    expect(visitor.button("Stream")).to_have_attribute("aria-pressed", "false")


def test_an_offline_lesson_has_the_curve_through_its_steps(arrive, tmp_path):
    opening = opening_scenario().edit({"mesh.x.points": 10, "mesh.y.points": 15})
    drawn = [edits.draw_points(opening, opening.truth, count, seed=1) for count in (4, 16)]
    steps = [
        {"text": "More.", "changes": {"data": each.data.model_dump(mode="json")}} for each in drawn
    ]
    lesson = {"view": {"along": "points", "plots": ["errors"]}, "steps": steps}
    (path := tmp_path / "lesson.html").write_text(lesson_page(drawn[0].edit({"lesson": lesson})))
    visitor = arrive(wait=False)
    visitor.page.goto(path.as_uri())
    visitor.page.get_by_role("button", name="Next").click()
    script = """(name) => Bokeh.documents.map(
        (each) => Array.from(each.get_model_by_name(name)?.data.step ?? [])
    ).some((places) => places.join() === "4,16")"""
    for name in ("history", "predictive-error"):
        visitor.page.wait_for_function(script, arg=name)
    errors = visitor.page.evaluate(
        "Array.from(Bokeh.documents.at(-1).get_model_by_name('history').data.test)"
    )
    assert np.allclose(errors, [each.solve().test_error for each in drawn])

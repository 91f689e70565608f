import numpy as np
import pytest
from playwright.sync_api import expect

from app.session import edits
from app.session.opening import opening_scenario
from bftcore import Scenario, Shape

FIGURES = ["density", "log-density", "slice", "energy", "errors", "mixture"]
SOURCES = {"slice-estimate": "p", "history": "energy", "mixture-history": "share"}


def clear(visitor):
    visitor.press("Clear")
    visitor.until(lambda: len(visitor.column("points", "x")) == 0)


def has_points(visitor, expected):
    def matches():
        found = visitor.column("points", "x"), visitor.column("points", "y")
        same = len(found[0]) == len(found[1]) == len(expected)
        return same and np.allclose(np.transpose(found), expected, atol=0.06)

    visitor.until(matches)


def test_it_opens_solved_and_fits_a_projector(visitor):
    step = opening_scenario().solve()
    visitor.shows(step)
    expect(visitor.status).to_contain_text("Converged")
    logs = visitor.image("log-density-image")
    np.testing.assert_allclose(logs, np.maximum(step.log_density, logs.min()), atol=1e-4)
    assert visitor.column("mixture-history", "share") == pytest.approx(step.mixture)
    assert visitor.column("history", "test")[-1] == pytest.approx(step.test_error)
    for figure in FIGURES:
        box = visitor.box(figure)
        assert min(box["width"], box["height"]) > 120
        assert box["right"] <= 1366 and box["bottom"] <= 768
    expect(visitor.menu("Method")).to_be_in_viewport(ratio=1)
    left, width = (visitor.column("density-image", key)[0] for key in ("x", "dw"))
    assert (left, left + width) == pytest.approx((1 - 9 / 126, 10 + 9 / 126))


def test_ticks_are_written_as_the_browser_would_and_no_unused_library_is_loaded(visitor):
    for ticks in ([-0.25, 0, 0.5, 2015], [-1234567.5, -1234567, 999, 1e4, 1e11], [3e-7, 1e-3]):
        written = visitor.model("density", f"below[0].formatter.doFormat({ticks}, {{}})")
        options = f"{{useGrouping: {max(ticks)} >= 1e4, maximumSignificantDigits: 15}}"
        script = f"{ticks}.map((tick) => tick.toLocaleString('en-US', {options}))"
        assert written == visitor.page.evaluate(script)
    loaded = visitor.page.evaluate("performance.getEntries().map((each) => each.name).join()")
    assert "panel.min.js" in loaded and "tabulator" not in loaded and "bokeh-gl" not in loaded


def test_a_click_lands_where_clicked_and_moves_every_plot(visitor):
    expect(visitor.status).to_contain_text("Converged")
    before = {source: visitor.column(source, name)[-1] for source, name in SOURCES.items()}
    visitor.click_at(8.1, 14.2)
    visitor.until(lambda: len(visitor.column("points", "x")) == 81)
    x, y = visitor.points[-1]
    assert (x, y) == pytest.approx((8.1, 14.2), abs=0.06)
    visitor.shows(edits.add_point(opening_scenario(), x, y).solve())
    expect(visitor.status).to_contain_text("Converged")
    assert all(visitor.column(key, name)[-1] != before[key] for key, name in SOURCES.items())


def test_no_click_is_lost(visitor):
    clear(visitor)
    quick = [(1.5 + 0.4 * i, 3 + i % 5) for i in range(20)]
    for pixel in [visitor.pixel(*point) for point in quick]:
        visitor.page.mouse.click(*pixel)
    for _ in range(3):
        visitor.click_at(5, 12)
    visitor.click_at(2, 13, delay=700)
    visitor.drag((8, 13), (8.3, 13))
    has_points(visitor, [*quick, *[(5, 12)] * 3, (2, 13), (8.3, 13)])
    visitor.shows(Scenario(**visitor.saved()).solve())


def test_move_erase_undo_and_redo(visitor):
    clear(visitor)
    for point in [(2, 3), (5, 8), (8, 12)]:
        visitor.click_at(*point)
    visitor.press("Move")
    visitor.drag((5, 8), (6, 4))
    has_points(visitor, [(2, 3), (6, 4), (8, 12)])
    visitor.press("Erase")
    visitor.click_at(2, 3)
    has_points(visitor, [(6, 4), (8, 12)])
    visitor.press("Undo")
    visitor.press("Undo")
    has_points(visitor, [(2, 3), (5, 8), (8, 12)])
    visitor.press("Redo")
    has_points(visitor, [(2, 3), (6, 4), (8, 12)])
    visitor.press("Move")
    visitor.drag((8, 12), (9, 2), hesitate=600)
    has_points(visitor, [(2, 3), (6, 4), (9, 2)])


def test_points_by_touch_and_by_keyboard(arrive):
    visitor = arrive(width=820, height=1180, has_touch=True)
    clear(visitor)
    visitor.page.touchscreen.tap(*visitor.pixel(3, 11))
    has_points(visitor, [(3, 11)])
    visitor.press("Controls")
    visitor.unfold("Data")
    visitor.type("Type a point: x y", "4.5 6")
    has_points(visitor, [(3, 11), (4.5, 6)])


def test_drawing_from_a_truth(visitor):
    visitor.unfold("Data")
    visitor.choose("Truth to draw from", "Wave")
    visitor.type("Points n", 200)
    visitor.field("Seed").fill("7")
    visitor.press("Draw")
    visitor.shows(edits.draw_points(opening_scenario(), Shape(formula="wave"), 200, 7).solve())


def test_two_visitors_are_independent(arrive):
    one, other = arrive(), arrive()
    clear(one)
    one.type("Prior strength λ", 5)
    other.click_at(3, 13)
    one.click_at(7, 2)
    has_points(one, [(7, 2)])
    other.until(lambda: len(other.column("points", "x")) == 81)
    other.shows(edits.add_point(opening_scenario(), *other.points[-1]).solve())
    expect(other.field("Prior strength λ")).to_have_value("0.3")


def test_a_key_that_needs_another_row_gets_the_room(visitor):
    def room_above_the_slice():
        return visitor.page.evaluate("""[...Bokeh.index.all_views()].find(
            (view) => view.model.text?.trim?.() === "" && view.parent?.model?.name === "slice"
        ).bbox.height""")

    visitor.until(lambda: 38 < room_above_the_slice() < 49)  # three rows
    visitor.model("slice", "tags = [1.5]")  # as larger type does, but with no other change
    visitor.until(lambda: room_above_the_slice() > 52)

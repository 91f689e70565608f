"""Templates are drawn and reshaped on the density with a mouse, a finger and the keys."""

import numpy as np
import pytest
from playwright.sync_api import expect

from bftcore import Scenario

pytestmark = pytest.mark.slow


def handles(visitor, kind):
    return np.transpose([visitor.column(f"template-{kind}", name) for name in "xy"])


def holds_still(visitor):
    def is_still():
        before = visitor.box("density")
        for _ in range(2):
            visitor.page.evaluate("new Promise(requestAnimationFrame)")
        return visitor.box("density") == before

    expect(visitor.status).to_contain_text("Converged")
    visitor.until(is_still)


def has_bends(visitor, heights):
    def matches():
        found = visitor.column("template-bend", "y")
        return len(found) == len(heights) and np.allclose(found, heights, atol=0.15)

    visitor.until(matches)
    holds_still(visitor)


def choose_tool(visitor):
    visitor.press("Template")
    visitor.until(lambda: visitor.page.locator("[data-keys]").count())
    holds_still(visitor)


def test_the_solve_follows_a_mouse_and_the_keys(visitor):
    choose_tool(visitor)
    visitor.drag((1.5, 13), (9.5, 13))
    has_bends(visitor, [13] * 5)
    visitor.shows(Scenario(**visitor.saved()).solve())
    before = visitor.image()
    visitor.page.mouse.move(*visitor.pixel(4.5, 13))
    visitor.page.mouse.down()
    visitor.page.mouse.move(*visitor.pixel(4.5, 3), steps=8)
    visitor.until(lambda: np.abs(visitor.image() - before).max() > 0.05)
    visitor.page.mouse.up()
    has_bends(visitor, [3] * 5)
    for key in ("3", "ArrowUp", "ArrowUp"):
        visitor.page.keyboard.press(key)
    has_bends(visitor, [3, 3, 3.56, 3, 3])
    for _ in range(3):
        visitor.page.keyboard.press("Control+z")
    has_bends(visitor, [13] * 5)
    visitor.page.keyboard.press("Delete")
    has_bends(visitor, [])
    visitor.page.keyboard.press("n")
    has_bends(visitor, [8] * 5)
    visitor.press("Add")
    has_bends(visitor, [])
    assert visitor.model("template-lines", "data.dash") == ["dashed"]
    expect(visitor.page.locator("[data-keys]")).to_have_count(0)


def test_a_finger_draws_widens_and_deletes(arrive):
    visitor = arrive(width=390, height=844, has_touch=True, is_mobile=True)
    session = visitor.context.new_cdp_session(visitor.page)

    def swipe(first, last):
        for step, (x, y) in enumerate(np.linspace(visitor.pixel(*first), visitor.pixel(*last), 6)):
            kind = "touchMove" if step else "touchStart"
            touch = {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            session.send("Input.dispatchTouchEvent", touch)
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    choose_tool(visitor)
    swipe((1.5, 13), (9.5, 9))
    has_bends(visitor, [13, 12, 11, 10, 9])
    x, y = handles(visitor, "widen")[0]
    swipe((x, y), (x, y - 2))
    visitor.until(lambda: abs(handles(visitor, "widen")[0, 1] - (y - 2)) < 0.15)
    holds_still(visitor)
    visitor.page.touchscreen.tap(*visitor.pixel(*handles(visitor, "delete")[0]))
    has_bends(visitor, [])

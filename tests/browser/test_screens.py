"""The page on a phone, in a hall, in the dark and by keyboard."""

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from app.tabs.lessons.catalogue import chapters, lesson

PHONE = {"width": 390, "height": 844, "has_touch": True, "is_mobile": True}


def serious_findings(visitor):
    options = {"resultTypes": ["violations"]}
    found = Axe().run(visitor.page, options=options).response["violations"]
    return [
        (each["id"], node["html"][:120], node["failureSummary"])
        for each in found
        if each["impact"] in ("serious", "critical")
        for node in each["nodes"]
    ]


def scrolls_sideways(visitor):
    return visitor.page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]


def swipe(visitor, start, end):
    touch = visitor.context.new_cdp_session(visitor.page)
    for k, (x, y) in enumerate(np.linspace(start, end, 12)):
        event = {"type": "touchMove" if k else "touchStart", "touchPoints": [{"x": x, "y": y}]}
        touch.send("Input.dispatchTouchEvent", event)
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def brightness_range(visitor, figure):
    """Of a plot's median, darkest and lightest pixel, from 0 to 255."""
    return visitor.page.evaluate(f"""() => {{
        const view = [...Bokeh.index.all_views()].find((v) => v.model.name === {figure!r});
        const {{ctx, canvas}} = view.canvas_view.primary;
        const green = ctx.getImageData(9, 9, canvas.width - 18, canvas.height - 18).data
            .filter((_, k) => k % 4 === 1).sort();
        return [green[green.length >> 1], green[0], green.at(-1)];
    }}""")


def test_on_a_phone(arrive):
    visitor = arrive(**PHONE)
    page, count = visitor.page, len(visitor.points)
    visitor.until(lambda: visitor.box("density")["width"] > 0.8 * PHONE["width"])
    page.touchscreen.tap(*visitor.pixel(5, 3))
    visitor.until(lambda: len(visitor.points) == count + 1)

    visitor.press("Move")
    expect(visitor.button("Move")).to_have_attribute("aria-pressed", "true")
    swipe(visitor, visitor.pixel(5, 3), visitor.pixel(5, 6))
    visitor.until(lambda: abs(visitor.points[-1, 1] - 6) < 0.2)

    visitor.press("Add")
    expect(visitor.button("Add")).to_have_attribute("aria-pressed", "true")
    swipe(visitor, visitor.pixel(5, 3), visitor.pixel(5, 13))
    visitor.until(lambda: page.evaluate("scrollY") > 50)
    visitor.press("Controls")
    visitor.type("Prior strength λ", 2)
    assert len(visitor_saved(visitor)["data"]["x"]) == count + 1  # the swipe added no point
    visitor.press("Fit automatically")
    expect(visitor.field("Prior strength λ")).to_be_hidden()
    expect(visitor.message).to_contain_text("The fit is now template 1")
    visitor.press("More")
    visitor.open("few.csv", "a,b\n1,2\n2,4\n3,5\n")
    expect(visitor.button("Save")).to_be_hidden()
    expect(visitor.message).to_contain_text("Read 3 points")

    visitor.press("Elicit")
    expect(visitor.button("Start with an empty page")).to_be_in_viewport()

    visitor.choose("Lessons", lesson("mixture").title)
    expect(page.get_by_role("group", name="Lesson", exact=True)).to_be_visible()
    page.evaluate("scrollTo(0, 0)")
    visitor.until(lambda: 200 < visitor.box("density")["y"] < PHONE["height"] - 100)
    assert not scrolls_sideways(visitor) and serious_findings(visitor) == []

    visitor.choose("Lessons", lesson("two-experts").title)
    visitor.press("Elicit")
    expect(page.get_by_role("group", name="Lesson", exact=True)).to_be_visible()
    visitor.press("Combining")
    visitor.until(lambda: visitor.box("experts")["width"])
    assert not scrolls_sideways(visitor)


def visitor_saved(visitor):
    visitor.press("More")
    saved = visitor.saved()
    visitor.press("More")
    return saved


def test_by_keyboard_and_in_a_hall(visitor):
    page, keys, count = visitor.page, visitor.page.keyboard, len(visitor.points)
    keys.press("Tab")
    expect(page.get_by_role("link", name="Skip to")).to_be_focused()
    keys.press("Enter")
    for name in ("New? Start here", "Add"):
        keys.press("Tab")
        expect(visitor.button(name)).to_be_focused()

    visitor.click_at(5, 3)
    for key, change in (("Control+z", 0), ("Control+Shift+z", 1)):
        expect(visitor.button("Redo" if change else "Undo")).to_be_enabled()
        keys.press(key)
        visitor.until(lambda: len(visitor.points) == count + change)  # noqa: B023
    visitor.field("Prior strength λ").click()
    for key in ("Control+z", "f"):
        keys.press(key)
    keys.press("Escape")
    expect(visitor.button("Present")).to_have_attribute("aria-pressed", "false")

    visitor.menu("Lessons").focus()
    for key in ("ArrowDown", "ArrowDown", "ArrowDown", "Escape"):
        keys.press(key)
    assert len(visitor.saved()["data"]["x"]) == count + 1  # no Undo, and no lesson
    expect(visitor.status).to_contain_text("Converged")
    for key, status in (("s", "Paused, step 0"), ("s", "Paused, step 1"), ("p", "Converged")):
        keys.press(key)
        expect(visitor.status).to_contain_text(status)

    keys.press("f")
    visitor.press("Fill the screen with energy")
    visitor.until(lambda: visitor.box("energy")["width"] > 1200)
    keys.press("Escape")
    visitor.until(lambda: visitor.box("energy")["width"] < 500)
    visitor.choose("Plots", "Density")
    visitor.until(lambda: visitor.box("density")["width"] > 1100)
    visitor.press("Present")
    page.set_viewport_size({"width": 911, "height": 512})  # 1366 × 768 at 150%
    visitor.until(lambda: 480 < visitor.box("density")["bottom"] <= 512)

    visitor.menu("Lessons").focus()
    for key in ("ArrowDown", "Home", "ArrowDown", "Enter"):
        keys.press(key)
    second = [each for chapter in chapters().values() for each in chapter.values()][1]
    expect(page.get_by_role("group", name="Lesson", exact=True)).to_contain_text(second.title)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_colours_follow_the_preference_and_axe_finds_nothing_serious(arrive, scheme):
    visitor = arrive(color_scheme=scheme)

    def stands_out():
        paper, darkest, lightest = brightness_range(visitor, "energy")
        return paper < 40 and lightest > 180 if scheme == "dark" else paper > 240 and darkest < 60

    visitor.until(stands_out)
    assert serious_findings(visitor) == []
    visitor.choose("Lessons", lesson("two-experts").title)
    expect(visitor.page.get_by_role("group", name="Lesson", exact=True)).to_be_visible()
    visitor.press("Elicit")
    visitor.press("Combining")
    visitor.until(lambda: visitor.box("experts")["width"])
    assert serious_findings(visitor) == []
    visitor.press("Help")
    assert serious_findings(visitor) == []

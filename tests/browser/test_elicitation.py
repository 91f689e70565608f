import re

import numpy as np
from playwright.sync_api import expect

from bftcore import Scenario

NOTE = "<b>Bold</b> & “quoted”"


def test_from_an_empty_page_to_the_report_and_back(arrive, tmp_path):
    visitor = arrive()
    visitor.press("Elicit")
    visitor.press("Start with an empty page")
    for label, text in {"x name": "Dose", "y name": "Growth", "y unit": "mm", "y to": 30}.items():
        visitor.type(label, text)
    visitor.until(lambda: visitor.model("stated", "y_range.end") == 30)

    visitor.press("New sketch")
    visitor.drag((1, 5), (5, 12), (9, 22), figure="stated", hesitate=400)
    visitor.type("Spread of stroke 1", 2.5)
    visitor.field("Reasoning").fill(NOTE)
    visitor.press("Add expert")

    visitor.press("New quantiles")
    visitor.type("25% at x 2", 20)
    expect(visitor.message).to_contain_text("the quantiles cross at x = 5")
    visitor.drag((5, 18), (5, 21), figure="stated")
    expect(visitor.field("75% at x 2")).not_to_have_value("18")
    visitor.type("75% at x 2", 21)
    visitor.type("Threshold of Growth", 21)
    expect(visitor.page.locator(".sentences")).to_contain_text(
        "At Dose = 5, Growth exceeds 21 mm about one time in four (25%)."
    )
    visitor.until(lambda: len(visitor.column("simulated-1", "x")) == 60)

    visitor.press("New chips")
    expect(visitor.message).to_contain_text("Click to place a chip")
    for x, y in ((2, 4), (2, 4), (2, 7), (8, 25), (8, 28)):
        visitor.page.mouse.click(*visitor.pixel(x, y, "stated"))
    expect(visitor.field("Chips at x 2")).to_have_value("0 0 0 0 0 0 0 0 1 1")
    visitor.press("Undo")
    expect(visitor.field("Chips at x 2")).to_have_value("0 0 0 0 0 0 0 0 1 0")

    saved = visitor.download("Save")
    first, second = Scenario.from_json(saved).prior.templates
    stroke = first.statements[0].sketch.strokes[0]
    np.testing.assert_allclose(np.interp([1, 5, 9], stroke.x, stroke.y), [5, 12, 22], atol=0.4)
    assert first.note == NOTE and second.statements[1].chips.counts[0, :3].tolist() == [0, 2, 1]

    (tmp_path / "report.html").write_bytes(visitor.download("Take away", "Report (HTML)"))
    visitor.page.goto((tmp_path / "report.html").as_uri())
    expect(visitor.page.get_by_text(NOTE)).to_be_visible()
    visitor.page.wait_for_function("Bokeh.documents.filter((each) => each.is_idle).length === 5")

    later = arrive()
    later.open("scenario.json", saved)
    later.press("Elicit")
    expect(later.field("Reasoning")).to_have_value(NOTE)
    assert later.download("Save") == saved
    later.press("Remove this expert")
    later.open("scenario.json", saved, "Merge")
    expect(later.message).to_contain_text("Merged")
    assert Scenario(**later.saved()).prior.templates == (second, first)


def test_a_cost_up_to_a_million(visitor):
    visitor.press("Elicit")
    visitor.press("Start with an empty page")
    for label, text in {"y name": "Cost", "x to": 90, "x from": 20, "y to": 1000000}.items():
        visitor.type(label, text)
    visitor.press("New quantiles")
    for k, row in enumerate(([500, 2000, 8000], [1500, 6000, 25000], [5000, 20000, 80000]), 1):
        for level, value in zip((25, 50, 75), row, strict=True):
            visitor.type(f"{level}% at x {k}", value)
    visitor.type("Threshold of Cost", 25000)
    sentences = visitor.page.locator(".sentences")
    expect(sentences).to_contain_text(
        "At x = 55, Cost exceeds 25,000 about one time in four (25%)."
    )
    expect(sentences).to_contain_text(re.compile(r"between \d00 and 1\d0,000 there"))
    y = Scenario(**visitor.saved()).mesh.y
    assert y.bounds == (0, 1e6) and not y.is_linear
    visitor.drag(*((55, float(y.coordinate(at))) for at in (25000, 100000)), figure="stated")
    field = visitor.field("75% at x 2")
    visitor.until(lambda: 85000 < float(field.input_value()) < 115000)

import re

import numpy as np
from playwright.sync_api import expect

from bftcore import Scenario
from bftcore.elicitation import code

NOTE = "<b>Bold</b> & “quoted”"


def fill(visitor, labels, values):
    for label, value in zip(labels, values, strict=True):
        visitor.field(label).fill(str(value))
    visitor.field(labels[-1]).press("Enter")


def state(visitor, rows, names=("25%", "50%", "75%")):
    for k, row in enumerate(rows, 1):
        fill(visitor, [f"{name} at x {k}" for name in names], row)


def test_from_an_empty_page_to_the_report_and_back(arrive, tmp_path):
    visitor = arrive()
    visitor.press("Elicit")
    visitor.press("Start with an empty page")
    for label, text in {"x name": "Dose", "y name": "Growth", "y unit": "mm", "y to": 30}.items():
        visitor.type(label, text)
    visitor.press("Next: Judgements")
    visitor.until(lambda: visitor.box("stated")["width"] > 100)
    assert visitor.model("stated", "y_range.end") == 30

    visitor.press("New sketch")
    visitor.drag((1, 5), (5, 12), (9, 22), figure="stated", hesitate=400)
    visitor.type("Spread of stroke 1", 2.5)
    visitor.field("Reasoning").fill(NOTE)
    visitor.press("Add expert")

    expect(visitor.field("25% at x 2")).to_have_value("")
    state(visitor, [[12, 15, 18]] * 3)
    visitor.type("25% at x 2", 20)
    expect(visitor.message).to_contain_text("the quantiles cross at x = 5")
    visitor.drag((5, 18), (5, 21), figure="stated")
    expect(visitor.field("75% at x 2")).not_to_have_value("18")
    visitor.type("75% at x 2", 21)
    visitor.press("Next: Feedback")
    visitor.type("Threshold of Growth", 21)
    expect(visitor.page.locator(".sentences")).to_contain_text(
        "Expert 2: At Dose = 5, Growth exceeds 21 mm about one time in four (25%)."
    )
    visitor.until(lambda: len(visitor.column("simulated-1", "x")) == 60)

    visitor.press("Judgements")
    visitor.press("New chips")
    expect(visitor.message).to_contain_text("Click to place a chip")
    visitor.until(lambda: visitor.box("stated")["width"] > 800)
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

    visitor.press("Report")
    (tmp_path / "report.html").write_bytes(visitor.download("Download the report"))
    visitor.page.goto((tmp_path / "report.html").as_uri())
    expect(visitor.page.get_by_text(NOTE)).to_be_visible()
    visitor.draws_every_figure(at_least=5)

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
    visitor.press("Judgements")
    state(visitor, [[500, 2000, 8000], [1500, 6000, 25000], [5000, 20000, 80000]])
    visitor.press("Feedback")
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


def test_two_rounds_with_three_experts_five_seeds_and_data(visitor):
    page, sentences = visitor.page, visitor.page.locator(".sentences")
    visitor.press("Elicit")
    visitor.press("Start with an empty page")
    for label, text in {"x name": "Dose", "x to": 100, "y name": "Response", "y to": 1}.items():
        visitor.type(label, text)
    visitor.unfold("For the record")
    visitor.type("Facilitator", "A made-up facilitator")
    visitor.unfold("Seed questions")
    for k in range(1, 6):
        visitor.type("Add a seed question", f"Patients in trial {k}?")
    expect(visitor.field("Seed 5")).to_be_visible()
    visitor.press("Next: Judgements")

    def begin(name, seeds):
        expect(visitor.field("Lower plausible limit")).to_have_value("")
        expect(visitor.field("50% at x 2")).to_have_value("")
        visitor.until(
            lambda: visitor.box("stated")["width"] and not visitor.image("stated-image").size
        )
        assert [visitor.model("stated", f"y_range.{end}") for end in ("start", "end")] == [0, 1]
        visitor.type("Name", f"{name} (made up)")
        fill(visitor, ["Lower plausible limit", "Upper plausible limit"], [0.01, 0.95])
        for k in range(1, 6):
            fill(visitor, [f"{level}% for Seed {k}" for level in (5, 50, 95)], seeds)

    begin("Ann", [10, 30, 60])
    expect(page.locator(".questions")).to_contain_text("suppose that Response is below your median")
    state(visitor, [[0.1, 0.15, 0.2], [0.3, 0.4, 0.5], [0.5, 0.6, 0.7]])
    visitor.press("Next: Feedback")
    expect(sentences).to_contain_text("Ann (made up): At Dose = 50")
    visitor.press("Judgements")
    visitor.press("Add expert")
    begin("Bo", [5, 15, 35])
    visitor.choose("Levels", "Other levels")
    visitor.type("Levels in %", "10 50 90")
    state(visitor, [[0.05, 0.1, 0.2], [0.1, 0.2, 0.35], [0.2, 0.35, 0.5]], ("10%", "50%", "90%"))
    visitor.press("Add expert")
    begin("Cy", [70, 80, 90])
    visitor.press("New four steps")
    steps = [[0.1, 0.4, 0.2, 80], [0.4, 0.8, 0.6, 80], [0.6, 0.9, 0.8, 80]]
    state(visitor, steps, ("Lowest", "Highest", "Best", "Sure %"))

    visitor.press("Combining")
    visitor.unfold("True values")
    for k, truth in enumerate((12, 25, 33, 40, 55), 1):
        visitor.type(f"True value of Seed {k}", truth)
    visitor.choose("Several experts", "Linear pool")
    visitor.choose("Weights", "Global weights")
    page.get_by_role("checkbox", name="Show experts by letter").check()
    # All five truths lie below Cy's 5% quantile.
    expect(page.get_by_role("row", name="Expert C ").last).to_contain_text(re.compile(r"0\.000$"))
    visitor.press("Begin a new round")
    expect(visitor.field("50% at x 2")).to_have_value("0.4")
    expect(page.get_by_text("True values have been entered")).to_have_count(5)
    expect(page.get_by_text(re.compile("True value of|True values:"))).to_have_count(0)
    visitor.type("50% at x 2", 0.35)
    visitor.press("Combining")
    expect(page.get_by_text("Expert A lowered the median from 0.4 to 0.35")).to_be_visible()
    expect(sentences).to_contain_text("Pool: At Dose = 50")

    visitor.press("Next: Data")
    visitor.type("Or type points: x y x y …", "10 0.12 50 0.33 50 0.38 90 0.55")
    expect(sentences.last).to_contain_text("Posterior: At Dose = 50")
    assert visitor.column("posterior-points", "x").tolist() == [10, 50, 50, 90]

    visitor.press("Next: Report")
    expect(page.locator(".families")).to_contain_text("beta(")
    expect(visitor.field("Code")).to_have_value(re.compile("import pymc"))
    written = visitor.download("Download the code").decode()
    scenario = Scenario(**visitor.saved())
    assert written == visitor.field("Code").input_value() == code(scenario, "pool", "pymc")
    (first_round,) = scenario.elicitation.rounds
    medians = [
        each[0].statements[0].quantiles.y[1, 1]
        for each in (first_round.experts, scenario.prior.templates)
    ]
    assert medians == [0.4, 0.35] and len(scenario.prior.templates) == 3
    report = visitor.download("Download the report").decode()
    assert all(each in report for each in ("A made-up facilitator", "Round 2", "Posterior"))
    assert "Ann (made up)" not in report
    visitor.press("Judgements")
    visitor.until(lambda: visitor.box("stated")["width"])
    expect(page.locator(".plot:visible")).to_have_count(1)

from playwright.sync_api import expect

from bftcore import Scenario
from bftcore.teaching import navigation
from bftcore.teaching.catalogue import CHAPTERS, lesson

from .server import bft_serve, free_port, running

PHONE = {"width": 390, "height": 844, "has_touch": True, "is_mobile": True}


def overrule_a_wrong_guess(visitor):
    def rise():
        cool, hot = visitor.image()[[4, -5]].argmax(axis=1)
        return hot - cool

    visitor.until(lambda: visitor.is_laid_out("density"))
    visitor.drag((11, 170), (29, 40))
    visitor.until(lambda: rise() < -10)
    visitor.press("Stream")
    visitor.until(lambda: rise() > 10)
    visitor.press("Stream")


def test_the_first_chapter_on_a_phone(arrive):
    visitor = arrive(**PHONE)
    expect(visitor.message).to_contain_text("Tap the density")
    assert visitor.page.locator("#bar").bounding_box()["height"] < 60  # one row
    visitor.press("New? Start here")
    page, card = visitor.page, visitor.page.locator(".lesson")
    for name in CHAPTERS["First steps"]:
        scenario = lesson(name)
        for index, step in enumerate(scenario.lesson.steps):
            expect(card).to_contain_text(f"step {index + 1}/")
            if question := step.question:
                expect(visitor.button("Next")).to_be_disabled()
                expect(card).not_to_contain_text(question.explanation)
                visitor.press(question.choices[0])
                expect(card.get_by_role("status")).to_contain_text(question.explanation)
                if (reached := navigation.revealed(scenario, index)).view.uncertainty != "draws":
                    visitor.shows(reached.solve())
            view = navigation.revealed(scenario, index).view
            visitor.until(lambda v=view: 400 < visitor.box(v.plots[-1]).get("bottom", 0) <= 844)
            sliders = {"slice", "strength"} & set(view.controls)
            expect(page.get_by_role("slider")).to_have_count(len(sliders))
            if (name, index) == ("many-points", 0):
                page.set_viewport_size({"width": 844, "height": 390})
                visitor.until(lambda: 300 < visitor.box("slice")["bottom"] <= 390)
            if (name, index) == ("many-points", 1):
                assert page.evaluate("[innerWidth, document.body.scrollWidth]") == [390, 390]
            if view.tool == "template":
                overrule_a_wrong_guess(visitor)
            visitor.press("Next")
            if (name, index) == ("many-points", 0):
                expect(card).to_contain_text("step 2/")
                page.set_viewport_size({"width": 390, "height": 844})

    meaning = card.locator(".meaning")
    card.locator("[data-meaning]", has_text="λ").tap()
    expect(meaning).to_contain_text("The prior's strength")
    visitor.page.keyboard.press("Tab")
    expect(meaning).to_contain_text("The log-density")
    visitor.page.keyboard.press("Escape")
    expect(meaning).to_be_empty()
    card.locator("[data-meaning]").first.hover()
    expect(meaning).to_contain_text("The energy")


def test_a_lecturer_makes_a_lesson_and_serves_it(arrive, server, tmp_path):
    visitor, title = arrive(f"{server.url}?lesson=one-point"), "<b>Tides</b> & <img src=x>"
    card = visitor.page.locator(".lesson")
    expect(visitor.field("Prior strength λ")).to_be_hidden()
    visitor.press("Controls")
    visitor.unfold("Make a lesson")
    visitor.press("New lesson")
    visitor.type("Title", title)
    visitor.type("Add a step with this text", "No points yet.")
    expect(card).to_contain_text("No points yet.")
    visitor.click_at(20, 60)
    visitor.until(lambda: len(visitor.points) == 1)
    visitor.choose("Doubt", "Band")
    visitor.type("Add a step with this text", "One point.")
    expect(card).to_contain_text("step 2/2")
    visitor.page.get_by_label("Ask for a prediction first").check()
    visitor.field("Choices, one to a line").fill("Flat\nA hill")
    visitor.field("Explanation").fill("<i>It pulls.</i>")
    visitor.choose("Right choice", "2. A hill")
    visitor.type("Add a variant with this label", "One")
    expect(visitor.button("One")).to_be_visible()
    visitor.press("Clear")
    visitor.type("Add a variant with this label", "None")
    expect(visitor.button("None")).to_be_visible()
    content = visitor.download("Save the lesson")
    assert navigation.at_end(Scenario.from_json(content)).view.uncertainty == "band"

    (tmp_path / "tides.json").write_bytes(content)
    (tmp_path / "torn.json").write_text("{")
    port = free_port()
    with running(bft_serve(port, f"--lessons={tmp_path}"), port) as own:
        assert "'torn.json' is left out" in own.log
        student = arrive(f"{own.url}?lesson=tides")
        card = student.page.locator(".lesson")
        expect(card).to_contain_text(title)
        expect(student.menu("Lessons")).to_contain_text(title)
        student.press("Next")
        expect(student.button("A hill")).to_be_visible()
        assert len(student.points) == 0
        student.press("A hill")
        expect(card).to_contain_text("Right. <i>It pulls.</i>")
        student.until(lambda: len(student.points) == 1)
        student.press("None")
        student.until(lambda: len(student.points) == 0)
        student.page.goto("about:blank")  # before its server goes

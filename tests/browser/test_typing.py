"""A quick user on a slow connection: the server's answers are held back while they work."""

from contextlib import closing, contextmanager

from playwright.sync_api import expect

from bftcore import Scenario

from .relay import Relay
from .server import free_port, panel_serve, running

# A message is three frames. This leaves out the one that says that the page has been drawn.
NEVER_READY = """{
    const send = WebSocket.prototype.send, frames = [];
    WebSocket.prototype.send = function (frame) {
        if (frames.push(frame) < 3) return;
        const message = frames.splice(0);
        if (!String(frame).includes("document_ready")) message.forEach((f) => send.call(this, f));
    };
}"""
PASTE = """(box, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
}"""


def test_changes_arrive_while_the_page_is_still_being_drawn(arrive, server):
    visitor = arrive(wait=False)
    visitor.page.add_init_script(NEVER_READY)
    visitor.page.goto(server.url)
    visitor.unfold("More solver settings")
    visitor.type("Step limit", 1)
    visitor.press("Restart")
    expect(visitor.status).to_contain_text("Step limit, 1 step")


def test_nothing_entered_is_lost_or_changed(arrive):
    port = free_port()
    with closing(Relay(port)) as relay:
        origin = f"localhost:{relay.port}"
        with running(panel_serve(port, f"--allow-websocket-origin={origin}"), port) as server:

            @contextmanager
            def unanswered():
                relay.answering.clear()
                yield
                relay.answering.set()

            visitor = arrive(f"http://{origin}/app")
            work_on_the_live_tab(visitor, unanswered)
            state_quantiles(visitor, unanswered)
            type_after_clicks(visitor, unanswered)
            assert "Traceback" not in server.log
            visitor.page.close()


def work_on_the_live_tab(visitor, unanswered):
    page, strength = visitor.page, visitor.field("Prior strength λ")
    slider = page.get_by_role("slider", name="Prior strength λ")
    points = len(visitor.points)
    with unanswered():
        visitor.field("Prior mass λ₀").fill("much")
        strength.fill("3")
        visitor.click_at(5, 5)
    visitor.until(lambda: len(visitor.points) == points + 1)
    visitor.press("Undo")
    visitor.until(lambda: len(visitor.points) == points)
    expect(strength).to_have_value("3")
    expect(visitor.field("Prior mass λ₀")).to_have_value("much")
    expect(page.locator(".refusal")).to_contain_text("'much' is not a number")
    visitor.field("Prior mass λ₀").press("Escape")
    expect(page.locator(".refusal")).to_have_count(0)

    # A drag and a held key are one gesture each, however often they rest.
    def moves(action):
        before = strength.input_value()
        action()
        expect(strength).not_to_have_value(before)

    box = slider.bounding_box()
    page.mouse.move(box["x"] + 0.2 * box["width"], box["y"] + 10)
    moves(page.mouse.down)
    moves(lambda: page.mouse.move(box["x"] + 0.8 * box["width"], box["y"] + 10))
    page.mouse.up()
    dragged = strength.input_value()
    for _ in range(3):
        moves(lambda: page.keyboard.down("ArrowLeft"))
    page.keyboard.up("ArrowLeft")
    for value in (dragged, "3"):
        visitor.press("Undo")
        expect(strength).to_have_value(value)

    visitor.unfold("Data")
    with unanswered():
        visitor.field("Type a point: x y").click()
        page.keyboard.type("2 3\n4 five\n6 7\n")
    visitor.until(lambda: visitor.points[points:].tolist() == [[2, 3], [6, 7]])
    expect(page.locator(".notice.row")).to_contain_text("Not entered: 4 five")
    visitor.press("Dismiss")

    table = "x,y,remark\n" + f"2,3,{'long ' * 80}\n" * 12_000
    visitor.field("Or paste columns").evaluate(PASTE, table)
    assert len(Scenario(**visitor.saved()).data.x) == 12_000
    visitor.open("few.csv", "x,y\n" + "1,5\n10,15\n" * 10)
    assert len(Scenario(**visitor.saved()).data.x) == 20
    visitor.press("Undo")


def state_quantiles(visitor, unanswered):
    page, keyboard = visitor.page, visitor.page.keyboard
    for name in ("Elicit", "Start with an empty page", "Judgements"):
        visitor.press(name)
    expect(visitor.field("25% at x 1")).to_have_value("")
    with unanswered():
        for row, keys in ((1, "2.3\t3.3\t6.3"), (2, "13\t14\t15")):
            visitor.field(f"25% at x {row}").select_text()
            for key in keys:
                keyboard.press("Tab" if key == "\t" else key)
        visitor.field("Name").fill("Made up")
        visitor.field("Reasoning").fill("Two\nlines")
        visitor.field("25% at x 3").fill("8")
        visitor.field("75% at x 3").fill("12")
        visitor.field("50% at x 3").fill("10.")
    # The answers arrive in the middle of a number.
    expect(visitor.button("Made up")).to_be_visible()
    keyboard.type("5")
    (expert,) = Scenario(**visitor.saved()).prior.templates
    assert expert.statements[0].quantiles.y.tolist() == [
        [2.3, 3.3, 6.3],
        [13, 14, 15],
        [8, 10.5, 12],
    ]
    assert expert.note == "Two\nlines"

    with unanswered():
        visitor.press("Remove x 1")
        visitor.type("75% at x 2", 16)
        visitor.type("25% at x 1", 1.25)
        visitor.type("25% at x 3", 11)
    expect(page.locator(".notice.row")).to_contain_text("“Quantiles at x 1” had gone: 1.25")
    expect(page.locator(".refusal")).to_contain_text("the quantiles cross")
    expect(visitor.field("25% at x 2")).to_have_attribute("aria-invalid", "true")
    visitor.type("50% at x 2", 11.5)
    expect(page.locator(".refusal")).to_have_count(0)
    (expert,) = Scenario(**visitor.saved()).prior.templates
    assert expert.statements[0].quantiles.y.tolist() == [[13, 14, 16], [11, 11.5, 12]]
    visitor.press("Feedback")
    expect(page.locator(".sentences")).to_contain_text("At x = 5")


def type_after_clicks(visitor, unanswered):
    keyboard = visitor.page.keyboard

    def overwrite(label, keys):
        visitor.field(label).select_text()
        for key in keys:
            keyboard.press("Tab" if key == "\t" else key)

    with unanswered():
        visitor.press("Add expert")
        overwrite("Name", "Other")
        visitor.field("Reasoning").click()
        keyboard.type("Hallf")
        keyboard.press("ArrowLeft")
        keyboard.press("Backspace")
        keyboard.press("End")
    expect(visitor.button("Other")).to_be_visible()
    keyboard.type(" typed")
    with unanswered():
        visitor.press("Made up")
        overwrite("Confidence: worth about this many observations", "37")
        visitor.press("Other")
        visitor.field("Reasoning").click()
        keyboard.type(", then more")
        visitor.press("Made up")
    expect(visitor.field("25% at x 1")).to_have_value("13")
    with unanswered():
        visitor.choose("Levels", "Tertiles")
        overwrite("25% at x 1", "5\t6\t7.5")
    first, second = Scenario(**visitor.saved()).prior.templates
    assert (first.name, first.note, first.worth) == ("Made up", "Two\nlines", 37)
    assert (second.name, second.note) == ("Other", "Half typed, then more")
    assert first.statements[0].quantiles.y[0].tolist() == [5, 6, 7.5]
    assert first.statements[0].quantiles.levels[0] == 1 / 3

    visitor.press("Judgements")
    visitor.press("New sketch")
    visitor.field("Or type a curve: x y x y …").click()
    with unanswered():
        keyboard.type("2 5 4 6\n3 7 5 8\n6 9")
    expect(visitor.field("Spread of stroke 2")).to_be_visible()
    keyboard.type(" 7 10\n")
    strokes = Scenario(**visitor.saved()).prior.templates[0].statements[1].sketch.strokes
    assert [stroke.y.tolist() for stroke in strokes] == [[5, 6], [7, 8], [9, 10]]

"""Two made-up experts complete two blind rounds, over a killed server."""

from contextlib import ExitStack

from playwright.sync_api import expect

from bftcore import Scenario, elicitation
from bftcore.rooms import Rooms, link

from .server import free_port, panel_serve, running
from .visitor import Visitor

TRUTH = "73.1942"
QUARTILES, SEED = ("25%", "50%", "75%"), ("5% for Depth", "50% for Depth", "95% for Depth")


class Listener(Visitor):
    """It notes every page and websocket frame that reaches the browser."""

    def __init__(self, browser, url, **options):
        super().__init__(browser, url, wait=False, **options)
        self.frames, self.situation = [], self.page.locator(".situation")
        self.page.on("websocket", lambda socket: socket.on("framereceived", self._note))
        self.page.on("requestfinished", self._note_page)
        self.page.goto(url)

    def _note(self, frame):
        self.frames.append(frame if isinstance(frame, str) else frame.decode("latin-1"))

    def _note_page(self, request):
        if request.resource_type == "document":
            self._note(request.response().text())

    def got(self, *texts):
        return [text for text in texts if any(text in frame for frame in self.frames)]

    def fill(self, labels, values):
        for label, value in zip(labels, values, strict=True):
            self.field(label).fill(str(value))
        self.field(labels[-1]).press("Enter")

    def hand_in(self):
        self.press("Hand in")
        expect(self.status).to_have_text("Handed in")


def test_two_experts_complete_two_blind_rounds_over_a_killed_server(browser):
    asked = elicitation.begin(y=("Yield", 0, 100), question="How large is <b>the</b> yield?")
    asked = elicitation.add_seed(asked, "Depth", float(TRUTH))
    room = Rooms().new_panel(asked.edit({"elicitation.definitions": "Per plot, when dry."}))
    port = free_port()
    with ExitStack() as stack:
        server = stack.enter_context(running(panel_serve(port), port))
        host = Visitor(browser, "", wait=False)
        stack.callback(host.context.close)
        host.page.goto(link(server.url, "host", room.secret))
        for name in ("First made-up", "Second made-up"):
            host.type("Invite an expert", name)
        expect(host.page.locator(".round")).to_have_text("Round 1 is open. 0 of 2 handed in.")
        host.context.grant_permissions(["clipboard-read", "clipboard-write"])
        links = [link(server.url, "expert", each.secret) for each in room.experts()]
        host.button("Copy link").first.click()
        host.until(lambda: host.page.evaluate("navigator.clipboard.readText()") == links[0])
        expect(host.page.get_by_text("expert=")).to_have_count(0)
        one = Listener(browser, links[0])
        two = Listener(browser, links[1], width=390, height=844)
        stack.callback(one.context.close)
        stack.callback(two.context.close)
        expect(one.page.locator(".asked")).to_have_text("How large is <b>the</b> yield?")
        for absent in ("Save", "Share", "Live", "Add expert", "What the panel said"):
            expect(one.button(absent)).to_have_count(0)

        one.fill(QUARTILES, (21.4817, 30, 40))
        one.fill(SEED, (11.9253, 50, 90))
        one.hand_in()
        one.field("Reasoning").fill("Dry ")  # it is saved at a pause, without leaving the box
        expect(one.status).to_have_text("Saved, changes not handed in")
        one.page.keyboard.type("summers")
        one.hand_in()
        two.fill(QUARTILES, (52.7361, 60, 70))
        expect(two.status).to_have_text("Saved, not handed in")

        server.process.kill()
        expect(two.page.locator("#outbox")).to_contain_text("No connection")
        two.field("Reasoning").fill("Typed while the server was down")
        restarted = stack.enter_context(running(panel_serve(port), port))
        for each in (host, one, two):
            expect(each.page.locator("#lost, #outbox").filter(visible=True)).to_have_count(0)
        expect(two.field("Reasoning")).to_have_value("Typed while the server was down")
        expect(two.field("25%")).to_have_value("52.7361")
        expect(host.page.locator(".round")).to_have_text("Round 1 is open. 1 of 2 handed in.")
        two.hand_in()
        host.press("Close the round")
        expect(two.situation).to_contain_text("Round 1 is closed")
        expect(two.field("25%")).to_have_count(0)
        host.page.get_by_label("Show experts by letter").check()
        of_one = ["21.4817", "11.9253", "Dry summers", "First made-up"]
        assert one.got(*of_one) == of_one and two.got(*of_one, TRUTH) == []
        assert two.got("<h1>Your judgement</h1>")
        assert one.got("52.7361", "Second made-up", TRUTH) == []

        host.press("Reveal the round")
        expect(two.page.get_by_text("Dry summers")).to_be_visible()
        expect(two.page.get_by_text("Expert B (you)")).to_be_visible()
        expect(two.page.locator(".sentences")).to_contain_text("Pool")
        host.press("Open the next round")
        expect(one.situation).to_contain_text("Round 2 has begun")
        expect(one.field("25%")).to_have_value("21.4817")
        one.type("75%", 47.6529)
        one.type("Confidence: worth about this many observations", 7)
        one.hand_in()
        two.hand_in()
        expect(host.page.locator(".round")).to_have_text("Round 2 is open. 2 of 2 handed in.")
        assert "47.6529" not in host.download("Save").decode()
        host.press("Close the round")
        expect(two.situation).to_contain_text("Round 2 is closed")
        assert one.got("47.6529") and two.got("47.6529", "First made-up", TRUTH) == []
        host.page.get_by_label("Reveal the seeds' true values too").check()
        host.press("Reveal the round")
        expect(two.page.get_by_text(f"Depth: {TRUTH}")).to_be_visible()

        host.press("Undo")
        expect(host.page.get_by_label("Show experts by letter")).not_to_be_checked()
        for scenario in (Scenario.from_json(host.download("Save")), room.export()):
            earlier, later = elicitation.rounds.history(scenario, 0).values()
            assert earlier.statements[0].quantiles.y.tolist() == [[21.4817, 30, 40]]
            assert later.statements[0].quantiles.y.tolist() == [[21.4817, 30, 47.6529]]
            assert len(scenario.prior.experts) == 2
        host.press("Elicit")
        host.press("Combining")
        expect(host.page.get_by_text("First made-up kept the median at 30")).to_be_visible()

        room.renew_link(room.experts()[0].identity)
        expect(one.situation).to_contain_text("This link no longer works")
        one.page.reload()
        expect(one.page.get_by_role("heading")).to_have_text("This link does not open")
        log = server.log + restarted.log
        assert log.count("Traceback") <= 2 * log.count("WebSocketClosedError"), log
        for each in (host, one, two):
            assert each.outside_requests == []
            assert [error for error in each.errors if "ERR_CONNECTION" not in error] == []

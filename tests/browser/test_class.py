"""A host and three phones run the class lesson, and the server is killed half-way."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from bftcore import Scenario
from bftcore.rooms import Rooms
from bftcore.teaching.catalogue import lesson

from .server import free_port, panel_serve, running
from .visitor import Visitor

MESH = lesson("whole-class").mesh
NAMES = ("Rising", "<img src=x onerror=alert(1)>", "Falling")


class Phone(Visitor):
    def __init__(self, browser, url, **options):
        super().__init__(browser, url, 390, 844, wait=False, has_touch=True, **options)
        self.status, self.message = self.page.get_by_role("status"), self.page.locator("#error")
        self.page.goto(url)

    def says(self, text):
        expect(self.page.locator("main")).to_contain_text(text, use_inner_text=True)

    def pixel(self, x, y, figure=None):
        box = self.page.get_by_test_id("pad").bounding_box()
        across, up = float(MESH.x.fractions(x)), float(MESH.y.fractions(y))
        return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]

    def tap(self, x, y):
        self.page.touchscreen.tap(*self.pixel(x, y))

    def sketch(self, first, last):
        self.page.mouse.move(*self.pixel(147, first))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(203, last), steps=8)
        self.page.mouse.up()


def counts(host, text):
    expect(host.page.locator(".class-count")).to_have_text(text)


def has_points(host, count):
    host.until(lambda: len(host.column("points", "x")) == count)


def is_dominated_by_the_density(host):
    """Presented at both sizes, its frame is larger than the lesson's card and the class's panel."""
    host.press("Present")
    for width, height in ((1920, 1080), (1366, 768)):
        host.page.set_viewport_size({"width": width, "height": height})
        host.until(lambda least=width / 2: least < host.box("density")["width"] < 1.4 * least)
        frame = host.box("density")
        for other in (".lesson", ".beside"):
            box = host.page.locator(other).bounding_box()
            assert frame["width"] * frame["height"] > 1.5 * box["width"] * box["height"]
        expect(host.page.locator(".tally").last).to_be_in_viewport(ratio=1)
    host.press("Present")


def test_a_class_runs_its_lesson_across_a_killed_server(browser):
    port = free_port()
    with running(panel_serve(port), port) as server:
        host = Visitor(browser, f"{server.url}?lesson=whole-class")
        host.press("Room")
        expect(host.page.get_by_text("bft serve --network")).to_be_visible()
        host.press("Start a class")
        code = host.page.locator(".room-code").inner_text()
        secret = json.loads(host.page.evaluate("Object.values(sessionStorage)[0]"))["host"]
        host.page.goto(f"{server.url}?host={secret}")
        counts(host, "0 joined, 0 points")
        expect(host.page.locator(".room-link")).to_have_text(f"localhost:{port}/app?room={code}")
        assert host.page.url == server.url and secret not in host.page.content()
        host.page.get_by_label("Show the density on phones").check()
        host.press("Go to the plots")

        phones = [Phone(browser, f"{server.url}?room={code}") for _ in range(2)]
        phones.append(late := Phone(browser, f"{server.url}?room=222222", color_scheme="dark"))
        late.says("No room has this code")
        late.page.get_by_label("Room code").fill(code.lower())
        late.press("Join")
        host.page.locator(".beside").get_by_role("button", name="Sketch").click()
        for phone, name, ends in zip(phones, NAMES, [(36, 47), (41, 41), (47, 36)], strict=True):
            phone.says("Draw the curve")
            phone.page.get_by_label("Your name").fill(name)
            phone.page.keyboard.press("Enter")
            phone.sketch(*ends)
        counts(host, "3 joined, 3 sketched")
        host.until(lambda: len(host.column("class-sketches", "alpha")) == 3)
        drawn = host.model("class-sketches", "data.ys.map((y) => Math.round(y[0]))")
        assert drawn == [36, 41, 47] and "Rising" not in host.page.locator(".beside").inner_text()
        host.press("Pool")
        expect(host.message).to_contain_text("average of the class's sketches (3)")
        host.press("Next")
        expect(host.page.get_by_text("Twelve made-up people")).to_be_visible()
        has_points(host, 0)
        host.press("Reveal the data")
        has_points(host, 12)
        expect(host.page.locator(".beside td:first-child")).to_have_text(list(NAMES))

        host.press("Next")
        for votes, key in (("rare rare common", "PageUp"), ("rare rare rare", "PageDown")):
            for phone, choice in zip(phones, votes.split(), strict=True):
                phone.says("Second vote" if key == "PageDown" else "At rare heights")
                phone.press(f"At {choice} heights")
            counts(host, "3 joined, 3 answered" + " again" * (key == "PageDown"))
            host.page.keyboard.press("PageDown")
            late.says("The vote is closed")
            expect(host.button("Show the tally")).to_be_hidden()
            host.page.keyboard.press(key)
        both = ["At common heights: 1 → 0", "✓ At rare heights: 2 → 3"]
        expect(host.page.locator(".tally")).to_have_text(both)
        late.says("Right.")
        is_dominated_by_the_density(host)
        host.press("Next")
        for phone in phones:
            phone.says("Tap the plot")
            phone.tap(160, 38)
            phone.says("All saved.")
        has_points(host, 15)
        host.press("Previous")
        expect(host.page.locator(".tally")).to_have_text(both)
        late.says("Right.")
        has_points(host, 12)
        host.press("Next")
        has_points(host, 15)
        for phone in phones:
            phone.says("Tap the plot")
        assert "Traceback" not in server.log, server.log
        assert all(each.errors == [] for each in (host, *phones))

    for phone in phones:
        phone.says("Connecting…")
        phone.tap(190, 45)
    late.tap(150, 49)
    late.press("Undo")
    # As if the acknowledgement had been lost: the point is stored, and is sent all the same.
    token, waiting = late.page.evaluate(
        """room => [JSON.parse(localStorage[`bftcore phone token ${room}`]),
                    Object.keys(localStorage).filter((key) => key.includes(" waiting "))
                        .map((key) => JSON.parse(localStorage[key]))]""",
        code,
    )
    first = min(waiting, key=lambda action: action["place"])
    Rooms().join(code, token).add_point(first["x"], first["y"], action=first["id"])
    phones[0].page.goto("about:blank")

    with running(panel_serve(port), port) as server:
        phones[0].page.goto(f"{server.url}?room={code}")
        for phone in phones:
            phone.says("All saved.")
        counts(host, "3 joined, 6 points")
        has_points(host, 18)
        host.click_at(175, 35)
        has_points(host, 19)
        late.tap(200, 40)
        has_points(host, 20)
        host.press("Undo")
        has_points(host, 19)

        host.press("Room")
        host.choose("Remove one person's marks", "Rising (2 marks, no. 1)")
        counts(host, "3 joined, 5 points")
        expect(phones[0].button("Undo")).to_be_disabled()
        host.type("Points each", "3")
        host.press("Pause the room")
        late.says("paused")
        host.press("Reopen")
        late.says("Tap the plot")
        late.tap(170, 40)
        late.says("limit of 3")
        with host.page.expect_download() as download:
            host.press("Export the room")
        exported = Scenario.load(download.value.path())
        assert [each.name for each in exported.prior.templates] == ["The class"]
        assert np.sort(exported.data.x[12:]) == pytest.approx([160, 160, 190, 190, 200], abs=0.3)
        assert np.sort(exported.data.y[12:]) == pytest.approx([38, 38, 40, 45, 45], abs=0.1)
        host.press("Live")
        host.shows(exported.solve())
        host.press("Room")
        host.press("Delete…")
        host.press("Delete the room")
        late.says("was deleted")
        assert "Traceback" not in server.log, server.log
        for each in (host, *phones):
            assert each.outside_requests == []
            each.context.close()

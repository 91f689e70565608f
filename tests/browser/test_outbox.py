"""What a made-up expert's page calls saved is in the store, whatever fails on the way."""

import os
import sqlite3
from contextlib import ExitStack, closing

import pytest
from playwright.sync_api import expect

from bftcore import elicitation
from bftcore.rooms import Rooms, link

from ..rooms.disk import small_disk
from .relay import Relay
from .server import free_port, panel_serve, running
from .visitor import Visitor

pytestmark = pytest.mark.slow


class Site:
    """A panel on a small disk, served through a relay."""

    def __init__(self, stack, browser, folder):
        self._stack, self._browser = stack, browser
        self.disk = stack.enter_context(small_disk(folder / "disk"))
        self.rooms, port = Rooms(self.disk.folder), free_port()
        self.relay = stack.enter_context(closing(Relay(port)))
        self.url = f"http://localhost:{self.relay.port}/app"
        command = panel_serve(port, f"--allow-websocket-origin=localhost:{self.relay.port}")
        env = os.environ | {"BFTCORE_DATA": str(self.disk.folder)}
        self.server = stack.enter_context(running(command, port, env=env))

    def open(self, role, secret, **options):
        visitor = Visitor(self._browser, "", wait=False, **options)
        self._stack.callback(visitor.context.close)
        visitor.page.goto(link(self.url, role, secret))
        visitor.waiting = visitor.page.locator("#outbox .waits")
        visitor.refused = visitor.page.locator("#outbox .refused")
        return visitor

    def panel(self, **axes):
        self.room = self.rooms.new_panel(elicitation.begin(y=("Yield", 0, 100), **axes))
        self.expert = self.rooms.expert(self.room.invite("Made-up").secret)
        return self.expert.secret

    @property
    def draft(self):
        return self.expert.scenario().prior.templates[0]

    @property
    def handed_in(self):
        return self.room.export().prior.templates[0]


@pytest.fixture
def site(browser, tmp_path):
    with ExitStack() as stack:
        yield (site := Site(stack, browser, tmp_path))
        assert "An action failed" not in site.server.log, site.server.log


def fill(visitor, values, place=""):
    for level, value in zip(("25%", "50%", "75%"), values, strict=True):
        visitor.field(level + place).fill(str(value))
    visitor.page.keyboard.press("Enter")


def test_a_revision_outlasts_silence_a_full_disk_and_a_lock(site):
    one = site.open("expert", site.panel(x=("Dose", 0, 10)), height=1000)
    fill(one, (20, 30, 40), " at x 1")
    one.press("Hand in")
    expect(one.status).to_have_text("Handed in")

    site.relay.silence()
    one.field("25% at x 2").fill("4")
    assert one.status.inner_text() == "Not all saved"
    fill(one, (41, 52, 63), " at x 2")
    assert one.status.inner_text() in ("Saving…", "Not saved")
    one.press("New sketch")
    one.drag((1, 30), (5, 35), (9, 40), figure="stated")
    one.field("Reasoning").fill("Dry summers")
    one.press("Hand in")
    expect(one.waiting).to_contain_text("No connection")
    for words in ("50% at x 2: 52", "A stroke", "Reasoning: Dry summers", "Hand in"):
        expect(one.waiting).to_contain_text(words)
    expect(one.status).to_have_text("Not saved")
    site.relay.restore(old=False)
    expect(one.status).to_have_text("Handed in")
    quantiles, sketch = site.handed_in.statements
    assert quantiles.quantiles.y.tolist() == [[20, 30, 40], [41, 52, 63]]
    [stroke] = sketch.sketch.strokes
    assert stroke.y[[0, -1]] == pytest.approx([30, 40], abs=2)
    assert site.handed_in.note == "Dry summers"

    # The server stores a stroke, but its word never arrives.
    one.until(lambda: one.is_laid_out("stated"))
    site.relay.answering.clear()
    one.drag((1, 70), (9, 60), figure="stated")
    one.until(lambda: len(site.draft.statements[1].sketch.strokes) == 2)
    assert one.status.inner_text() in ("Saving…", "Not saved")
    site.relay.silence()
    site.relay.answering.set()
    site.relay.drop()
    site.relay.is_up = True
    site.relay.restore(old=False)
    expect(one.status).to_have_text("Saved, changes not handed in")
    expect(one.field("Spread of stroke 2")).to_be_visible()
    assert len(site.draft.statements[1].sketch.strokes) == 2

    site.disk.fill()
    one.press("Remove stroke 1")
    one.press("Hand in")
    expect(one.waiting).to_contain_text("its disk is full")
    one.page.reload()
    expect(one.waiting).to_contain_text("its disk is full")
    expect(one.waiting).to_contain_text("Remove stroke 1")
    assert str(site.disk.folder) not in one.waiting.inner_text()
    site.disk.free()
    expect(one.status).to_have_text("Handed in")
    [stroke] = site.handed_in.statements[1].sketch.strokes
    assert stroke.y[0] == pytest.approx(70, abs=2)

    with closing(sqlite3.connect(site.disk.folder / "rooms.sqlite")) as other:
        other.execute("BEGIN IMMEDIATE")
        one.press("Remove statement 2")
        expect(one.button("2. Sketch")).to_have_count(0)
        expect(one.waiting).to_contain_text("Remove statement 2")
        assert len(site.draft.statements) == 2
    expect(one.status).to_have_text("Saved, changes not handed in")
    assert len(site.draft.statements) == 1 and not one.refused.count()
    assert one.page.evaluate("Object.keys(localStorage)") == []


def test_what_comes_too_late_is_shown_and_not_applied(site):
    one = site.open("expert", site.panel(), width=390, height=844, has_touch=True)
    host = site.open("host", site.room.secret)
    fill(one, (20, 30, 40))
    expect(one.status).to_have_text("Saved, not handed in")
    expect(host.page.locator(".round")).to_be_visible()

    site.relay.silence()
    one.type("50%", 33)
    one.field("Reasoning").fill("<b>Older</b>")
    host.press("Close the round")
    expect(host.waiting).to_contain_text("have not arrived")
    expect(host.waiting).to_contain_text("Close the round")
    expect(one.waiting).to_contain_text("50%: 33")
    site.expert.save_draft(site.draft.edit({"note": "Newer"}), 1)
    site.relay.restore(old=False)
    expect(one.refused).to_contain_text("changed on another device")
    expect(one.refused).to_contain_text("50%: 33")
    expect(one.refused).to_contain_text("Reasoning: <b>Older</b>")
    expect(one.field("Reasoning")).to_have_value("Newer")
    expect(host.refused).to_contain_text("Close the round")
    one.page.reload()
    expect(one.refused).to_contain_text("50%: 33")
    one.button("Dismiss").click()

    # This time the old connection delivers what it held.
    site.relay.silence()
    one.type("75%", 44)
    one.press("Hand in")
    site.room.close_round()
    site.relay.restore()
    expect(one.refused).to_contain_text("The round has been closed")
    expect(one.refused).to_contain_text("75%: 44")
    expect(one.status).to_have_text("Saved, not handed in")
    assert site.draft.note == "Newer"
    assert site.draft.statements[0].quantiles.y.tolist() == [[20, 30, 40]]

    site.room.reopen_round()
    expect(one.field("75%")).to_have_value("40")
    one.button("Dismiss").click()
    site.relay.silence()
    one.field("25%").fill("2")
    site.room.renew_link(site.expert.view().identity)
    site.relay.drop()
    site.relay.is_up = True
    site.relay.restore(old=False)
    expect(one.page.get_by_role("heading")).to_have_text("This link does not open")
    expect(one.refused).to_contain_text("25%: 2")

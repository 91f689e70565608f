"""What a participant's phone shows as saved is what is stored, through every fault."""

import os

import pytest
from playwright.sync_api import expect

from bftcore import Scenario
from bftcore.rooms import Rooms

from ..rooms.disk import small_disk
from .relay import Relay
from .server import bft_serve, free_port, running
from .test_class import MESH, Phone

pytestmark = pytest.mark.slow


def test_marks_are_stored_once_through_a_full_disk_a_silence_and_two_tabs(browser, tmp_path):
    port = free_port()
    relay = Relay(port)
    command = bft_serve(port, f"--allow-websocket-origin=localhost:{relay.port}")
    with (
        small_disk(tmp_path / "disk") as disk,
        running(command, port, env=os.environ | {"BFTCORE_DATA": str(disk.folder)}),
    ):
        host = Rooms(disk.folder).new_class(Scenario(mesh=MESH))
        disk.fill()
        phone = Phone(browser, f"http://localhost:{relay.port}/app?room={host.code}")
        try:
            take_part(phone, host, disk, relay)
        finally:
            phone.context.close()
            relay.close()


def take_part(phone, host, disk, relay):
    def shows_as_saved(*stored, words="All saved."):
        for tab in phone.context.pages:
            expect(tab.get_by_role("status")).to_have_text(words)
        assert host.points().x == pytest.approx(stored, abs=1)

    def waits(count, cause):
        for tab in phone.context.pages:
            expect(tab.get_by_role("status")).to_contain_text(f"Waiting to be sent: {count}.")
            expect(tab.get_by_role("status")).to_contain_text(cause)

    phone.says("disk is full")
    disk.free()
    shows_as_saved()

    disk.fill()
    for x in (150, 155, 160):
        phone.tap(x, 40)
    phone.press("Undo")
    waits(4, "disk is full")
    phone.context.clock.install()
    phone.page.reload()
    phone.says("Tap the plot")
    first, phone.page = phone.page, phone.context.new_page()
    phone.page.goto(first.url)
    phone.says("Tap the plot")
    phone.tap(165, 40)
    waits(5, "disk is full")
    assert len(host.points().x) == 0
    disk.free()
    shows_as_saved(150, 155, 165)

    # The first mark is stored, but its acknowledgement is lost. The second does not get through.
    relay.answering.clear()
    phone.tap(170, 40)
    phone.until(lambda: len(host.points().x) == 4)
    relay.silence()
    phone.tap(175, 40)
    phone.context.clock.fast_forward(11_000)
    waits(2, "does not answer")
    relay.answering.set()
    relay.restore()
    shows_as_saved(150, 155, 165, 170, 175)

    relay.silence()
    phone.tap(180, 40)
    host.pause()
    relay.restore()
    for tab in phone.context.pages:
        expect(tab.locator("#error")).to_contain_text("Not saved. The host has paused the room.")
    shows_as_saved(150, 155, 165, 170, 175, words="The rest is saved.")

    # A phone with nothing to send notices a silence too.
    relay.silence()
    phone.until(
        lambda: phone.context.clock.fast_forward(21_000) or "answer" in first.inner_text("main")
    )
    assert phone.errors == []

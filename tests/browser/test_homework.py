"""Homework in real browsers: set on the Room tab, and done on a phone through faults."""

import csv
import io
import os
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from bftcore.rooms import Rooms, link, new_secret

from ..rooms.disk import small_disk
from ..rooms.test_homework import lessons
from .relay import Relay
from .server import bft_serve, free_port, running
from .visitor import Visitor

pytestmark = pytest.mark.slow
PHONE = {"width": 390, "height": 844, "has_touch": True, "is_mobile": True}


def overhear(visitor):
    """A function that tells which of some words have come over the socket, or in a page."""
    heard = []
    page = visitor.page
    page.on("websocket", lambda line: line.on("framereceived", lambda f: heard.append(str(f))))

    def among(*words):
        text = "".join(heard) + page.content()
        return [word for word in words if word in text]

    return among


def test_a_lecturer_sets_a_chapter_and_comes_back_to_its_results(arrive):
    lecturer = arrive(timezone_id="Asia/Kolkata")
    lecturer.press("Room")
    lecturer.choose("What to set", "Smoothness")
    day = (datetime.now(UTC) + timedelta(days=3)).date()
    lecturer.page.get_by_label("Closes").fill(f"{day}T18:00")
    lecturer.press("Set homework")
    expect(lecturer.page.get_by_text("Smoothness: 0 of 0 finished.")).to_be_visible()
    secret = "JSON.parse(sessionStorage.getItem('bftcore /app'))?.host"
    host = Rooms().host(lecturer.page.wait_for_function(secret).json_value())
    assert host.results().assignment.closes.isoformat() == f"{day}T18:00:00+05:30"

    student = Rooms().enrol(host.invitation, new_secret(), "<b>Zoë")
    student.reach(1)
    student.answer(1, 0)
    lecturer.page.reload()
    expect(lecturer.page.get_by_role("cell", name="<b>Zoë")).to_be_visible()
    _, row = csv.reader(io.StringIO(lecturer.download("Download the results").decode("utf-8-sig")))
    choices = host.scenario().lesson.steps[1].question.choices
    assert (row[0], row[2], row[6]) == ("<b>Zoë", "no", choices[0])


def test_a_student_earns_each_answer_through_a_full_disk_and_a_silence(browser, tmp_path):
    port = free_port()
    relay = Relay(port)
    command = bft_serve(port, f"--allow-websocket-origin=localhost:{relay.port}")
    with (
        small_disk(tmp_path / "disk") as disk,
        running(command, port, env=os.environ | {"BFTCORE_DATA": str(disk.folder)}),
    ):
        lecturer = Rooms(disk.folder).new_homework(lessons(), datetime.now(UTC) + timedelta(days=1))
        app = f"http://localhost:{relay.port}/app"
        student = Visitor(browser, app, wait=False, **PHONE)
        try:
            work_through(student, link(app, "homework", lecturer.invitation), lecturer, disk, relay)
        finally:
            student.context.close()
            relay.close()


def work_through(student, address, lecturer, disk, relay):
    page, known = student.page, overhear(student)
    marks = "BECAUSE", "7.25", "LATER", "VARIANT", "POLL", "THANKS", "NOTES."
    status, waiting = page.locator(".who .status"), page.locator("#outbox")

    def stored():
        [work] = lecturer.results().students
        return work.answers

    page.goto(address)
    page.get_by_label("Your name or student number").fill("Zoë")
    student.press("Begin")
    student.press("Next")
    expect(student.button("Next")).to_be_disabled()
    page.keyboard.press("PageDown")

    disk.fill()
    student.press("=1+1")
    expect(waiting).to_contain_text("disk is full")
    page.reload()
    expect(waiting).to_contain_text("disk is full")
    expect(status).to_have_text("Not saved")
    assert (stored(), known("Which?", *marks)) == ({}, ["Which?"])
    disk.free()
    expect(status).to_have_text("Saved: 1 answered")
    expect(page.get_by_text("BECAUSE")).to_be_visible()
    assert (stored(), known(*marks[2:])) == ({1: 0}, [])
    student.press("née")
    expect(student.message).to_have_text("Only your first answer counts.")
    student.press("Next")
    expect(student.button("VARIANT")).to_be_visible()
    student.press("Next")
    expect(student.button("no")).to_be_visible()

    relay.silence()
    student.press("no")
    expect(status).to_have_text("Not saved")
    assert (stored(), known("THANKS")) == ({1: 0}, [])
    relay.restore(old=False)
    expect(status).to_have_text("Saved: finished")
    assert (stored(), known("THANKS", "NOTES.")) == ({1: 0, 3: 1}, ["THANKS"])

    # With no cookie or storage, the page's own address is the way back.
    own = page.url
    page.evaluate("localStorage.clear()")
    student.context.clear_cookies()
    page.goto("about:blank")
    page.goto(own)
    expect(page.get_by_text("You have finished this homework.")).to_be_visible()

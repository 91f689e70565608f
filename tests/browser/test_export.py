import io
import socket
import subprocess
import sys
import xml.etree.ElementTree as ET
from urllib.parse import urlparse

import pytest
from PIL import Image
from playwright.sync_api import expect

import bftcore
from tests.app.export.lessons import MARKUP, SHOWN, small_lesson

from .server import ROOT


def test_pictures_and_an_offline_lesson_leave_the_page(arrive, tmp_path):
    visitor, scenario = arrive(), small_lesson()
    visitor.open("lesson.json", scenario.to_json())
    visitor.shows(scenario.solve())
    visitor.choose("Export", "Any plot (PNG or SVG)…")
    svg = ET.fromstring(visitor.download("Density p(y|x) as SVG"))
    assert {"mean", "$a$ <b>"} <= {
        each.text for each in svg.iter("{http://www.w3.org/2000/svg}text")
    }
    expect(visitor.button("Energy as PNG")).to_have_count(0)  # the lesson hides it
    picture = Image.open(io.BytesIO(visitor.download("Density p(y|x) as PNG")))
    assert picture.width > 2 * visitor.box("density")["width"]
    assert len(picture.getcolors(1 << 24)) > 200
    box, sizing = visitor.box("density"), visitor.page.get_by_role("dialog", name="Save a plot")
    sizing.get_by_label("Width").fill("9000")
    visitor.press("Density p(y|x) as PNG")
    expect(sizing.get_by_role("alert")).to_contain_text("from 500 to 4000")
    sizing.get_by_label("Width").fill("701")
    sizing.get_by_label("Height").fill("1200")
    assert Image.open(io.BytesIO(visitor.download("Density p(y|x) as PNG"))).size == (701, 1200)
    visitor.until(lambda: visitor.box("density")["width"] == box["width"])
    visitor.page.keyboard.press("Escape")
    (tmp_path / "lesson.html").write_bytes(visitor.download("Export", "Offline lesson (HTML)"))

    student = arrive(wait=False, width=390, height=844, offline=True)
    page = student.page
    page.goto((tmp_path / "lesson.html").as_uri())
    ready = page.locator("#plots[aria-busy=false]")

    def shows(step):
        expect(ready).to_be_visible()
        student.shows(step)

    shows(scenario.solve())
    assert student.box("density")["width"] > 230
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    expect(page.locator("h1")).to_have_text(MARKUP)
    for index, step in list(enumerate(scenario.steps()))[2::-1]:
        page.locator("#frame").fill(str(index))
        student.shows(step)
    student.press("Play")
    expect(page.locator("#status")).to_contain_text("converged")
    student.press("Next")
    shows(scenario.solve())
    expect(student.button("Loose")).to_have_count(0)
    page.locator("#choices button", has_text=SHOWN).click()
    expect(page.locator("#verdict")).to_contain_text("The answer is “Flatter”.")
    expect(page.locator("#verdict")).to_have_text(SHOWN)
    expect(page.locator("#verdict math msup")).to_be_visible()
    shows(scenario.edit({"prior.strength": 5}).solve())
    student.press("Loose")
    shows(scenario.edit({"prior.strength": 0.1}).solve())
    page.keyboard.press("PageUp")
    expect(page.locator("#place")).to_have_text("1 of 2")
    assert page.title() == MARKUP and page.locator("img").count() == 0


def test_two_views_in_a_notebook_keep_their_own_edits(arrive):
    first = small_lesson().edit({"lesson": None})
    second = first.edit({"prior.strength": 3})
    with bftcore.dashboard(first) as one, bftcore.dashboard(second) as other:
        assert f'<iframe src="{one.url}"' in one._repr_html_()
        visitor = arrive(one.url)
        visitor.shows(first.solve())
        visitor.click_at(5, 8)
        visitor.until(lambda: len(visitor.points) == 4)
        edited = one.scenario
        assert (edited.data.x[-1], edited.data.y[-1]) == pytest.approx((5, 8), abs=0.2)
        assert other.scenario == second
        visitor.page.goto("about:blank")
        again = arrive(one.url)
        again.shows(edited.solve())
        again.page.goto("about:blank")
    assert one.scenario == edited and "iframe" not in one._repr_html_()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", urlparse(one.url).port))


def test_a_view_loads_no_plotting_library_into_the_notebook():
    code = (
        "import sys, bftcore; view = bftcore.dashboard(); assert len(view.scenario.data.x);"
        "print({'panel', 'bokeh', 'holoviews', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"

"""The pages without what Safari gained after 15.0, and in a browser that refuses to copy."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from bftcore import elicitation
from bftcore.rooms import Rooms, link
from bftcore.teaching.catalogue import lesson

pytestmark = pytest.mark.slow
PHONE = {"width": 390, "height": 844, "has_touch": True, "is_mobile": True, "wait": False}
WITHOUT_LATER_APIS = """{
  const without = (owner, names) => names.split(" ").forEach((name) => delete owner[name]);
  for (const { prototype } of [Array, String, Object.getPrototypeOf(Int8Array)])
    without(prototype, "at findLast findLastIndex toSorted toReversed toSpliced with isWellFormed");
  without(Object, "hasOwn groupBy");
  without(Map, "groupBy");
  without(Array, "fromAsync");
  without(Promise, "withResolvers try");
  without(Set.prototype, "union intersection difference isSubsetOf isSupersetOf isDisjointFrom");
  without(Iterator.prototype, "map filter find some every forEach reduce flatMap toArray");
  without(Uint8Array, "fromBase64");
  without(Uint8Array.prototype, "toBase64");
  without(AbortSignal, "timeout any");
  without(URL, "canParse parse");
  without(Crypto.prototype, "randomUUID");
  without(Navigator.prototype, "locks storage wakeLock");
  without(CanvasRenderingContext2D.prototype, "roundRect reset");
  without(Element.prototype, "checkVisibility requestFullscreen");
  without(HTMLElement.prototype, "popover showPopover hidePopover togglePopover inert");
  without(HTMLSelectElement.prototype, "showPicker");
  without(HTMLFormElement.prototype, "requestSubmit");
  without(HTMLDialogElement.prototype, "show showModal close open");
  for (const { prototype } of [Document, ShadowRoot]) without(prototype, "adoptedStyleSheets");
  without(CSSStyleSheet.prototype, "replace replaceSync");
  without(window, "structuredClone reportError requestIdleCallback BroadcastChannel Iterator");
  without(window, "OffscreenCanvas VideoFrame CompressionStream DecompressionStream");
}"""
# Chromium skips a misspelt name, just as an older browser skips one that it does not know.
LATER_CSS = re.compile(
    r"(?<=\d)[ds]vh|(?<=\d)cqw|:has(?=\()|container-type|(?<=: )(clip|base-select)"
)
REFUSING_TO_COPY = """navigator.clipboard.writeText = () => Promise.reject(new Error("refused"));
document.execCommand = () => false;"""


@pytest.fixture
def older(arrive):
    def misspell(route):
        reply = route.fetch()
        route.fulfill(response=reply, body=LATER_CSS.sub(r"\g<0>x", reply.text()))

    def older(url):
        visitor = arrive(**PHONE)
        visitor.context.add_init_script(WITHOUT_LATER_APIS)
        visitor.context.grant_permissions(["local-network-access"])
        visitor.context.route(re.compile(r"/app(\?|$)"), misspell)
        visitor.page.goto(url)
        return visitor

    return older


def fits_the_screen(visitor):
    return visitor.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_a_participant_adds_a_point(older, server):
    host = Rooms().new_class(lesson("whole-class"))
    phone = older(link(server.url, "room", host.code))
    phone.page.get_by_test_id("pad").tap()
    expect(phone.page.get_by_role("status")).to_have_text("All saved.")
    assert len(host.points().x) == 1
    assert phone.page.get_by_test_id("pad").bounding_box()["height"] > 300


def test_an_expert_hands_in(older, server):
    host = Rooms().new_panel(elicitation.begin(y=("Yield", 0, 100)))
    expert = older(link(server.url, "expert", host.invite("Made-up").secret))
    for label, value in zip(("25%", "50%", "75%"), (20, 30, 40), strict=True):
        expert.field(label).fill(str(value))
    expert.field(label).press("Enter")
    expert.until(lambda: len(expert.page.locator("canvas").all()) > 0)
    expert.press("Hand in")
    expect(expert.status).to_have_text("Handed in")
    # Only the regions' style sheet makes this a flex box.
    expect(expert.page.locator(".column").first).to_have_css("display", "flex")
    assert fits_the_screen(expert)


def test_a_student_does_homework(older, server):
    host = Rooms().new_homework([lesson("two-points")], datetime.now(UTC) + timedelta(days=1))
    student = older(link(server.url, "homework", host.invitation))
    student.page.get_by_label("Your name or student number").fill("Zoë")
    student.press("Begin")
    expect(student.button("Next")).to_be_visible()
    student.until(lambda: student.box("density").get("height", 0) > 100)
    student.press("Next")
    student.page.locator(".choices button").first.click()
    student.until(lambda: host.results().students[0].answers)
    assert fits_the_screen(student)


def test_a_refused_copy_is_said_so_and_a_secret_is_shown_only_on_request(arrive, server):
    room = Rooms().new_class(lesson("whole-class"))
    host = arrive(wait=False)
    host.context.add_init_script(WITHOUT_LATER_APIS + REFUSING_TO_COPY)
    host.page.goto(link(server.url, "host", room.secret))
    host.press("Copy the host link")
    expect(host.page.get_by_role("heading", name="Not copied")).to_be_visible()
    values = "(boxes) => boxes.map((box) => box.value).join()"
    assert room.secret not in host.page.locator("input, textarea").evaluate_all(values)
    host.press("Show the link")
    expect(host.field("The link")).to_have_value(link(server.url, "host", room.secret))
    host.page.get_by_role("dialog", name="Not copied").get_by_text("Close").click()
    expect(host.field("The link")).to_have_count(0)

    host.page.evaluate("delete document.execCommand")
    host.context.grant_permissions(["clipboard-read"])
    host.press("Copy the host link")
    host.until(lambda: host.page.evaluate("navigator.clipboard.readText()").endswith(room.secret))

    host.page.evaluate("() => { document.execCommand = () => false; }")
    host.press("Share")
    host.press("Copy")
    expect(host.button("Not copied: copy it by hand")).to_be_visible()

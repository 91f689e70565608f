"""One browser tab on the dashboard, with the words that the tests speak."""

import json
import shutil
import time
from functools import partial
from pathlib import Path
from urllib.parse import urlparse

import numpy as np
from playwright.sync_api import expect

from bftcore.reports.heights import peak, shown_density

# Only a failing test waits this long, so it is generous enough for a slow and busy machine.
PATIENCE_SECONDS = 120
expect.set_options(timeout=1000 * PATIENCE_SECONDS)
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
WHOLE_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_MODEL = "Bokeh.documents[0].get_model_by_name"
_REST = "Mesh and more"
# For a hidden control, the selectors of what to click. Other folds are the tests' own business.
_OPENERS = f"""([el]) => {{
    const openers = [], forms = document.documentElement.classList;
    if (el?.closest(".tucked")) openers.push("button.opener[aria-pressed=false]");
    if (el?.closest(".header :is(.files, .model)") && !forms.contains("more"))
        openers.push("#more");
    for (let fold = el; (fold = fold?.parentElement.closest("details:not([open])")); ) {{
        const label = fold.firstChild.textContent;
        if (el !== fold.firstChild && /^({_REST}|More .* settings)$/.test(label))
            openers.unshift(`summary:text-is("${{label}}")`);
    }}
    return openers;
}}"""


def find_chromium(names=WHOLE_BROWSERS):
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright, names=WHOLE_BROWSERS, flags=()):
    return playwright.chromium.launch(executable_path=find_chromium(names), args=[*_QUIET, *flags])


class Visitor:
    def __init__(self, browser, url, width=1366, height=768, wait=True, **options):
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.context.set_default_timeout(1000 * PATIENCE_SECONDS)
        self.page = self.context.new_page()
        self.errors, self.outside_requests = [], []
        self.page.on("console", lambda m: m.type == "error" and self.errors.append(m.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", self._note_request)
        self.status = self.page.locator(".text.status")
        self.message = self.page.locator(".text.message")
        if wait:
            self.go(url)

    def go(self, url):
        self.page.goto(url)
        expect(self.status).not_to_be_empty()
        self.until(lambda: self.box("density")["width"] > 100)

    def _note_request(self, request):
        address = urlparse(request.url)
        if address.scheme not in ("data", "blob", "file") and address.hostname != "localhost":
            self.outside_requests.append(request.url)

    def until(self, condition):
        deadline, pause = time.monotonic() + PATIENCE_SECONDS, 30
        while not condition():
            assert time.monotonic() < deadline, (
                f"timed out; status {self.status.inner_text()!r}, "
                f"message {self.message.inner_text()!r}"
            )
            self.page.wait_for_timeout(pause)
            pause = min(1.3 * pause, 200)  # asking takes processor time from the page

    def draws_every_figure(self, at_least):
        """Of a report."""
        count = self.page.content().count("<script>Bokeh.embed.embed_item(")
        assert count >= at_least
        idle = f"Bokeh.documents.filter((each) => each.is_idle).length === {count}"
        self.page.wait_for_function(idle)

    def column(self, source, name):
        script = f"Array.from({_MODEL}({source!r})?.data[{name!r}] ?? [])"
        return np.array(self.page.evaluate(script))

    def model(self, name, expression):
        return self.page.evaluate(f"{_MODEL}({name!r}).{expression}")

    def image(self, source="density-image"):
        """The picture as [x, y]; empty if there is none."""
        script = f"""() => {{
            const image = {_MODEL}({source!r})?.data.image[0];
            return image ? [image.shape, Array.from(image)] : [[0, 0], []];
        }}"""
        shape, values = self.page.evaluate(script)
        return np.reshape(values, shape).T

    @property
    def points(self):
        script = f"['x', 'y'].map((name) => Array.from({_MODEL}('points').data[name]))"
        return np.transpose(self.page.evaluate(script))

    def shows(self, step, tolerance=1e-3):
        """Wait until the picture is the density of a step that was worked out independently."""
        shown = shown_density(step.mesh.y, step.density)[0]
        top = peak(step.mesh.y, shown)

        def matches():
            image = self.image()
            if image.shape != shown.shape:
                return False
            # The picture is cut off at the top of its colours.
            return np.abs(image - np.minimum(shown, max(top, image.max()))).max() < tolerance * top

        self.until(matches)

    def box(self, figure):
        """A figure's inner frame, in page pixels."""
        return self.page.evaluate(f"""() => {{
            const view = [...Bokeh.index.all_views()].find((v) => v.model.name === {figure!r});
            if (!view) return {{width: 0}};
            const outer = view.canvas_view.el.getBoundingClientRect(), frame = view.frame.bbox;
            return {{x: outer.x + frame.x0, y: outer.y + frame.y0, width: frame.width,
                     height: frame.height, right: outer.right, bottom: outer.bottom}};
        }}""")

    def is_laid_out(self, figure):
        """Whether it stays in place while Bokeh finishes its work and the page is painted."""
        before = self.box(figure)
        self.page.evaluate("""async () => {
            await Promise.all([...Bokeh.index.all_views()].map((view) => view.ready));
            for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
        }""")
        return before["width"] > 100 and self.box(figure) == before

    def pixel(self, x, y, figure="density"):
        box = self.box(figure)
        left, right, low, high = (
            self.model(figure, f"{axis}_range.{end}") for axis in "xy" for end in ("start", "end")
        )
        return (
            box["x"] + box["width"] * (x - left) / (right - left),
            box["y"] + box["height"] * (high - y) / (high - low),
        )

    def click_at(self, x, y, **options):
        self.page.mouse.click(*self.pixel(x, y), **options)

    def drag(self, *path, figure="density", hesitate=0):
        first, *rest = (self.pixel(*point, figure) for point in path)
        self.page.mouse.move(*first)
        self.page.mouse.down()
        self.page.wait_for_timeout(hesitate)
        for pixel in rest:
            self.page.mouse.move(*pixel, steps=8)
        self.page.mouse.up()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def reveal(self, role, name):
        """Open whatever the page at first folds over a control, if it does."""
        named = partial(self.page.get_by_role, role, name=name, exact=True)
        # With hidden parts, a control may have another name.
        self._reveal(named().or_(named(include_hidden=True)))

    def _reveal(self, controls):
        controls.first.wait_for(state="attached")
        if controls.filter(visible=True).count():
            return
        for selector in controls.evaluate_all(_OPENERS):
            opener = self.page.locator(selector)
            if opener.is_visible():
                opener.click()

    def press(self, name):
        self.reveal("button", name)
        self.button(name).click()

    def unfold(self, title):
        summary = self.page.locator("summary", has_text=title, has_not_text=_REST)
        self._reveal(summary)
        summary.click()

    def field(self, label):
        return self.page.get_by_role("textbox", name=label, exact=True)

    def type(self, label, text, nth=0):
        self.reveal("textbox", label)
        box = self.field(label).nth(nth)
        box.fill(str(text))
        box.press("Enter")

    def menu(self, label):
        return self.page.get_by_role("combobox", name=label, exact=True)

    def choose(self, label, option):
        self.reveal("combobox", label)
        self.menu(label).select_option(label=option)

    def open(self, name, content, button="Open"):
        content = content.encode() if isinstance(content, str) else content
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.locator(f"input[type=file][aria-label='{button}']").set_input_files(file)

    def download(self, name, option=None):
        with self.page.expect_download() as pending:
            self.choose(name, option) if option else self.press(name)
        return Path(pending.value.path()).read_bytes()

    def saved(self):
        return json.loads(self.download("Save"))

"""Clicks, drags and the first picture, timed in Chromium beside a bare Bokeh page."""

import sys
import time
from argparse import ArgumentParser
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from tests.browser.server import bft_serve, free_port, panel_serve, running
from tests.browser.visitor import WHOLE_BROWSERS, launch

from .report import verdict

_ROUNDS, _CLICKS, _PAUSE_MS = 4, 15, 700
# A drag lasts this long, and the pointer moves up to 60 times a second.
_DRAGS, _DRAG_SECONDS, _MOVE_SECONDS = 3, 2.0, 1 / 60
# Notes the time of the first frame painted after each change of the density, and of each click.
_PROBE = """
window.probe = {clicks: [], paints: []};
addEventListener("pointerup", () => probe.clicks.push(performance.now()), true);
addEventListener("pointermove", () => (probe.moved = performance.now()), true);
const timer = setInterval(() => {
    const views = [...(window.Bokeh?.index?.all_views() ?? [])];
    const view = views.find((each) => each.model.name === "density");
    const source = view?.model.document.get_model_by_name("density-image");
    if (!source?.data.image.length || !view.is_idle) return;
    clearInterval(timer);
    probe.first = performance.now();
    probe.view = view;
    let changed = false;
    source.properties.data.change.connect(() => (changed = true));
    view.repainted.connect(() => {
        // A timeout runs once all that belongs to this frame has been drawn.
        if (changed) setTimeout(() => probe.paints.push(performance.now()));
        changed = false;
    });
}, 10);
"""
_FRAME = """() => {
    const outer = probe.view.canvas_view.el.getBoundingClientRect(), box = probe.view.frame.bbox;
    return [outer.x + box.x0, outer.y + box.y0, box.width, box.height];
}"""


def bare_serve(port: int) -> list[str]:
    listen = [f"--port={port}", "--address=127.0.0.1"]
    return [sys.executable, "-m", "bokeh", "serve", "benchmarks/bare", *listen]


def drags(page: Any) -> list[tuple[float, float]]:
    """Draw a template and drag it up and down.

    For each drag, the milliseconds for each picture, and from the last move to the last picture.
    """

    def move(across: float, up: float) -> None:
        page.mouse.move(left + across * width, top + up * height)

    if (tool := page.get_by_role("button", name="Template", exact=True)).count():
        tool.click()
    page.wait_for_timeout(_PAUSE_MS)
    left, top, width, height = page.evaluate(_FRAME)
    move(0.05, 0.2)
    page.mouse.down()
    for across in np.linspace(0.05, 0.95, 20):
        move(across, 0.2)
    page.mouse.up()
    times = []
    for _ in range(_DRAGS):
        page.wait_for_timeout(2 * _PAUSE_MS)
        left, top, width, height = page.evaluate(_FRAME)
        move(0.38, 0.2)
        page.mouse.down()
        began, clock = page.evaluate("performance.now()"), time.monotonic()
        while (done := (time.monotonic() - clock) / _DRAG_SECONDS) < 1:
            move(0.38, 0.2 + 0.6 * np.sin(np.pi * done))
            time.sleep(-(time.monotonic() - clock) % _MOVE_SECONDS)
        move(0.38, 0.2)
        page.mouse.up()
        page.wait_for_timeout(2 * _PAUSE_MS)
        ended, paints = page.evaluate("[probe.moved, probe.paints]")
        during = sum(began < each < ended for each in paints)
        times.append(((ended - began) / during, paints[-1] - ended))
    return times


def visit(browser: Any, url: str, seed: int) -> tuple[float, list[float], Any]:
    """Milliseconds to the first picture with an empty cache, to each click's last, and `drags`."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    page = context.new_page()
    page.add_init_script(_PROBE)
    page.goto(url)
    page.wait_for_function("probe.first")
    page.wait_for_timeout(1500)
    left, top, width, height = page.evaluate(_FRAME)
    for across, up in np.random.default_rng(seed).uniform(0.2, 0.8, (_CLICKS, 2)):
        page.mouse.click(left + across * width, top + up * height)
        page.wait_for_timeout(_PAUSE_MS)
    first, clicks, paints = page.evaluate("[probe.first, probe.clicks, probe.paints]")
    dragged = drags(page)
    context.close()
    ends = [*clicks[1:], np.inf]
    delays = [max(p for p in paints if a < p < b) - a for a, b in zip(clicks, ends, strict=True)]
    return first, delays, dragged


def main() -> bool:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--panel", action="store_true", help="under `panel serve`, not `bft serve`")
    serve = panel_serve if parser.parse_args().panel else bft_serve
    ours, bare = free_port(), free_port()
    with (
        running(serve(ours), ours),
        running(bare_serve(bare), bare),
        sync_playwright() as playwright,
    ):
        browser = launch(playwright, (*WHOLE_BROWSERS, "chromium-headless-shell"))
        urls = f"http://localhost:{ours}/app", f"http://localhost:{bare}/bare"
        # In turns, so that both meet the same machine. The first round warms the servers up.
        rounds = [[visit(browser, url, seed) for url in urls] for seed in range(_ROUNDS + 1)][1:]
    firsts = np.median([[first for first, _, _ in pair] for pair in rounds], axis=0)
    clicks = np.hstack([[times for _, times, _ in pair] for pair in rounds])
    pace, rest = np.median(np.hstack([[times for *_, times in pair] for pair in rounds]), axis=1).T
    rows = {
        "click, median": (np.median(clicks, axis=1), 2),
        "click, 95th percentile": (np.percentile(clicks, 95, axis=1), 4),
        "drag, for each picture": (pace, 3),
        "drag, from last move to rest": (rest, 3),
        "first picture": (firsts, 3),
    }
    met = [
        verdict(
            f"{name}: {own:.0f} ms, {own / base:.2f}× the bare {base:.0f} ms (at most {most})",
            own <= most * base,
        )
        for name, ((own, base), most) in rows.items()
    ]
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())

"""Run `python -m docs.pictures [NAME ...]` in a clone, with the test extra and Chromium."""

import argparse
import os
import tempfile

from playwright.sync_api import sync_playwright

from tests.browser.server import free_port, panel_serve, running
from tests.browser.visitor import WHOLE_BROWSERS, launch

from . import clicking, elicitation, lecture, table
from .reader import Reader

WALKS = {"clicking": clicking, "lecture": lecture, "elicitation": elicitation, "table": table}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(WALKS)}; all by default")
    names = parser.parse_args().names or list(WALKS)
    if unknown := set(names) - set(WALKS):
        parser.error(f"there is no walk-through named {', '.join(sorted(unknown))}")
    port = free_port()
    with (
        tempfile.TemporaryDirectory() as rooms,
        running(panel_serve(port), port, env={**os.environ, "BFTCORE_DATA": rooms}) as server,
        sync_playwright() as playwright,
    ):
        browser = launch(playwright, ("chromium-headless-shell", *WHOLE_BROWSERS))
        for name in names:
            reader = Reader(browser, server.url)
            WALKS[name].follow(reader)
            assert not reader.errors, reader.errors
            reader.context.close()
            print(f"{name}: followed to the end")


if __name__ == "__main__":
    main()

import os

import pytest
from playwright.sync_api import sync_playwright

from .server import bft_serve, free_port, running
from .visitor import WHOLE_BROWSERS, Visitor, find_chromium, launch

# The shell draws the same pages, and saves a second for each visitor by building no toolbar.
BROWSERS = ("chromium-headless-shell", *WHOLE_BROWSERS)
# A page that lives for a few seconds does not repay the work of optimising its scripts.
UNOPTIMISED = "--js-flags=--no-turbofan --no-maglev"


@pytest.fixture(scope="session")
def browser():
    if not find_chromium(BROWSERS):
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("the browser tests need Chromium on the PATH")
    with sync_playwright() as playwright:
        yield launch(playwright, BROWSERS, [UNOPTIMISED])


@pytest.fixture(scope="session")
def server(browser):
    """`bft serve` builds plots sooner. Most tests with a server of their own use `panel serve`."""
    port = free_port()
    with running(bft_serve(port), port) as server:
        yield server


@pytest.fixture
def arrive(browser, server):
    """Opens the page. No visit may log an error, on either side, or reach another host."""
    visitors, logged = [], len(server.log)

    def arrive(url=server.url, **options):
        visitors.append(Visitor(browser, url, **options))
        return visitors[-1]

    yield arrive
    log = server.log[logged:]
    for visitor in visitors:
        visitor.context.close()
        assert visitor.errors == [] and visitor.outside_requests == []
    # The previous test's tab may have closed in the middle of a message.
    assert log.count("Traceback") <= 2 * log.count("WebSocketClosedError"), log


@pytest.fixture
def visitor(arrive):
    return arrive()

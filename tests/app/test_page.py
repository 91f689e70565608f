"""The page without a browser, so that the oldest versions of Panel and Bokeh are tried on it."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from app.session.opening import opening_scenario
from benchmarks.guest import Guest
from tests.browser.server import free_port, panel_serve, running


async def points_after_a_click(port):
    guest = await Guest.arrive(port)
    mesh = opening_scenario().mesh
    guest.click(mesh.x.nodes.mean(), mesh.y.nodes.mean())
    await guest.settled()
    guest.leave()
    return guest.points


def test_the_page_is_built_and_draws_a_clicked_point():
    port = free_port()
    # Playwright may have left an event loop running on this thread.
    with running(panel_serve(port), port) as server, ThreadPoolExecutor(1) as own_loop:
        visit = asyncio.wait_for(points_after_a_click(port), 120)
        points = own_loop.submit(asyncio.run, visit)
        assert points.exception() is None, server.log
        assert points.result() == len(opening_scenario().data.x) + 1

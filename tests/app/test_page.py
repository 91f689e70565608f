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


async def watched(server):
    """A page that raises never answers, so the log is read while the visit lasts."""
    visit = asyncio.create_task(asyncio.wait_for(points_after_a_click(server.port), 120))
    while not visit.done():
        await asyncio.wait([visit], timeout=0.1)
        assert "Error running application" not in server.log, server.log
    return visit.result()


def test_the_page_is_built_and_draws_a_clicked_point():
    port = free_port()
    # Playwright may have left an event loop running on this thread.
    with running(panel_serve(port), port) as server, ThreadPoolExecutor(1) as own_loop:
        points = own_loop.submit(asyncio.run, watched(server)).result()
    assert points == len(opening_scenario().data.x) + 1

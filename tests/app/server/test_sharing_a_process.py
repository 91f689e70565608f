import asyncio
import gc
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

from bokeh.model import util

from app.compute import scheduler as turns
from app.compute.scheduler import Scheduler
from app.compute.visit import Visit
from app.server.private import visit_stored_references
from app.server.process import Sweeper
from app.session.opening import opening_scenario
from app.tabs.live.plots import Board


def test_only_one_slow_job_works_at_a_time_and_all_get_turns(monkeypatch):
    monkeypatch.setattr(turns, "_STUCK_SECONDS", {"quick": 600, "slow": 600})
    monkeypatch.setattr(turns, "_TURN_SECONDS", 0)
    shared, working, seen = Scheduler(), set(), []

    def job(name):
        with shared.taking() as look_up:
            for _ in range(30):
                working.add(name)
                time.sleep(0.002)
                seen.append((name, len(working)))
                working.remove(name)
                look_up()

    threads = [threading.Thread(target=job, args=(name,)) for name in range(4)]
    with shared.taking():  # until all four wait for their turn
        for thread in threads:
            thread.start()
        while len(shared._slow.queue) < 5:
            assert all(thread.is_alive() for thread in threads)
            time.sleep(0.002)
    for thread in threads:
        thread.join()
    assert {count for _, count in seen} == {1} and len({name for name, _ in seen[:60]}) > 2


def test_quick_work_does_not_wait_for_slow_work_which_steps_aside(monkeypatch):
    monkeypatch.setattr(turns, "PATIENCE_SECONDS", 600)
    shared, order, begun = Scheduler(), [], threading.Event()

    def quick():
        with shared.taking(600):
            begun.set()
            time.sleep(0.05)
            order.append("quick")

    with shared.taking() as look_up:
        threading.Thread(target=quick).start()
        assert begun.wait(60)
        look_up()
        order.append("slow")
    assert order == ["quick", "slow"]


def test_work_that_never_looks_up_holds_nobody_up_for_ever():
    shared, passed = Scheduler(), threading.Event()

    def second():
        with shared.taking(600):
            passed.set()

    with shared.taking(600):
        threading.Thread(target=second, daemon=True).start()
        assert passed.wait(60)


def test_the_quicker_walk_finds_the_models_that_bokehs_own_does(monkeypatch):
    layout = Board(Visit(opening_scenario(), lambda *_: None)).layout
    expected = layout.references()
    monkeypatch.setattr(util, "visit_immediate_value_references", visit_stored_references)
    assert layout.references() == expected and len(expected) > 200


def test_editors_are_counted_once_each_and_then_forgotten(monkeypatch):
    shared, visitors = Scheduler(), [object(), object()]
    for visitor in visitors * 3:
        shared.note_edit(visitor)
    assert shared.editors == 2
    monkeypatch.setattr("app.compute.scheduler._LATELY_SECONDS", 0)
    assert shared.editors == 0


def test_a_steady_stream_of_departures_does_not_put_off_the_collection():
    class Page:
        def __init__(self):
            self.itself = self

    async def come_and_go():
        sweeper, pages = Sweeper(), []
        for _ in range(8):
            sweeper.note_arrival()
            pages.append(weakref.ref(Page()))
            sweeper.note_departure()
            await asyncio.sleep(0.01)
        return [page() for page in pages]

    gc.disable()
    try:
        with ThreadPoolExecutor(1) as own_loop:
            assert own_loop.submit(asyncio.run, come_and_go()).result() == [None] * 8
    finally:
        gc.enable()


def test_bands_wait_for_room_while_edits_are_still_solved(monkeypatch, request):
    shared = Scheduler()
    monkeypatch.setattr("app.compute.sampling.SCHEDULER", shared)
    refused, shared.room_for_bands = threading.Event(), Mock()
    shared.room_for_bands.acquire = lambda blocking: refused.set()
    page = request.getfixturevalue("page")  # only now, as it starts to solve at once
    assert refused.wait(60)
    page.state.set(edited := page.state.scenario.edit({"prior.strength": 3}))
    solved = page.settled()
    assert solved.scenario is edited and solved.step.converged and solved.bands is None
    shared.room_for_bands.acquire = lambda blocking: True
    page.until(lambda: page.frames[-1].bands)
    assert page.frames[-1].scenario is edited
    page.visit.close()
    page.until(lambda: shared.room_for_bands.release.called)
    shared.room_for_bands.release.assert_called_once()

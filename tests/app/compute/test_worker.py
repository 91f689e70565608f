import threading
from itertools import islice

import numpy as np
import pytest

from app.compute.inline import opening_findings, opening_snapshot
from app.compute.jobs import Slot
from app.session import edits
from bftcore import Scenario

ENDLESS = {"solver.method": "gradient", "solver.max_steps": 100_000}


def solver_threads():
    return [thread for thread in threading.enumerate() if thread.name == "bft-solver"]


def edit(page, changes):
    page.state.set(page.state.scenario.edit(changes))


def test_an_edit_warm_starts(page):
    cold = page.frames[-1]
    page.state.set(edits.add_point(page.state.scenario, 5, 5))
    warm = page.settled()
    assert warm.records[0].test_error == pytest.approx(cold.step.test_error)
    assert warm.step.energy == pytest.approx(page.state.scenario.solve().energy, rel=1e-9)


def test_a_solve_counts_as_finished_only_once_its_end_is_published(page, monkeypatch):
    worker, while_ending = page.player.worker, []
    monkeypatch.setattr(
        "app.compute.worker.label_of", lambda _: while_ending.append(worker.finished)
    )
    edit(page, {"prior.strength": 2})
    assert page.settled().step.converged and while_ending == [False]


def test_a_finished_but_stale_result_is_never_drawn(page):
    page.player.worker.set_bands(False)
    page.until(lambda: not solver_threads() and page.waiting.empty())
    page.frames.clear()
    for strength in (1, 2, 3):
        edit(page, {"prior.strength": strength})
        for thread in solver_threads():
            thread.join()
        assert page.waiting.qsize() == 1
    page.player.worker.pause()
    edit(page, {"prior.strength": 4})
    page.player.worker.play()
    page.settled()
    assert {frame.scenario.prior.strength for frame in page.frames} == {4}


def test_an_edit_cancels_a_long_solve(page):
    edit(page, ENDLESS)
    page.until(lambda: page.frames[-1].scenario is page.state.scenario)
    assert not page.player.worker.finished
    edit(page, {"solver.method": "newton"})
    frame = page.settled()
    assert frame.step.converged
    (change,) = [k for k, record in enumerate(frame.records) if record.mark == "solver changed"]
    # The records up to the mark are the first solver's, and the new one began at the last of them.
    first = islice(frame.scenario.edit(ENDLESS).steps(), change + 1)
    energies = [record.energy for record in frame.records]
    assert energies[: change + 1] == pytest.approx([step.energy for step in first])
    assert energies[change] < energies[0]
    assert "Restart" in page.state.message.text
    page.player.restart()
    again = page.settled()
    assert again.step.index == len(again.records) - 1
    assert not any(record.mark for record in again.records)


def test_single_steps_show_each_iterate(page):
    expected = [step.energy for step in page.state.scenario.steps()]
    page.frames.clear()
    for index in range(len(expected)):
        page.player.step()
        page.until(lambda index=index: page.frames and page.frames[-1].step.index == index)
    assert [record.energy for record in page.frames[-1].records] == pytest.approx(expected)
    assert page.frames[-1].step.converged


def test_a_slow_speed_shows_every_step(page):
    page.frames.clear()
    page.player.worker.set_delay(0.2)
    page.player.restart()
    last = page.settled().step.index
    assert sorted({frame.step.index for frame in page.frames}) == list(range(last + 1))


def test_an_error_keeps_the_points_and_the_next_edit_recovers(page):
    before = page.frames[-1]
    edit(page, {"prior.strength": 1e90})
    assert "too stiff" in page.settled().error
    page.state.undo()
    assert page.settled().step.energy == pytest.approx(before.step.energy)


def test_an_unforeseen_failure_is_a_message_too(page, monkeypatch):
    monkeypatch.setattr(Scenario, "problem", lambda *_: np.linalg.inv(np.zeros((2, 2))))
    page.player.restart()
    assert "LinAlgError" in page.settled().error


def test_the_thread_ends_when_idle_and_when_the_visitor_leaves(page):
    page.until(lambda: not solver_threads())
    edit(page, ENDLESS)
    (thread,) = solver_threads()
    page.visit.close()
    thread.join(30)
    assert not thread.is_alive()


def test_bands_follow_a_converged_solve(page):
    page.until(lambda: page.frames[-1].bands)
    low, high = page.frames[-1].bands.regression
    mean = page.frames[-1].step.regression[0]
    assert (low < mean).all() and (mean < high).all()


def test_an_automatic_strength_is_chosen_at_each_edit(page):
    edit(page, {"prior.strength": "auto"})
    page.settled()
    assert page.player.worker.tuned == page.state.scenario.tuned()


@pytest.mark.parametrize("stop", ["cancel", "edit"])
def test_a_task_reports_progress_and_a_stopped_one_has_no_result(page, stop):
    tasks, results, ended = page.visit.tasks, [], threading.Event()

    def work(task):
        try:
            while True:
                task.report(0.5)
        finally:
            ended.set()

    page.visit.start_task("Work", work, results.append)
    page.until(lambda: tasks.running.done == 0.5)
    page.visit.cancel_task() if stop == "cancel" else edit(page, {"prior.strength": 2})
    page.until(lambda: ended.is_set() and page.waiting.empty())
    assert tasks.running is None and results == []
    assert page.state.message.text.startswith("Work: ") and not page.state.message.is_error


def test_a_newer_job_replaces_even_one_whose_result_is_on_its_way(page):
    slot, results = Slot(), []
    page.visit.in_background(lambda _: "old", results.append, slot=slot)
    for thread in threading.enumerate():
        if thread.name == "bft-task":
            thread.join()
    page.visit.in_background(lambda _: "new", results.append, slot=slot)
    page.until(lambda: slot.running is None)
    assert results == ["new"]


def test_a_job_ends_when_the_visitor_leaves(page):
    begun, ended = threading.Event(), threading.Event()

    def work(job):
        begun.set()
        try:
            while True:
                job.checkpoint()
        finally:
            ended.set()

    page.visit.in_background(work, print)
    assert begun.wait(60)
    page.visit.close()
    assert ended.wait(60)


def test_another_method_starts_afresh_even_right_after_an_edit(page):
    with page.player.worker._changed:  # the first edit's solve cannot begin meanwhile
        page.state.set(page.state.scenario.edit({"solver.max_steps": 3}))
        page.state.set(page.state.scenario.edit({"solver.method": "gradient"}))
    assert page.settled().step.index == 3


def test_a_visitor_goes_on_from_the_shared_opening_as_from_their_own(page):
    shared = opening_snapshot()
    density = shared.step.density.copy()
    np.testing.assert_allclose(density, page.settled().step.density)
    page.state.set(edits.add_point(shared.scenario, 5, 5))
    expected = page.settled()
    page.state.undo()
    page.player.worker.adopt(shared, opening_findings())
    assert page.player.worker.finished
    page.until(lambda: page.player.worker.snapshot.bands)
    page.state.redo()
    np.testing.assert_allclose(page.settled().step.density, expected.step.density)
    assert len(page.settled().records) == len(expected.records)
    np.testing.assert_array_equal(shared.step.density, density)

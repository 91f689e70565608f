"""Between the state and the worker: when to solve, and how snapshots get back to the page."""

import threading
from collections.abc import Callable

from bftcore import InputError, Step

from ..session.state import Change, State
from .worker import Snapshot, Worker

Schedule = Callable[[Callable[[], None]], object]


class Player:
    def __init__(self, state: State, schedule: Schedule, solves: bool = True) -> None:
        self._state, self._schedule = state, schedule
        self._scheduled = threading.Lock()
        self._listeners: list[Callable[[Snapshot], None]] = []
        self.worker = Worker(self._request_drawing)
        if solves:
            state.on_change(self._follow)

    def on_snapshot(self, listener: Callable[[Snapshot], None]) -> None:
        self._listeners.append(listener)

    @property
    def solution(self) -> Step:
        if (step := self.worker.solution) is None:
            raise InputError("there is no solution yet")
        return step

    def restart(self) -> None:
        scenario = self._state.scenario
        self.worker.start(scenario, warm=scenario.solver.start == "last")

    def play(self) -> None:
        if self.worker.finished:
            self.restart()
        self.worker.play()

    def step(self) -> None:
        """One step on; after the last one, back to the start."""
        if self.worker.finished:
            self.worker.pause()
            self.restart()
        else:
            self.worker.step()

    def _follow(self, change: Change) -> None:
        before, after = change.before.solver, change.after.solver
        new_start = after.start_settings != before.start_settings
        # From the minimum, another solver would have nothing to show.
        solution = self.worker.solution  # of the edit before, if this one has made no step yet
        at_rest = self.worker.finished or (solution is not None and solution.converged)
        new_path = at_rest and after.path_settings != before.path_settings
        if (new_start or new_path) and not change.afresh:
            self.restart()
        else:
            self.worker.start(change.after, warm=not change.afresh)

    def _request_drawing(self) -> None:
        """However many snapshots arrive, at most one drawing waits, and it takes the newest."""
        if self._scheduled.acquire(blocking=False):
            self._schedule(self._draw)

    def _draw(self) -> None:
        self._scheduled.release()
        if snapshot := self.worker.snapshot:
            for listener in self._listeners:
                listener(snapshot)

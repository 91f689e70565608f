"""Between the state and the worker: when to solve, and how snapshots get back to the page."""

import threading
from collections.abc import Callable

from bftcore import InputError, Step

from ..session.state import MAX_UNDO, Change, State
from .history import History
from .worker import Snapshot, Worker

Schedule = Callable[[Callable[[], None]], object]
_GOES_ON = (
    "The new solver goes on from the field that the last one had reached. "
    "Restart, under Steps and view, runs it from the start."
)


class Player:
    def __init__(self, state: State, schedule: Schedule, solves: bool = True) -> None:
        self._state, self._schedule = state, schedule
        self._scheduled = threading.Lock()
        self._listeners: list[Callable[[Snapshot], None]] = []
        self.worker = Worker(self._request_drawing)
        # As it was left after each number of edits, for Undo and Redo to bring back.
        self._histories: dict[int, History] = {}
        self._edits = state.edits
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
        self._keep_history(change)
        before, after = change.before.solver, change.after.solver
        new_start = after.start_settings != before.start_settings
        # From the minimum, another solver would have nothing to show.
        solution = self.worker.solution  # of the edit before, if this one has made no step yet
        at_rest = self.worker.finished or (solution is not None and solution.converged)
        # Nor can it go on from a stage of the search for a start.
        at_rest |= solution is not None and solution.stage is not None
        new_path = after.path_settings != before.path_settings
        if change.afresh:
            self.worker.start(change.after, warm=False)
        elif new_start or (new_path and at_rest):
            self.restart()
        else:
            goes_on = new_path and solution is not None and bool(change.after.training.any())
            self.worker.start(change.after, warm=True, goes_on=goes_on)
            if goes_on:
                self._state.say(f"{self._state.message.text} {_GOES_ON}".strip())

    def _keep_history(self, change: Change) -> None:
        edits = self._state.edits
        self._histories[self._edits] = history = self.worker.whole_history
        self._histories.pop(edits - MAX_UNDO - 1, None)
        if change.retraces:
            self.worker.history = self._histories[edits]
        else:
            self.worker.history = history.after(change, is_new_edit=edits > self._edits)
        self._edits = edits

    def _request_drawing(self) -> None:
        """However many snapshots arrive, at most one drawing waits, and it takes the newest."""
        if self._scheduled.acquire(blocking=False):
            self._schedule(self._draw)

    def _draw(self) -> None:
        self._scheduled.release()
        if snapshot := self.worker.snapshot:
            for listener in self._listeners:
                listener(snapshot)

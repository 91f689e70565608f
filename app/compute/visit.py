"""Everything that belongs to one visitor, apart from what is on the page."""

import logging
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar
from weakref import WeakSet

from bftcore import Scenario, Status

from ..session.state import Change, State
from .jobs import Job, Slot
from .player import Player
from .scheduler import SCHEDULER
from .stream import Stream

T = TypeVar("T")
# How long an edit waits for its solution before it shows alone. In a crowd solves queue, and a
# second refresh for each would lengthen the queue.
_PATIENCE_SECONDS, _PATIENCE_SECONDS_PER_EDITOR = 0.1, 0.02
_log = logging.getLogger("bftcore.app")


@dataclass(frozen=True)
class Download:
    name: str
    content: str


@dataclass(frozen=True)
class PictureChoice:
    """Asks the browser to offer its plots as pictures."""

    choose_picture: bool = True


class Visit:
    """`on_page` runs a function on the visitor's own document, after some seconds.

    Any thread may call it. A page that shows no solution turns `solves` off.
    """

    def __init__(
        self,
        scenario: Scenario,
        on_page: Callable[[Callable[[], None], float], object],
        solves: bool = True,
    ) -> None:
        self.state = State(scenario)
        self.player = Player(self.state, self.schedule, solves)
        # The long job whose progress is on the page. After an edit its result would be stale.
        self.tasks = Slot[Job]()
        self.state.on_change(self._stop_stale_task)
        self._jobs, self._closed = WeakSet[Job](), False
        # Files that are being read, and what waits for them: whether it is due, and the action.
        self._readings: set[Slot[Job]] = set()
        self._deferred: deque[tuple[Callable[[], bool], Callable[[], None]]] = deque()
        # Files for the browser, which the next refresh hands over.
        self.downloads: list[Download | PictureChoice] = []
        # The page's, without its query, once the browser has sent a message.
        self.address = ""
        self._on_page = on_page
        self._actions: deque[Callable[[], None]] = deque()
        self.actions_done = 0
        self._due = threading.Lock()
        # Set while a refresh waits for the solver.
        self._waiting: object = None
        self.stream = Stream(self.state, self.player.worker, self.schedule, on_page)
        self._refreshers: list[Callable[[], None]] = [self.stream.pace]

    def on_refresh(self, refresher: Callable[[], None], first: bool = False) -> None:
        self._refreshers.insert(0 if first else len(self._refreshers), refresher)

    def schedule(self, action: Callable[[], None]) -> None:
        """Everything that changes the page comes this way, and is followed by fresh controls."""
        if not self._closed:
            self._actions.append(action)
            if self._due.acquire(blocking=False):
                SCHEDULER.note_page_work()
                self._on_page(self._catch_up, 0)

    def _catch_up(self) -> None:
        """Run all waiting actions, of which a drag makes many, and then refresh the page once."""
        self._due.release()
        for _ in range(len(self._actions)):
            self._attempt(self._actions.popleft())
            while self._deferred and self._deferred[0][0]():
                self._attempt(self._deferred.popleft()[1])
            self.actions_done += 1
        if not self.player.worker.is_about_to_show:
            self._refresh()
        elif self._waiting is None:
            # An edit and its solution then cost the browser one painting, not two.
            self._waiting = ticket = object()
            patience = _PATIENCE_SECONDS + _PATIENCE_SECONDS_PER_EDITOR * SCHEDULER.editors
            self._on_page(lambda: self._refresh() if self._waiting is ticket else None, patience)
        SCHEDULER.note_page_work()

    def _refresh(self) -> None:
        self._waiting = None
        for refresh in list(self._refreshers):
            self._attempt(refresh)

    def _attempt(self, action: Callable[[], None]) -> None:
        try:
            action()
        except Exception as error:
            _log.exception("An action failed")
            self.state.say(f"That failed ({type(error).__name__}: {error}).", is_error=True)

    @property
    def scenario(self) -> Scenario:
        return self.state.scenario

    def in_background(
        self,
        work: Callable[[Job], T],
        then: Callable[[T], None],
        label: str = "",
        slot: Slot[Job] | None = None,
    ) -> Job:
        """Keep slow work off the page's thread. `then` gets the result there, unless cancelled."""
        job = Job(label=label, on_progress=self._show_progress, cancelled=self._closed)
        self._jobs.add(job)
        slot = slot or Slot()
        slot.put(job)

        def finish(outcome: Callable[[], None]) -> None:
            if not job.cancelled:
                slot.clear()
                with self.state.reporting(label):
                    outcome()

        def fail(error: Exception) -> None:
            raise error

        def run() -> None:
            try:
                with job.working():
                    outcome = partial(then, work(job))
            except Exception as error:
                outcome = partial(fail, error)
            if not job.cancelled:
                self.schedule(partial(finish, outcome))

        threading.Thread(target=run, name="bft-task", daemon=True).start()
        return job

    def read(
        self, work: Callable[[Job], T], then: Callable[[T], None], label: str, slot: Slot[Job]
    ) -> None:
        """As `in_background`, for work whose result goes into the scenario."""
        self._readings = {each for each in self._readings if each.running} | {slot}
        self.in_background(work, then, label, slot)

    @property
    def is_reading(self) -> bool:
        return any(slot.running for slot in self._readings)

    def after_reading(self, action: Callable[[], None], solved: bool = False) -> None:
        """Run a save or an export once all files are read, and if `solved` also solved."""
        worker = self.player.worker

        def is_due() -> bool:
            snapshot = worker.snapshot
            step = snapshot and snapshot.step
            is_last = snapshot and not (worker.playing and step and step.status is Status.RUNNING)
            return not self.is_reading and (not solved or bool(is_last))

        def act() -> None:
            with self.state.reporting():
                action()

        if self.is_reading:
            self._deferred.append((is_due, act))
        else:
            action()

    def _show_progress(self) -> None:
        self.schedule(lambda: None)

    def start_task(self, label: str, work: Callable[[Job], T], then: Callable[[T], None]) -> Job:
        self.state.say("")
        return self.in_background(work, then, label, self.tasks)

    def _stop_stale_task(self, change: Change) -> None:
        if not change.by_others:
            self.cancel_task("stopped by your edit")

    def cancel_task(self, how: str = "cancelled") -> None:
        if job := self.tasks.running:
            self.tasks.clear()
            self.state.say(f"{job.label}: {how}.")

    def close(self) -> None:
        self._closed = True
        self.stream.stop()
        for job in self._jobs:
            job.cancelled = True
        self.player.worker.close()

"""How one process shares its time among all visitors.

Quick work, which is a click's solve and its drawing, goes first, one solve at a time. Work that has
run for longer shares a second lane in time slices, and steps aside while there is quick work to do.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Processor time for which new work counts as quick, and that of one slice in the slow lane.
QUICK_SECONDS, _TURN_SECONDS = 0.05, 0.05
# Slow work steps aside for at most this long at a time, so that it always gets on.
PATIENCE_SECONDS = 0.25
# Work that has not given way for this long is inside one long call, so the next in line starts.
_STUCK_SECONDS = {"quick": 0.1, "slow": 1.0}
_LATELY_SECONDS = 5.0


class _Lane:
    """First come, first served."""

    def __init__(self, stuck_seconds: float) -> None:
        self.queue: deque[object] = deque()
        self._changed, self._stuck_seconds = threading.Condition(), stuck_seconds
        self._moved_at = 0.0

    def enter(self, ticket: object) -> None:
        with self._changed:
            if not self.queue:
                self._moved_at = time.monotonic()
            self.queue.append(ticket)
            while ticket in self.queue and self.queue[0] is not ticket:
                if (left := self._moved_at + self._stuck_seconds - time.monotonic()) > 0:
                    self._changed.wait(left)
                else:
                    self.leave(self.queue[0])

    def leave(self, ticket: object) -> None:
        with self._changed:
            if ticket in self.queue:
                self.queue.remove(ticket)
                self._moved_at = time.monotonic()
                self._changed.notify_all()


class Scheduler:
    def __init__(self) -> None:
        self._quick, self._slow = (_Lane(seconds) for seconds in _STUCK_SECONDS.values())
        self._busy_until = 0.0
        self._edits: deque[tuple[float, int]] = deque(maxlen=500)
        # Bands hold megabytes of draws, and a whole class would want them at the same moment.
        self.room_for_bands = threading.BoundedSemaphore(3)
        # The samplers that have yet to give a first band, and whether each has found room.
        self.without_band: dict[object, bool] = {}
        # The fit of a table with several x holds far more.
        self.room_for_fits = threading.BoundedSemaphore(2)

    def note_edit(self, visitor: object) -> None:
        self._edits.append((time.monotonic(), id(visitor)))

    @property
    def editors(self) -> int:
        """How many visitors have made an edit lately."""
        since = time.monotonic() - _LATELY_SECONDS
        return len({visitor for when, visitor in self._edits.copy() if when > since})

    def note_page_work(self) -> None:
        """A page is being served just now, and a solve or a drawing is likely to follow."""
        self._busy_until = time.monotonic() + 0.015

    @contextmanager
    def taking(self, quick_seconds: float = 0.0) -> Iterator[Callable[[], None]]:
        """Wait for a turn. The work inside must often call the function that this yields."""
        ticket, began = object(), time.thread_time()
        lane, slice_ends = self._quick, began + quick_seconds
        # Reading the processor time is a system call, and it cannot outrun the clock.
        not_before = 0.0

        def give_way() -> None:
            nonlocal lane, slice_ends, not_before
            if (now := time.monotonic()) >= not_before:
                if (left := slice_ends - time.thread_time()) <= 0:
                    lane.leave(ticket)
                    lane = self._slow
                    lane.enter(ticket)
                    slice_ends = time.thread_time() + _TURN_SECONDS
                not_before = now + left
            if lane is self._slow:
                self._step_aside()

        try:
            if quick_seconds > 0:
                lane.enter(ticket)
            else:
                give_way()
            yield give_way
        finally:
            lane.leave(ticket)

    @property
    def has_quick_work(self) -> bool:
        return bool(self._quick.queue) or time.monotonic() < self._busy_until

    def _step_aside(self) -> None:
        until = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < until and self.has_quick_work:
            time.sleep(0.01)


# It holds no visitor's state, only who is waiting.
SCHEDULER = Scheduler()

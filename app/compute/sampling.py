"""The sampler's thread, and how visitors take turns at it.

It is apart from the solver's thread, so a click's solve never waits for the sampler to notice.
"""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from bftcore import InputError, Scenario, Step

from .bands import Bands
from .jobs import CancelledError, Job
from .scheduler import SCHEDULER
from .settling import LIVE_SECONDS, approximation, has_approximation, settling_bands

_log = logging.getLogger("bftcore.app")
# Sampling costs a hundred solves, so it waits until the edits pause, and for longer in a crowd.
_QUIET_SECONDS = 0.05
_QUIET_SECONDS_PER_EDITOR = 0.1
# With more editors than this, or more in the queue, each gets a first band and no more.
_CROWD = 3
_POLL_SECONDS = 0.05
_NAP_SECONDS = 1.0


@dataclass(frozen=True)
class Doubt:
    """The best bands of a solution so far, or why there are none.

    `is_final` says that no better ones exist, and `gave_way` that they were not sought.
    """

    bands: Bands | None = None
    error: str = ""
    rounds: int = 0
    is_final: bool = False
    gave_way: bool = False


@dataclass(eq=False)
class Findings:
    """Visitors who look at the same solution share these, and one at a time adds to them."""

    doubt: Doubt = field(default_factory=Doubt)
    lock: threading.Lock = field(default_factory=threading.Lock)


class _CrowdedError(Exception):
    """Raised at the checkpoint of a sampler that has a band while others have none."""


@dataclass(eq=False)
class Sampling(Job):
    """It calls `publish` from its own thread whenever the findings have changed."""

    scenario: Scenario
    step: Step
    findings: Findings
    publish: Callable[["Sampling", Doubt], None]
    _published: Doubt | None = None
    _has_queued: bool = False

    def start(self) -> None:
        threading.Thread(target=self._work, name="bft-sampler", daemon=True).start()

    def _work(self) -> None:
        try:
            self._wait_for_quiet()
            self._wait_until(lambda: self.findings.lock.acquire(blocking=False))
            try:
                if not self.findings.doubt.is_final:
                    self._take_turn()
            finally:
                self.findings.lock.release()
            self._show()
        except CancelledError:
            pass

    def _wait_for_quiet(self) -> None:
        """In long naps, since forty threads that wake often would slow everyone's clicks."""
        began = time.monotonic()
        while not self.cancelled and (left := began + _quiet_seconds() - time.monotonic()) > 0:
            self._show()
            time.sleep(min(left, _NAP_SECONDS))

    def _wait_until(self, condition: Callable[[], bool]) -> None:
        while not self.cancelled:
            if condition():
                return
            self._show()
            time.sleep(_POLL_SECONDS)
        raise CancelledError

    def _take_turn(self) -> None:
        try:
            if not self._has_band:
                SCHEDULER.without_band[self] = True
            self._wait_until(self._finds_room)
            try:
                self._note(gave_way=False)
                self._sample()
                self._note(is_final=True)
            finally:
                SCHEDULER.room_for_bands.release()
        except _CrowdedError:
            self._note(gave_way=True)
        except CancelledError:
            raise
        except InputError as error:  # the solution itself stands
            self._note(bands=None, error=str(error), is_final=True)
        except Exception as error:
            _log.exception("The sampler failed")
            cause = f"the sampler failed ({type(error).__name__}: {error})"
            self._note(bands=None, error=cause, is_final=True)
        finally:
            SCHEDULER.without_band.pop(self, None)

    @property
    def _is_crowded(self) -> bool:
        return self._has_queued or SCHEDULER.editors > _CROWD

    def _finds_room(self) -> bool:
        self._has_queued |= len(SCHEDULER.without_band) > _CROWD
        has_room = SCHEDULER.room_for_bands.acquire(blocking=False)
        if self in SCHEDULER.without_band:
            SCHEDULER.without_band[self] = has_room
        return has_room

    def _sample(self) -> None:
        with self.working():
            if len(SCHEDULER.without_band) > _CROWD and has_approximation(self.scenario):
                # A whole class would wait most of a minute for the sampler.
                if not self.findings.doubt.bands:
                    self._note(bands=approximation(self.scenario, self.step, self.checkpoint))
                raise _CrowdedError
            rounds = settling_bands(self.scenario, self.step, self._checkpoint, LIVE_SECONDS)
            for count, bands in enumerate(rounds, 1):
                # A run repeats the rounds of one that was stopped, and those are on the screen.
                if count > self.findings.doubt.rounds:
                    self._note(bands=bands, rounds=count)
                if self._has_band:
                    SCHEDULER.without_band.pop(self, None)
                    if bands.sampled and not bands.sampled.is_settled and self._is_crowded:
                        raise _CrowdedError

    def _checkpoint(self) -> None:
        """Polishing shares the processor with one other visitor's first band, but not its room."""
        self.checkpoint()
        waiting = SCHEDULER.without_band
        if waiting and self._has_band and (len(waiting) > 1 or self._keeps_another_out):
            raise _CrowdedError

    @property
    def _keeps_another_out(self) -> bool:
        return not all(SCHEDULER.without_band.copy().values())

    @property
    def _has_band(self) -> bool:
        bands = self.findings.doubt.bands
        return bool(bands and bands.sampled)

    def _note(self, **changes: object) -> None:
        doubt = self.findings.doubt
        if any(getattr(doubt, name) is not value for name, value in changes.items()):
            self.findings.doubt = replace(doubt, **changes)  # type: ignore[arg-type]
        self._show()

    def _show(self) -> None:
        doubt = self.findings.doubt
        if doubt is not self._published and (doubt.bands or doubt.error):
            self._published = doubt
            self.publish(self, doubt)


def _quiet_seconds() -> float:
    return _QUIET_SECONDS + _QUIET_SECONDS_PER_EDITOR * max(SCHEDULER.editors, 1)

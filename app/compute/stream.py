"""Points that keep arriving from the truth, as fast as the solver and the class can follow."""

import time
import zlib
from collections.abc import Callable
from functools import partial

import numpy as np

from bftcore import InputError, Scenario

from ..session.losses import counted
from ..session.state import Change, State
from .scheduler import SCHEDULER
from .settling import can_be_sampled
from .worker import Snapshot, Worker

MOST_POINTS = 2000
# The first points come singly and slowly. Later each beat adds this share of those there are.
_FIRST_POINTS, _FIRST_BEAT_SECONDS = 5, 0.5
_GROWTH, _BEAT_SECONDS = 0.2, 0.3
# What drawing a solution costs the server. All streams together leave it idle half of the time.
_DRAWING_SECONDS, _BUSY_SHARE = 0.03, 0.5
# Whenever the points have grown by this factor, the sampler gets that long for a first result.
_GROWTH_TO_SAMPLE, _SAMPLING_SECONDS = 2.5, 3.0
# After so many waits in vain, the stream goes on without it.
_MOST_VAIN_WAITS = 2
_REST_AFTER_EDIT_SECONDS = 1.0
_ARRIVING = "Points are arriving from the truth"


class Stream:
    """`on_page` runs a function on the visitor's document after some seconds."""

    def __init__(
        self,
        state: State,
        worker: Worker,
        schedule: Callable[[Callable[[], None]], None],
        on_page: Callable[[Callable[[], None], float], object],
    ) -> None:
        self._state, self._worker = state, worker
        self._schedule, self._on_page = schedule, on_page
        # The gesture of the present run, and the ticket of the one beat that is waiting.
        self._run: object = None
        self._beat: object = None
        self._is_wanted: Callable[[], bool] = lambda: False
        self._is_adding = False
        self._changed_at = self._edited_at = 0.0
        self._sample_from, self._vain_waits = 0.0, 0
        state.on_change(self._follow)

    @property
    def is_running(self) -> bool:
        return self._run is not None

    def start(self, is_wanted: Callable[[], bool]) -> None:
        """It stops by itself once it is no longer wanted."""
        scenario, choice = self._state.scenario, self._state.draw
        if scenario.truth is None and len(scenario.data.x):
            raise InputError("these points have no truth to draw more from; press Clear first")
        if len(scenario.data.x) >= MOST_POINTS:
            raise InputError(f"a stream ends at {MOST_POINTS:,} points; press Clear first")
        truth = scenario.truth or choice.cleared or choice.truth(scenario)
        with_truth = scenario if scenario.truth else scenario.edit({"truth": truth})
        self._run = object()
        self._is_wanted = is_wanted
        self._sample_from, self._vain_waits = len(scenario.data.x) + 1, 0
        self._edited_at = 0.0
        self._state.say(_progress(scenario))
        self._worker.play()
        if with_truth is not scenario:
            self._set(with_truth)

    def stop(self, reason: str = "") -> None:
        """The `reason` is shown if it was running."""
        if self.is_running and reason:
            self._state.say(f"{reason} Undo takes the streamed points back.")
        self._run = self._beat = None

    def pace(self) -> None:
        """Call this whenever the page is refreshed. It plans the next beat if the solve is done."""
        self._beat = None
        worker = self._worker
        snapshot = worker.snapshot
        if not self.is_running or snapshot is None:
            return
        if snapshot.step is None or not self._is_wanted():
            self.stop("The stream has stopped.")
        elif worker.playing and worker.finished:
            self._beat = beat = object()
            add = partial(self._schedule, partial(self._add, beat, snapshot))
            wait = max(self._due(snapshot) - time.monotonic(), 0)
            self._on_page(lambda: add() if self._beat is beat else None, wait)

    def _due(self, snapshot: Snapshot) -> float:
        count = len(snapshot.scenario.data.x)
        beat = _FIRST_BEAT_SECONDS if count < _FIRST_POINTS else _BEAT_SECONDS
        fair = SCHEDULER.editors * (snapshot.seconds + _DRAWING_SECONDS) / _BUSY_SHARE
        sampling = _SAMPLING_SECONDS if self._awaits_sampler(snapshot) else 0
        rested = self._edited_at + _REST_AFTER_EDIT_SECONDS
        return max(self._changed_at + max(beat, fair, sampling), rested)

    def _awaits_sampler(self, snapshot: Snapshot) -> bool:
        scenario, bands = snapshot.scenario, snapshot.bands
        is_due = self._worker.wants_bands and len(scenario.data.x) >= self._sample_from
        is_due &= self._vain_waits < _MOST_VAIN_WAITS
        is_over = snapshot.error or snapshot.gave_way or (bands and bands.sampled)
        converged = snapshot.step is not None and snapshot.step.converged
        return is_due and converged and not is_over and can_be_sampled(scenario)

    def _add(self, beat: object, snapshot: Snapshot) -> None:
        if beat is not self._beat:
            return
        scenario = self._state.scenario
        count = len(scenario.data.x)
        self._vain_waits += self._awaits_sampler(snapshot)
        if count >= self._sample_from:
            self._sample_from = _GROWTH_TO_SAMPLE * (count + 1)
        with self._state.reporting("The stream has stopped"):
            try:
                self._set(with_more_points(scenario, self._state.draw.seed))
            except Exception:
                self.stop()
                raise
        if len(self._state.scenario.data.x) >= MOST_POINTS:
            self.stop(f"The stream has ended, at {MOST_POINTS:,} points.")

    def _set(self, scenario: Scenario) -> None:
        """Another action's message stays to be read, though the points change."""
        state = self._state
        before, message = state.scenario, state.message
        # From the last field, a solve would cling to a template that the points have overruled.
        self._is_adding = self._worker.seeks_lowest = True
        try:
            state.set(scenario, self._run, note=_progress(scenario))
        finally:
            self._is_adding = self._worker.seeks_lowest = False
        if state.scenario is before:  # refused, and the message says why
            self.stop()
        elif message.text and not message.text.startswith(_ARRIVING):
            state.message = message

    def _follow(self, change: Change) -> None:
        before, after = change.before, change.after
        self._beat = None
        self._changed_at = time.monotonic()
        if change.afresh or before.model != after.model:
            self._state.draw.cleared = None
        elif before.truth and not after.truth:
            self._state.draw.cleared = before.truth
        if change.afresh or change.retraces or after.truth is None:
            self.stop()
        elif not (self._is_adding or change.by_others):
            self._edited_at = self._changed_at


def _progress(scenario: Scenario) -> str:
    return f"{_ARRIVING}: {counted(len(scenario.data.x), 'point')}. Press Stream again to stop."


def with_more_points(scenario: Scenario, seed: int) -> Scenario:
    """The same points and seed are always followed by the same new ones."""
    data = scenario.data
    count = len(data.x)
    more = min(max(round(_GROWTH * count), 1), max(MOST_POINTS - count, 0))
    x, y = scenario.sample(more, zlib.crc32(data.y.tobytes() + str(seed).encode()))
    return scenario.edit({"data.x": np.append(data.x, x), "data.y": np.append(data.y, y)})

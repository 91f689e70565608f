"""One visitor's solver thread. It publishes its newest snapshot and never touches the page."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from bftcore import InputError, Scenario, Status, Step
from bftcore.scenario.phases import Phases, has_phases, phases_of
from bftcore.scenario.references import References

from .bands import Bands
from .history import History
from .jobs import CancelledError, Job, Slot
from .sampling import Doubt, Findings, Sampling
from .scheduler import QUICK_SECONDS, SCHEDULER
from .settling import can_have_bands, lowest_minimum
from .variants import HistoryEntry, Result, comparable, label_of

_log = logging.getLogger("bftcore.app")
# At full speed a solve shows this often; sooner, and its first steps would delay its last.
_SNAPSHOT_SECONDS, _SNAPSHOT_SECONDS_PER_CELL = 0.06, 1e-6


@dataclass(frozen=True)
class Snapshot:
    """A step with the records up to it, or else an error. With a step, an error is the bands'."""

    scenario: Scenario
    step: Step | None = None
    records: tuple[HistoryEntry, ...] = ()
    seconds: float = 0.0
    error: str = ""
    bands: Bands | None = None
    # Whether the sampler stopped early for the sake of other visitors.
    gave_way: bool = False
    phases: Phases | None = None
    references: References = field(default_factory=References)
    # Of the lesson's other variants, in the order in which they were seen.
    earlier: tuple[Result, ...] = ()
    history: History = field(default_factory=History)
    # How many of the points are fitted.
    points: int = 0

    @property
    def ghost(self) -> Result | None:
        return self.earlier[-1] if self.earlier else None

    @property
    def whole_history(self) -> History:
        """With this step as its last outcome."""
        sampled = self.bands.sampled if self.bands else None
        return self.history.including(self.scenario, self.points, self.records[-1], sampled)


@dataclass(eq=False)
class _Run(Job):
    scenario: Scenario
    # The start until there is a step, and then the newest one.
    step: Step | None
    history: History = field(default_factory=History)
    points: int = 0
    seeks_lowest: bool = False
    steps: Iterator[Step] | None = None
    records: list[HistoryEntry] = field(default_factory=list)
    snapshot: Snapshot | None = None
    phases: Phases | None = None
    references: References = field(default_factory=References)
    earlier: tuple[Result, ...] = ()
    finished: bool = False
    # Of a converged solution that can have bands.
    findings: Findings | None = None
    seconds: float = 0.0
    shown_at: float = field(default_factory=time.monotonic)


class Worker:
    """The thread lives only while there is a step to take, so an idle visitor costs nothing."""

    def __init__(self, on_snapshot: Callable[[], None]) -> None:
        self.playing = True
        self._on_snapshot = on_snapshot
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None
        self._slot = Slot[_Run]()
        self._sampling = Slot[Sampling]()
        self._single_steps, self._was_quick = 0, True
        self.delay = 0.0
        self.wants_bands = True
        # The newest solve's scenario, with numbers for whatever is "auto".
        self.tuned: Scenario | None = None
        self._references = References()
        self._results: tuple[Result, ...] = ()
        # Of the edits before the next solve.
        self.history = History()
        # Whether the next solve begins at a mixture's lowest minimum, and not near the last one.
        self.seeks_lowest = False

    @property
    def snapshot(self) -> Snapshot | None:
        """The newest snapshot of the present solve. Those of a cancelled one are out of reach."""
        run = self._slot.running
        return run.snapshot if run else None

    @property
    def solution(self) -> Step | None:
        run = self._slot.running
        return run.step if run else None

    @property
    def finished(self) -> bool:
        run = self._slot.running
        return run is None or run.finished

    @property
    def whole_history(self) -> History:
        """With the present solve, if that has come to its end."""
        snapshot = self.snapshot if self.finished else None
        return snapshot.whole_history if snapshot and snapshot.step else self.history

    @property
    def is_about_to_show(self) -> bool:
        """Whether a solve has begun that will probably be done in a moment."""
        run = self._slot.running
        return bool(run and run.snapshot is None and self._was_quick and not self.delay)

    def start(self, scenario: Scenario, warm: bool, goes_on: bool = False) -> None:
        """Cancel the present solve. While paused, the new one shows only its start.

        If it `goes_on` with another solver, it keeps the records so far.
        """
        SCHEDULER.note_edit(self)
        points = int(scenario.training.sum())
        # With no points, nothing would remove what the prior leaves free, such as a straight line.
        warm = warm and points > 0
        with self._changed:
            last = self._slot.running
            self._was_quick = last is None or last.seconds < QUICK_SECONDS
            self._sampling.clear()
            run = _Run(scenario, self.solution if warm else None, self.history, points)
            tries_all = scenario.solver.start == "every-template" and not goes_on
            run.seeks_lowest = warm and (self.seeks_lowest or tries_all)
            if goes_on and warm and last:
                # Its first step repeats the last of these, unless that one never took a step.
                run.records = last.records[: -1 if last.steps else None]
            self._slot.put(run)
            self._single_steps = 0
            self._wake()

    def adopt(self, solved: Snapshot, findings: Findings) -> None:
        """Show the last snapshot of a solve that was done elsewhere, and share its sampling."""
        snapshot = _with_doubt(solved, findings.doubt)
        run = _Run(
            solved.scenario, solved.step, snapshot=snapshot, finished=True, findings=findings
        )
        with self._changed:
            self.tuned = solved.scenario.tuned()
            self._references = solved.references
            self._sampling.clear()
            self._slot.put(run)
            self._sample()

    def play(self) -> None:
        with self._changed:
            self.playing = True
            self._wake()

    def pause(self) -> None:
        with self._changed:
            self.playing = False
            self._wake()

    def step(self) -> None:
        with self._changed:
            self.playing = False
            self._single_steps += 1
            self._wake()

    def set_delay(self, seconds: float) -> None:
        """The least time for which each step stays on the screen."""
        with self._changed:
            self.delay = seconds
            self._wake()

    def set_bands(self, wanted: bool) -> None:
        with self._changed:
            self.wants_bands = wanted
            self._sample()

    def close(self) -> None:
        with self._changed:
            self._slot.clear()
            self._sampling.clear()
            self._changed.notify_all()

    def _wake(self) -> None:
        self._changed.notify_all()
        if self._thread is None and self._slot.running is not None:
            self._thread = threading.Thread(target=self._work, name="bft-solver", daemon=True)
            self._thread.start()

    def _work(self) -> None:
        while run := self._next_due():
            try:
                self._take_steps(run)
            except CancelledError:
                continue
            except InputError as error:
                self._fail(run, str(error))
            except Exception as error:
                _log.exception("The solver failed")
                self._fail(run, f"the solver failed ({type(error).__name__}: {error})")

    def _next_due(self) -> _Run | None:
        """Wait until a step is due. None ends the thread."""
        with self._changed:
            while (run := self._slot.running) and (wait := self._wait_for(run)) is not None:
                if wait <= 0:
                    return run
                self._changed.wait(wait)
            self._thread = None
            return None

    def _wait_for(self, run: _Run) -> float | None:
        """The seconds until the run's next piece of work, or None if it has none for now."""
        idle = time.monotonic() - run.shown_at
        if run.finished:
            return None
        if run.steps is None:
            return 0
        if self._single_steps:
            self._single_steps -= 1
            return 0
        if self.playing:
            return self.delay - idle
        self._publish(run)
        return None

    def _take_steps(self, run: _Run) -> None:
        """Steps that are due at once wait for the scheduler only once."""
        with run.working(QUICK_SECONDS - run.seconds):
            self._advance(run)
            while self.playing and not (run.finished or self.delay):
                run.checkpoint()
                self._advance(run)
        with self._changed:
            self._sample()

    def _sample(self) -> None:
        """Start or stop the sampler, as the present solve and the visitor's choice ask."""
        run = self._slot.running
        if not (self.wants_bands and run and run.finished and run.step and run.findings):
            self._sampling.clear()
        elif self._sampling.running is None:
            doubt = run.findings.doubt
            if doubt.is_final and run.snapshot and run.snapshot.bands is doubt.bands is not None:
                return
            sampling = Sampling(run.scenario, run.step, run.findings, self._show_doubt)
            self._sampling.put(sampling)
            sampling.start()

    def _show_doubt(self, sampling: Sampling, doubt: Doubt) -> None:
        with self._changed:
            if sampling.cancelled:
                return
            run = self._slot.running
            assert run and run.snapshot
            run.snapshot = _with_doubt(run.snapshot, doubt)
        self._on_snapshot()

    def _advance(self, run: _Run) -> None:
        began = time.thread_time()
        is_first = run.steps is None
        if run.steps is None:
            run.references = self._references.following(run.scenario, run.checkpoint)
            self._references = run.references
            run.earlier = comparable(self._results, run.scenario)
            self.tuned = tuned = run.scenario.tuned(run.checkpoint)
            if run.seeks_lowest and tuned.prior.is_mixture and "every-template" in tuned.starts:
                run.step = lowest_minimum(tuned, run.checkpoint)
            run.steps = tuned.steps(run.step, run.checkpoint)
        run.step = step = next(run.steps)
        run.records.append(_entry(step, run.records, is_first))
        run.seconds += time.thread_time() - began
        is_last = step.status is not Status.RUNNING
        if is_last:
            run.steps = None  # lets go of the solver's factors
            if step.converged and can_have_bands(run.scenario):
                run.findings = Findings()
            self._results = run.earlier
            if label := label_of(run.scenario):
                self._results += (Result(label, run.scenario, step, tuple(run.records)),)
            if has_phases(run.scenario):
                run.phases = phases_of(run.scenario, step)
        interval = _SNAPSHOT_SECONDS + _SNAPSHOT_SECONDS_PER_CELL * step.mesh.cells
        overdue = min(run.seconds, time.monotonic() - run.shown_at) > interval
        if is_last or self.delay or overdue:
            self._publish(run, is_last)

    def _publish(self, run: _Run, is_last: bool = False) -> None:
        run.snapshot = Snapshot(
            run.scenario,
            run.step,
            tuple(run.records),
            run.seconds,
            phases=run.phases,
            references=run.references,
            earlier=run.earlier,
            history=run.history,
            points=run.points,
        )
        # Only now, so that whoever finds the run finished also finds its last snapshot.
        run.finished |= is_last
        run.shown_at = time.monotonic()
        self._on_snapshot()

    def _fail(self, run: _Run, error: str) -> None:
        run.snapshot = Snapshot(run.scenario, error=error, references=run.references)
        run.findings = None
        run.finished = True
        self._on_snapshot()


def _entry(step: Step, earlier: list[HistoryEntry], is_first: bool) -> HistoryEntry:
    """A solve's first step has `earlier` entries only if it goes on from another solver's."""
    mark = ""
    if earlier and is_first:
        mark = "solver changed"
    elif earlier and earlier[-1].activity and not step.stage:
        mark = "solver begins"
    activity = step.stage.activity if step.stage else ""
    errors = step.train_error, step.test_error
    return HistoryEntry(step.energy, *errors, step.mixture, activity, mark)


def _with_doubt(snapshot: Snapshot, doubt: Doubt) -> Snapshot:
    return replace(snapshot, bands=doubt.bands, error=doubt.error, gave_way=doubt.gave_way)

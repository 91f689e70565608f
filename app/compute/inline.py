"""A worker without a thread, for plots that are drawn with nobody watching."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

from bftcore import InputError, Scenario

from ..session.opening import opening_scenario
from ..session.state import Change
from .sampling import Findings
from .settling import EXPORT_SECONDS, settling_bands
from .worker import Snapshot, Worker


class InlineWorker(Worker):
    def __init__(self) -> None:
        super().__init__(lambda: None)

    def start(self, scenario: Scenario, warm: bool, goes_on: bool = False) -> None:
        """Each of a lesson's scenes is an edit of the one before."""
        if last := self.snapshot:
            change = Change(last.scenario, scenario, afresh=True)
            self.history = self.whole_history.after(change, is_new_edit=True)
        super().start(scenario, warm, goes_on)

    def _wake(self) -> None:
        """It works only when it is asked for snapshots."""

    def _sample(self) -> None:
        """Likewise."""

    def snapshots(self, checkpoint: Callable[[], None]) -> Iterator[Snapshot]:
        """One for each step of the solve that was started. The last has the bands, if wanted."""
        run = self._slot.running
        assert run is not None
        run._give_way = checkpoint
        while not run.finished:
            run.checkpoint()
            self._advance(run)
            self._publish(run)
            assert run.snapshot and run.step
            if run.findings and self.wants_bands:
                run.snapshot = _with_first_bands(run.snapshot, checkpoint)
            yield run.snapshot


def _with_first_bands(snapshot: Snapshot, checkpoint: Callable[[], None]) -> Snapshot:
    """The sampler's first result, which is seeded and comes soon. An export may need dozens."""
    assert snapshot.step is not None
    try:
        for bands in settling_bands(snapshot.scenario, snapshot.step, checkpoint, EXPORT_SECONDS):
            snapshot = replace(snapshot, bands=bands)
            if bands.sampled:
                break
    except InputError as error:
        return replace(snapshot, bands=None, error=str(error))
    return snapshot


@cache
def opening_findings() -> Findings:
    """The opening example is sampled once for all the visitors of this process."""
    return Findings()


@cache
def opening_snapshot() -> Snapshot:
    """The opening example, solved once for all the visitors of this process."""
    worker = InlineWorker()
    worker.set_bands(False)
    worker.start(opening_scenario(), warm=False)
    *_, last = worker.snapshots(lambda: None)
    return last

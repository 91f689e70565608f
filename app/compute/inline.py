"""A worker without a thread, for plots that are drawn with nobody watching."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

from ..session.opening import opening_scenario
from .bands import bands_of
from .worker import Snapshot, Worker


class InlineWorker(Worker):
    def __init__(self) -> None:
        super().__init__(lambda: None)

    def _wake(self) -> None:
        """It works only when it is asked for snapshots."""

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
            if run.owes_bands and self.wants_bands:
                bands = bands_of(run.scenario, run.step, checkpoint)
                run.snapshot = replace(run.snapshot, bands=bands)
            yield run.snapshot


@cache
def opening_snapshot() -> Snapshot:
    """The opening example, solved once for all the visitors of this process."""
    worker = InlineWorker()
    worker.start(opening_scenario(), warm=False)
    *_, last = worker.snapshots(lambda: None)
    return last

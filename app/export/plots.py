"""The dashboard's own plots of a scenario, made without a page."""

from collections.abc import Callable, Iterator

from bokeh.models import Legend, LegendItem, Line, Plot

from bftcore import InputError, Scenario, Status, Step
from bftcore.reports.comparison import with_truth

from ..compute.inline import InlineWorker
from ..compute.jobs import Job
from ..compute.visit import Visit
from ..tabs.live.plots import Board
from ..ui.figures import Figure


class LivePlots:
    """The Live tab, with the slice and the uncertainty that the scenario's lesson asks for."""

    def __init__(self, scenario: Scenario, worker: InlineWorker | None = None) -> None:
        self._visit = Visit(scenario, lambda action, _: action())
        self._visit.player.worker = self._worker = worker or InlineWorker()
        self._board = Board(self._visit)
        self._board.show_view(scenario.view)
        self.named = plots_in(self._board.layout)
        self.shown = [self.named[name] for name in self._board.arrangement.shown]

    def solve(self, job: Job, is_wanted: Callable[[int], bool] = lambda _: False) -> Iterator[Step]:
        """Draw the steps whose index is wanted, and the last, and give each once it is drawn."""
        self._visit.player.restart()
        for snapshot in self._worker.snapshots(job.checkpoint):
            step = snapshot.step
            assert step is not None
            if step.status is not Status.RUNNING or is_wanted(step.index):
                self._board.refresh()
                yield step


def plots_in(layout: Figure) -> dict[str, Figure]:
    """The layout's plots by name, in the order of the screen."""
    if isinstance(layout, Plot):
        return {layout.name: layout}
    return {name: plot for child in layout.children for name, plot in plots_in(child).items()}


def sweep(scenario: Scenario, job: Job) -> dict[str, Figure]:
    from ..tabs.tune.findings import swept

    return plots_in(swept(scenario, job).plots())


def race(scenario: Scenario, job: Job) -> dict[str, Figure]:
    from ..tabs.compare.plots import race_plots
    from ..tabs.compare.race import PAPER_ENTRIES, PAPER_STEPS, run_entries

    laps, refusals = run_entries(scenario, PAPER_ENTRIES, PAPER_STEPS, job)
    if not laps:
        raise refusals[max(refusals)]
    names = [" from ".join(PAPER_ENTRIES[number]) for number in laps]
    plots = plots_in(race_plots(laps))
    for plot in plots.values():
        _name_laps(plot, names)
    return plots


def _name_laps(plot: Figure, names: list[str]) -> None:
    """Add a legend. The page needs none, because its controls show the colours."""
    lines = [each for each in plot.renderers if isinstance(each.glyph, Line)]
    items = [
        LegendItem(label=name, renderers=[line]) for name, line in zip(names, lines, strict=True)
    ]
    plot.add_layout(Legend(items=items, ncols=2, location="left"), "below")


def comparison(scenario: Scenario, job: Job) -> dict[str, Figure]:
    from ..tabs.compare.plots import density_plots

    step = scenario.solve(checkpoint=job.checkpoint)
    return plots_in(density_plots(step.mesh, with_truth(scenario, step)))


# By the first word of their plots' names. Each imports HoloViews, which is slow, only when called.
_OTHER_TABS = {"sweep": sweep, "race": race, "compare": comparison}


def plot_of(scenario: Scenario, name: str) -> Figure:
    if make := _OTHER_TABS.get(str(name).partition("-")[0]):
        return _chosen(make(scenario, Job()), name)
    live = LivePlots(scenario)
    plot = _chosen(live.named, name)
    list(live.solve(Job()))
    return plot


def _chosen(plots: dict[str, Figure], name: str) -> Figure:
    if name not in plots:
        raise InputError(f"this scenario has no plot {name!r}; it has {', '.join(plots)}")
    return plots[name]

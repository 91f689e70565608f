"""The tab itself: it starts the fit, and keeps the plots in step with the held values."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from bftcore import InputError, Scenario
from bftcore.reports.calibration import IN_PART
from bftcore.reports.summary import Summary

from ...compute.jobs import Job, Slot
from ...compute.visit import Download, Visit
from ...session.losses import counted
from ...session.table_points import is_elicitation
from ...ui import style
from ...ui.region import Region
from ...ui.widgets import (
    Widget,
    button,
    column,
    fold,
    heading,
    progress,
    row,
    select,
    table,
    text,
)
from ...ui.workspace import Tab
from .columns import ColumnChoice
from .fitting import FittedColumns, Slice, fit_table
from .formatting import abridged, in_words, slice_csv
from .held import held_control
from .plots import SlicePlots

SEVERAL = "several"
# The text below must not squeeze the plots, nor move them as its length changes.
_PLOT_HEIGHT = "max(400px, 100dvh - 290px * var(--zoom))"
_NO_FIT = (
    "There is no fit here. A reload keeps your work in Live, but neither a table nor its fit. "
    "Open the table again, tick its x columns and press Fit."
)
_RELOAD = "A reload loses this fit, and Save and Share hold only what is in Live."
_RELEVANCE = (
    "Relevance is how far the quantiles move when a column takes another row's value, over the "
    "spread of y: 0 is no effect, and about 1 decides y alone. It does not show a cause."
)
_TO_LIVE = (
    "The slice becomes the template of a scenario. It replaces your work; Undo brings it back."
)


class SeveralTab(Tab):
    """The fit lives apart from the scenario, so no edit, lesson or other table disturbs it."""

    def __init__(self, visit: Visit, choice: ColumnChoice, show_live: Callable[[], None]) -> None:
        self._visit, self._choice, self._show_live = visit, choice, show_live
        self._fitting, self._slicing, self._writing = Slot[Job](), Slot[Job](), Slot[Job]()
        self._fit: FittedColumns | None = None
        self._along, self._held = "", dict[str, Any]()
        # The slice that was worked on last, and the one on the screen.
        self._asked: Slice | None = None
        self._shown: Slice | None = None
        self._plots: SlicePlots | None = None
        self._pane = pn.pane.Bokeh(
            theme=style.PLOT_THEME,
            sizing_mode="stretch_both",
            margin=0,
            styles={"min-height": _PLOT_HEIGHT},
        )
        visit.on_refresh(self._update_slice, first=True)
        self.view = pn.Column(
            Region(visit, self._controls),
            self._pane,
            Region(visit, self._findings),
            sizing_mode="stretch_both",
        )

    def fit(self) -> None:
        """Fit the table that was given last. If it is still being read, wait for it."""
        self._visit.after_reading(self._start_fit)

    def _start_fit(self) -> None:
        columns = self._choice.chosen
        if columns is None or not self._choice.can_fit(columns):
            raise InputError("the table has changed; tick its x columns, and press Fit again")
        self._visit.state.say("")
        work = partial(fit_table, columns)
        self._visit.in_background(work, self._take, f"Cannot fit {columns.file}", self._fitting)

    def _cancel(self) -> None:
        self._fitting.clear()
        self._visit.state.say("The fit is cancelled.")

    def _take(self, fit: FittedColumns) -> None:
        self._slicing.clear()
        self._fit, self._along = fit, next(iter(fit.covariates))
        self._asked = self._shown = self._plots = self._pane.object = None
        self._hold_typical()
        count = counted(len(fit.covariates), "column")
        self._visit.state.say(f"Fitted {fit.columns.y} to {count} of {fit.columns.file}.")

    def _hold_typical(self) -> None:
        assert self._fit
        self._held = dict(self._fit.typical)

    def _hold(self, name: str, value: Any) -> None:
        self._held[name] = value
        self._visit.state.say("")

    @property
    def _wanted(self) -> Slice:
        return Slice(self._along, {k: v for k, v in self._held.items() if k != self._along})

    def _update_slice(self) -> None:
        """A slice cannot be interrupted. So one runs at a time, and then only the newest."""
        if (fit := self._fit) is None or self._slicing.running or self._wanted == self._asked:
            return
        self._asked = wanted = self._wanted

        def show(summary: Summary) -> None:
            if wanted.along != self._along:
                self._asked = None
                return
            if self._plots and self._shown and self._shown.along == wanted.along:
                self._plots.show(summary)
            else:
                self._plots = SlicePlots(fit, wanted.along, summary)
                self._pane.object = self._plots.layout
            self._shown = wanted

        label = "Cannot show these values"
        self._visit.in_background(lambda _: fit.summary(wanted), show, label, self._slicing)

    def hint(self) -> str:
        if (fit := self._fit) is None:
            return "The fit goes on if you work in another tab." if self._fitting.running else " "
        return f"This is the fit of {fit.columns.y} in {fit.columns.file}."

    def sidebar(self) -> Widget:
        fit, chosen = self._fit, self._choice.chosen
        is_new = bool(chosen and not (fit and fit.columns.table is chosen.table))
        label = f"Columns of {abridged(chosen.file)}" if chosen else ""
        controls = [
            held_control(fit, name, self._held[name], partial(self._hold, name))
            for name in self._held
            if fit and name != self._along
        ]
        tip = "The median of each number and date, and the commonest of each category."
        return column(
            self._choice.view(self.fit, label, begins_open=is_new),
            bool(controls)
            and column(
                row(
                    heading("Hold the others at"),
                    button("typical", "Typical", self._hold_typical, tip),
                    look="spread",
                ),
                *controls,
                id="held",
                look="section",
            ),
            id="several-x",
            look="sidebar",
        )

    def _controls(self) -> Widget:
        job, fit, chosen = self._fitting.running, self._fit, self._choice.chosen
        return column(
            job is not None
            and row(
                text("Waiting for the server…" if job.done is None else "Fitting…", "plain"),
                progress("Fitting", job.done),
                button("cancel", "Cancel", self._cancel),
                look="message centred",
            ),
            fit is not None and self._actions(fit),
            fit is not None
            and is_elicitation(self._visit.scenario)
            and text(
                "Show in Live replaces the elicitation. Save it first.", "note notice warning"
            ),
            fit is not None
            and chosen is not None
            and chosen.table is not fit.columns.table
            and text(
                f"This is still the earlier fit, of {fit.columns.file}.", "note notice warning"
            ),
            fit is None and job is None and text(self._why_empty(), "sentences"),
            look="toolbar",
        )

    def _why_empty(self) -> str:
        return (
            "Under Columns, tick the x columns and press Fit." if self._choice.chosen else _NO_FIT
        )

    def _actions(self, fit: FittedColumns) -> Widget:
        names = {name: name for name in fit.covariates}
        choose = partial(setattr, self, "_along")
        csv_tip = "The density and its quantiles along this column, with the held values."
        return row(
            select("along", "Along", names, self._along, choose, "The most relevant come first."),
            button("to-live", "Show in Live", partial(self._to_live, fit), _TO_LIVE),
            button("csv", "Download CSV", partial(self._download, fit), csv_tip),
            text("Updating…" if self._slicing.running else "", "note updating"),
            look="wrap along",
        )

    def _findings(self) -> Widget:
        if (fit := self._fit) is None or (shown := self._shown) is None:
            return column()
        relevance = [[name, f"{value:.2f}"] for name, value in fit.relevance.items()]
        return column(
            text(_about_points(fit, shown), "sentences"),
            text(_about_coverage(fit), "sentences"),
            text(_RELOAD),
            fold("found", "What the fit found", *map(text, fit.notes), begins_open=True),
            fold(
                "relevance",
                "Relevance of each column",
                text(_RELEVANCE),
                row(table(["Column", "Relevance"], relevance)),
            ),
            look="toolbar several",
        )

    def _download(self, fit: FittedColumns) -> None:
        wanted = self._wanted

        def work(_: Job) -> Download:
            return Download("slice.csv", slice_csv(fit.summary(wanted), wanted.held))

        self._visit.in_background(work, self._visit.downloads.append, "Export", self._writing)

    def _to_live(self, fit: FittedColumns) -> None:
        wanted, state = self._wanted, self._visit.state
        note = [f"This is the slice along {wanted.along}, as a template."]
        if wanted.held:
            note.append("Its points are rows moved to the held values, and not observations.")

        def work(_: Job) -> Scenario:
            scenario = fit.scenario(wanted)
            # A mesh has only numbers, so the names go into the message and, if few, the label.
            names = list(enumerate(fit.covariates[wanted.along].levels[: scenario.mesh.x.points]))
            if names:
                note.append(f"On the x axis, {', '.join(f'{k} is {name}' for k, name in names)}.")
            key = ", ".join(f"{k} {abridged(name, 10)}" for k, name in names)
            if names and len(label := f"{abridged(wanted.along)}: {key}") <= 70:
                return scenario.edit({"mesh.x.label": label})
            return scenario

        def show(scenario: Scenario) -> None:
            state.set(scenario, afresh=True, note=" ".join([*note, "Undo goes back."]))
            if not state.message.is_error:  # a room may refuse it
                self._choice.set_aside(fit.columns.table)
                self._show_live()

        self._visit.start_task("Slice for Live", work, show)


def _about_points(fit: FittedColumns, shown: Slice) -> str:
    if not shown.held:
        return "The points are rows of the table."
    held = [f"{abridged(name)} = {abridged(in_words(value))}" for name, value in shown.held.items()]
    listed = ", ".join(held[:4]) + (f" and {len(held) - 4} more" if len(held) > 4 else "")
    return (
        f"Held at {listed}. The points are not observations: they are rows moved to these "
        "values. A row that lay high in its own distribution lies as high in this one."
    )


def _about_coverage(fit: FittedColumns) -> str:
    half, most = (fit.calibration.coverage(level) for level in (0.5, 0.9))
    sentences = (
        f"Of {fit.calibration.count:,} held-out rows, {most:.0%} lie in their 90% interval and "
        f"{half:.0%} in their 50% interval.",
        fit.calibration.count < fit.rows and "Equal rows count once, and a large table is sampled.",
        bool(fit.model.ensemble_.outcome.repeats.masses) and IN_PART,
        "A calibrated fit follows the dashed diagonal, and chance alone seldom takes it out of "
        "the grey band.",
    )
    return " ".join(each for each in sentences if each)

"""The stage in which the judgements meet the data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from bokeh.layouts import column as stack

from bftcore import InputError, Scenario, elicitation
from bftcore.elicitation import Verdict, words
from bftcore.elicitation.feedback import check_of
from bftcore.elicitation.sources import feedback_of, prior_source
from bftcore.elicitation.verdict import CONTRADICTED, WHY_THEY_DIFFER, with_error

from ...compute.visit import Visit
from ...session import edits
from ...session.losses import counted
from ...ui import style
from ...ui.figures import line_of
from ...ui.widgets import (
    Child,
    button,
    column,
    command_box,
    file_picker,
    heading,
    parse_numbers,
    paste_box,
    row,
    text,
)
from ..live.controls.table_controls import source_controls
from ..live.controls.table_import import TableImport
from .plots.curves import DensitiesPlot
from .plots.labels import at_place, colour_of
from .plots.sources import DensityPicture
from .plots.summary import SourceFeedback, without_check
from .result import BackgroundResult
from .stage import NO_JUDGEMENT, WORKING, Stage

_WEIGHTED = (
    "These probabilities include the experts' weights from Combining. "
    "With equal weights they show what the points alone say."
)


@dataclass(frozen=True)
class Updated:
    scenario: Scenario
    prior: SourceFeedback
    posterior: SourceFeedback | None
    warnings: list[str]

    @classmethod
    def of(cls, scenario: Scenario, checkpoint: Callable[[], None]) -> Self:
        prior = SourceFeedback.of(scenario, prior_source(scenario), checkpoint, "Prior")
        if not scenario.training.any():
            return cls(scenario, prior, None, [])
        posterior = SourceFeedback.of(scenario, "posterior", checkpoint)
        warnings = feedback_of(without_check(scenario), "posterior", checkpoint).warnings()
        return cls(scenario, prior, posterior, warnings)


class DataStage(Stage):
    def __init__(self, visit: Visit, tables: TableImport) -> None:
        super().__init__(visit)
        self._tables = tables
        self._updated = BackgroundResult(visit, Updated.of)
        self._verdict = BackgroundResult(visit, Verdict.of)
        self._weighed: Scenario | None = None
        self._drawn: Updated | None = None
        self._prior, self._posterior = DensityPicture("prior"), DensityPicture("posterior")
        self._slices = DensitiesPlot("updated")
        self._upper = line_of(1.3, self._prior.plot, self._posterior.plot)
        lower = line_of(1, self._slices.plot)
        self.layout = stack(self._upper, lower, sizing_mode="stretch_both", visible=False)

    def update(self, in_sight: bool) -> None:
        now, wanted = self.visit.scenario, in_sight and self.is_judged
        self._updated.update((now,) if wanted else None)
        self._weigh(without_check(now) if wanted and now.training.any() else None)
        if self._updated.value is None:
            self._drawn, self.layout.visible = None, False
        if (found := self._updated.value) is None or found is self._drawn:
            return
        self._drawn = found
        scenario, prior, posterior = found.scenario, found.prior, found.posterior
        has_x, (x, threshold) = words.has_x(scenario), check_of(scenario)
        self._upper.visible, self._posterior.plot.visible = has_x, posterior is not None
        self.layout.visible = True
        curves = [prior.curve._replace(colour=style.TEST_COLOUR)]
        if has_x:
            self._prior.show(scenario, prior, posterior, points=True)
        if posterior:
            curves.append(posterior.curve)
            if has_x:
                self._posterior.show(scenario, posterior, prior, points=True)
        title = at_place("Prior and posterior" if posterior else "Prior", scenario, x)
        points = None if has_x else scenario.data.y[scenario.inside]
        self._slices.show(scenario, title, curves, threshold, points)

    def _weigh(self, scenario: Scenario | None) -> None:
        """A new verdict waits for the posterior, whose sampling it may share."""
        is_waiting = self._updated.value is None and not self._updated.error
        self._weighed = None if is_waiting and scenario != self._weighed else scenario
        self._verdict.update(None if self._weighed is None else (self._weighed,))

    def hint(self) -> str:
        return "Open, paste or type observations in the controls. Without any, go on to Report."

    def controls(self) -> list[Child]:
        form, tables, scenario = self.form, self._tables, self.visit.scenario
        has_x, count = words.has_x(scenario), len(scenario.data.x)

        def paste(name: str, content: bytes) -> None:
            if content.strip():
                tables.open(name, content)

        def add(typed: str) -> None:
            values = np.array(parse_numbers(typed))
            if not len(values) or (has_x and len(values) % 2):
                raise InputError(f"write {'pairs of ' if has_x else ''}numbers, such as 1 5 4 8")
            points = (values[::2], values[1::2]) if has_x else (None, values)
            form.change(elicitation.add_points, *points)()

        def clear() -> None:
            tables.close()
            form.change(edits.clear_points)()

        joins, outside = "Its points join those that are here.", int((~scenario.inside).sum())
        return [
            column(
                row(
                    heading(counted(count, "point")),
                    button("clear", "Clear", clear, "Removes the points.", enabled=count > 0),
                    look="spread",
                ),
                outside > 0
                and text(
                    f"Outside the ranges, so not used or drawn: {outside:,}.", "notice warning"
                ),
                file_picker("upload", "Upload a table", tables.open, joins),
                paste_box("paste", "Or paste columns", paste, joins),
                command_box("type", f"Or type points: {'x y x y' if has_x else 'y y'} …", add),
                source_controls(tables),
                look="section",
                id="observations",
            ),
            *(self._weighing() if self.is_judged and scenario.training.any() else ()),
        ]

    def findings(self) -> list[Child]:
        error, found, verdict = self._updated.error, self._drawn, self._verdict.value
        if not self.is_judged or error:
            return [text(f"No result: {error}.", "error") if error else text(NO_JUDGEMENT, "plain")]
        shown = [each for each in (found.prior, found.posterior) if each] if found else []
        return [
            row(
                self.place_box(),
                self.threshold_box(self.visit.scenario),
                found is None and text(WORKING, "sentences"),
                look="checks",
            ),
            row(*(text(each.sentences, "sentences") for each in shown), look="halves"),
            *(text(warning, "notice warning") for warning in (found.warnings if found else ())),
            verdict is not None and verdict.contradicted and text(CONTRADICTED, "notice warning"),
        ]

    def _weighing(self) -> list[Child]:
        scenario, verdict, error = self.visit.scenario, self._verdict.value, self._verdict.error
        if len(scenario.prior.templates) < 2:
            return []
        if verdict is None:
            return [text(f"No verdict: {error}." if error else "Weighing the experts…")]
        entries = (
            text(
                f"{words.label(scenario, j)[:30]}: probability "
                f"{with_error(probability, verdict.probability_errors[j])}, "
                f"aⱼ {verdict.coefficients[j]:.3f}",
                "swatch",
                colour=colour_of(j),
            )
            for j, probability in enumerate(verdict.probabilities)
        )
        title = heading("Whom the points favour")
        warnings = (text(warning, "notice warning") for warning in verdict.warnings)
        notes = text(_WEIGHTED), text(WHY_THEY_DIFFER)
        return [column(title, *entries, *warnings, *notes, look="section verdict")]

"""The steps on an expert's private page: their own answer, and what the panel said."""

from bokeh.layouts import column as stack

from bftcore import Scenario
from bftcore.elicitation import words
from bftcore.elicitation.feedback import check_of

from ...compute.visit import Visit
from ...ui.figures import line_of
from ...ui.widgets import Child, column, heading, row, text
from ..elicit.answer import answer_controls, ways_of_stating
from ..elicit.asking import Asking
from ..elicit.combining import Combined
from ..elicit.plots.curves import DensitiesPlot
from ..elicit.plots.labels import at_place, colour_of
from ..elicit.plots.sources import ExpertBands
from ..elicit.seeds import score_table
from ..elicit.stage import WORKING, Stage
from .expert_draft import Draft
from .shared_result import SharedResult


class OwnAnswer(Asking):
    def __init__(self, visit: Visit, draft: Draft) -> None:
        super().__init__(visit, draft.editor)
        self._draft = draft

    def hint(self) -> str:
        if not self._draft.is_open:
            return ""
        if self.gives_feedback:
            return "This is what your numbers imply. Change them until you agree with it."
        return super().hint()

    def tools(self) -> list[Child]:
        return [self._draft.is_open and not self.gives_feedback and ways_of_stating(self._editor)]

    def controls(self) -> list[Child]:
        if not self._draft.is_open:
            return []
        return [column(*answer_controls(self._editor, self.form), id="expert", label="Your answer")]


class WhatThePanelSaid(Stage):
    def __init__(self, visit: Visit, draft: Draft) -> None:
        super().__init__(visit)
        self._draft, self._combined = draft, SharedResult(visit, Combined.of)
        self._drawn: Combined | None = None
        self._bands, self._slices = ExpertBands(), DensitiesPlot("all-slices")
        plots = line_of(1, self._bands.plot, self._slices.plot)
        self.layout = stack(plots, sizing_mode="stretch_both", visible=False)

    def update(self, in_sight: bool) -> None:
        self._combined.update((self._draft.revealed,) if in_sight else None)
        found = self._combined.value
        self.layout.visible = found is not None
        if found is None or found is self._drawn:
            return
        self._drawn, scenario = found, found.scenario
        x, threshold = check_of(scenario)
        self._bands.plot.visible = has_x = words.has_x(scenario)
        if has_x:
            self._bands.show(scenario, found.experts)
        curves = [each.curve for each in (*found.experts, *found.groups)]
        title = at_place("All", scenario, x) if has_x else "Each expert, and the group"
        self._slices.show(scenario, title, curves, threshold)

    def findings(self) -> list[Child]:
        if error := self._combined.error:
            return [text(f"No pool: {error}.", "error")]
        if (found := self._combined.value) is None:
            return [text(WORKING)]
        said = [each.sentences for each in found.groups] + [each.sentence for each in found.moves]
        return [text("\n".join(said), "sentences")]

    def controls(self) -> list[Child]:
        scenario, found = self._draft.revealed, self._combined.value
        assert scenario and scenario.elicitation
        truths = [
            text(f"{seed.question or seed.name}: {seed.truth:g} {seed.unit}", "plain")
            for seed in scenario.elicitation.seeds
            if seed.truth is not None
        ]
        scores = found.scores if found else []
        return [
            heading(f"Round {scenario.elicitation.round}: the experts' reasoning"),
            *(self._reasoning(scenario, j) for j in scenario.prior.experts),
            bool(truths) and column(heading("The seeds' true values"), *truths),
            score_table(scores),
        ]

    def _reasoning(self, scenario: Scenario, expert: int) -> Child:
        answer = scenario.prior.templates[expert]
        mine = " (you)" if answer.id == self._draft.view.identity else ""
        return column(
            row(text(f"{words.label(scenario, expert)}{mine}", "swatch", colour=colour_of(expert))),
            text(answer.note, "plain") if answer.note else text("No reasoning given."),
            look="close",
        )

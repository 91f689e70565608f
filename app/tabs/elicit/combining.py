"""The stage for the whole group: all experts, their scores, the pool, rounds and a consensus."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from bokeh.layouts import column as stack

from bftcore import Scenario, elicitation
from bftcore.elicitation import words
from bftcore.elicitation.feedback import check_of
from bftcore.elicitation.rounds import Move
from bftcore.elicitation.words import Source
from bftcore.scenario.elicitation import WEIGHTINGS

from ...compute.visit import Visit
from ...session import edits
from ...ui.figures import line_of
from ...ui.form import Setting
from ...ui.widgets import Child, Widget, button, column, heading, row, text
from .plots.curves import DensitiesPlot
from .plots.labels import at_place, colour_of
from .plots.sources import DensityPicture, ExpertBands, Moves
from .plots.summary import SourceFeedback, without_check
from .result import BackgroundResult
from .seeds import score_rows, score_table, true_values
from .stage import NO_JUDGEMENT, WORKING, Stage

_POOL = Setting(
    "prior.combine",
    "Several experts",
    "A pool averages them once and for all. Otherwise the data choose among them.",
    write=edits.combine_templates,
)
_WEIGHTS = Setting(
    "elicitation.weighting", "Weights", "Global and item weights come from the seeds."
)
_LETTERS = Setting("elicitation.by_letter", "Show experts by letter", "Here and in the report.")


@dataclass(frozen=True)
class Combined:
    """`groups` has the pool, and the consensus if there is one."""

    scenario: Scenario
    experts: list[SourceFeedback]
    groups: list[SourceFeedback]
    moves: list[Move]
    scores: list[list[str]]

    @classmethod
    def of(cls, scenario: Scenario, checkpoint: Callable[[], None]) -> Self:
        sources = elicitation.sources_of(scenario)
        experts = [j for j, each in enumerate(scenario.prior.templates) if each.statements != ()]
        groups = [each for each in ("pool", "consensus") if each in sources]
        plain = without_check(scenario)
        return cls(
            scenario,
            [SourceFeedback.of(scenario, j, checkpoint, plain=plain) for j in experts],
            [SourceFeedback.of(scenario, each, checkpoint, plain=plain) for each in groups],
            elicitation.moved(scenario, checkpoint=checkpoint),
            score_rows(scenario),
        )


class Combining(Stage):
    def __init__(self, visit: Visit, ask: Callable[[Source], None]) -> None:
        """`ask` goes to an expert's judgements."""
        super().__init__(visit)
        self._ask, self._combined = ask, BackgroundResult(visit, Combined.of)
        self._drawn: Combined | None = None
        self._bands, self._picture, self._moves = ExpertBands(), DensityPicture("pool"), Moves()
        self._slices, self._pool = DensitiesPlot("all-slices"), DensitiesPlot("pool-curve")
        self._upper = line_of(1.1, self._bands.plot, self._picture.plot)
        lower = line_of(1, self._slices.plot, self._pool.plot, self._moves.plot)
        self.layout = stack(self._upper, lower, sizing_mode="stretch_both", visible=False)

    def update(self, in_sight: bool) -> None:
        self._combined.update((self.visit.scenario,) if in_sight and self.is_judged else None)
        if self._combined.value is None:
            self._drawn, self.layout.visible = None, False
        if (found := self._combined.value) is None or found is self._drawn:
            return
        self._drawn, scenario = found, found.scenario
        has_x, (x, threshold) = words.has_x(scenario), check_of(scenario)
        self._upper.visible, self._pool.plot.visible = has_x, not has_x
        self._moves.plot.visible, self.layout.visible = bool(found.moves), True
        experts, groups = ([each.curve for each in own] for own in (found.experts, found.groups))
        if has_x:
            self._bands.show(scenario, found.experts)
            prior = found.groups[-1 if scenario.prior.combine == "consensus" else 0]
            self._picture.show(scenario, prior)
            self._slices.show(scenario, at_place("All", scenario, x), experts + groups, threshold)
        else:
            self._slices.show(scenario, "Each expert", experts, threshold)
            self._pool.show(scenario, "The group", groups, threshold)
        if found.moves:
            self._moves.show(scenario, found.moves)

    def hint(self) -> str:
        return "Everyone's judgements are in sight here. Discuss them, and choose how to combine."

    def findings(self) -> list[Child]:
        scenario, error, found = self.visit.scenario, self._combined.error, self._drawn
        if not self.is_judged or error:
            return [text(f"No pool: {error}.", "error") if error else text(NO_JUDGEMENT, "plain")]
        said = "\n".join(each.sentences for each in found.groups) if found else WORKING
        silent = [
            words.label(scenario, j)
            for j in scenario.prior.experts
            if not scenario.prior.templates[j].statements
        ]
        return [
            row(
                self.place_box(),
                self.threshold_box(scenario),
                text(said, "sentences"),
                look="checks",
            ),
            bool(silent) and text(f"No judgement yet from {', '.join(silent)}.", "notice warning"),
        ]

    def controls(self) -> list[Child]:
        return [self._pooling(), true_values(self.form), self._rounds()]

    def _pooling(self) -> Widget:
        form, scenario = self.form, self.visit.scenario
        agreed, asked = scenario.prior.consensus, scenario.elicitation
        assert asked
        pools = {
            label: key
            for key, label in words.POOL_NAMES.items()
            if key != "consensus" or (agreed and agreed.statements)
        }
        weightings = {
            label: key
            for key, label in WEIGHTINGS.items()
            if asked.seeds or key in ("stated", "equal", asked.weighting)
        }

        def weight(j: int) -> Widget:
            tip = "How much this expert counts beside the others."
            own = Setting(f"prior.templates.{j}.weight", f"Weight of expert {j + 1}", tip)
            return row(
                text(words.label(scenario, j), "swatch grow one-line", colour=colour_of(j)),
                form.number(own, look="tiny unlabelled"),
                look="tight",
            )

        scores = self._drawn.scores if self._drawn else []
        return column(
            form.select(_POOL, pools),
            form.select(_WEIGHTS, weightings),
            asked.weighting == "stated"
            and column(*map(weight, scenario.prior.experts), look="close"),
            score_table(scores),
            form.checkbox(_LETTERS),
            look="section",
            id="pooling",
        )

    def _rounds(self) -> Widget:
        visit, asked = self.visit, self.visit.scenario.elicitation
        assert asked

        def next_round() -> None:
            visit.state.set(elicitation.next_round(visit.scenario))
            self._ask(0)
            visit.state.say(f"Round {asked.round} is on record. Each expert may now revise.")

        def agree() -> None:
            if visit.scenario.prior.consensus is None:
                visit.state.set(elicitation.set_consensus(visit.scenario, use=False), afresh=True)
            self._ask("consensus")

        return column(
            heading(f"Round {asked.round}"),
            *(text(move.sentence) for move in (self._drawn.moves if self._drawn else ())),
            button("next-round", "Begin a new round", next_round, "This one stays on record."),
            button("consensus", "State a consensus", agree, "The group's own judgement."),
            look="section",
            id="rounds",
        )

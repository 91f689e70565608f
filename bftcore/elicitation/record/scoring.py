"""The seed questions, the answers to them, and the scores and weights that they give."""

import numpy as np

from ...densities.classical import KINDS
from ...errors import InputError
from ...lattice.ticks import written
from ...scenario import Scenario
from ...scenario.elicitation import WEIGHTINGS, Elicitation
from ...scenario.weights import panel_of
from .. import words
from ..changes import LATE_SEEDS, changed_seeds, seed_answers
from ..rounds import history
from ..seeds import scores
from .markup import Row, percents, table, tag, text

_MEANING = (
    "Cooke's classical model. Calibration is the p-value of the hypothesis that the true values "
    "come from an expert's distributions. Information says how narrow these are. Higher is better."
)


def seeds(scenario: Scenario) -> list[str]:
    asked = scenario.elicitation or Elicitation()
    if not asked.seeds:
        return []
    parts = [tag("h2", "Seed questions")]
    for seed in asked.seeds:
        truth = (
            "not entered" if seed.truth is None else f"{written(seed.truth)} {seed.unit}".strip()
        )
        scale = " Scored on a logarithmic scale." if seed.logarithmic else ""
        rows = [row for j in scenario.prior.experts for row in _answers(scenario, j, seed.name)]
        parts += [
            tag("h4", seed.name),
            text(f"{seed.question} True value: {truth}.{scale}".strip()),
            table(["Expert", *percents(asked.seed_levels)], rows) if rows else text("No answers."),
        ]
    return [*parts, tag("h2", "Scores"), *_late_answers(scenario), *_scores(scenario)]


def _answers(scenario: Scenario, expert: int, seed: str) -> list[Row]:
    """The expert's answer. If it ever changed, each version with the round that it came in."""
    given = {n: seed_answers(each).get(seed) for n, each in history(scenario, expert).items()}
    versions = {n: each for n, each in given.items() if each != given.get(n - 1, ())}
    who, count = (
        words.label(scenario, expert),
        len((scenario.elicitation or Elicitation()).seed_levels),
    )
    if len(versions) == 1:
        return [[who, *values] for values in versions.values() if values]
    return [[f"{who}, round {n}", *(each or ["none"] * count)] for n, each in versions.items()]


def _late_answers(scenario: Scenario) -> list[str]:
    """A warning if any seed answer is not the first, and the weights that the first ones give."""
    firsts = {j: next(iter(history(scenario, j).values())) for j in scenario.prior.experts}
    templates = scenario.prior.templates
    late = [j for j, first in firsts.items() if changed_seeds(scenario, first, templates[j])]
    if not late:
        return []
    names = ", ".join(words.label(scenario, j) for j in late)
    warning = tag("strong", f"Seed answers changed in a later round: {names}. {LATE_SEEDS}")
    earlier = [firsts.get(j, each) for j, each in enumerate(templates)]
    try:
        first, latest = (
            panel_of(each, scenario.elicitation or Elicitation()).pool("global").weights
            for each in (earlier, templates)
        )
    except InputError as error:
        return [warning, text(f"The weights cannot be compared: {error}.")]
    rows = [[words.label(scenario, j), f"{first[j]:.3f}", f"{latest[j]:.3f}"] for j in firsts]
    return [warning, table(["Expert", "Global weight, first answers", "Latest answers"], rows)]


def _scores(scenario: Scenario) -> list[str]:
    try:
        panel = scores(scenario)
        pools = {kind: panel.pool(kind) for kind in KINDS}
    except InputError as error:
        return [text(f"Not scored: {error}.")]
    experts: list[Row] = [
        [
            words.label(scenario, j),
            int(panel.answered[j]),
            written(panel.calibration[j], 3),
            *(f"{each[j]:.3f}" for each in (panel.information, pools["global"].weights)),
            f"{pools['optimised'].weights[j]:.3f}",
        ]
        for j in scenario.prior.experts
    ]
    pooled: list[Row] = [
        [WEIGHTINGS[kind], written(p.calibration, 3), f"{p.information:.3f}", written(p.cutoff, 3)]
        for kind, p in pools.items()
    ]
    head = ["Calibration", "Information"]
    return [
        text(_MEANING),
        table(["Expert", "Seeds", *head, "Global weight", "With the best cut-off"], experts),
        table(["Pool", *head, "Cut-off"], pooled),
    ]


def weights(scenario: Scenario) -> list[str]:
    """A table of the pool's weights, scaled to sum to 1. Item weights show their range along x."""
    given = scenario.weights
    shares = given / np.maximum(given.sum(axis=0), 1e-300)
    rows: list[Row] = [
        [words.label(scenario, j), " to ".join(dict.fromkeys([f"{min(w):.3f}", f"{max(w):.3f}"]))]
        for j, w in enumerate(shares)
    ]
    weighting = (scenario.elicitation or Elicitation()).weighting
    shown = table(["Expert", "Weight" if weighting == "stated" else WEIGHTINGS[weighting]], rows)
    return [shown] if weighting in ("stated", "equal") else [shown, *_late_answers(scenario)[:1]]

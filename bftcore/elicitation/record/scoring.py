"""The seed questions, the answers to them, and the scores and weights that they give."""

import numpy as np

from ...errors import InputError
from ...lattice.ticks import written
from ...scenario import Scenario
from ...scenario.elicitation import WEIGHTINGS, Elicitation
from .. import words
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
        rows: list[Row] = [
            [words.label(scenario, j), *answer.values]
            for j, template in enumerate(scenario.prior.templates)
            for answer in template.seeds
            if answer.seed == seed.name
        ]
        parts += [
            tag("h4", seed.name),
            text(f"{seed.question} True value: {truth}.{scale}".strip()),
            table(["Expert", *percents(asked.seed_levels)], rows) if rows else text("No answers."),
        ]
    return [*parts, tag("h2", "Scores"), *_scores(scenario)]


def _scores(scenario: Scenario) -> list[str]:
    try:
        panel = scores(scenario)
        pools = {kind: panel.pool(kind) for kind in ("equal", "global", "optimised", "item")}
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
    """Those that the pool uses, scaled to sum to 1. Item weights have a range along x."""
    given = scenario.weights
    shares = given / np.maximum(given.sum(axis=0), 1e-300)
    rows: list[Row] = [
        [words.label(scenario, j), " to ".join(dict.fromkeys([f"{min(w):.3f}", f"{max(w):.3f}"]))]
        for j, w in enumerate(shares)
    ]
    weighting = (scenario.elicitation or Elicitation()).weighting
    return [table(["Expert", "Weight" if weighting == "stated" else WEIGHTINGS[weighting]], rows)]

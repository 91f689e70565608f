"""From a scenario's judgements to the table."""

import csv
import io
from collections.abc import Iterator
from typing import Any

from ...scenario import Scenario, Template
from ...scenario.elicitation import Elicitation
from ...scenario.templates import Statement
from .. import words
from ..rounds import history
from .layout import (
    AFTER_LEVELS,
    BEFORE_LEVELS,
    CONSENSUS,
    LIMITS,
    STEPS,
    X_RANGE,
    as_text,
    level_name,
)

Cells = dict[Any, Any]


def judgements_csv(scenario: Scenario) -> str:
    """The seeds and every round of the present experts, as CSV text for `read_judgements`.

    With no judgements, it is a blank form.

    Args:
        scenario: the elicitation.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> print(el.judgements_csv(asked))
    expert,round,lower limit,upper limit,25%,50%,75%,confidence,reasoning
    A,1,,,30,40,50,10,
    """
    rows = [{k: v for k, v in row.items() if v not in (None, "")} for row in _rows(scenario)]
    used = {"expert", "round", *LIMITS, "confidence", "reasoning"}.union(*rows)
    used |= {"x"} if words.has_x(scenario) else set()
    if not any(each.statements for each in scenario.prior.templates):
        used |= {0.25, 0.5, 0.75}
    if scenario.elicitation and scenario.elicitation.seeds:
        used |= set(scenario.elicitation.seed_levels)
    levels = sorted(key for key in used if isinstance(key, float))
    keys: list[Any] = [key for key in (*BEFORE_LEVELS, *levels, *AFTER_LEVELS) if key in used]
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(key if isinstance(key, str) else level_name(key) for key in keys)
    writer.writerows([_cell(row.get(key, "")) for key in keys] for row in rows)
    return out.getvalue()


def _cell(value: str | float) -> str:
    return as_text(value) if isinstance(value, str) else repr(float(value)).removesuffix(".0")


def _rows(scenario: Scenario) -> Iterator[Cells]:
    asked = scenario.elicitation or Elicitation()
    for seed in asked.seeds:
        about = {"question": seed.question, "unit": seed.unit, "truth": seed.truth}
        yield {"seed": seed.name, **about, "scale": "log" if seed.logarithmic else "linear"}
    histories = {j: history(scenario, j) for j in scenario.prior.experts}
    agreed = [*(each.consensus for each in asked.rounds), scenario.prior.consensus]
    for number, consensus in enumerate(agreed, 1):
        for expert, answers in histories.items():
            if answer := answers.get(number):
                whose = {"expert": words.label(scenario, expert), "round": number}
                yield from (whose | row for row in _answer(scenario, answer))
                given = answers[number - 1].seeds if number - 1 in answers else ()
                for each in answer.seeds:
                    if each not in given and each.seed in (seed.name for seed in asked.seeds):
                        values = dict(zip(asked.seed_levels, each.values, strict=False))
                        yield whose | {"seed": each.seed} | values
        if consensus:
            whose = {"expert": CONSENSUS, "round": number}
            yield from (whose | row for row in _answer(scenario, consensus))


def _answer(scenario: Scenario, answer: Template) -> list[Cells]:
    """What holds for the whole answer stands in its first row."""
    statements, rows = answer.statements or (), []
    for number, statement in enumerate(statements, 1):
        which = {"statement": number} if len(statements) > 1 else {}
        rows += [which | row for row in _statement(scenario, statement)]
    first, *rest = rows or [{}]
    first |= dict(zip(LIMITS, answer.limits or (), strict=False))
    first |= {"confidence": answer.worth, "reasoning": answer.note}
    first["weight"] = None if answer.weight == 1 else answer.weight
    first["join"] = None if answer.join == "or" else answer.join
    return [first, *rest]


def _statement(scenario: Scenario, statement: Statement) -> list[Cells]:
    rows: list[Cells]
    if steps := statement.steps:
        rows = [
            {"x": x} | {name: getattr(steps, name)[i] for name in STEPS}
            for i, x in enumerate(steps.x)
        ]
    elif stated := statement.quantiles:
        rows = [
            {"x": x} | dict(zip(stated.levels.tolist(), values, strict=True))
            for x, values in zip(stated.x, stated.y, strict=True)
        ]
    else:
        shape = statement.pinned(scenario.mesh)
        rows = [{"shape": shape.model_dump_json(exclude_none=True, exclude={"weight", "x_range"})}]
    if not words.has_x(scenario):
        rows = [row | {"x": None} for row in rows]
    rows[0] |= dict(zip(X_RANGE, statement.x_range or (), strict=False))
    rows[0]["statement weight"] = None if statement.weight == 1 else statement.weight
    return rows

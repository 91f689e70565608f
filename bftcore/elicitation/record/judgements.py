"""What each expert said in each round, as they said it, and what moved."""

from itertools import pairwise

from ...scenario import Scenario, Template
from ...scenario.templates import Statement
from .. import changes, words
from ..rounds import ended_rounds, history, move_at
from .markup import Row, percents, table, tag, text

_JUDGEMENT = ("statements", "join", "limits", "worth", "note")
_MOST_MOVES = 12


def rounds(scenario: Scenario) -> list[str]:
    ended, parts = ended_rounds(scenario), []
    histories = {j: history(scenario, j) for j in range(len(scenario.prior.templates))}
    agreed = dict(enumerate([*(each.consensus for each in ended), scenario.prior.consensus], 1))
    for number in agreed:
        parts.append(tag("h2", f"Round {number}" if ended else "Judgements"))
        for j, answers in histories.items():
            if number in answers:
                parts.append(tag("h3", words.label(scenario, j)))
                parts += _answer(scenario, answers[number], answers.get(number - 1))
        if number <= len(ended):
            parts += _departed(scenario, number, [each.get(number) for each in histories.values()])
        if consensus := agreed[number]:
            parts += [tag("h3", "Consensus"), *_answer(scenario, consensus, agreed.get(number - 1))]
        if number > 1:
            parts += _moves(scenario, number)
    return parts


def _departed(scenario: Scenario, number: int, present: list[Template | None]) -> list[str]:
    """Those who took part in that round, and have been removed since."""
    by_letter, parts = scenario.elicitation and scenario.elicitation.by_letter, []
    for answer in ended_rounds(scenario)[number - 1].experts:
        if not any(answer is each for each in present):
            name = answer.name if answer.name and not by_letter else "An expert"
            parts += [tag("h3", f"{name} (no longer on the panel)"), *_answer(scenario, answer)]
    return parts


def _answer(scenario: Scenario, answer: Template, earlier: Template | None = None) -> list[str]:
    if answer.statements == ():
        return [text("No judgement was given."), text(answer.note)]
    if earlier and all(getattr(answer, key) == getattr(earlier, key) for key in _JUDGEMENT):
        return [text("The judgement is as in the round before.")]
    facts, statements = [], answer.statements or ()
    if answer.limits:
        low, high = (words.amount(scenario, "y", end) for end in answer.limits)
        facts.append(f"Plausible limits: {low} to {high}.")
    if answer.worth:
        facts.append(f"Confidence: worth about {answer.worth:g} observations.")
    if len(statements) > 1:
        facts.append("One of these holds:" if answer.join == "or" else "All of these hold:")
    parts = [text(" ".join(facts))]
    for number, statement in enumerate(statements, 1):
        about = f"Statement {number}, weight {statement.weight:g}." if len(statements) > 1 else ""
        if statement.x_range:
            x = words.axis_title(scenario, "x")
            about += " Only for {} from {:g} to {:g}.".format(x, *statement.x_range)
        parts += [text(about.strip()), _statement(scenario, statement)]
    return [*parts, text(f"Reasoning: {answer.note}" if answer.note else "")]


def _statement(scenario: Scenario, statement: Statement) -> str:
    rows: list[Row]
    if steps := statement.steps:
        head = ["Lowest", "Highest", "Best guess", "How sure (%)"]
        rows = list(zip(steps.x, steps.lowest, steps.highest, steps.best, steps.sure, strict=True))
    elif stated := statement.quantiles:
        head = percents(stated.levels)
        rows = [[at, *y] for at, y in zip(stated.x, stated.y, strict=True)]
    elif chips := statement.chips:
        head = [f"{low:.6g} to {high:.6g}" for low, high in pairwise(chips.edges)]
        # Many bins would not fit across a sheet, so they run down it.
        across = [words.placed(scenario, at, "chips") for at in chips.x]
        bins = ([name, *counts] for name, counts in zip(head, chips.counts.T, strict=True))
        return table([words.axis_title(scenario, "y"), *across], bins)
    elif sketch := statement.sketch:
        rows = [
            (", ".join(map("({:.4g}, {:.4g})".format, each.x, each.y)), each.spread, each.weight)
            for each in sketch.strokes
        ]
        return table(["Sketched through", "Spread", "Weight"], rows)
    else:
        kind = next(name for name in statement.SOURCES if getattr(statement, name) is not None)
        return text(f"Given as {kind}; the saved file holds it.")
    if words.has_x(scenario):
        return table([words.axis_title(scenario, "x"), *head], rows)
    return table(head, (row[1:] for row in rows))


def _moves(scenario: Scenario, number: int) -> list[str]:
    said = []
    for j in scenario.prior.experts:
        answers = history(scenario, j)
        if (old := answers.get(number - 1)) and (new := answers.get(number)):
            places = changes.revised_places(scenario, old, new)
            said += [move_at(scenario, j, number, x).sentence for x in places[:_MOST_MOVES]]
            if (more := len(places) - _MOST_MOVES) > 0:
                said.append(f"The tables above give the other {more:,} values of x.")
            said += changes.besides(scenario, j, old, new)
    return [tag("h3", f"What moved in round {number}"), *map(text, said or ["Nothing moved."])]

"""The record of an elicitation, as one page that needs no network."""

from collections.abc import Iterable, Sequence
from functools import partial
from html import escape
from itertools import pairwise

from ..arrays import Array
from ..inference.decisions import quantiles_of
from ..lattice.choosing import in_words
from ..lattice.ticks import written
from ..reports.summary import LEVELS, Summary
from ..scenario import Scenario, Template
from ..scenario.templates import Statement
from . import words
from .feedback import Feedback, stated_density
from .verdict import CONTRADICTED, WHY_THEY_DIFFER, Verdict

_POOLS = {
    "or": "The truth is taken to be like one of the experts' densities. Shown is their average.",
    "linear": "The weighted average of the experts' densities.",
    "log": "The weighted geometric mean of the experts' densities, normalised.",
    "and": "The truth is taken to be like all of the densities. Shown is their geometric mean.",
}


def report(scenario: Scenario) -> str:
    """Judgements, feedback, pool, posterior and settings, in HTML."""
    from ..reports.figures import page_of  # HoloViews is slow to import

    pool, asked = stated_density(scenario), scenario.elicitation
    parts = [_text(asked.question if asked else "")]
    for index, template in enumerate(scenario.prior.templates):
        parts += _expert(scenario, index, template)
    if len(scenario.prior.templates) > 1:
        parts += [
            _tag("h2", f"Pool: {words.POOL_NAMES[scenario.prior.combine].lower()}"),
            _text(_POOLS[scenario.prior.combine]),
            _picture(scenario, pool, "pool"),
            *map(_text, Feedback(scenario, count=_draws(scenario)).sentences()),
        ]
    parts += [_tag("h2", "Posterior"), *_posterior(scenario), _tag("h2", "Settings")]
    title = f"Elicitation of {words.quantity(scenario, 'y')} given {words.quantity(scenario, 'x')}"
    return page_of(title, "".join(parts) + _settings(scenario))


def _draws(scenario: Scenario) -> int:
    return min(200, 10_000_000 // scenario.mesh.cells)


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _text(text: str) -> str:
    return _tag("p", text) if text else ""


def _table(head: Sequence[str], rows: Iterable[Sequence[str | float]]) -> str:
    def cell(value: str | float) -> str:
        return _tag("td", value if isinstance(value, str) else written(value, 10))

    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return f"<table><tr>{''.join(_tag('th', name) for name in head)}</tr>{body}</table>"


def _picture(
    scenario: Scenario, density: Array, name: str, points: tuple[Array, Array] | None = None
) -> str:
    from ..reports.figures import embedded, summary_figure

    mesh, none = scenario.mesh, density[0, :0]
    titles = words.axis_title(scenario, "x"), words.axis_title(scenario, "y")
    summary = Summary(
        titles, points or (none, none), mesh.x.nodes, mesh.y.nodes,
        density, density @ (mesh.y.nodes * mesh.y.widths), quantiles_of(mesh, density, LEVELS),
        (mesh.x, mesh.y),
    )  # fmt: skip
    return embedded(summary_figure(summary, height=340), name)


def _expert(scenario: Scenario, index: int, template: Template) -> list[str]:
    from ..reports.figures import draws_figure, embedded

    feedback = Feedback(scenario, index, _draws(scenario))
    parts = [_tag("h2", words.name_of(template, index)), _text(template.note)]
    if template.worth:
        parts.append(_text(f"Confidence: worth about {template.worth:g} observations."))
    statements = template.statements or ()
    if len(statements) > 1:
        joined = "One of these holds:" if template.join == "or" else "All of these hold:"
        parts.append(_text(joined))
    for number, statement in enumerate(statements, 1):
        parts += _statement(scenario, number, statement)
    x, threshold = feedback.check
    draws = draws_figure(
        scenario.mesh.y.nodes, feedback.slice_at(x), feedback.slice_at(x, feedback.draws[:20]),
        threshold, words.axis_title(scenario, "y"), f"Stated density and draws at x = {x:g}",
        scenario.mesh.y,
    )  # fmt: skip
    return [
        *parts,
        _tag("h3", "Feedback"),
        _text("The stated density, with one data set simulated from a draw of the prior."),
        _picture(scenario, feedback.density, f"expert-{index}", feedback.simulate(60)),
        embedded(draws, f"draws-{index}"),
        *map(_text, feedback.sentences() + feedback.warnings()),
    ]


def _statement(scenario: Scenario, number: int, statement: Statement) -> list[str]:
    x = words.axis_title(scenario, "x")
    kind = next(name for name in statement.SOURCES if getattr(statement, name) is not None)
    about = f"Statement {number}: {kind}, weight {statement.weight:g}"
    if statement.x_range:
        about += ", only for {} from {:g} to {:g}".format(x, *statement.x_range)
    parts = [_tag("h3", about)]
    if stated := statement.quantiles:
        head = [f"{100 * level:.3g}%" for level in stated.levels]
        rows = ([at, *y] for at, y in zip(stated.x, stated.y, strict=True))
        parts.append(_table([x, *head], rows))
    if chips := statement.chips:
        head = [f"{low:.6g} to {high:.6g}" for low, high in pairwise(chips.edges)]
        rows = ([at, *counts] for at, counts in zip(chips.x, chips.counts, strict=True))
        parts.append(_table([x, *head], rows))
    if sketch := statement.sketch:
        strokes: list[tuple[str, float, float]] = [
            (", ".join(map("({:.4g}, {:.4g})".format, each.x, each.y)), each.spread, each.weight)
            for each in sketch.strokes
        ]
        parts.append(_table(["Curve through", "Spread", "Weight"], strokes))
    return parts


def _posterior(scenario: Scenario) -> list[str]:
    if not (train := scenario.training).any():
        return [_text("There are no points yet, so the posterior is the prior.")]
    verdict, templates = Verdict.of(scenario), scenario.prior.templates
    figures = verdict.coefficients, verdict.probabilities, verdict.plausibilities
    rows: list[list[str | float]] = [
        [words.name_of(template, j), template.weight, *(f"{each[j]:.3f}" for each in figures)]
        for j, template in enumerate(templates)
    ]
    points = scenario.data.x[train], scenario.data.y[train]
    return [
        _text(f"The most probable density, given {train.sum():,} points."),
        _picture(scenario, verdict.posterior.density, "posterior", points),
        _table(["Expert", "Weight", "aⱼ", "Probability", "p-value of the points"], rows),
        _text(WHY_THEY_DIFFER) if len(templates) > 1 else "",
        _tag("strong", CONTRADICTED) if verdict.contradicted else "",
    ]


def _settings(scenario: Scenario) -> str:
    smooth, title = scenario.prior.smoothness, partial(words.axis_title, scenario)
    axes = [
        (title(name), f"{axis.start:g} to {axis.stop:g}, {axis.points} nodes, {axis.boundary}")
        for name, axis in (("x", scenario.mesh.x), ("y", scenario.mesh.y))
    ]
    rows: list[tuple[str, str | float]] = [
        (
            "Scales",
            " ".join(
                in_words(getattr(scenario.mesh, a), words.quantity(scenario, a)) for a in "xy"
            ),
        ),
        ("Field", scenario.model.field),
        ("Factor on every confidence, λ", scenario.prior.strength),
        ("Weights of orders 0 to 3", ", ".join(f"{weight:g}" for weight in smooth.orders)),
        ("Weights along x and y", f"{smooth.x:g}, {smooth.y:g}"),
        ("Method", "J. C. Lemm, Bayesian Field Theory, computed with bftcore"),
    ]
    return _table(["Setting", "Value"], [*axes, *rows])

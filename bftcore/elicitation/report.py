"""The record of an elicitation, as one page that needs no network and prints well."""

import numpy as np

from ..errors import InputError
from ..lattice.choosing import in_words
from ..scenario import Scenario
from ..scenario.elicitation import Elicitation
from . import words
from .feedback import asked_at, check_of
from .record import judgements, points, scoring
from .record.markup import STYLE, Row, table, tag
from .rounds import ended_rounds
from .sources import sources_of
from .zoom import bounds_of

_MOST_PLACES = 7


def report(scenario: Scenario) -> str:
    """The record of an elicitation, as the text of an HTML page that needs no network.

    It has the set-up, each round's judgements, the scores, the prior and the posterior.

    Args:
        scenario: the elicitation.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> "<h1>Elicitation of cost</h1>" in el.report(asked)
    True
    """
    from ..reports.page import page_of  # HoloViews is slow to import
    from .record import results

    if not (sources := sources_of(scenario)):
        raise InputError("there is no expert yet")
    axis, count = scenario.mesh.x, len(scenario.prior.templates)
    x = float(np.clip(check_of(scenario)[0], axis.start, axis.stop))
    places = _places(scenario, x)
    refusal = results.refusal_of(scenario)
    parts = [
        _set_up(scenario),
        *results.quantiles(scenario, sorted({*places, x}), refusal),
        *judgements.rounds(scenario),
        *scoring.seeds(scenario),
    ]
    for index in range(count):
        parts += results.expert(scenario, index, x)
    if count > 1:
        parts += results.pool(scenario, x)
    if "consensus" in sources:
        parts += results.consensus(scenario, x)
    parts += [*points.listed(scenario), *results.posterior(scenario, x, refusal)]
    parts += [tag("h2", "Settings"), _settings(scenario)]
    title = f"Elicitation of {words.quantity(scenario, 'y')}"
    if words.has_x(scenario):
        title += f" given {words.quantity(scenario, 'x')}"
    return page_of(title, "".join(parts), STYLE)


def _places(scenario: Scenario, x: float) -> list[float]:
    """A few of the x that the experts were asked at, or else the one that they checked."""
    if not (words.has_x(scenario) and (asked := asked_at(scenario))):
        return [x]
    picks = np.linspace(0, len(asked) - 1, min(len(asked), _MOST_PLACES))
    return [asked[round(pick)] for pick in picks]


def _set_up(scenario: Scenario) -> str:
    asked, x = scenario.elicitation or Elicitation(), scenario.mesh.x
    ranges = {"x": (x.start, x.stop)} if words.has_x(scenario) else {}
    ranges["y"] = bounds_of(scenario)
    quantities = (
        "{} from {} to {}".format(
            words.quantity(scenario, axis), *(words.amount(scenario, axis, end) for end in ends)
        )
        for axis, ends in ranges.items()
    )
    rows = {
        "Question": asked.question,
        "Date": asked.date,
        "Facilitator": asked.facilitator,
        "Experts": ", ".join(words.label(scenario, j) for j in scenario.prior.experts),
        "Rounds": str(len(ended_rounds(scenario)) + 1),
        "Ranges": "; ".join(quantities),
        "Definitions": asked.definitions,
    }
    return table((), [(name, value or "Not recorded") for name, value in rows.items()])


def _settings(scenario: Scenario) -> str:
    smooth = scenario.prior.smoothness
    axes = {"x": scenario.mesh.x} if words.has_x(scenario) else {}
    axes["y"] = scenario.mesh.y
    rows: list[Row] = [
        (
            words.axis_title(scenario, name),
            f"{axis.start:g} to {axis.stop:g}, {axis.points} nodes, {axis.boundary}. "
            + in_words(axis, words.quantity(scenario, name)),
        )
        for name, axis in axes.items()
    ]
    rows += [
        ("Field", scenario.model.field),
        ("Factor on every confidence, λ", scenario.prior.strength),
        ("Weights of orders 0 to 3", ", ".join(f"{weight:g}" for weight in smooth.orders)),
        ("Weights along x and y", f"{smooth.x:g}, {smooth.y:g}"),
        ("Method", "J. C. Lemm, Bayesian Field Theory, computed with bftcore"),
    ]
    return table(["Setting", "Value"], rows)

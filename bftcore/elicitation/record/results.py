"""What the judgements come to: each source's density and fitted families, and the posterior."""

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...lattice.ticks import written
from ...reports.figures import draws_figure, styled
from ...reports.page import embedded
from ...reports.summary import LEVELS
from ...scenario import Scenario
from .. import words
from ..checks import points_on_bounds
from ..feedback import check_of
from ..frozen import distribution
from ..named import families, stated_quantiles
from ..shares import weight_shares
from ..sources import density_at, density_of, feedback_of, prior_source
from ..updating import posterior_of
from ..verdict import CONTRADICTED, WHY_THEY_DIFFER, Verdict, with_error
from ..words import Source
from .figures import curves, picture
from .markup import Row, percents, table, tag, text
from .scoring import weights

_POOLS = {
    "or": "The truth is taken to be like one of the experts' densities. Shown is their average.",
    "linear": "The weighted average of the experts' densities.",
    "log": "The weighted geometric mean of the experts' densities, normalised.",
    "and": "The truth is taken to be like all of the densities. Shown is their geometric mean.",
}


def expert(scenario: Scenario, index: int, x: float) -> list[str]:
    parts = [tag("h2", words.label(scenario, index))]
    if scenario.prior.templates[index].statements == ():
        return [*parts, text("No judgement was given.")]
    feedback = feedback_of(scenario, index)
    if words.has_x(scenario):
        parts += [
            text("The stated density, with one data set simulated from a draw of the prior."),
            picture(scenario, feedback.density, f"expert-{index}", feedback.simulate(60)),
        ]
    draws = draws_figure(
        scenario.mesh.y.nodes, feedback.slice_at(x), feedback.slice_at(x, feedback.draws[:20]),
        check_of(scenario)[1], words.axis_title(scenario, "y"), "", scenario.mesh.y,
    )  # fmt: skip
    return [
        *parts,
        text(
            words.placed(scenario, x, "the stated density and 20 draws that the confidence allows.")
        ),
        embedded(styled(draws, toolbar=None, height=200), f"draws-{index}"),
        text(" ".join(feedback.sentences(x))),
        *map(text, feedback.warnings()),
        *_fits(scenario, index, x),
    ]


def pool(scenario: Scenario, x: float) -> list[str]:
    if scenario.prior.combine == "consensus":
        pooled = scenario.edit({"prior.combine": "linear"})
        role = "It is shown for comparison: the prior is the consensus."
    else:
        pooled, role = scenario, "It is the prior."
    return [
        tag("h2", f"Pool: {words.POOL_NAMES[pooled.prior.combine].lower()}"),
        text(f"{_POOLS.get(pooled.prior.combine, _POOLS['or'])} {role}"),
        *weights(pooled),
        *_group(scenario, "pool", x),
    ]


def consensus(scenario: Scenario, x: float) -> list[str]:
    role = "is the prior" if prior_source(scenario) == "consensus" else "is not used as the prior"
    about = text(f"The group's own judgement. It {role}.")
    return [tag("h2", "Consensus"), about, *_group(scenario, "consensus", x)]


def _group(scenario: Scenario, source: str, x: float) -> list[str]:
    experts = [
        (words.label(scenario, j), density_at(scenario, j, x))
        for j, template in enumerate(scenario.prior.templates)
        if template.statements != ()
    ]
    own = words.label(scenario, source), density_at(scenario, source, x)
    return [
        picture(scenario, density_of(scenario, source), source) if words.has_x(scenario) else "",
        text(words.placed(scenario, x, f"the {source} beside the experts.")),
        curves(scenario, own, experts, f"{source}-and-experts"),
        text(" ".join(feedback_of(scenario, source).sentences(x))),
        *map(text, points_on_bounds(scenario)),
        *_fits(scenario, source, x),
    ]


def _fits(scenario: Scenario, source: Source, x: float) -> list[str]:
    found, axis = families(scenario, source, x), scenario.mesh.y
    lines = [(f.name, np.diff(f.distribution.cdf(axis.cell_edges)) / axis.widths) for f in found]
    rows: list[Row] = [[str(each), f"{each.misfit:.3f}", f"{each.outside:.1%}"] for each in found]
    target = "stated quantiles" if stated_quantiles(scenario, source, x) else "percentiles"
    about = f"families fitted to the {target}. The misfit is the largest gap in probability."
    own = words.label(scenario, source), density_at(scenario, source, x)
    return [
        "<section>",  # which stays on one sheet
        text(words.placed(scenario, x, about)),
        curves(scenario, own, lines, f"families-{source}"),
        table(["Family", "Misfit", "Beyond the bounds"], rows),
        "</section>",
    ]


def refusal_of(scenario: Scenario) -> str:
    """Why the sampler gives no posterior, or nothing. The rest of the record still stands."""
    try:
        if scenario.training.any():
            posterior_of(scenario, lambda: None)
    except InputError as error:
        return str(error)
    return ""


def posterior(scenario: Scenario, x: float, refusal: str) -> list[str]:
    parts = [tag("h2", "Posterior")]
    if not (train := scenario.training).any():
        return [*parts, text("There are no points yet, so the posterior is the prior.")]
    if refusal:
        return [*parts, tag("strong", f"No result: {refusal}.")]
    warnings = posterior_of(scenario, lambda: None).warnings
    about = (
        f"The predictive density, which averages over the posterior, given {train.sum():,} points."
    )
    if outside := int((~scenario.inside).sum()):
        about += f" Left out for lying outside the ranges: {outside:,}."
    points = scenario.data.x[train], scenario.data.y[train]
    before = "Prior", density_at(scenario, prior_source(scenario), x)
    after = "Posterior", density_at(scenario, "posterior", x)
    parts += [
        text(about),
        picture(scenario, density_of(scenario, "posterior"), "posterior", points),
        text(words.placed(scenario, x, "the posterior beside the prior.")),
        curves(scenario, before, [after], "prior-and-posterior"),
        text(" ".join(feedback_of(scenario, "posterior").sentences(x))),
        *map(text, points_on_bounds(scenario)),
        *map(text, warnings),
        *_fits(scenario, "posterior", x),
    ]
    return [*parts, *_verdict(scenario, warnings)] if scenario.prior.templates else parts


def _verdict(scenario: Scenario, told: list[str]) -> list[str]:
    title = tag("h3", "What the points say of the experts")
    try:
        verdict = Verdict.of(scenario)
    except InputError as error:
        return [title, tag("strong", f"No verdict: {error}.")]
    count = len(scenario.prior.templates)
    before = weight_shares(scenario)
    head = ["Weight before the points", "Probability after them", "aⱼ", "p-value of the points"]
    rows: list[Row] = [
        [
            words.label(scenario, j),
            f"{before[j]:.3f}",
            with_error(verdict.probabilities[j], verdict.probability_errors[j]),
            f"{verdict.coefficients[j]:.3f}",
            f"{verdict.plausibilities[j]:.3f}",
        ]
        for j in range(count)
    ]
    return [
        title,
        table(["Expert", *head], rows),
        *(text(warning) for warning in verdict.warnings if warning not in told),
        text(WHY_THEY_DIFFER) if count > 1 else "",
        tag("strong", CONTRADICTED) if verdict.contradicted else "",
    ]


def quantiles(scenario: Scenario, places: list[float], refusal: str) -> list[str]:
    """A table of the prior's quantiles and, if there are points, of the posterior's."""
    prior = prior_source(scenario)
    sources = {f"Prior ({prior})" if len(scenario.prior.templates) > 1 else "Prior": prior}
    if scenario.training.any() and not refusal:
        sources["Posterior"] = "posterior"
    rows: list[Row] = [
        [x, name, *_rounded(distribution(scenario, source, x).ppf(LEVELS))]
        for x in places
        for name, source in sources.items()
    ]
    head = [words.axis_title(scenario, "x"), "", *percents(LEVELS)]
    first = 0 if words.has_x(scenario) else 1
    return [
        tag("h2", f"Quantiles of {words.axis_title(scenario, 'y')}"),
        table(head[first:], (row[first:] for row in rows)),
    ]


def _rounded(values: Array) -> list[str]:
    """To three digits, or more where the quantiles lie close for their size."""
    gaps = np.diff(values, prepend=-np.inf, append=np.inf)
    sizes = np.maximum(np.abs(values) / np.minimum(gaps[1:], gaps[:-1]), 1)
    digits = np.clip(np.floor(np.log10(sizes)) + 3, 3, 12)
    return [written(value, int(count)) for value, count in zip(values, digits, strict=True)]

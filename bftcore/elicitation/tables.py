"""Tables for other programs: each expert, pool, consensus and posterior, in long form."""

import csv
import io
from collections.abc import Iterable, Iterator

import numpy as np

from ..arrays import Array
from ..densities.shapes import Shape
from ..errors import InputError
from ..inference.decisions import quantiles_of
from ..reports.summary import LEVELS, as_cell_text
from ..scenario import Scenario
from . import words
from .sources import density_of, sources_of

_MAX_SAMPLES = 100_000


def densities_csv(scenario: Scenario) -> str:
    """The densities as CSV text, with one row for each source and node.

    Args:
        scenario: the elicitation.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> el.densities_csv(asked).splitlines()[0]
    'source,name,x,cost,density'
    """
    x, y = np.meshgrid(scenario.mesh.x.nodes, scenario.mesh.y.nodes, indexing="ij")
    blocks = (
        (source, np.column_stack([x.ravel(), y.ravel(), density.ravel()]))
        for source, density in _sources(scenario)
    )
    return _csv([*_names(scenario), "density"], blocks)


def quantiles_csv(scenario: Scenario) -> str:
    """Five quantiles as CSV text, with one row for each source and x node.

    Args:
        scenario: the elicitation.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> el.quantiles_csv(asked).splitlines()[0]
    'source,name,x,q05,q25,q50,q75,q95'
    """
    mesh = scenario.mesh
    blocks = (
        (source, np.column_stack([mesh.x.nodes, quantiles_of(mesh, density, LEVELS)]))
        for source, density in _sources(scenario)
    )
    return _csv([_names(scenario)[0], *(f"q{100 * level:02.0f}" for level in LEVELS)], blocks)


def samples_csv(scenario: Scenario, count: int = 4000, seed: int = 0) -> str:
    """Random points from each source as CSV text, with x uniform along its axis.

    Args:
        scenario: the elicitation.
        count: the number of points from each source.
        seed: the seed of the random numbers.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> [line.split(",")[0] for line in el.samples_csv(asked, 2).splitlines()]
    ['source', 'expert', 'expert', 'pool', 'pool']
    """
    if not 1 <= count <= _MAX_SAMPLES:
        raise InputError(f"the number of samples must be from 1 to {_MAX_SAMPLES:,}")
    blocks = (
        (source, np.column_stack(Shape(density=density).sample(scenario.mesh, count, seed + k)))
        for k, (source, density) in enumerate(_sources(scenario))
    )
    return _csv(_names(scenario), blocks)


def _names(scenario: Scenario) -> list[str]:
    return [as_cell_text(words.axis_title(scenario, axis)) for axis in "xy"]


def _sources(scenario: Scenario) -> Iterator[tuple[tuple[str, str], Array]]:
    if not (sources := sources_of(scenario)):
        raise InputError("there is no expert yet")
    combine = scenario.prior.combine
    names = {
        "pool": words.POOL_NAMES["linear" if combine == "consensus" else combine],
        "consensus": words.POOL_NAMES["consensus"],
        "posterior": "Predictive density",
    }
    for source in sources:
        if isinstance(source, str):
            yield (source, names[source]), density_of(scenario, source)
        else:
            name = as_cell_text(words.label(scenario, source))
            yield ("expert", name), density_of(scenario, source)


def _csv(columns: list[str], blocks: Iterable[tuple[tuple[str, str], Array]]) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["source", "name", *columns])
    for source, rows in blocks:
        writer.writerows([*source, *(f"{value:.12g}" for value in row)] for row in rows.tolist())
    return out.getvalue()

"""Warnings about judgements and points that a density on the mesh cannot give back."""

import numpy as np

from ..densities.cells import probability_below
from ..densities.judgements.quantiles import Quantiles
from ..lattice.ticks import written
from ..scenario import Scenario
from . import words

# A miss beyond this between a stated quantile and the mesh's is worth a warning.
_TOLERANCE = 0.005


def unresolved_quantiles(scenario: Scenario) -> list[str]:
    """A warning for the first statement whose quantiles lie too close for the mesh."""
    mesh = scenario.mesh
    for template in scenario.prior.templates:
        for stated in (s.judgement for s in template.statements or (template,)):
            if not isinstance(stated, Quantiles):
                continue
            shares = stated.shares(mesh, template.limits)
            places = mesh.y.fractions(stated.at(mesh.x.nodes, mesh))
            miss = np.abs(probability_below(shares, places) - stated.levels).max()
            if miss > _TOLERANCE:
                return [
                    "Some quantiles are too close for this mesh, which misses them by "
                    f"{miss:.3f} in probability. Narrow the range of y, or add y nodes."
                ]
    return []


def quantiles_on_bounds(scenario: Scenario) -> list[str]:
    statements = (each for t in scenario.prior.templates for each in t.statements or ())
    stated = [each.values for each in statements if each.stated_quantiles]
    return [
        f"A quantile of exactly {words.amount(scenario, 'y', bound)} is taken to lie just inside "
        "that bound, as a density gives no value a chance of its own."
        for bound in scenario.mesh.y.support
        if any((each == bound).any() for each in stated)
    ]


def points_on_bounds(scenario: Scenario) -> list[str]:
    """A warning for each bound of y that has points exactly on it, on any scale."""
    y, found = scenario.mesh.y, []
    for bound, node in zip(y.support, y.nodes[[0, -1]], strict=True):
        if not (count := int((scenario.data.y == bound).sum())):
            continue
        effect = (
            f"This scale never reaches that, so they count as {written(node, 3)} and pull hard."
            if np.isinf(y.coordinate(bound))
            else "That is a bound, and a density gives it no chance of its own, so they count as "
            "values just inside it and may pull hard."
        )
        found.append(
            f"Points at exactly {words.amount(scenario, 'y', bound)}: {count:,}. {effect} "
            "If they mean 'none', leave them out."
        )
    return found

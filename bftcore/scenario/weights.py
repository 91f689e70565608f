"""The templates' weights: as stated, or from the experts' answers to the seeds."""

from collections.abc import Sequence

import numpy as np
from scipy.special import rel_entr

from ..arrays import Array
from ..densities.classical import OVERSHOOT, Panel
from ..errors import InputError
from ..inference.decisions import quantiles_of
from ..lattice.mesh import Mesh
from .elicitation import Elicitation
from .templates import Template


def panel_of(templates: Sequence[Template], asked: Elicitation) -> Panel:
    """One expert for each template, and one item for each seed whose true value is known."""
    seeds = [seed for seed in asked.seeds if seed.truth is not None]
    missing = (np.nan,) * len(asked.seed_levels)
    answers = [{answer.seed: answer.values for answer in each.seeds} for each in templates]
    if not any(seed.name in own for seed in seeds for own in answers):
        raise InputError(
            "nobody has answered a seed whose true value is known, so there are no scores; "
            "add answers, or use stated or equal weights"
        )
    return Panel(
        asked.seed_levels,
        [[own.get(seed.name, missing) for seed in seeds] for own in answers],
        np.array([seed.truth for seed in seeds]),
        [seed.logarithmic for seed in seeds],
        items=[seed.name for seed in seeds],
    )


def weights_of(mesh: Mesh, templates: Sequence[Template], asked: Elicitation | None) -> Array:
    """[template, x]. Only item weights vary with x. Stated ones need not sum to 1."""
    along_x = np.ones(mesh.x.points)
    if asked is None or asked.weighting == "stated" or not templates:
        return np.outer([each.weight for each in templates], along_x)
    if asked.weighting == "equal":
        return np.outer(np.full(len(templates), 1 / len(templates)), along_x)
    panel = panel_of(templates, asked)
    pool = panel.pool(asked.weighting)
    passed = panel.calibration * (panel.calibration >= pool.cutoff)
    if not any(each.statements for each, kept in zip(templates, passed, strict=True) if kept):
        raise InputError("no expert whom the seeds give any weight has stated a judgement yet")
    if asked.weighting != "item":
        return np.outer(pool.weights, along_x)
    products = passed[:, None] * _information(mesh, templates, asked)
    totals = products.sum(axis=0)
    return products / np.where(totals > 0, totals, 1)


def _information(mesh: Mesh, templates: Sequence[Template], asked: Elicitation) -> Array:
    """[template, x]: y at each x is an item, answered with the quantiles at the seeds' levels.

    The item is logarithmic only if the scale of y was fixed so, since "auto" follows the plot.
    """
    opinions, levels = [each.opinion(mesh) for each in templates], np.array(asked.seed_levels)
    speaks = np.array([each.covers for each in opinions])[:, :, None]
    values = np.array([quantiles_of(mesh, np.exp(each.log_density), levels) for each in opinions])
    if asked.y_scale == "log":
        values = mesh.y.coordinate(values)
    # Where all are silent, all set the range, and none gets any information.
    counted = speaks | ~speaks.any(axis=0)
    low = values.min(axis=(0, 2), where=counted, initial=np.inf)[:, None]
    high = values.max(axis=(0, 2), where=counted, initial=-np.inf)[:, None]
    placed = ((values - low) / (high - low) + OVERSHOOT) / (1 + 2 * OVERSHOOT)
    bins, background = (np.diff(each, prepend=0, append=1) for each in (levels, placed))
    return np.where(speaks, rel_entr(bins, background), 0).sum(axis=2)

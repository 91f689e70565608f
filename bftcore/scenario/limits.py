"""Bounds on the work that a scenario may ask for, where limits that each look modest multiply."""

import json
from typing import Any

import numpy as np

from ..errors import InputError
from ..lattice.mesh import MAX_CELLS
from .description import Description
from .priors.gaussian import MAX_TEMPLATES

# Cells of all the densities that a prior holds. One that learns counts several times.
MAX_PRIOR_CELLS, _LEARNING = MAX_TEMPLATES * MAX_CELLS, 8
_MOST_PRODUCTS = 2_000_000
# Lists, objects, strings and words. The largest scenario that can be solved has under 100,000.
_MOST_JSON_ITEMS = 1_000_000
_SHORT_JSON = 200_000


def check_size(scenario: Description) -> None:
    """Refuse to solve a scenario that is too large. It still opens, so nothing in it is lost."""
    mesh, prior = scenario.mesh, scenario.prior
    count = sum(len(template.statements or ()) or 1 for template in prior.templates)
    most = MAX_PRIOR_CELLS // mesh.cells // (_LEARNING if prior.has_hyperparameters else 1)
    if count > most:
        raise InputError(
            f"on {mesh.x.points} × {mesh.y.points} nodes this prior takes at most {most:,} "
            f"templates and statements, not {count:,}; use a coarser mesh"
        )
    for entries in filter(None, (each.entries for each in prior.invariances)):
        if (np.unique(entries.rows, return_counts=True)[1] ** 2).sum() > _MOST_PRODUCTS:
            raise InputError("the matrix S has too many entries in its rows to be factorised")


def parse_json(content: str | bytes) -> Any:
    """Like `json.loads`, but it never keeps other threads waiting for long."""
    if isinstance(content, bytes):
        content = content.decode(json.detect_encoding(content), "surrogatepass")
    content = content.lstrip("\ufeff")
    if len(content) <= _SHORT_JSON:
        return json.loads(content)
    marks = "[", "{", '"', "null", "true", "false"
    if sum(content.count(mark) for mark in marks) > _MOST_JSON_ITEMS:
        raise InputError(
            f"it has more than the limit of {_MOST_JSON_ITEMS:,} lists, keys and words"
        )
    # The parser lets other threads run only while it calls a Python function.
    return json.loads(
        content,
        parse_float=lambda text: float(text),
        parse_int=lambda text: int(text),
        parse_constant=lambda text: float(text),
    )

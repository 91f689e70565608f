"""How the points of a table enter a scenario."""

import re
from dataclasses import dataclass, replace

import numpy as np

from bftcore import InputError, Scenario
from bftcore.elicitation import add_points, words
from bftcore.lattice.choosing import in_words
from bftcore.likelihoods.classes import MAX_CLASSES
from bftcore.scenario import Data, Template
from bftcore.scenario.change_model import from_classes, with_model, with_templates
from bftcore.scenario.from_points import cuts_at_bounds, from_points
from bftcore.tables import Pairs, Table
from bftcore.tables.contribution import Contribution

from .losses import counted
from .opening import opening_scenario

# Points that lie mostly elsewhere are of other quantities than the templates.
_LEAST_SHARE_ON_MESH = 0.5


@dataclass(frozen=True)
class ImportedPoints:
    """`remarks` say what became of the points and of the work that was there."""

    scenario: Scenario
    pairs: Pairs
    remarks: tuple[str, ...]
    contribution: Contribution


def is_elicitation(scenario: Scenario) -> bool:
    return scenario.elicitation is not None or bool(scenario.prior.experts)


def usual_columns(table: Table, scenario: Scenario) -> tuple[str | None, str]:
    x, y = table.default_columns()
    if not is_elicitation(scenario):
        if table.labels and (scenario.model.has_classes or x is None):
            return x or y, table.labels[0]
        return x, y
    if not words.has_x(scenario):
        return None, _column_called(words.quantity(scenario, "y"), table.usable, None) or y
    if x is None:
        return x, y
    named_x = _column_called(words.quantity(scenario, "x"), table.usable, None)
    named_y = _column_called(words.quantity(scenario, "y"), table.usable, named_x)
    others = [name for name in (x, y) if name not in (named_x, named_y)]
    if named_x:
        return named_x, named_y or others[-1]
    return others[0], named_y or y


def _column_called(quantity: str, names: tuple[str, ...], besides: str | None) -> str | None:
    """The shortest name with all the quantity's words: "yield (t/ha)" for "Yield"."""

    def words_of(name: str) -> set[str]:
        return set(re.findall(r"[^\W_]+", name.casefold()))

    wanted = words_of(quantity)
    found = (name for name in names if name != besides and wanted and wanted <= words_of(name))
    return min(found, key=len, default=None)


def place(
    scenario: Scenario, table: Table, x: str | None, y: str, so_far: Contribution, is_own: bool
) -> ImportedPoints:
    """They join an elicitation. Elsewhere they replace the points, on a mesh of their own.

    `is_own` is false for an untouched example, whose templates are not worth keeping.
    """
    if is_elicitation(scenario) and not words.has_x(scenario) and y not in table.labels:
        pairs = table.pairs(y, y)  # so that a gap in another column costs no point
        at = np.full(len(pairs.y), scenario.mesh.x.start)
        return _joined(scenario, replace(pairs, x=at, x_label=None), so_far)
    pairs = table.classes(x or table.usable[0], y) if y in table.labels else table.pairs(x, y)
    if is_elicitation(scenario):
        return _joined(scenario, pairs, so_far)
    labels = pairs.x_label or "", pairs.y_label
    if pairs.classes:
        fresh = from_classes(pairs.x, pairs.y, pairs.classes, *labels)
    else:
        fresh = from_points(pairs.x, pairs.y, *labels)
        # Many different numbers are no classes.
        if not (scenario.model.has_classes and len(np.unique(pairs.y)) > MAX_CLASSES):
            fresh = with_model(fresh, scenario.model.kind)
    same_ground = scenario.mesh.covers(pairs.x, pairs.y).mean() >= _LEAST_SHARE_ON_MESH
    kept = with_templates(fresh, scenario, _own(scenario) if is_own and same_ground else [])
    remarks = () if kept is fresh else (f"Kept {counted(len(kept.prior.templates), 'template')}.",)
    return ImportedPoints(kept, pairs, remarks, so_far.with_reading(Data(), pairs))


def scales_in_words(scenario: Scenario) -> list[str]:
    """The axes, and what they leave out. Unlike a table's remarks, an edit can outdate this."""
    axes = {name: getattr(scenario.mesh, name) for name in "xy"}
    said = [in_words(axis, axis.label or name) for name, axis in axes.items() if not axis.is_plain]
    if set(cuts_at_bounds(scenario.mesh, scenario.data.y)) & set(scenario.prior.cuts):
        said.append("A cut sets apart the many points exactly on a bound.")
    outside = int((~scenario.inside).sum()) if is_elicitation(scenario) else 0
    if outside:
        said.append(
            f"Outside the stated ranges: {counted(outside, 'point')}, kept but not used "
            "until you widen the ranges."
        )
    return said


def _own(scenario: Scenario) -> list[Template]:
    """Not the program's examples, nor what was fitted to the points that now go."""
    model = scenario.model
    examples = list(opening_scenario().prior.templates)
    if model.first_template:
        examples.append(model.templates(scenario.mesh)[model.first_template])
    return [each for each in scenario.prior.templates if not each.fitted and each not in examples]


def _joined(scenario: Scenario, pairs: Pairs, so_far: Contribution) -> ImportedPoints:
    x_name, y_name = (words.axis_title(scenario, axis) for axis in "xy")
    if pairs.classes:
        raise InputError(f"the experts judged {y_name} as a number; choose a column of numbers")
    if pairs.x_label is None and scenario.mesh.x.points > 1:
        raise InputError(f"it has one column of numbers, but {x_name} and {y_name} need two")
    earlier = so_far.removed_from(scenario.data)
    joined = add_points(scenario.edit({"data": earlier}), pairs.x, pairs.y)
    there = f" and the {counted(len(earlier.x), 'point')} already here" if len(earlier.x) else ""
    remarks = [f"The points within the ranges join the judgements{there}."]
    if pairs.x_label:
        remarks.append(f"{x_name} is {pairs.x_label!r}, and {y_name} is {pairs.y_label!r}.")
    else:
        remarks.append(f"{y_name} is {pairs.y_label!r}.")
    return ImportedPoints(joined, pairs, tuple(remarks), so_far.with_reading(earlier, pairs))

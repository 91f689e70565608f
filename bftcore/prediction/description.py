"""What an automatic fit found, in plain sentences."""

import numpy as np

from ..arrays import Array
from ..lattice.axis import Scale
from ..lattice.choosing import in_words
from ..lattice.ticks import written
from .along_x import FitAlongX
from .values.outcome import Outcome

# Values lie on a grid if no two are nearer than this share of its step.
_LEAST_GAP = 0.7
# Significant digits, for what is estimated and for a value of the data.
_ROUGH_DIGITS = 3
_VALUE_DIGITS = 6


def describe(
    fit: FitAlongX,
    y: Array,
    x_name: str,
    y_name: str,
    points: str = "points",
    declared: str = "as declared",
) -> list[str]:
    """The most important first. `points` names the y, and `declared` the source of given bounds."""
    lines = describe_y(fit.outcome, fit.scales[1], fit.wild, y, y_name, points, declared)
    lines.append(_scale_in_words(fit.scales[0], x_name))
    if fit.season:
        length = written(fit.season, _ROUGH_DIGITS)
        lines.append(f"{y_name} has a cycle of length {length} in {x_name}.")
    return [line for line in lines if line]


def _scale_in_words(scale: Scale, name: str) -> str:
    # A picture's axis may have another scale than the fit.
    return in_words(scale.edit({"bounds": None, "knee": None}), name, "is fitted")


def describe_y(
    outcome: Outcome,
    scale: Scale,
    wild: Array,
    y: Array,
    y_name: str,
    points: str = "points",
    declared: str = "as declared",
) -> list[str]:
    step = outcome.repeats.step
    if not outcome.repeats.has_others:
        values = ", ".join(map(written, outcome.repeats.masses))
        lines = [f"{y_name} takes only the values {values}, each with its own probability."]
    else:
        lines = []
        for mass in outcome.repeats.masses:
            percent = written(100 * np.mean(y == mass), _ROUGH_DIGITS)
            lines.append(
                f"{y_name} is exactly {written(mass)} at {percent}% of the {points}. "
                "That value has its own probability."
            )
        if outcome.repeats.whole:
            lines.append(f"{y_name} is taken as a count: only whole numbers occur.")
        elif step:
            on_grid = np.diff(np.unique(y)).min(initial=step) > _LEAST_GAP * step
            lines.append(
                f"{y_name} is taken as rounded to steps of {written(step, _ROUGH_DIGITS)}."
                if on_grid
                else f"Some values of {y_name} repeat, and are taken as rounded."
            )
    lines.append(_scale_in_words(scale, y_name))
    for end, given, word in zip(outcome.support, outcome.declared, ("below", "above"), strict=True):
        if end == given and np.isfinite(end):
            lines.append(f"{y_name} is never {word} {written(end)}, {declared}.")
        elif np.isfinite(end) and outcome.repeats.has_others:
            lines.append(f"{y_name} is taken to be never {word} {written(end)}.")
    if len(wild):
        farthest = written(wild[np.abs(wild).argmax()], _VALUE_DIGITS)
        which = f"{len(wild):,} wild values, such as {farthest}, are"
        which = f"One wild value, {farthest}, is" if len(wild) == 1 else which
        lines.append(f"{which} left out of the fit and of the mean.")
    return [line for line in lines if line]

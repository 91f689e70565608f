"""What an automatic fit found, in plain sentences."""

import numpy as np

from ..arrays import Array
from ..lattice.choosing import in_words
from ..lattice.ticks import written
from .ensemble import Ensemble


def describe(
    fit: Ensemble,
    y: Array,
    x_name: str,
    y_name: str,
    points: str = "points",
    declared: str = "as declared",
) -> list[str]:
    """The most important first. `points` names the y, and `declared` the source of given bounds."""
    outcome = fit.outcome
    if outcome.density is None:
        values = ", ".join(map(written, outcome.repeats.masses))
        lines = [f"{y_name} takes only the values {values}, each with its own probability."]
    else:
        lines = [
            f"{y_name} is exactly {written(mass)} at {written(100 * np.mean(y == mass), 3)}% of "
            f"the {points}. That value has its own probability."
            for mass in outcome.repeats.masses
        ]
        if outcome.repeats.whole:
            lines.append(f"{y_name} is taken as a count: only whole numbers occur.")
        elif fit.rounding:
            lines.append(f"{y_name} is taken as rounded to steps of {written(fit.rounding, 3)}.")
    # A picture's axis may have another scale than the fit.
    lines += [
        in_words(scale.edit({"bounds": None, "knee": None}), name, "is fitted")
        for scale, name in zip(fit.scales, (x_name, y_name), strict=True)
    ]
    for end, given, word in zip(outcome.support, outcome.declared, ("below", "above"), strict=True):
        if end == given and np.isfinite(end):
            lines.append(f"{y_name} is never {word} {written(end)}, {declared}.")
        elif np.isfinite(end) and outcome.density:
            lines.append(f"{y_name} is taken to be never {word} {written(end)}.")
    if len(fit.wild):
        farthest = written(fit.wild[np.abs(fit.wild).argmax()], 6)
        which = f"{len(fit.wild):,} wild values, such as {farthest}, are"
        which = f"One wild value, {farthest}, is" if len(fit.wild) == 1 else which
        lines.append(f"{which} left out of the fit and of the mean.")
    if fit.season:
        lines.append(f"{y_name} has a cycle of length {written(fit.season, 3)} in {x_name}.")
    return [line for line in lines if line]

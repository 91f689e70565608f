"""What the energy, error and mixture plots run along, and where each solution stands on it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bftcore import Axis
from bftcore.scenario.view import Along

from ....compute.history import EditOutcome
from ....compute.variants import HistoryEntry
from ....compute.worker import Snapshot

LABELS: dict[Along, str] = {"steps": "step", "edits": "edit", "points": "number of points"}
_MAX_STEPS_DRAWN = 400
# A learning curve that grows by this factor, and beyond so many points, gets a logarithmic axis.
_LOG_GROWTH, _LOG_POINTS = 4, 20


@dataclass(frozen=True)
class Timeline:
    """`places` are in the coordinate u of `axis`. `marks` name the places where something began."""

    axis: Axis
    places: np.ndarray
    entries: list[HistoryEntry]
    marks: dict[float, str]


def along_steps(snapshot: Snapshot) -> Timeline:
    records = snapshot.records
    steps = steps_to_draw(len(records))
    longest = max([len(records), *(len(each.records) for each in snapshot.earlier)])
    end = snapshot.scenario.view.steps or _round_end(longest - 1)
    marks = {float(step): each.mark for step, each in enumerate(records) if each.mark}
    return Timeline(Axis(start=0, stop=end, points=2), steps, [records[k] for k in steps], marks)


def along_outcomes(outcomes: list[EditOutcome], along: Along) -> Timeline:
    counts = [each.points if along == "points" else each.edit for each in outcomes]
    first, last = counts[0], counts[-1]
    if along == "points" and last > max(_LOG_GROWTH * first, _LOG_POINTS):
        # Its ticks take long to choose, so the start must not move as old outcomes are dropped.
        start = first - first % 10 ** (len(str(first)) - 1)
        axis = Axis(start=start, stop=_round_end(last), points=400, transform="asinh")
    else:
        axis = Axis(start=first, stop=first + _round_end(last - first), points=2)
    places = axis.coordinate(np.array(counts, dtype=float))
    marks = {
        float(place): "settings changed"
        for place, (before, now) in zip(places[1:], pairwise(outcomes), strict=True)
        if along == "points" and now.settings != before.settings
    }
    return Timeline(axis, places, [each.entry for each in outcomes], marks)


def steps_to_draw(count: int) -> np.ndarray:
    """Of a long solve all the first steps, where most happens, and ever fewer of the later ones."""
    if count <= _MAX_STEPS_DRAWN:
        return np.arange(count, dtype=np.int32)
    return np.unique(np.rint(np.geomspace(1, count, _MAX_STEPS_DRAWN)).astype(np.int32)) - 1


def _round_end(last: int) -> float:
    ends = (factor * 10**power for power in range(9) for factor in (5, 10, 20))
    return next(end for end in ends if end >= last)

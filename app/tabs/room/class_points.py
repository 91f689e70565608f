"""The participants' points on the host's screen, kept out of the host's own scenario."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from bftcore import InputError, Scenario
from bftcore.rooms import Points
from bftcore.scenario import Data

from ...session.state import Change

_NOT_OWN = "a participant's point can be removed only in the Room tab"


@dataclass(frozen=True)
class ClassPoints:
    """An overlay for `State`. While the class sketches, it hides all points and the truth.

    It leaves alone a scenario with another `title`, to which the room has not yet followed.
    """

    points: Points
    hides_data: bool
    title: str = ""

    def shown(self, own: Scenario) -> Scenario:
        if own.title != self.title:
            return own
        if self.hides_data:
            return own.edit({"data": Data(), "truth": None})
        return self.points.added_to(own) if len(self.points.x) else own

    def own(self, edit: Change, own_before: Scenario) -> Scenario:
        before, after = edit.before, edit.after
        if own_before.title != self.title:
            return after
        if self.hides_data:
            return _with_hidden_data(edit, own_before)
        if not len(self.points.x):
            return after
        data = after.data
        if np.array_equal(data.x, before.data.x):
            is_own = np.arange(len(data.x)) < len(own_before.data.x)
        else:
            is_own = ~self._among(data)
            is_one_missing = (~is_own).sum() == len(self.points.x) - 1
            is_gesture = not edit.afresh and after.edit({"data": before.data}) == before
            if is_one_missing and is_gesture and len(before.data.x) - len(data.x) in (0, 1):
                raise InputError(_NOT_OWN)
            if is_gesture and not len(data.x) and not len(own_before.data.x):
                raise InputError(_NOT_OWN)
        held_out = np.flatnonzero(data.is_held_out[is_own])
        own = data.edit({"x": data.x[is_own], "y": data.y[is_own], "held_out": held_out})
        return after.edit({"data": own_before.data if own == own_before.data else own})

    def _among(self, data: Data) -> np.ndarray:
        """Which points are participants'. Each matches once, as the host may have its equal."""
        left = Counter(zip(self.points.x, self.points.y, strict=True))
        found = np.zeros(len(data.x), dtype=bool)
        for index in np.flatnonzero(np.isin(data.x, self.points.x))[::-1]:
            if left[point := (data.x[index], data.y[index])] > 0:
                left[point] -= 1
                found[index] = True
        return found


def _with_hidden_data(edit: Change, own_before: Scenario) -> Scenario:
    """New points replace the hidden ones only if they come with a new problem."""
    after = edit.after
    if edit.afresh and (len(after.data.x) or after.title != own_before.title):
        return after
    if len(after.data.x):
        raise InputError("the points are hidden while the class sketches; reveal the data first")
    data = own_before.data
    if not after.mesh.covers(data.x, data.y).all():
        data = data.edit({"outside": "ignore"})
    return after.edit({"data": data, "truth": after.truth or own_before.truth})

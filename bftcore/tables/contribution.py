"""Which of a scenario's points came from a table, so that a new reading can replace them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..scenario import Data
from .table import Pairs

# Each point as x + iy, so that NumPy can look pairs up.
_Points = NDArray[np.complex128]


def _points(x: Array, y: Array) -> _Points:
    return np.asarray(x + 1j * y, dtype=np.complex128)


@dataclass(frozen=True)
class Contribution:
    """The points that were there before a table, and all that any reading of it has added.

    Undo can bring an earlier reading back, so the last one alone would not do.
    """

    earlier: _Points = field(default_factory=lambda: np.empty(0, np.complex128))
    added: _Points = field(default_factory=lambda: np.empty(0, np.complex128))

    def removed_from(self, data: Data) -> Data:
        if not len(self.added):
            return data
        points = _points(data.x, data.y)
        count = len(self.earlier)
        keep = ~np.isin(points, self.added)
        keep[:count] |= np.isin(points[:count], self.earlier)
        held_out = np.flatnonzero(data.is_held_out[keep])
        return data.edit({"x": data.x[keep], "y": data.y[keep], "held_out": held_out})

    def with_reading(self, earlier: Data, pairs: Pairs) -> "Contribution":
        added = np.concatenate([self.added, _points(pairs.x, pairs.y)])
        return Contribution(
            _points(earlier.x, earlier.y), np.unique(added) if len(self.added) else added
        )

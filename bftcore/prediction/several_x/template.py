"""The template of the field: a scale for y, and on it a centre and a spread for every row."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...arrays import Array
from ...lattice.axis import Scale
from ..inputs.columns import Columns
from ..inputs.encoding import Encoding
from ..inputs.rows import taken
from ..one_x.screening import PRICES
from ..values.scales import Coordinate
from .additive import Additive
from .centre import SAMPLE, Centre
from .folds import blurred
from .spread import SmoothSpread, Spread, student_loss

_SCREENED = 3000
# How far past the data the centre's straight part goes on, as a share of a feature's range.
_REACH = 0.5
# From this many rows that lack a covariate, the spread of such rows can be learnt.
_ENOUGH_MISSING = 15


class TableTemplate:
    """Gives [2, row]: the centre and the scale, in the coordinate `y`, which has the `scale`.

    `left_out` is the same for the first `SAMPLE` rows, each as if it had not been fitted.
    `regressor` is the user's own, or None.
    """

    def __init__(
        self,
        encoding: Encoding,
        columns: Columns,
        y: Array,
        weights: Array,
        scales: list[Scale],
        regressor: Any,
        progress: Callable[[float], None],
    ) -> None:
        features, groups, first = encoding(columns), encoding.groups, slice(SAMPLE)
        self._encoding, self._box = encoding, (features.min(axis=0), features.max(axis=0))
        self._extremes, self.regressor = (y.min(), y.max()), None
        if regressor is not None:
            from .regressor import Regressor  # it imports pandas

            self.regressor = Regressor(regressor, encoding, columns, y, weights)
        self.scale = scales[0]
        if len(scales) > 1:
            few = slice(_SCREENED)
            self.scale = min(
                scales, key=lambda s: self._loss(s, features[few], y[few], weights[few])
            )
        self.y = Coordinate.of(y[first], self.scale)
        y, sample = np.clip(self.y(y), -1e4, 1e4), features[first]
        progress(0.05)
        self.additive = Additive(sample, groups, y[first], weights[first])
        if self.regressor:
            hints = self._on_scale(self.y, self.regressor.left_out[first])[:, None]
        else:
            self.centre = Centre(
                features, groups, y, weights, self.additive, lambda done: progress(0.1 + 0.8 * done)
            )
            hints = self.centre.left_out
        progress(0.9)
        unknown = encoding.unknown(taken(columns, first))
        self._seldom_unknown = unknown.sum(axis=0) < _ENOUGH_MISSING
        hints = np.column_stack([hints, self._unexplained(unknown)])
        self._spread = Spread(sample, groups, hints, y[first] - hints[:, 0], weights[first])
        unexpected = self._unexplained(unknown & self._seldom_unknown)
        self.left_out = np.array([hints[:, 0], np.hypot(self._spread.left_out, unexpected)])

    def _on_scale(self, coordinate: Coordinate, predicted: Array) -> Array:
        """A regressor may predict what a logarithm cannot take."""
        low, high = np.where(
            np.isfinite(coordinate.mapping(np.array([-1e99, 1e99]))), [-1e99, 1e99], self._extremes
        )
        return coordinate(np.clip(predicted, low, high))

    def _loss(self, scale: Scale, features: Array, y: Array, weights: Array) -> float:
        """Of left-out rows, about a quick centre and with a spread that depends on the centre."""
        coordinate = Coordinate.of(y, scale)
        y = np.clip(coordinate(y), -1e4, 1e4)
        if self.regressor:
            centre = self._on_scale(coordinate, self.regressor.left_out[: len(y)])
        else:
            centre = Additive(features, self._encoding.groups, y, weights, False).left_out
        spread = SmoothSpread(
            blurred(centre, y - centre)[:, None], np.zeros(1, int), y - centre, weights
        )
        losses = student_loss(y - centre, spread.left_out)[0] + coordinate.log_stretch(y)
        return float(weights @ losses) + 2 * PRICES[scale.transform]

    def _unexplained(self, unknown: np.ndarray) -> Array:
        """The standard deviation that the covariates would have explained, were they known."""
        return np.sqrt(unknown[:, self._encoding.group_owners] @ self.additive.importance**2)

    def limited(self, features: Array) -> Array:
        low, high = self._box
        return np.clip(features, low - _REACH * (high - low), high + _REACH * (high - low))

    def __call__(self, columns: Columns, features: Array) -> Array:
        """Beyond the data, the centre goes on as the additive model does, and the scale grows."""
        inside, unknown = np.clip(features, *self._box), self._encoding.unknown(columns)
        shift = unfamiliar = np.zeros(len(features))
        if self.regressor:
            hints = self._on_scale(self.y, self.regressor(columns))[:, None]
        else:
            hints, limited = self.centre(inside), self.limited(features)
            shift = self.additive(limited) - self.additive(inside)
            unfamiliar = self.centre.unfamiliar(
                limited, hints[:, 1], (limited != inside).any(axis=1)
            )
        scale = self._spread(inside, np.column_stack([hints, self._unexplained(unknown)]))
        beyond = np.minimum(np.abs(features - inside) / (self._box[1] - self._box[0] + 1e-12), 1)
        doubt = beyond * self.additive.importance[self._encoding.groups]
        unexpected = self._unexplained(unknown & self._seldom_unknown)
        scale = np.sqrt(scale**2 + unexpected**2 + unfamiliar + np.vecdot(doubt, doubt))
        return np.array([hints[:, 0] + shift, scale])

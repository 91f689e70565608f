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

# The scale of y is chosen on this many rows.
_SCREENED = 3000
# How far past the data the centre's straight part goes on, as a share of a feature's range.
_REACH = 0.5
# From this many rows that lack a covariate, the spread of such rows can be learnt.
_ENOUGH_MISSING = 15
# In its coordinate, y is clipped this far from 0.
FARTHEST = 1e4
# A scale costs this many times its price with one x.
_PRICE_FACTOR = 2
# Stands for infinity, in asking whether a scale is bounded.
_HUGE = 1e99
_LEAST_RANGE = 1e-12

# The progress that is reported after each stage, and the share of it that the centre takes.
_SCALE_DONE = 0.05
_ADDITIVE_DONE = 0.1
_CENTRE_SHARE = 0.8
_CENTRE_DONE = 0.9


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
        features = encoding(columns)
        groups = encoding.groups
        first = slice(SAMPLE)
        self._encoding = encoding
        self._box = (features.min(axis=0), features.max(axis=0))
        self._extremes = (y.min(), y.max())
        self.regressor = None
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
        y = np.clip(self.y(y), -FARTHEST, FARTHEST)
        sample = features[first]
        progress(_SCALE_DONE)
        self.additive = Additive(sample, groups, y[first], weights[first])
        if self.regressor:
            hints = self._on_scale(self.y, self.regressor.left_out[first])[:, None]
        else:
            self.centre = Centre(
                features,
                groups,
                y,
                weights,
                self.additive,
                lambda done: progress(_ADDITIVE_DONE + _CENTRE_SHARE * done),
            )
            hints = self.centre.left_out
        progress(_CENTRE_DONE)
        unknown = encoding.unknown(taken(columns, first))
        self._seldom_unknown = unknown.sum(axis=0) < _ENOUGH_MISSING
        hints = np.column_stack([hints, self._unexplained(unknown)])
        self._spread = Spread(sample, groups, hints, y[first] - hints[:, 0], weights[first])
        unexpected = self._unexplained(unknown & self._seldom_unknown)
        self.left_out = np.array([hints[:, 0], np.hypot(self._spread.left_out, unexpected)])

    def _on_scale(self, coordinate: Coordinate, predicted: Array) -> Array:
        """A regressor may predict what a logarithm cannot take."""
        far = np.array([-_HUGE, _HUGE])
        low, high = np.where(np.isfinite(coordinate.mapping(far)), far, self._extremes)
        return coordinate(np.clip(predicted, low, high))

    def _loss(self, scale: Scale, features: Array, y: Array, weights: Array) -> float:
        """Of left-out rows, about a quick centre and with a spread that depends on the centre."""
        coordinate = Coordinate.of(y, scale)
        y = np.clip(coordinate(y), -FARTHEST, FARTHEST)
        if self.regressor:
            centre = self._on_scale(coordinate, self.regressor.left_out[: len(y)])
        else:
            centre = Additive(features, self._encoding.groups, y, weights, False).left_out
        spread = SmoothSpread(
            blurred(centre, y - centre)[:, None], np.zeros(1, int), y - centre, weights
        )
        losses = student_loss(y - centre, spread.left_out)[0] + coordinate.log_stretch(y)
        return float(weights @ losses) + _PRICE_FACTOR * PRICES[scale.transform]

    def _unexplained(self, unknown: np.ndarray) -> Array:
        """The standard deviation that the covariates would have explained, were they known."""
        return np.sqrt(unknown[:, self._encoding.group_owners] @ self.additive.importance**2)

    def limited(self, features: Array) -> Array:
        low, high = self._box
        return np.clip(features, low - _REACH * (high - low), high + _REACH * (high - low))

    def __call__(self, columns: Columns, features: Array) -> Array:
        """Beyond the data, the centre goes on as the additive model does, and the scale grows."""
        inside = np.clip(features, *self._box)
        unknown = self._encoding.unknown(columns)
        shift = unfamiliar = np.zeros(len(features))
        if self.regressor:
            hints = self._on_scale(self.y, self.regressor(columns))[:, None]
        else:
            hints = self.centre(inside)
            limited = self.limited(features)
            shift = self.additive(limited) - self.additive(inside)
            unfamiliar = self.centre.unfamiliar(
                limited, hints[:, 1], (limited != inside).any(axis=1)
            )
        scale = self._spread(inside, np.column_stack([hints, self._unexplained(unknown)]))
        ranges = self._box[1] - self._box[0] + _LEAST_RANGE
        beyond = np.minimum(np.abs(features - inside) / ranges, 1)
        doubt = beyond * self.additive.importance[self._encoding.groups]
        unexpected = self._unexplained(unknown & self._seldom_unknown)
        scale = np.sqrt(scale**2 + unexpected**2 + unfamiliar + np.vecdot(doubt, doubt))
        return np.array([hints[:, 0] + shift, scale])

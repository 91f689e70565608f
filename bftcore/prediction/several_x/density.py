"""The density of y about the template: one-x fields along a few summaries of each row, stacked."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ...arrays import Array
from ...lattice.axis import Scale
from ..members.field import SplineField
from ..members.member import Member
from ..members.mixture import Blend, Group, Reach, stack
from ..members.placed import Bells, Placed, Student
from ..values.coordinates import Span
from ..values.scales import Bounds, Coordinate, evident_bounds, share_below
from .additive import dependence
from .branches import Branches, find_branches
from .folds import FEW_ROWS, blurred, blurred_logs
from .plane import Plane
from .template import FARTHEST, TableTemplate

# The weights of the members are judged on at most this many rows.
_TESTED = 5000
_BELLS = {"bell": 200.0, "heavy bell": 4.0}
# With fewer rows, a field has too little to learn from.
_FEWEST_FOR_FIELDS = 30
# The left-out log-likelihood that the fields must add to the bells'.
_LEAST_GAIN = 1.5
_ROW_NUMBERS = Coordinate.of(np.zeros(1), Scale())
# Beyond the points a field fades, over at most this share of their range.
_FADE = 0.06
# A bell has at most one degree of freedom for this many rows, and one more.
_ROWS_PER_FREEDOM = 2
# A member that the bounds cut is weighed as if at least this much of it were left.
_LEAST_WITHIN = 0.05

_PLANE_ROWS_PER_FEATURE = 3
# In left-out log-likelihood.
_PLANE_HEAD_START = 1
_PLANE_WEIGHT_LIMITS = (1e-9, 0.9)

# The far tails are Student's t, and weigh as much as this many rows.
_TAIL_ROWS = 0.5
_TAIL_FREEDOM = 3
_TAIL_SCALE = 3
_LEAST_TAIL_UNIT = 1e-12

# Skewness shows in a sine of the standardised residual, and flatness in a narrow bell of it.
# Both are bounded, so that outliers do not choose the features.
_SKEW_FREQUENCY = 2
_MOST_SKEW_PHASE = 5
_PEAK_SHARPNESS = 2


@dataclass(frozen=True)
class Places:
    """What the members need of some rows. `along` is [row, summary].

    `bells` are what `Branches` gives, and `plane` what `Plane` gives, where they are used.
    """

    centre: Array
    scale: Array
    along: Array
    bells: Array | None = None
    plane: Array | None = None


@dataclass(frozen=True)
class _Shape:
    """A member along one of the summaries: of the residuals, or if not `relative` of y itself."""

    name: str
    member: Member
    along: int = 0
    relative: bool = True

    def placed(self, places: Places) -> Member:
        along = places.along[:, self.along]
        if self.relative:
            return Placed(self.member, along, places.centre, places.scale)
        return Placed(self.member, along, np.zeros(1), np.ones(1))


class TableDensity:
    """The density of y, fitted to the rows of the template's `left_out`. `y` is in its own units.

    `weights` has each kind of member's, and `left_out_error` is the mixture's log-loss.
    """

    def __init__(
        self,
        template: TableTemplate,
        features: Array,
        groups: np.ndarray,
        y: Array,
        weights: Array,
        known_and_possible: tuple[Bounds, Bounds],
        checkpoint: Callable[[], None],
    ) -> None:
        self._y = template.y
        self._linear = Coordinate.of(y, Scale())
        self._branches: Branches | None = None
        self._plane: Plane | None = None
        centre, scale = template.left_out
        standard = np.clip(template.y(y), -FARTHEST, FARTHEST)
        z = (standard - centre) / scale
        few = slice(_TESTED)
        self.bounds = evident_bounds(
            *known_and_possible,
            template.scale,
            lambda value, heavy: share_below((self._y(np.array(value)) - centre) / scale, heavy),
        )
        is_logarithm = template.scale.transform in ("log", "asinh")
        self._reach = Reach(z, standard, self._y.standard.unit) if is_logarithm else None
        self._share = _TAIL_ROWS / (len(y) + 1)
        self._chosen = _telling_features(
            features[few], standard[few], (standard - centre)[few], z[few]
        )
        places = self.places(features, template.left_out)
        places.along[:, 0] = blurred(centre, standard - centre)
        places.along[:, 1] = blurred_logs(places.along[:, 1])

        self._shapes, logs = _fitted_shapes(places, standard, weights, checkpoint)
        names = [shape.name for shape in self._shapes]

        if not template.regressor:
            rival = _stacked(logs, weights[few])
            residuals = standard - template.additive.left_out
            self._branches = find_branches(
                features, groups, standard, weights, residuals, rival, checkpoint
            )
        rows = np.arange(len(y[few]), dtype=float)
        bells = self._branches.left_out(features) if self._branches else None
        if bells is not None:
            logs.append(Bells(bells).log_density(rows, standard[few]))
            names.append("branches")
        suits_plane = _PLANE_ROWS_PER_FEATURE * features.shape[1] < len(y) <= FEW_ROWS
        if not template.regressor and suits_plane:
            self._plane = Plane(features, standard, weights)
            logs.append(self._on_plane(self._plane.left_out).log_density(rows, standard))
            names.append("plane")
        plane = self._plane.left_out if self._plane else None
        self._left_out = replace(places, bells=bells, plane=plane)
        self._weigh(names, logs, self._left_out, y[few], weights[few])

    def _weigh(
        self, names: list[str], logs: list[Array], places: Places, y: Array, weights: Array
    ) -> None:
        """By the members' left-out densities, once those are cut to the bounds and in y's units."""
        self._weights = np.ones(len(names))
        rows = np.arange(len(y), dtype=float)
        group, tails = self._groups(places)
        within = np.maximum(group.cut(rows)[1].T, _LEAST_WITHIN)
        in_units = np.array(logs) - np.log(within) - self._y.log_stretch(self._y(y))
        in_units = np.logaddexp(in_units, tails.log_density(rows, y))
        self._weights = stack(in_units[:-1] if self._plane else in_units, weights)
        if self._plane:
            # It is either right or wrong as a whole, and as the plainest it gets a head start.
            others = special.logsumexp(in_units[:-1].T, 1, self._weights)
            lead = weights @ (in_units[-1] - others) + _PLANE_HEAD_START
            trust = np.clip(special.expit(lead), *_PLANE_WEIGHT_LIMITS)
            self._weights = np.append((1 - trust) * self._weights, trust)
        each = special.logsumexp(in_units.T, 1, self._weights)
        self.left_out_error = -float(np.average(each, weights=weights))
        self._weights *= 1 - self._share
        self.weights = {name: float(self._weights[np.equal(names, name)].sum()) for name in names}
        self.weights["tails"] = self._share

    def places(self, features: Array, template: Array) -> Places:
        """`template` has the rows' centres and scales."""
        centre, scale = template
        along = np.column_stack([centre, np.log(scale), features[:, self._chosen]])
        bells = self._branches(features) if self._branches else None
        plane = self._plane(features) if self._plane else None
        return Places(centre, scale, along, bells, plane)

    def held_out(self, features: Array, template: Array, fitted: np.ndarray) -> Places:
        """As `places`, where the rows `fitted` are the first that it has learnt from."""
        places = self.places(features, template)
        own = self._left_out
        for found, left_out in ((places.bells, own.bells), (places.plane, own.plane)):
            if found is not None and left_out is not None:
                found[:, fitted] = left_out[:, : len(fitted)]
        return places

    def _on_plane(self, plane: Array) -> Member:
        assert self._plane
        return Placed(Student(self._plane.freedom, 1.0), np.zeros(1), *plane)

    def _groups(self, places: Places) -> list[Group]:
        members = [shape.placed(places) for shape in self._shapes]
        if places.bells is not None:
            members.append(Bells(places.bells))
        if places.plane is not None:
            members.append(self._on_plane(places.plane))
        reach = self._reach
        centre = places.centre
        scale = places.scale
        limits = {side: reach(centre, scale, side) for side in (1, -1)} if reach else {}

        def ceiling(rows: Array, side: int) -> Array:
            return limits[side][rows.astype(np.intp)]

        # The far tails are on the linear scale, where their mean is finite.
        below, middle, above = (self._linear(self._y.back(centre + k * scale)) for k in (-1, 0, 1))
        unit = np.maximum((above - below) / 2, _LEAST_TAIL_UNIT)
        tails = Placed(Student(_TAIL_FREEDOM, _TAIL_SCALE), centre, middle, unit)
        return [
            Group(
                _ROW_NUMBERS,
                self._y,
                members,
                self._weights,
                self.bounds,
                ceiling if reach else None,
            ),
            Group(_ROW_NUMBERS, self._linear, [tails], np.array([self._share]), self.bounds),
        ]

    def at(self, places: Places) -> Blend:
        """The density for these rows. Its x is the number of a row."""
        return Blend(self._groups(places), self.bounds)


def _fitted_shapes(
    places: Places, y: Array, weights: Array, checkpoint: Callable[[], None]
) -> tuple[list[_Shape], list[Array]]:
    """The bells, and the fields if they add to them. Each has its left-out log-densities of y."""
    z = (y - places.centre) / places.scale
    few = slice(_TESTED)
    shapes = []
    logs = []
    log_scale = np.log(places.scale[few])
    for name, freedom in _BELLS.items():
        # A width that few rows gave is unsure, and that makes the tails heavier.
        bell = Student.fitted(min(freedom, len(y) / _ROWS_PER_FREEDOM + 1), z, weights)
        shapes.append(_Shape(name, bell))
        logs.append(bell.log_density(z[few], z[few]) - log_scale)
    if len(y) < _FEWEST_FOR_FIELDS:
        return shapes, logs

    fields = [(number, True) for number in range(places.along.shape[1])]
    # A hard edge stays in place as the centre moves, so y itself has fields too.
    for number, relative in [*fields, (0, False), (2, False)]:
        along = places.along[:, number]
        span = Span(along, along[few], False)
        points = (along, z if relative else y)
        field = SplineField(span, None, points, len(log_scale), False, checkpoint, _FADE, weights)
        name = "field about the template" if relative else "field"
        shapes.append(_Shape(name, field, number, relative))
        logs.append(field.left_out - relative * log_scale)
    with_fields = _stacked(logs, weights[few])
    bells_alone = _stacked(logs[: len(_BELLS)], weights[few])
    gain = weights[few] @ (with_fields - bells_alone)
    kept = slice(None if gain >= _LEAST_GAIN else len(_BELLS))
    return shapes[kept], logs[kept]


def _stacked(logs: list[Array], weights: Array) -> Array:
    """Each row's log-density under the best mixture of the members."""
    return special.logsumexp(np.transpose(logs), 1, stack(np.array(logs), weights))


def _telling_features(features: Array, y: Array, residuals: Array, z: Array) -> list[int]:
    """Those on which y, its scatter, its skewness and its flatness depend most, in that order."""
    skew = np.sin(np.clip(_SKEW_FREQUENCY * z, -_MOST_SKEW_PHASE, _MOST_SKEW_PHASE))
    peak = np.exp(-_PEAK_SHARPNESS * z**2)
    signs = (y, np.abs(residuals), skew, peak)
    best = [int(np.argmax([dependence(each, sign) for each in features.T])) for sign in signs]
    return list(dict.fromkeys(best))

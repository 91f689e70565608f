"""The field g in a spline trial space, with four smoothing weights chosen by evidence."""

from collections.abc import Callable

import numpy as np

from ...arrays import Array, log, softmax
from ...lattice.mesh import Axis, Mesh
from ...lattice.splines import Splines
from ...likelihoods import FreeLogDensity
from ..values.coordinates import Span, lookup, soften
from .member import Member
from .space import ProductSpace, maximise_evidence
from .trend import Trend

_ROUNDS = 12
# Residuals beyond this many scales are compressed, so that outliers do not use up the splines.
_KNEE = 4.0
_TABLE_NODES = 161, 241
# The table reaches this many lengths of the fade past the splines.
_FADE_REACH = 2.5
# Shares of the points' range over which the density fades.
_USUAL_FADE = 0.005
_LEAST_FADE = 1e-6

_X_SPLINES = 12
_X_SPLINES_WITH_TREND = 7
_Y_SPLINES = 22
# Beyond this many points, the splines in x grow as a power of them, and those in y as one of that.
_GROWTH_FROM = 2000
_X_GROWTH_POWER = 0.07
_Y_GROWTH_POWER = 0.7
_X_NODES_PER_SPLINE = 4
_Y_NODES_PER_SPLINE = 6
# The orders of the differences whose squares are penalised.
_X_ORDER = 2
_Y_ORDER = 3

# In the order of `_penalties`. About a trend, the field starts with less dependence on x.
_START_WEIGHTS = (1e-3, 1e-3, 1e-2, 1e-2)
_STIFFENING_WITH_TREND = (1, 100, 100, 100)
# The field starts as a bell with this many times the points' variance.
_START_WIDENING = 2.25

# The margin beyond the points is a multiple of the length that the outermost few gaps take up.
_OUTER_GAPS = 4
_MARGIN_FACTOR = 1.5
_LEAST_MARGIN = 1e-6
# Points thin out as far as their outer tenth is wider than this share of the next tenth.
_THINNING_SHARE = 0.5
_THINNING_LEVELS = (0.1, 0.2, 0.8, 0.9)
_THINNING_SAMPLE = 3000


class SplineField(Member):
    """The density of y, or of its residual from a trend, on the unit square of (u, v).

    `left_out` is the log-density of each of the first `tested` points, nearly as if it had not been
    fitted. Those must be the points of the trend. Beyond the points the density fades, over at most
    the share `fade` of their range.
    """

    def __init__(
        self,
        span: Span,
        trend: Trend | None,
        points: tuple[Array, Array],
        tested: int,
        periodic: bool,
        checkpoint: Callable[[], None],
        fade: float = _USUAL_FADE,
        point_weights: Array | None = None,
    ) -> None:
        self._span = span
        self._trend = trend
        self._periodic = periodic
        x, y = points
        u = span(x)
        z, scale = self._residuals(x, y, u)
        if trend:
            residuals, scale[:tested] = trend.left_out
            z[:tested] = residuals / scale[:tested]
        self._low = 0.0
        self._length = 1.0
        fades = np.zeros(2)
        if not periodic:
            self._low, self._length, fades = _range_around(soften(z, _KNEE), fade)
        v = self._height(z)

        growth = max(1.0, len(x) / _GROWTH_FROM) ** _X_GROWTH_POWER
        x_splines = _X_SPLINES_WITH_TREND if trend else _X_SPLINES
        across = Splines(round(x_splines * growth), span.periodic)
        up = Splines(round(_Y_SPLINES * growth**_Y_GROWTH_POWER), periodic)
        self._bases = across, up
        counted = np.ones(len(x)) if point_weights is None else point_weights
        space = self._space(u, v, counted)
        weights = np.array(_START_WEIGHTS) * (_STIFFENING_WITH_TREND if trend else 1)
        variance = _START_WIDENING * v.var()
        bell = 0 if periodic else -((space.mesh.y.nodes - v.mean()) ** 2) / (2 * variance)
        start = space.field_of(np.broadcast_to(bell + space.template, space.mesh.shape))
        fit, root = maximise_evidence(
            space, _penalties(across, up), weights, start, _ROUNDS, checkpoint
        )
        self._tabulate(fit.field, fades)

        u = u[:tested]
        v = v[:tested]
        z = z[:tested]
        scale = scale[:tested]
        shares = np.exp(fit.log_density) * space.mesh.y.spacing
        expected = np.column_stack([lookup(mode, u) for mode in (shares @ space.y_basis).T])
        scores = self._x_modes(u)[:, :, None] * (self._y_modes(v) - expected)[:, None, :]
        whitened = scores.reshape(tested, -1) @ root.T
        # Leaving a point out lowers its log-density by about its score's squared length under H⁻¹.
        self.left_out = self._log_density(u, self._height(z), z, scale)
        self.left_out -= counted[:tested] * np.vecdot(whitened, whitened)

    def _x_modes(self, u: Array) -> Array:
        return self._bases[0].at(u) @ self._bases[0].modes(_X_ORDER)[1]

    def _y_modes(self, v: Array) -> Array:
        """Without the constant, which normalising removes."""
        return self._bases[1].at(v) @ self._bases[1].modes(_Y_ORDER)[1][:, 1:]

    def _space(self, u: Array, v: Array, counted: Array) -> ProductSpace:
        across, up = self._bases
        mesh = Mesh(
            x=Axis(start=0, stop=1, points=_X_NODES_PER_SPLINE * across.count),
            y=Axis(start=0, stop=1, points=_Y_NODES_PER_SPLINE * up.count),
        )
        # The end nodes stand for half a cell.
        template = np.zeros(mesh.y.points)
        template[[0, -1]] = np.log(0.5)
        likelihood = FreeLogDensity(mesh, mesh.counts(u, v, counted))
        return ProductSpace(
            likelihood, self._x_modes(mesh.x.nodes), self._y_modes(mesh.y.nodes), template
        )

    def _tabulate(self, coefficients: Array, fades: Array) -> None:
        """From here on the density is bilinear in a table, whose integrals are exact.

        The table reaches past the splines. There the density fades, over the lengths `fades`.
        """
        u, v = (np.linspace(0, 1, nodes) for nodes in _TABLE_NODES)
        before, after = _FADE_REACH * fades
        places = v * (1 + before + after) - before
        self._low -= before * self._length
        self._length *= 1 + before + after
        inside = np.clip(places, 0, 1)
        logs = self._x_modes(u) @ coefficients @ self._y_modes(inside).T
        if not self._periodic:
            past = np.abs(places - inside) / np.where(places < 0, *fades)
            logs -= past / 2 + past**2 / 2
        density = softmax(logs)[0]
        cells = (density[:, 1:] + density[:, :-1]) / 2 * v[1]
        total = cells.sum(axis=1, keepdims=True)
        self._density = density / total
        self._below = (np.cumsum(cells, axis=1) - cells) / total
        middles = self._low + self._length * (v[1:] + v[:-1]) / 2
        values = (
            np.exp(2j * np.pi * middles) if self._periodic else _KNEE * np.sinh(middles / _KNEE)
        )
        self._means = cells / total @ values

    def _residuals(self, x: Array, y: Array, u: Array) -> tuple[Array, Array]:
        if self._trend is None:
            return y, np.ones_like(y)
        centre, scale = self._trend(x, u)
        return (y - centre) / scale, scale

    def _height(self, z: Array) -> Array:
        return z if self._periodic else (soften(z, _KNEE) - self._low) / self._length

    def _read(self, u: Array, v: Array) -> tuple[Array, Array]:
        """The table's density and its integral from v = 0."""
        rows, columns = (nodes - 1 for nodes in _TABLE_NODES)
        across = u * rows
        up = np.clip(v, 0, 1) * columns
        i = np.minimum(across.astype(int), rows - 1)
        j = np.minimum(up.astype(int), columns - 1)

        def blend(table: Array, column: np.ndarray) -> Array:
            return table[i, column] * (i + 1 - across) + table[i + 1, column] * (across - i)

        left = blend(self._density, j)
        density = left * (j + 1 - up) + blend(self._density, j + 1) * (up - j)
        below = blend(self._below, j) + (left + density) / 2 * (up - j) / columns
        return np.where((v < 0) | (v > 1), 0, density), below

    def _log_density(self, u: Array, v: Array, z: Array, scale: Array) -> Array:
        stretch = 1.0 if self._periodic else self._length * scale * np.hypot(1, z / _KNEE)
        return log(self._read(u, v)[0]) - np.log(stretch)

    def log_density(self, x: Array, y: Array) -> Array:
        u = self._span(x)
        z, scale = self._residuals(x, y, u)
        return self._log_density(u, self._height(z), z, scale)

    def cumulative(self, x: Array, y: Array) -> Array:
        u = self._span(x)
        return self._read(u, self._height(self._residuals(x, y, u)[0]))[1]

    def mean(self, x: Array) -> Array:
        u = self._span(x)
        centre, scale = self._trend(x, u) if self._trend else (0.0, 1.0)
        return centre + scale * lookup(self._means, u)

    def nodes(self, x: Array) -> tuple[Array, Array]:
        u = self._span(x)
        z_of_zero, scale = self._residuals(x, np.zeros_like(x), u)
        z = _KNEE * np.sinh((self._low + self._length * np.linspace(0, 1, _TABLE_NODES[1])) / _KNEE)
        across = u[:, None] * (_TABLE_NODES[0] - 1)
        row = np.minimum(across.astype(int), _TABLE_NODES[0] - 2)
        left = self._density[row[:, 0]]
        right = self._density[row[:, 0] + 1]
        shares = left + (across - row) * (right - left)
        shares[:, [0, -1]] /= 2
        return scale[:, None] * (z - z_of_zero[:, None]), shares / shares.sum(axis=1, keepdims=True)


def _range_around(values: Array, longest: float) -> tuple[float, float, Array]:
    """Its start, its length, and the shares of that over which the density fades beyond each end.

    Points that thin out get a wide margin and a slow fade, and a hard edge hardly any.
    """
    inner = min(_OUTER_GAPS, len(values) - 1)
    ends = np.partition(values, [0, inner, -1 - inner, -1])
    low = ends[0] - _MARGIN_FACTOR * (ends[inner] - ends[0]) - _LEAST_MARGIN
    high = ends[-1] + _MARGIN_FACTOR * (ends[-1] - ends[-1 - inner]) + _LEAST_MARGIN
    # The outer tenth of the points is wider than a tenth of the rest where they thin out.
    first, second, third, fourth = np.quantile(values[:_THINNING_SAMPLE], _THINNING_LEVELS)
    outer = np.array([first - ends[0], ends[-1] - fourth])
    next_in = np.array([second - first, fourth - third])
    thinning = np.clip(outer - _THINNING_SHARE * next_in, 0, outer)
    fades = np.clip(thinning / (high - low), _LEAST_FADE, longest)
    return float(low), float(high - low), fades


def _penalties(across: Splines, up: Splines) -> Array:
    """Roughness in y of the average over x, and of the remainder; bends in x; slopes in x."""
    bends = across.modes(_X_ORDER)[0]
    wiggles = up.modes(_Y_ORDER)[0][1:]
    order = np.arange(across.count)
    ones = np.ones_like(wiggles)
    slopes = np.sqrt(bends) if across.periodic else order**2.0
    factors = (order == 0, wiggles), (order > 0, wiggles), (bends, ones), (slopes, ones)
    return np.array([np.outer(*pair) for pair in factors])

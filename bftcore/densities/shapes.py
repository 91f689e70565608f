"""Conditional densities that exist apart from any mesh: templates and truths."""

from collections.abc import Callable
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import model_validator

from ..arrays import Array, log, softmax, without_zeros
from ..choices import Choice
from ..errors import InputError
from ..lattice.axis import MAX_NODES, Axis, Scale, scale_keys
from ..lattice.mesh import MAX_CELLS, Mesh
from ..lattice.transforms import Transform
from ..spec import Grid, Number, Positive, Spec, Vector, one_of
from .judgements import Chips, Quantiles, Sketch, Stroke


def _bell(y: Array, centre: Array | float, width: Array | float) -> Array:
    # The cap keeps a very thin ridge from overflowing the energy.
    return -0.5 * np.minimum(np.abs(y - centre) / width, 1e6) ** 2


def _crossing_lines(x: Array, y: Array) -> Array:
    return np.logaddexp(_bell(y, (125 + 10 * x) / 18, 1.5), _bell(y, (145 - 10 * x) / 18, 1.5))


# The paper's templates are level ridges of one width, with these centres.
_LEVELS = {"two-ridges": (7.5 + 25 / 9, 7.5 - 25 / 9), "one-ridge": (7.5,)}
_LEVEL_WIDTH = 2.0


def _level(key: str) -> Callable[[Array, Array], Array]:
    return lambda x, y: np.logaddexp.reduce([_bell(y, at, _LEVEL_WIDTH) for at in _LEVELS[key]])


def _stray_wave(x: Array, y: Array) -> Array:
    """One point in seven lands near the top, whatever its x."""
    return np.logaddexp(_bell(y, 5.5 + 2.5 * np.sin(0.8 * (x - 1)), 0.5), _bell(y, 13, 1) - 2.5)


def _ring(x: Array, y: Array) -> Array:
    radius = 4.5 * np.sqrt(np.maximum(1 - ((x - 5.5) / 4) ** 2, 0))
    return np.logaddexp(_bell(y, 8 + radius, 0.8), _bell(y, 8 - radius, 0.8))


# Log-densities up to a constant, on the paper's range 1 ≤ x ≤ 10, 1 ≤ y ≤ 15.
FORMULAS: dict[str, Choice[Callable[[Array, Array], Array]]] = {
    "crossing-lines": Choice("Crossing lines (paper)", _crossing_lines, ("truth",)),
    "wave": Choice("Wave", lambda x, y: _bell(y, 8 + 3.5 * np.sin(0.8 * (x - 1)), 1.2), ("truth",)),
    "stray-wave": Choice("Wave with outliers", _stray_wave, ("truth",)),
    "funnel": Choice("Funnel", lambda x, y: _bell(y, 8, 0.4 + 0.25 * np.abs(x - 0.5)), ("truth",)),
    "step": Choice("Step", lambda x, y: _bell(y, np.where(x < 5.5, 5, 11), 1.2), ("truth",)),
    "ring": Choice("Ring", _ring, ("truth",)),
    "two-ridges": Choice("Two ridges (paper's t₁)", _level("two-ridges"), ("truth", "template")),
    "one-ridge": Choice("One ridge (paper's t₂)", _level("one-ridge"), ("truth", "template")),
    "uniform": Choice("Uniform", lambda x, y: np.zeros_like(y), ("truth", "template")),
}


class Frame(Spec):
    """The rectangle that a formula or a grid of densities spans, first node to last."""

    x: tuple[Number, Number]
    y: tuple[Number, Number]
    x_scale: Scale | None = None
    y_scale: Scale | None = None

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        if self.x[1] < self.x[0] or self.y[1] <= self.y[0]:
            raise ValueError("each range must go from low to high")
        for ends, scale in ((self.x, self.x_scale), (self.y, self.y_scale)):
            if scale and not np.isfinite(scale.mapping(ends)).all():
                raise ValueError("each range must lie within the bounds of its scale")
        return self

    @classmethod
    def of(cls, mesh: Mesh) -> Self:
        keys: dict[str, object] = {}
        for name, axis in (("x", mesh.x), ("y", mesh.y)):
            keys[name] = axis.nodes[[0, -1]].tolist()
            if not (axis.is_linear or axis.is_plain):
                keys[f"{name}_scale"] = scale_keys(axis)
        return cls(**keys)

    def fractions(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Coordinates that run evenly from 0 to 1 across the frame."""
        return _fractions(x, self.x, self.x_scale), _fractions(y, self.y, self.y_scale)

    def log_jacobian(self, y: Array) -> Array:
        mapping = self.y_scale.mapping if self.y_scale else Transform()
        return mapping.log_jacobian(mapping(np.clip(y, *self.y)))


def _fractions(values: Array, ends: tuple[float, float], scale: Scale | None) -> Array:
    mapping = scale.mapping if scale else Transform()
    low, high = mapping(ends)
    if high <= low:
        return np.full_like(values, 0.5)
    return np.clip((mapping(values) - low) / (high - low), -1e6, 1e6)


class Ridge(Spec):
    """A Gaussian in y of standard deviation `width` about centre + slope · (x − pivot)."""

    centre: Number
    width: Positive
    slope: Number = 0.0
    pivot: Number = 0.0


class Curves(Spec):
    """A model's own field: `values[k][i]` is curve k at `at[i]`. Beyond the ends it stays put."""

    at: Vector
    values: Grid

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if not 1 <= len(self.at) <= MAX_NODES or (np.diff(self.at) <= 0).any():
            raise ValueError(f"at must be 1 to {MAX_NODES:,} rising numbers")
        if self.values.shape[1] != len(self.at) or not 1 <= len(self.values) <= 12:
            raise ValueError("values must be 1 to 12 curves, each with one value for each of at")
        return self

    def on(self, axis: Axis) -> Array:
        """[curve, node], by a cubic that cannot overshoot."""
        if len(self.at) <= 2 or np.array_equal(self.at, axis.nodes):
            return np.array([np.interp(axis.nodes, self.at, curve) for curve in self.values])
        from scipy.interpolate import PchipInterpolator  # slow to import

        spline = PchipInterpolator(self.at, self.values, axis=1)
        return spline(np.clip(axis.nodes, self.at[0], self.at[-1]))


class Shape(Spec):
    """A conditional density that can be laid on any mesh. It need not be normalised.

    Give exactly one of the arguments other than `frame`.

    Args:
        density: A grid of values, [x][y].
        formula: The name of a built-in density, such as "wave" or "two-ridges".
        ridge: A Gaussian about a line, with a `centre`, `width`, `slope` and `pivot`.
        quantiles: Stated `Quantiles`.
        chips: Stated `Chips`.
        sketch: A drawn `Sketch`.
        curves: A model's own field, such as a regression function, with `at` and `values`.
        frame: The ranges `x` and `y` that a grid or a formula spans. Without it, they span the mesh
            that they are used on.

    >>> axis = Axis(start=0, stop=4, points=5)
    >>> mesh = Mesh(x=axis, y=axis)
    >>> line = Shape(ridge={"centre": 0, "slope": 1, "width": 0.01})
    >>> line.log_density(mesh).argmax(axis=1).tolist()
    [0, 1, 2, 3, 4]
    >>> x, y = line.sample(mesh, 20, on_nodes=True)
    >>> bool((x == y).all())
    True
    >>> Shape(formula="wave").pinned(mesh).frame.x
    (0.0, 4.0)
    """

    SOURCES: ClassVar[tuple[str, ...]] = (
        "density", "formula", "ridge", "quantiles", "chips", "sketch", "curves",
    )  # fmt: skip

    density: Grid | None = None
    formula: Annotated[str, one_of(FORMULAS)] | None = None
    ridge: Ridge | None = None
    quantiles: Quantiles | None = None
    chips: Chips | None = None
    sketch: Sketch | None = None
    curves: Curves | None = None
    frame: Frame | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if sum(getattr(self, source) is not None for source in self.SOURCES) != 1:
            raise ValueError(f"needs exactly one of {', '.join(self.SOURCES)}")
        if self.density is not None:
            if self.density.shape[1] < 2 or not 0 < self.density.size <= MAX_CELLS:
                raise ValueError(
                    f"density needs at least 2 columns and at most {MAX_CELLS:,} cells"
                )
            if (self.density < 0).any():
                raise ValueError("density may not be negative")
            empty = np.flatnonzero(~self.density.any(axis=1))
            if empty.size:
                raise ValueError(f"density is 0 for every y in row {empty[0] + 1}")
        return self

    @property
    def judgement(self) -> Quantiles | Chips | Sketch | None:
        """The quantiles, chips or sketch that state it, or None."""
        return self.quantiles or self.chips or self.sketch

    def check(self, mesh: Mesh, path: str) -> None:
        """Raise InputError unless it fits the `mesh`. The message begins with `path`."""
        if self.density is not None and self.frame is None:
            mesh.check(self.density, f"{path}.density")
        if self.judgement:
            try:
                self.judgement.check(mesh)
            except InputError as error:
                raise InputError(f"{path}: {error}") from None

    def pinned(self, mesh: Mesh) -> Self:
        """The same density, framed so that it stays where it is on this `mesh` on any other."""
        spans_the_mesh = not self.frame and (self.formula or self.density is not None)
        return self.edit({"frame": Frame.of(mesh)}) if spans_the_mesh else self

    def log_density(self, mesh: Mesh) -> Array:
        """ln p(y|x), [x, y], normalised on the `mesh`."""
        self.check(mesh, "shape")
        if self.curves:
            raise InputError("curves give a density only in a model other than density estimation")
        if self.judgement:
            return mesh.normalise(np.log(self.judgement.shares(mesh)) + mesh.flat)
        x, y = mesh.x.nodes, mesh.y.nodes
        if ridge := self.ridge:
            centre = ridge.centre + ridge.slope * (x[:, None] - ridge.pivot)
            return mesh.normalise(_bell(y, np.clip(centre, -1e100, 1e100), ridge.width))
        frame = self.frame or Frame.of(mesh)
        across, up = frame.fractions(x, y)
        if self.density is None:
            assert self.formula is not None
            logs = FORMULAS[self.formula].make(1 + 9 * across[:, None], 1 + 14 * up)
            return mesh.normalise(np.broadcast_to(logs - frame.log_jacobian(y), mesh.shape))
        if self.density.shape == mesh.shape and frame == Frame.of(mesh):
            return mesh.normalise(log(self.density))
        return mesh.normalise(resample(log(self.density), across, up))

    def sample(
        self, mesh: Mesh, count: int, seed: int = 0, on_nodes: bool = False
    ) -> tuple[Array, Array]:
        """Draw points, with x uniform along its axis and y from p(y|x).

        Args:
            mesh: The mesh that they lie within.
            count: The number of points.
            seed: The seed of the random numbers.
            on_nodes: Whether to draw only the mesh's nodes.

        Returns:
            The arrays x and y.
        """
        if count < 0 or seed < 0:
            raise InputError("the number of points and the seed may not be negative")
        scaled = not (mesh.x.is_plain and mesh.y.is_plain)
        if on_nodes or scaled:
            fine, logs = mesh.uniform, self.log_density(mesh) + mesh.y.log_jacobian
        else:
            fine = Mesh(x=_cell_centres(mesh.x), y=_cell_centres(mesh.y))
            logs = self._log_density_on_finer(mesh, fine)
        cumulative = np.cumsum(softmax(logs)[0], axis=1)
        # One row of numbers for each point, so that a larger draw begins with the smaller one.
        pick_x, pick_y, *jitter = np.random.default_rng(seed).random((count, 4)).T
        nx, ny = fine.shape
        rows = (pick_x * nx).astype(int)
        if scaled and not on_nodes:  # x stays between the end nodes, so they have half a cell
            rows = np.rint(pick_x * (nx - 1)).astype(int)
            jitter[0] = pick_x * (nx - 1) - rows + 0.5
        stacked = (cumulative + np.arange(nx)[:, None]).ravel()
        columns = np.clip(np.searchsorted(stacked, rows + pick_y, "right") - rows * ny, 0, ny - 1)
        x, y = fine.x.nodes[rows], fine.y.nodes[columns]
        if not on_nodes:
            x = x + (jitter[0] - 0.5) * fine.x.spacing if nx > 1 else x
            y = y + (jitter[1] - 0.5) * fine.y.spacing
        return mesh.x.value(x), mesh.y.value(y)

    def _log_density_on_finer(self, mesh: Mesh, fine: Mesh) -> Array:
        if self.formula or self.ridge or self.density is not None:
            return self.pinned(mesh).log_density(fine)
        # A judgement depends on the range, which the finer mesh trims by half a cell.
        fractions = Frame.of(mesh).fractions(fine.x.nodes, fine.y.nodes)
        return resample(self.log_density(mesh), *fractions)


def as_sketch(shape: Shape, mesh: Mesh) -> Sketch | None:
    """Strokes with the same density but for a sketch's uniform share, if the shape has any."""
    x = mesh.x.nodes[[0, -1]] if mesh.x.is_linear and mesh.y.is_linear else mesh.x.nodes
    if ridge := shape.ridge:
        y = ridge.centre + ridge.slope * (x - ridge.pivot)
        return Sketch(strokes=[Stroke(x=x, y=y, spread=ridge.width)])
    if shape.formula not in _LEVELS:
        return shape.sketch
    frame = shape.frame or Frame.of(mesh)
    mapping = frame.y_scale.mapping if frame.y_scale else Transform()
    low, high = mapping(frame.y)
    unit = float(high - low) / 14
    levels = mapping.inverse(low + unit * (np.array(_LEVELS[shape.formula]) - 1))
    strokes = [Stroke(x=x, y=np.full(len(x), y), spread=_LEVEL_WIDTH * unit) for y in levels]
    return Sketch(strokes=strokes, y_scale=frame.y_scale)


def _cell_centres(axis: Axis, cells: int = 512) -> Axis:
    if axis.points == 1:
        return axis
    half = (axis.stop - axis.start) / cells / 2
    return axis.edit({"start": axis.start + half, "stop": axis.stop - half, "points": cells})


def resample(log_density: Array, across: Array, up: Array) -> Array:
    """A gridded log-density at fractions of its extent. Beyond that it keeps its edge values.

    The interpolation is cubic, so that a smoothness prior finds no kinks, and cannot overshoot.
    """
    from scipy.interpolate import PchipInterpolator  # slow to import, and seldom needed

    values = without_zeros(log_density)
    for axis, fractions in enumerate((across, up)):
        if values.shape[axis] == 1:
            values = np.repeat(values, len(fractions), axis=axis)
        else:
            spline = PchipInterpolator(np.linspace(0, 1, values.shape[axis]), values, axis=axis)
            values = spline(np.clip(fractions, 0, 1))
    return np.ascontiguousarray(values)

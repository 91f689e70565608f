"""The picture of the density, with the points and the curves that belong on it."""

from functools import partial

import numpy as np
from bokeh.models import (
    FixedTicker,
    Image,
    Line,
    MultiLine,
    PlainText,
    Scatter,
    Segment,
    Span,
    VArea,
)
from bokeh.palettes import Viridis256

from bftcore import Clusters, Mesh, Scenario, Status, Step
from bftcore.arrays import Array
from bftcore.inference.decisions import quantiles_of
from bftcore.inference.peaks import region_outline, valley_depth
from bftcore.likelihoods.clusters import ClusterFit
from bftcore.reports.heights import peak, shown_density, spikes
from bftcore.scenario.from_points import cuts_at_bounds
from bftcore.scenario.models import Model

from ....compute.bands import LEVEL, Bands, Sampled, shows_median
from ....compute.worker import Snapshot
from ....ui import style
from ....ui.figures import empty, pixels_of, round_up, short, source, update
from ....ui.images import Picture, drawn_points, image_columns
from ....ui.key import AREA, DASHED, RING, Entry, Key
from ....ui.layers import OptionalLayers, OptionalSource, Renderer, draw, renderer
from ....ui.playing import one_row_at_a_time
from ....ui.scales import drawn_at, kept_inside
from .marks import GHOST, curves_on_top, ghost_entries, mirrors, shared_peak

_QUANTILES = np.array([0.1, 0.5, 0.9])
# As much as lies within ± σ of a Gaussian's mean.
_REGION = 0.68
# The mean depth of the valley at which the region replaces the centre, and at which it goes again.
_DEEP_VALLEY, _SHALLOW_VALLEY = 0.22, 0.12
# A solution whose centre is outside its band over this share of x looks wrong without a word.
_OFTEN_OUTSIDE = 0.25
_BAND = "#ffc9b5"
_CURVE = "#ff7f50"
_MIRROR = "#f06ad0"
_WHITE = 0xFFFFFFFF


class DensityPlot(Picture):
    def __init__(self, model: type[Model]) -> None:
        title = "Class probability P(k|x)" if model.has_classes else "Density p(y|x)"
        super().__init__("density", title, Viridis256, share=1.9)
        self._has_classes = model.has_classes
        self._draws_curves = model.axes == "x" and not model.has_classes
        # The title and the top of the colours, which the draws replace for a while.
        self._estimate_look: tuple[str, float] = title, 1.0
        # The title without the kind of density, which does not apply to a draw.
        self._plain_title = title
        self._shared_peak = 0.0
        # The solution whose predictive density is shown.
        self._predicted: Step | None = None
        # Whether the most probable region stands in for the centre; None before the first step.
        self._outlines: bool | None = None
        self._optional = OptionalLayers(self.plot)
        self._add_draws()
        self._add_curves(model)
        self._add_points()
        self._add_mirrors()
        self.marker = Span(dimension="height", line_color="white", line_dash=[2, 3], location=0)
        self.plot.add_layout(self.marker)
        self._key = Key(self.plot)
        # The key's entries: for the estimate's curves, for its band, and for all else.
        self._of_curves: list[Entry] = []
        self._of_band: list[Entry] = []
        self._of_others: list[Entry] = []

    def _add_draws(self) -> None:
        def playing() -> Renderer:
            view = one_row_at_a_time("density-draw")
            return renderer(self._draws.model, Image, color_mapper=self._colours, view=view)

        self._draws = OptionalSource("image", "x", "y", "dw", "dh", name="density-draws")
        self._optional.reserve(self._draws, playing)
        self._curve_draws = OptionalSource("xs", "ys", name="curve-draws")
        self._optional.draw(self._curve_draws, MultiLine, line_color="white", line_alpha=0.75)

    def _add_curves(self, model: type[Model]) -> None:
        plot = self.plot
        self._ghost = OptionalSource("xs", "ys", name="density-ghost")
        self._optional.draw(self._ghost, MultiLine, line_color=GHOST, line_width=2.5)
        self._curves = source("x", "mean", "low", "high", name="regression")
        self._band = source("x", "low", "high", name="regression-band")
        self._lines = source("xs", "ys", "colour", "width", name="density-lines")
        line = partial(draw, plot, self._curves, Line, line_color=_CURVE)
        edge = partial(draw, plot, self._band, Line, line_color=_BAND)
        self._estimate_curves = [
            draw(plot, self._lines, MultiLine, line_color="colour", line_width="width")
        ]
        if not model.several_curves:
            self._estimate_curves += [
                draw(
                    plot, self._band, VArea, y1="low", y2="high", fill_color=_CURVE, fill_alpha=0.22
                ),
                *(edge(y=side, line_alpha=0.8) for side in ("low", "high")),
                *(line(y=side, line_width=1.5, line_dash=[5, 4]) for side in ("low", "high")),
                line(y="mean", line_width=2.5),
            ]
        self._cuts = OptionalSource("x0", "y0", "x1", "y1", name="cuts")
        self._optional.draw(self._cuts, Segment, line_color="white", line_width=3, line_dash=[8, 3])

    def _add_points(self) -> None:
        self.points = source("x", "y", "across", "up", "fill", "colour", name="points")
        self._dots = draw(
            self.plot, self.points, Scatter, x="across", y="up", fill_alpha="fill",
            fill_color="colour", line_color="black", size=8,
        ).glyph  # fmt: skip
        self._held = OptionalSource("x", "y", name="held-out")
        self._optional.draw(self._held, Scatter, fill_color=None, line_color="#ff9d87")

    def _add_mirrors(self) -> None:
        mirrored = partial(self._optional.draw, line_color=_MIRROR)
        self._mirrors = OptionalSource("x0", "y0", "x1", "y1", name="mirrors")
        mirrored(self._mirrors, Segment, line_width=2.5, line_dash=[8, 4])
        self._images = OptionalSource("x", "y", name="mirror-images")
        mirrored(self._images, Scatter, fill_color=None, size=9, line_width=2)

    def _name_curves(self, scenario: Scenario) -> None:
        self._of_band = []
        if self._outlines:
            self._of_curves = [Entry(f"likeliest {_REGION:.0%} of y at each x", _CURVE)]
        elif self._has_classes:
            self._of_curves = [Entry("most probable class", _CURVE)]
        elif scenario.model.several_curves:
            self._of_curves = [Entry("curves, each with its points", style.curve_colour(0))]
        else:
            median = shows_median(scenario)
            centre, spread = ("median", "10% and 90%") if median else ("mean", "± σ")
            self._of_curves = [Entry(centre, _CURVE), Entry(spread, _CURVE, DASHED)]
            self._of_band = [Entry(f"{LEVEL:.0%} band of the {centre}", _BAND, AREA)]

    def set_axes_for(self, scenario: Scenario, row: int | None) -> None:
        """`row` is the slice's, if there is one."""
        mesh = scenario.mesh
        self.set_axes(mesh)
        even = mesh.uniform
        self.marker.update(location=even.x.nodes[row or 0], visible=row is not None)
        # Drawn, a cut beside a bound would hide the cells that it sets apart.
        hidden = cuts_at_bounds(mesh, scenario.data.y)
        drawn = [each for each in scenario.prior.cuts if each not in hidden]
        cuts = np.reshape(drawn, (-1, 4)).astype(float)
        cuts[:, ::2], cuts[:, 1::2] = (
            kept_inside(mesh.x, cuts[:, ::2]),
            kept_inside(mesh.y, cuts[:, 1::2]),
        )
        if scenario.model.axes == "x":
            cuts[:, [0, 2]], cuts[:, [1, 3]] = cuts[:, [0, 2]].mean(axis=1)[:, None], even.y.edges
        update(self._cuts, **dict(zip(("x0", "y0", "x1", "y1"), cuts.T.copy(), strict=True)))
        if self._has_classes:
            names = (PlainText(text=short(name, 12)) for name in scenario.model.class_names(mesh))
            nodes = mesh.y.nodes.tolist()
            self.plot.yaxis[0].update(
                ticker=FixedTicker(ticks=nodes),
                major_label_overrides=dict(zip(nodes, names, strict=True)),
            )

    def place(self, across: float, up: float) -> tuple[float, float]:
        """The coordinates of x and y at a place in the plot."""
        return across, up

    def pixels(self) -> tuple[float, float]:
        """Pixels to a unit of each coordinate."""
        return pixels_of(self.plot)

    def _paint(self, mesh: Mesh, density: Array, title: str = "", least: float = 0) -> None:
        if self._has_classes:
            self.paint(mesh, density * mesh.y.spacing, 0.0, 1.0, title)
        else:
            shown, label = shown_density(mesh.y, density)
            unit = "" if mesh.y.is_linear else f", as {label}"
            title = f"{title or self.title}{unit}"
            self._plain_title = f"{self.title}{unit}"
            self.paint(mesh, shown, 0.0, round_up(max(peak(mesh.y, shown), least)), title)
        self._estimate_look = self.plot.title.text, self._colours.high

    def preview(self, scenario: Scenario, density: Array, title: str) -> None:
        self._predicted = None
        self._paint(scenario.mesh, density, title)
        empty(self._curves, self._band, self._lines, self._draws, self._curve_draws, self._ghost)

    def show(self, snapshot: Snapshot, sampled: Sampled | None = None, kind: str = "") -> None:
        """With `sampled` it shows the predictive density. `kind` goes before the title."""
        scenario, step, ghost = snapshot.scenario, snapshot.step, snapshot.ghost
        assert step is not None
        mesh = step.mesh
        self._shared_peak = shared_peak(snapshot)
        least = self._shared_peak
        if sampled and self._predicted is step:  # the colours hold still while it settles
            least = self._estimate_look[1]
        self._predicted = step if sampled else None
        title = f"{kind} {self.title[0].lower()}{self.title[1:]}" if kind else ""
        self._paint(mesh, sampled.predictive if sampled else step.density, title, least)
        self._choose_overlay(scenario, step, sampled)
        self._name_curves(scenario)
        self._show_curves(scenario, step, sampled)
        if ghost and ghost.scenario.model.kind == scenario.model.kind:
            xs, ys = self._lines_of(ghost.scenario, ghost.step)
            update(self._ghost, xs=xs, ys=ys)
        else:
            empty(self._ghost)
        self._of_others = self._show_mirrors(scenario) + ghost_entries(ghost)
        if scenario.data.is_held_out.any():
            self._of_others.append(Entry("held out", style.TEST_COLOUR, RING))

    def _choose_overlay(self, scenario: Scenario, step: Step, sampled: Sampled | None) -> None:
        """It changes only at the end of a solve, and only for a clear reason."""
        mesh = step.mesh
        # Beside a spike on a bound, such as dry days, the quantiles say more.
        if not scenario.model.is_density or spikes(mesh.y, shown_density(mesh.y, step.density)[0]):
            self._outlines = False
        elif self._outlines is None or step.status is not Status.RUNNING:
            centre = mesh.y.value(self._curves_of(scenario, step, sampled)[1][1])
            density = sampled.predictive if sampled else step.density
            depth = valley_depth(mesh, density, centre).mean()
            self._outlines = bool(depth > (_SHALLOW_VALLEY if self._outlines else _DEEP_VALLEY))

    def _show_curves(self, scenario: Scenario, step: Step, sampled: Sampled | None) -> None:
        if not (self._outlines or scenario.model.several_curves):
            x, (low, centre, high) = self._curves_of(scenario, step, sampled)
            update(self._curves, x=x, mean=centre, low=low, high=high)
            empty(self._lines)
            return
        xs, ys = self._lines_of(scenario, step, sampled)
        colours, widths = [_CURVE] * len(ys), [1.5 if self._outlines else 2.5] * len(ys)
        if isinstance(step.fit, ClusterFit):
            colours = [style.curve_colour(k) for k in range(len(ys))]
            height = np.ptp(step.mesh.y.uniform.edges)
            widths = [2.5 + 5 * n for n in curves_on_top(np.array(ys), height)]
            self._colour_by_responsibility(step, step.fit)
        update(self._lines, xs=xs, ys=ys, colour=colours, width=widths)
        empty(self._curves)

    def _lines_of(
        self, scenario: Scenario, step: Step, sampled: Sampled | None = None
    ) -> tuple[list[Array], list[Array]]:
        """The x and the y of each line that stands for the density. A spread is left out."""
        if self._outlines:
            density = sampled.predictive if sampled else step.density
            lines = region_outline(step.mesh, density, _REGION)
            return [line[:, 0].copy() for line in lines], [line[:, 1].copy() for line in lines]
        x, curves = self._curves_of(scenario, step, sampled)
        ys = list(curves if scenario.model.several_curves else curves[1:2])
        return [x] * len(ys), ys

    def _curves_of(
        self, scenario: Scenario, step: Step, sampled: Sampled | None = None
    ) -> tuple[Array, Array]:
        """Their x, and their rows: the decision, the clusters, or a centre within its spread."""
        mesh, across = step.mesh, step.mesh.x.uniform
        density = sampled.predictive if sampled else step.density
        if self._has_classes:
            decision = density.argmax(axis=1) if sampled else step.results["decision"].astype(int)
            edges = np.repeat(np.linspace(*across.edges, mesh.x.points + 1), 2)[1:-1]
            return edges, np.repeat(mesh.y.nodes[decision], 2)[None]
        if isinstance(step.fit, ClusterFit) and step.curves is not None:
            lines = step.curves.copy()
        elif shows_median(scenario):
            lines = quantiles_of(mesh, density, _QUANTILES).T.copy()
        else:
            mean, deviation = sampled.moments if sampled else step.regression
            lines = np.array([mean - deviation, mean, mean + deviation])
        return across.nodes, kept_inside(mesh.y, lines)

    def _show_mirrors(self, scenario: Scenario) -> list[Entry]:
        if not (found := mirrors(scenario)):
            empty(self._mirrors, self._images)
            return []
        (left, right), (low, high) = scenario.mesh.x.uniform.edges, scenario.mesh.y.uniform.edges
        shown = drawn_points(len(scenario.data.x))
        fitted = shown[scenario.training[shown]]
        x = drawn_at(scenario.mesh.x, scenario.data.x[fitted])
        y = drawn_at(scenario.mesh.y, scenario.data.y[fitted])
        ends = [(c, low, c, high) if axis == "x" else (left, c, right, c) for axis, c in found]
        images = [(2 * c - x, y) if axis == "x" else (x, 2 * c - y) for axis, c in found]
        x0, y0, x1, y1 = np.array(ends).T.copy()
        update(self._mirrors, x0=x0, y0=y0, x1=x1, y1=y1)
        x, y = np.concatenate(images, axis=1)
        update(self._images, x=x, y=y)
        return [Entry("mirror", _MIRROR, DASHED), Entry("a point's image", _MIRROR, RING)]

    def _colour_by_responsibility(self, step: Step, fit: ClusterFit) -> None:
        fitted, mesh = step.problem.likelihood, step.mesh
        assert isinstance(fitted, Clusters)
        x, y = (np.clip(self.points.data[name], *getattr(mesh, name).edges) for name in "xy")
        drawn = Clusters(mesh, x, y, fitted.loss, fitted.curves)
        self.points.data["colour"] = _blended(fit.responsibilities(drawn.residuals(step.field)))

    def show_uncertainty(self, mesh: Mesh, bands: Bands | None, kind: str) -> None:
        if kind == "draws":
            self._optional.build(self._curve_draws if self._draws_curves else self._draws)
        self._show_draws(mesh, bands if kind == "draws" else None)
        curves = [] if kind == "draws" and not self._draws_curves else self._of_curves
        of_band = self._of_band if kind == "band" else []
        if not bands:  # it may never come, but if it does, its room is there
            of_band = [Entry("", each.colour, "", each.text) for each in of_band]
        elif not bands.sampled:
            of_band = [each._replace(text=f"approximate {each.text}") for each in of_band]
        self._key.show(curves + self._of_others + of_band)
        if bands and kind == "band" and self._of_band:
            low, high = kept_inside(mesh.y, bands.regression)
            update(self._band, x=mesh.x.uniform.nodes, low=low, high=high)
        else:
            empty(self._band)

    @property
    def leaves_band(self) -> bool:
        centre, band = self._curves.data["mean"], self._band.data
        if not len(centre) or len(band["low"]) != len(centre):
            return False
        return bool(np.mean((centre < band["low"]) | (centre > band["high"])) > _OFTEN_OUTSIDE)

    def _show_draws(self, mesh: Mesh, bands: Bands | None) -> None:
        """Sampled curves lie on the estimate. Sampled densities take its place, one at a time."""
        title, high = self._estimate_look
        noun = "draw" if bands and bands.sampled else "approximate draw"
        if bands is None:
            empty(self._draws, self._curve_draws)
        elif self._draws_curves and bands.curve_draws is not None:
            curves = kept_inside(mesh.y, np.concatenate(list(bands.curve_draws)))
            update(self._curve_draws, xs=[mesh.x.uniform.nodes] * len(curves), ys=list(curves))
            title = f"{title}, with {len(bands.draws)} {noun}s of the curve"
        else:
            if self._has_classes:
                shown = [each * mesh.y.spacing for each in bands.draws]
            else:
                shown = [shown_density(mesh.y, each)[0] for each in bands.draws]
                typical = float(np.median([peak(mesh.y, each) for each in shown]))
                high = round_up(max(typical, self._shared_peak))
            update(self._draws, **image_columns(mesh, shown, 0.0, high))
            title = f"{self._plain_title}: one {noun} after another"
        self.plot.title.text, self._colours.high = title, high
        # The estimate's curves do not belong to any one draw.
        for curve in self._estimate_curves:
            curve.visible = not len(self._draws.data["image"])

    def show_points(self, scenario: Scenario) -> None:
        data, axis = scenario.data, scenario.mesh.y
        shown = drawn_points(len(data.x))
        held, x, y = data.is_held_out[shown], data.x[shown], data.y[shown]
        size = float(np.clip(np.round(40 / max(len(x), 1) ** 0.33), 2, 9))
        # A crowd of points fades, so that the density still shows through it.
        alpha = float(np.clip(np.round(12 / max(len(x), 1) ** 0.45, 1), 0.3, 1))
        colour = np.full(len(x), _WHITE, dtype=np.uint32)
        if self._has_classes:
            colour = _blended(np.eye(axis.points)[axis.nearest(y)])
        fill = np.where(held, 0, alpha).astype(np.float32)
        across, up = drawn_at(scenario.mesh.x, x), drawn_at(axis, y)
        self.points.data = {
            "x": x,
            "y": y,
            "across": across,
            "up": up,
            "fill": fill,
            "colour": colour,
        }
        self._dots.update(size=size, line_alpha=1 if size > 5 else 0)
        if held.any() or len(self._held.data["x"]):
            self._held.data = {"x": across[held], "y": up[held]}
            (rings,) = self._optional.build(self._held)
            rings.glyph.update(size=size, line_width=1.5 if size > 5 else 1, line_alpha=alpha)

    def clear(self) -> None:
        empty(self.image, self._curves, self._band, self._lines, self._draws, self._curve_draws)
        empty(self._ghost, self._mirrors, self._images)


def _blended(shares: Array) -> np.ndarray:
    """For each row, the curves' colours in those shares, as Bokeh's packed RGBA."""
    palette = [list(bytes.fromhex(style.curve_colour(k)[1:])) for k in range(shares.shape[1])]
    return (np.rint(shares @ palette) @ [2**24, 2**16, 2**8] + 255).astype(np.uint32)

"""The plot on which an expert states: their density, with the judgement being edited on top."""

from collections.abc import Callable

import numpy as np
from bokeh.models import Line, MultiLine, Quad, Scatter, Span
from bokeh.palettes import Viridis256

from bftcore import Mesh
from bftcore.arrays import Array
from bftcore.densities.judgements import Chips, Quantiles, Sketch
from bftcore.lattice.plotted import drawn, ends
from bftcore.scenario import Template

from ....compute.visit import Visit
from ....ui.figures import empty, round_up, short, shown_density, source
from ....ui.images import Picture
from ....ui.layers import LOOK_FROM_COLUMNS, draw
from ..editor import Editor
from ..gestures import STACK_WIDTH
from ..result import BackgroundResult
from .labels import label_axes, with_unit

MARK = "#ff7f50"
_MOST_CHIPS = 25


def drawn_counts(chips: Chips) -> np.ndarray:
    """How many chips to draw in each bin. Very many are scaled down in proportion."""
    return np.ceil(chips.counts * min(1, _MOST_CHIPS / chips.counts.max())).astype(int)


def _density(template: Template, mesh: Mesh, checkpoint: Callable[[], None]) -> Array:
    return shown_density(mesh.y, np.exp(template.opinion(mesh, checkpoint).log_density))[0]


class Canvas(Picture):
    def __init__(self, visit: Visit) -> None:
        super().__init__("stated", "What is stated", Viridis256, share=2.1)
        self._lines = source("xs", "ys", "width", "alpha", name="stated-lines")
        self._dots = source("x", "y", name="stated-dots")
        self._chips = source("left", "right", "bottom", "top", name="stated-chips")
        self._path = source("x", "y")
        plot = self.plot
        draw(plot, self._lines, MultiLine, **LOOK_FROM_COLUMNS | {"line_color": "white"})
        draw(plot, self._chips, Quad, fill_color=MARK, line_color="white")
        draw(plot, self._dots, Scatter, size=13, fill_color=MARK, line_color="white")
        draw(plot, self._path, Line, line_color=MARK, line_width=3)
        self._marker = Span(dimension="height", line_color="white", line_dash=[2, 3])
        plot.add_layout(self._marker)
        self._shown: tuple[object, ...] = ()
        self._stated, self._painted = BackgroundResult(visit, _density), np.empty(0)

    def show(self, editor: Editor, path: list[tuple[float, float]], at: float | None) -> None:
        """`path` is the stroke that is being drawn, and `at` the x of the dotted line."""
        if path:
            self._path.data = dict(zip("xy", np.array(path).T.copy(), strict=True))
        else:
            empty(self._path)
        scenario, stated = editor.view, editor.judgement
        answer = (scenario.prior.templates[0], scenario.mesh) if editor.statements else None
        self._stated.update(answer)
        # Under a dragged dot the last density stays, or the plot would flicker.
        if self._stated.value is None and not editor.is_dragging:
            empty(self.image)
        elif (density := self._stated.value) is not None and density is not self._painted:
            self._painted = density
            self.paint(scenario.mesh, density, 0.0, round_up(density.max()))
        self.plot.title.text = with_unit(f"Stated by {short(editor.label)}", scenario.mesh.y)
        self._marker.visible = at is not None
        if self._shown == (shown := (scenario, editor.index, stated, at)):
            return
        self._shown, mesh = shown, scenario.mesh
        self.set_axes(mesh)
        label_axes(self.plot, scenario)
        self._marker.location = float(drawn(mesh.x, mesh.x.start if at is None else at))
        if mesh.x.points > 1:  # nothing is shown beyond the stated range
            self.plot.x_range.update(start=ends(mesh.x)[0], end=ends(mesh.x)[1])
        empty(self._dots, self._chips, self._lines)
        if isinstance(stated, Quantiles):
            self._show_quantiles(stated, mesh)
        elif isinstance(stated, Chips):
            self._show_chips(stated, mesh)
        elif isinstance(stated, Sketch):
            self._show_lines([(stroke.x, stroke.y) for stroke in stated.strokes], mesh, 3, 0.9)

    def _show_lines(
        self, lines: list[tuple[object, object]], mesh: Mesh, width: float, alpha: float
    ) -> None:
        xs, ys = (
            [drawn(axis, line[k]) for line in lines] for k, axis in enumerate((mesh.x, mesh.y))
        )
        looks = {"width": [width] * len(lines), "alpha": [alpha] * len(lines)}
        self._lines.data = {"xs": xs, "ys": ys, **looks}

    def _show_quantiles(self, stated: Quantiles, mesh: Mesh) -> None:
        x, y = np.repeat(stated.x, len(stated.levels)), stated.y.ravel()
        self._dots.data = {"x": drawn(mesh.x, x), "y": drawn(mesh.y, y)}
        between = mesh.x.nodes[(mesh.x.nodes > x.min()) & (mesh.x.nodes < x.max())]
        at = np.union1d(stated.x, between)
        self._show_lines([(at, level) for level in stated.at(at, mesh).T], mesh, 1.5, 0.8)

    def _show_chips(self, chips: Chips, mesh: Mesh) -> None:
        self._show_lines([(mesh.x.edges, (edge, edge)) for edge in chips.edges], mesh, 1, 0.35)
        left, right = mesh.x.uniform.edges
        x, edges = drawn(mesh.x, chips.x), drawn(mesh.y, chips.edges)
        counts = drawn_counts(chips)
        size = STACK_WIDTH * (right - left) / max(counts.max(), 8)
        i, k = (np.repeat(index.ravel(), counts.ravel()) for index in np.indices(counts.shape))
        slot = np.concatenate([np.arange(count) - count / 2 for count in counts.ravel()])
        margin = 0.15 * np.diff(edges)[k]
        self._chips.data = {
            "left": x[i] + slot * size,
            "right": x[i] + (slot + 1) * size,
            "bottom": edges[k] + margin,
            "top": edges[k + 1] - margin,
        }

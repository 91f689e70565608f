"""The plot on which an expert states a single quantity: a curve, with quantiles or chips on it."""

from collections.abc import Callable

import numpy as np
from bokeh.models import Quad, Scatter

from bftcore import Scenario
from bftcore.arrays import Array
from bftcore.densities.judgements import Chips, Quantiles
from bftcore.elicitation import density_of
from bftcore.lattice.plotted import drawn

from ....compute.visit import Visit
from ....ui import style
from ....ui.figures import empty, short, source
from ....ui.layers import coloured, draw
from ..editor import Editor
from ..result import BackgroundResult
from .canvas import MARK, drawn_counts
from .curves import DensitiesPlot, LabelledDensity


def _density(view: Scenario, checkpoint: Callable[[], None]) -> tuple[Scenario, Array]:
    return view, density_of(view, 0, checkpoint)[0]


class SingleCanvas(DensitiesPlot):
    def __init__(self, visit: Visit) -> None:
        super().__init__("stated-curve")
        self._dots = source("x", "y", name="stated-curve-dots")
        self._chips = source("left", "right", "bottom", "top")
        draw(self.plot, self._chips, Quad, **coloured(MARK, 0.7) | {"line_color": "white"})
        draw(self.plot, self._dots, Scatter, size=13, fill_color=MARK, line_color="white")
        self._stated = BackgroundResult(visit, _density)
        self._shown: tuple[object, ...] = ()
        self._curve: tuple[Scenario, Array] | None = None

    def show_answer(self, editor: Editor) -> None:
        view, stated, y = editor.view, editor.judgement, editor.mesh.y
        self._stated.update((view,) if editor.statements else None)
        if self._shown == (shown := (view, stated, editor.label, self._stated.value is None)):
            return
        # Under a dragged dot the last curve stays, or the plot would flicker.
        if not editor.is_dragging:
            self._curve = None
        self._shown, self._curve = shown, self._stated.value or self._curve
        fits = self._curve and self._curve[0].mesh.y == y
        curves = (
            [LabelledDensity(editor.label, self._curve[1], style.PRIMARY)]
            if self._curve and fits
            else []
        )
        self.show(view, f"Stated by {short(editor.label)}", curves)
        empty(self._dots, self._chips)
        top = self.plot.y_range.end
        if isinstance(stated, Quantiles):
            self._dots.data = {"x": drawn(y, stated.y[0]), "y": [0.05 * top] * len(stated.levels)}
        elif isinstance(stated, Chips):
            counts = drawn_counts(stated)[0]
            edges, size = drawn(y, stated.edges), 0.9 * top / max(counts.max(), 8)
            bins = np.repeat(np.arange(len(counts)), counts)
            bottom = size * np.concatenate([np.arange(count) for count in counts])
            sides = {"left": edges[bins], "right": edges[bins + 1]}
            self._chips.data = {**sides, "bottom": bottom, "top": bottom + size}

"""The templates' lines and handles, and a class's sketches, on top of the density."""

from typing import Any

from bokeh.core.properties import field
from bokeh.models import MultiLine, Scatter

from bftcore import Mesh, Scenario
from bftcore.densities.judgements.sketch import Stroke
from bftcore.elicitation import sketching

from ....ui import style
from ....ui.figures import Figure, update
from ....ui.layers import OptionalLayers, OptionalSource
from ..template_gestures import TemplateGestures

_LINE_COLUMNS = "xs", "ys", "colour", "width", "dash", "edge", "edge_alpha"
_HANDLE_COLUMNS = "x", "y", "colour", "size"
# Each kind of handle has its marker and its size.
_HANDLES = {"bend": ("circle", 13), "widen": ("diamond", 19), "delete": ("circle", 20)}
_CHOSEN_SIZE = 20
# A line's width and dashes, and the width and opacity of the white edge that sets it off.
_TRACE = 2.5, "dashed", 3.5, 0.55
_SIDE = 1.5, "dashed", 1.5, 0.3
_LINE = 2, "solid", 3.5, 0.5
_SELECTED = 3.5, "solid", 5.5, 1


class TemplateHandles:
    def __init__(self, plot: Figure) -> None:
        layers = OptionalLayers(plot)
        self._shown: tuple[object, ...] = ()
        self._projected: tuple[object, ...] = ()
        self._sketches = OptionalSource("xs", "ys", "alpha", name="class-sketches")
        for colour, width in (("#00000077", 4.5), ("white", 2.5)):
            pen = {"line_color": colour, "line_width": width, "line_alpha": "alpha"}
            layers.draw(self._sketches, MultiLine, **pen)
        self._lines = lines = OptionalSource(*_LINE_COLUMNS, name="template-lines")
        layers.draw(
            lines, MultiLine, line_color="white", line_width="edge", line_alpha="edge_alpha"
        )
        layers.draw(
            lines, MultiLine, line_color="colour", line_width="width", line_dash=field("dash")
        )
        self._handles = {
            kind: OptionalSource(*_HANDLE_COLUMNS, name=f"template-{kind}") for kind in _HANDLES
        }
        for kind, source in self._handles.items():
            look = {"fill_color": "colour", "line_color": "white", "line_width": 1.5}
            layers.draw(source, Scatter, marker=_HANDLES[kind][0], size="size", **look)
        cross = {"marker": "x", "size": 10, "line_color": "black", "line_width": 2}
        layers.draw(self._handles["delete"], Scatter, **cross)

    def project(self, mesh: Mesh, strokes: tuple[Stroke, ...]) -> None:
        """In a crowd each line fades, so that agreement shows as brightness."""
        if self._projected != (projected := (mesh, *strokes) if strokes else ()):
            self._projected, alpha = projected, min(3 / max(len(strokes), 1) ** 0.5, 0.9)
            inside = (each for each in strokes if mesh.covers(each.x, each.y).all())
            lines = [(*sketching.traced(each, mesh), alpha) for each in inside if mesh.x.points > 1]
            _fill(self._sketches, ("xs", "ys", "alpha"), lines)

    def show(self, scenario: Scenario, gestures: TemplateGestures, is_chosen: bool) -> None:
        """With another tool, drawn templates and the selected one leave only a trace."""
        mesh, templates, selected = scenario.mesh, scenario.prior.templates, gestures.selected
        sketches = gestures.sketches
        if self._shown == (shown := (mesh, templates, sketches, selected, is_chosen)):
            return
        self._shown = shown
        handles = gestures.handles()
        with_handles = {grip.template for grip in handles}
        lines = []
        for index, sketch in sketches.items():
            colour = style.template_colour(index)
            for k, stroke in enumerate(sketch.strokes):
                x, y = sketching.traced(stroke, mesh)
                if is_chosen:
                    look = _SELECTED if selected and selected[:2] == (index, k) else _LINE
                    lines.append((x, y, colour, *look))
                elif index in with_handles:
                    lines.append((x, y, colour, *_TRACE))
                if is_chosen and index in with_handles and scenario.model.is_density:
                    sides = sketching.sides(sketch, stroke, mesh)
                    lines += [(x, side, colour, *_SIDE) for side in sides]
        _fill(self._lines, _LINE_COLUMNS, lines)
        for kind, (_, size) in _HANDLES.items():
            rows = []
            for grip, place in handles.items():
                if is_chosen and grip.kind == kind:
                    colour = style.template_colour(grip.template)
                    rows.append((*place, colour, _CHOSEN_SIZE if grip == selected else size))
            _fill(self._handles[kind], _HANDLE_COLUMNS, rows)


def _fill(source: OptionalSource, columns: tuple[str, ...], rows: list[tuple[Any, ...]]) -> None:
    update(source, **{name: [row[k] for row in rows] for k, name in enumerate(columns)})

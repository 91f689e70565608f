"""A plot's glyphs, with as few Bokeh models as possible: each one slows a visitor's arrival."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from bokeh.models import ColumnDataSource, Glyph, GlyphRenderer

from .figures import Figure
from .figures import source as new_source

Renderer = Any  # Bokeh's GlyphRenderer, whose generated attributes defeat type checking
LOOK_FROM_COLUMNS = {"line_color": "colour", "line_width": "width", "line_alpha": "alpha"}


def coloured(colour: str, alpha: float | str = 1.0) -> dict[str, Any]:
    """The properties of a glyph whose inside and outline look the same."""
    return {"fill_color": colour, "line_color": colour, "fill_alpha": alpha, "line_alpha": alpha}


def renderer(source: ColumnDataSource, kind: type[Glyph], **properties: Any) -> Renderer:
    """The properties are those of the glyph and of its renderer, such as `level` and `view`.

    The methods of Bokeh's `figure` would build the glyph twice more, as unselected and as muted.
    """
    own = {name: properties.pop(name) for name in properties.keys() - kind.properties()}
    return GlyphRenderer(
        glyph=kind(**properties), data_source=source, nonselection_glyph=None, muted_glyph=None,
        **own,
    )  # fmt: skip


def draw(plot: Figure, source: ColumnDataSource, kind: type[Glyph], **properties: Any) -> Renderer:
    """Add a glyph on top of the plot's others."""
    plot.renderers.append(added := renderer(source, kind, **properties))
    return added


class OptionalSource:
    """Columns that most scenarios leave empty. Bokeh's source for them is built on demand."""

    def __init__(self, *columns: str, name: str | None = None) -> None:
        self._columns, self._name = columns, name
        self._model: ColumnDataSource | None = None
        self.when_filled: list[Callable[[], object]] = []

    @property
    def model(self) -> ColumnDataSource:
        self._model = self._model or new_source(*self._columns, name=self._name)
        return self._model

    @property
    def data(self) -> Any:
        return self._model.data if self._model else {column: [] for column in self._columns}

    @data.setter
    def data(self, columns: dict[str, Any]) -> None:
        self.model.data = columns
        if any(len(column) for column in columns.values()):
            for build in self.when_filled:
                build()


@dataclass(eq=False)
class _Layer:
    source: OptionalSource
    make: Callable[[], Renderer]
    # How many of the plot's permanent renderers lie beneath it.
    depth: int
    built: Renderer | None = None


class OptionalLayers:
    """Glyphs that most scenarios do not need. Each is built when its source first has data."""

    def __init__(self, plot: Figure) -> None:
        self._plot = plot
        self._layers: list[_Layer] = []

    def draw(self, source: OptionalSource, kind: type[Glyph], **properties: Any) -> None:
        self.reserve(source, lambda: renderer(source.model, kind, **properties))

    def reserve(self, source: OptionalSource, make: Callable[[], Renderer]) -> None:
        """Keep a place on top of the present glyphs for the renderer that `make` returns."""
        self._layers.append(_Layer(source, make, len(self._plot.renderers)))
        source.when_filled.append(partial(self.build, source))

    def build(self, source: OptionalSource) -> list[Renderer]:
        """The source's renderers, which are built now if they are not there yet.

        Call this at a solve's first step if the data come later. An offline lesson can replay
        changes only to the models that its first step has.
        """
        beneath = 0
        for layer in self._layers:
            if layer.source is source and layer.built is None:
                layer.built = layer.make()
                self._plot.renderers.insert(layer.depth + beneath, layer.built)
            beneath += layer.built is not None
        return [layer.built for layer in self._layers if layer.source is source]

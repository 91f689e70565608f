"""Which of the live plots are in sight, and how they share the room."""

from collections.abc import Sequence

from bokeh.layouts import column

from ....ui.figures import Figure, line_of

_TOP_SHARE = 1.65
_MOST_SIDE_BY_SIDE = 3


class Arrangement:
    """Two rows. A few chosen plots stand side by side instead, each at full height."""

    def __init__(self, top: Sequence[Figure], bottom: Sequence[Figure]) -> None:
        self._rows = line_of(_TOP_SHARE, *top), line_of(1, *bottom)
        self.layout = column(*self._rows, sizing_mode="stretch_both")
        self.chosen: tuple[str, ...] | None = None

    @property
    def names(self) -> list[str]:
        return [plot.name for line in self._rows for plot in line.children]

    @property
    def shown(self) -> list[str]:
        """All of them, if the model has none of those chosen."""
        return [name for name in self.names if name in (self.chosen or ())] or self.names

    def replace_top(self, plots: Sequence[Figure]) -> None:
        for model in self._rows[0].references():
            if model.name:  # the browser keeps them a while, and the new row reuses the names
                model.name = None
        self._rows[0].children = list(plots)
        self.choose(self.chosen)

    def choose(self, names: tuple[str, ...] | None) -> None:
        """None stands for all."""
        self.chosen = names
        shown = self.shown
        side_by_side = len(shown) <= _MOST_SIDE_BY_SIDE
        self.layout.styles = {"flex-direction": "row" if side_by_side else "column"}
        for line, height in zip(self._rows, (_TOP_SHARE, 1), strict=True):
            for plot in line.children:
                plot.visible = plot.name in shown
            count = sum(plot.visible for plot in line.children)
            line.visible = count > 0
            weight = "var(--density-weight, 1)" if line is self._rows[0] else "1"
            share = f"calc({max(count, 1)} * {weight})" if side_by_side else height
            line.styles = {"flex": f"{share} 1 0", "min-width": "0", "min-height": "0"}

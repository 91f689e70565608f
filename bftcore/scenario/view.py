"""What a lesson shows of the dashboard."""

from typing import Annotated, Literal

from ..spec import Number, Spec, at_most

PlotName = Literal[
    "density", "slice", "log-density", "field", "phases", "hyperfield",
    "energy", "errors", "mixture",
]  # fmt: skip


class View(Spec):
    """What is left out stays as on the opening page. `slice` is an x, in its own units."""

    plots: Annotated[tuple[PlotName, ...], at_most(9)] | None = None
    slice: Number | None = None
    tool: Literal["add", "move", "erase"] = "add"
    tab: Literal["live", "elicit", "compare", "tune"] = "live"
    uncertainty: Literal["band", "draws", "off"] = "band"

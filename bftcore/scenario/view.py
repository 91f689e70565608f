"""What a lesson shows of the dashboard."""

from typing import Annotated, Literal

from pydantic import Field

from ..spec import Number, Positive, Spec, Whole, at_most

PlotName = Literal[
    "density", "slice", "log-density", "field", "phases", "hyperfield",
    "energy", "errors", "mixture",
]  # fmt: skip
ControlName = Literal[
    "points", "template", "stream", "strength", "mass",
    "play", "solver", "slice", "doubt", "plots", "history",
]  # fmt: skip
Along = Literal["steps", "edits", "points"]


class View(Spec):
    """What is left out stays as on the opening page. `slice` is an x, in its own units.

    So that variants share their scales, the density's colours and axis reach at least `peak`,
    and the plots against the step end at `steps`. With `controls`, the toolbar has only those,
    and the rest and the side bar wait behind the Controls button. With `predictive`, the two big
    pictures show the predictive density in place of the most probable one. `along` is what the
    energy, error and mixture plots run along.
    """

    plots: Annotated[tuple[PlotName, ...], at_most(9)] | None = None
    slice: Number | None = None
    tool: Literal["add", "move", "erase", "template"] = "add"
    tab: Literal["live", "elicit", "compare", "tune"] = "live"
    uncertainty: Literal["band", "draws", "off"] = "band"
    predictive: bool = False
    along: Along = "steps"
    peak: Positive | None = None
    steps: Annotated[Whole, Field(ge=1, le=100_000)] | None = None
    controls: Annotated[tuple[ControlName, ...], at_most(11)] | None = None

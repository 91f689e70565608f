"""The report's plots. Import this only on demand: HoloViews loads slowly."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from ...arrays import Array
from ...densities.distribution import Distribution
from ...reports.figures import own_units, plain_labels, styled, summary_figure
from ...reports.heights import shown_density
from ...reports.page import embedded
from ...reports.summary import Summary
from ...scenario import Scenario
from .. import words

# Okabe and Ito's colours. The dashes tell the curves apart on a grey print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_DASHES = ("solid", "dashed", "dotted", "dashdot", "dotdash")


def picture(
    scenario: Scenario, density: Array, name: str, points: tuple[Array, Array] | None = None
) -> str:
    mesh, none = scenario.mesh, density[0, :0]
    titles = words.axis_title(scenario, "x"), words.axis_title(scenario, "y")
    summary = Summary.of_distribution(
        Distribution.on_axis(mesh.y, density),
        titles,
        points or (none, none),
        mesh.x.nodes,
        mesh.y.nodes,
        density,
        (mesh.x, mesh.y),
    )
    return embedded(styled(summary_figure(summary, height=300), toolbar=None), name)


def curves(
    scenario: Scenario, filled: tuple[str, Array], lines: Sequence[tuple[str, Array]], name: str
) -> str:
    """Named densities on the nodes of y: one as an area, and others over it."""
    axis, u = scenario.mesh.y, scenario.mesh.y.uniform.nodes
    shown, height = shown_density(axis, filled[1])
    layers, top = (
        [styled(hv.Area((u, shown), label="0"), color="#ccd3dd", line_alpha=0)],
        shown.max(),
    )
    for k, (_, density) in enumerate(lines):
        heights = shown_density(axis, density)[0]
        look = {"color": _COLOURS[k % len(_COLOURS)], "line_dash": _DASHES[k % len(_DASHES)]}
        layers.append(styled(hv.Curve((u, heights), label=str(k + 1)), line_width=2, **look))
        # A family may have a pole on a bound.
        top = max(top, float(np.sort(heights)[-3:][0]))

    def legend(plot: Any, _: Any) -> None:
        """HoloViews would make identifiers of the names, so they go straight to Bokeh."""
        for item, (label, _density) in zip(
            plot.state.legend[0].items, [filled, *lines], strict=True
        ):
            item.label = {"value": label if len(label) <= 30 else label[:29] + "…"}

    hooks = [plain_labels(words.axis_title(scenario, "y"), height), own_units(axis, None), legend]
    figure = styled(
        hv.Overlay(layers), width=820, height=max(250, 60 + 24 * len(layers)), toolbar=None,
        ylim=(0, 1.08 * top), legend_position="right", hooks=hooks,
    )  # fmt: skip
    return embedded(figure, name)

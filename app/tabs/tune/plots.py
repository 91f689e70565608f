"""Evidence and errors against λ, in HoloViews."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.layouts import row

from bftcore.reports.figures import Figure, styled
from bftcore.scenario.tuning import Trial

from ...ui import style
from ...ui.rendering import rendered

_ERRORS = {
    "train": ("train_error", style.PRIMARY, "solid"),
    "cross-validation": ("validation_error", "#009E73", "solid"),
    "test": ("test_error", style.TEST_COLOUR, "dashed"),
}


def sweep_plots(trials: Sequence[Trial], best: float) -> Any:
    strengths = [trial.strength for trial in trials]

    def curve(key: str, label: str, colour: str, dash: str = "solid") -> list[Figure]:
        values = np.array([getattr(trial, key) for trial in trials], dtype=float)
        if not np.isfinite(values).any():
            return []
        data = (strengths, np.where(np.isfinite(values), values, np.nan))
        return [
            styled(hv.Curve(data, "λ", label=label), color=colour, line_dash=dash, line_width=2.5),
            styled(hv.Scatter(data, "λ", label=label), color=colour, size=6),
        ]

    def plot(curves: list[Figure], name: str, title: str, y_label: str) -> Any:
        mark = styled(hv.VLine(best), color=style.MUTED, line_dash="dotted", line_width=1.5)
        return rendered(
            hv.Overlay([*curves, mark]), name, logx=True, title=title, ylabel=y_label,
            xlabel="prior strength λ", legend_position="top", padding=0.04,
            legend_opts={"orientation": "horizontal", "location": "left", "margin": 0},
        )  # fmt: skip

    errors = [part for label, (key, *look) in _ERRORS.items() for part in curve(key, label, *look)]
    plots = [plot(errors, "sweep-errors", "Errors: lower is better", "−ln p per point")]
    if evidence := curve("log_evidence", "", style.INK):
        plots.insert(
            0, plot(evidence, "sweep-evidence", "Evidence: higher is better", "ln evidence")
        )
    return row(*plots, sizing_mode="stretch_both", spacing=16)

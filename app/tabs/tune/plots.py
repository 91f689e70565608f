"""Evidence, errors and the posterior against λ, in HoloViews."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.layouts import row

from bftcore.reports.figures import Figure, styled
from bftcore.scenario.sweep import Trial

from ...ui import style
from ...ui.rendering import rendered

_ERRORS = {
    "train": ("train_error", style.PRIMARY, "solid"),
    "cross-validation": ("validation_error", "#009E73", "solid"),
    "test": ("test_error", style.TEST_COLOUR, "dashed"),
}
# Where the true evidence is shown, the plot goes this many nats below its lowest value at most.
_ROOM_BELOW = 5.0
# Plots go one below the other rather than get narrower than this.
_LEAST_SIZE = {"min-width": "280px", "min-height": "200px", "flex": "1 1 280px"}


def tuning_plots(
    trials: Sequence[Trial], best: float, posterior: Mapping[float, float] | None = None
) -> Any:
    """The `posterior` gives each λ its probability."""
    errors = [part for label, look in _ERRORS.items() for part in _curve(trials, label, *look)]
    plots = [_plot(errors, best, "sweep-errors", "Errors: lower is better", "−ln p per point")]
    if evidence := _evidence_plot(trials, best):
        plots.insert(0, evidence)
    if posterior:
        plots.insert(0, _posterior_plot(posterior, best))
    for plot in plots:
        plot.styles = _LEAST_SIZE
    wrapping = {"flex-wrap": "wrap", "overflow-y": "auto", "min-height": "0"}
    return row(*plots, sizing_mode="stretch_both", spacing=16, styles=wrapping)


def _values(trials: Sequence[Trial], key: str) -> np.ndarray:
    values = np.array([getattr(trial, key) for trial in trials], dtype=float)
    return np.where(np.isfinite(values), values, np.nan)


def _curve(trials: Sequence[Trial], label: str, key: str, colour: str, dash: str) -> list[Figure]:
    values = _values(trials, key)
    if np.isnan(values).all():
        return []
    data = _values(trials, "strength"), values
    return [
        styled(hv.Curve(data, "λ", label=label), color=colour, line_dash=dash, line_width=2.5),
        styled(hv.Scatter(data, "λ", label=label), color=colour, size=6),
    ]


def _evidence_plot(trials: Sequence[Trial], best: float) -> Any:
    sampled = [trial for trial in trials if trial.log_evidence_error]
    label = "true ± error" if sampled else "exact"
    layers = _curve(trials, label, "log_evidence", style.INK, "solid")
    layers += _curve(trials, "Laplace's approximation", "log_laplace", style.PRIMARY, "dashed")
    if not layers:
        return None
    options = {}
    if sampled:
        logs = _values(sampled, "log_evidence")
        errors = _values(sampled, "log_evidence_error")
        strengths = _values(sampled, "strength")
        bars = hv.Segments(
            (strengths, logs - errors, strengths, logs + errors), ["λ", "y", "to", "top"]
        )
        layers.append(styled(bars, color=style.INK, line_width=2))
        # Laplace's curve goes on falling, and would flatten the true one.
        both = np.concatenate([logs - errors, logs + errors, _values(trials, "log_laplace")])
        low = max(np.nanmin(both), logs.min() - _ROOM_BELOW)
        margin = 0.05 * (np.nanmax(both) - low)
        options["ylim"] = low - margin, np.nanmax(both) + margin
    title = "Evidence: higher is better"
    return _plot(layers, best, "sweep-evidence", title, "ln evidence", **options)


def _posterior_plot(posterior: Mapping[float, float], best: float) -> Any:
    data = list(posterior), list(posterior.values())
    label = "from the true evidence"
    colour = style.PREDICTIVE_COLOUR
    layers = [
        styled(hv.Curve(data, "λ", label=label), color=colour, line_width=2.5),
        styled(hv.Scatter(data, "λ", label=label), color=colour, size=6),
    ]
    limits = 0, 1.1 * max(posterior.values())
    return _plot(layers, best, "sweep-posterior", "Posterior of λ", "probability", ylim=limits)


def _plot(
    layers: list[Figure], best: float, name: str, title: str, y_label: str, **options: Any
) -> Any:
    mark = styled(hv.VLine(best), color=style.MUTED, line_dash="dotted", line_width=1.5)
    return rendered(
        hv.Overlay([*layers, mark]), name, logx=True, title=title, ylabel=y_label,
        xlabel="prior strength λ", legend_position="top", padding=0.04,
        legend_opts={"orientation": "horizontal", "location": "left", "margin": 0}, **options,
    )  # fmt: skip

"""The upper row of plots. Which they are depends on the model, the prior and the mesh."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bftcore import Scenario, Step
from bftcore.arrays import Array, log
from bftcore.scenario.models import Model
from bftcore.scenario.phases import has_phases

from ....compute.bands import Bands
from ....compute.worker import Snapshot
from ....ui.images import LogDensityPlot
from ....ui.lines import LinesPlot
from . import drawings
from .curves import DensityCurve, LogCurve
from .density import DensityPlot
from .handles import TemplateHandles
from .marks import shared_peak
from .slice import SlicePlot


@dataclass(frozen=True)
class PlotChoice:
    several_x: bool
    model: type[Model]
    # "phases", "hyperfield" or nothing.
    extra: str

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        varies = any(part.has_profile for part in scenario.prior.parts)
        extra = "phases" if has_phases(scenario) else "hyperfield" if varies else ""
        return cls(scenario.mesh.x.points > 1, type(scenario.model), extra)


class TopRow:
    """The density, which takes the clicks, and up to two plots that suit the `PlotChoice`."""

    def __init__(self, layout: PlotChoice) -> None:
        self.layout, own_field = layout, layout.model.axes != "xy"
        self.main = DensityPlot(layout.model) if layout.several_x else DensityCurve(own_field)
        self.handles = TemplateHandles(self.main.plot)
        self._logs: LogDensityPlot | LogCurve | None = None
        if not (own_field or layout.extra):
            self._logs = LogDensityPlot() if layout.several_x else LogCurve(self.main.plot.x_range)
        self.slice = None
        if layout.several_x and not (own_field and (layout.extra or layout.model.has_classes)):
            self.slice = SlicePlot(self.main.plot.y_range, upright=True)
        self._extra = LinesPlot(layout.extra, 1.25) if layout.extra else None
        self._field = (
            LinesPlot("field", 1.4 if self.slice or self._extra else 1.9) if own_field else None
        )
        # The solution whose predictive density is on the pictures.
        self._predicted: Step | None = None
        parts = self.main, self.slice, self._logs, self._extra, self._field
        self._parts = [part for part in parts if part]
        self.plots = [part.plot for part in self._parts]

    def mark_slice(self) -> None:
        """Its place is marked on the density only while it is in sight."""
        if self.slice and isinstance(self.main, DensityPlot):
            self.main.marker.line_alpha = 1 if self.slice.plot.visible else 0

    def set_axes(self, scenario: Scenario, row: int) -> None:
        self.main.set_axes_for(scenario, row if self.slice else None)
        if self.slice:
            self.slice.set_axis(scenario.mesh.y)
        if self._logs:
            self._logs.set_axes(scenario.mesh)

    def show(self, snapshot: Snapshot, row: int, predictive: bool = False) -> None:
        scenario, step = snapshot.scenario, snapshot.step
        assert step is not None
        if curves := self.main.slice if isinstance(self.main, DensityCurve) else self.slice:
            curves.show_references(snapshot, row)
        if isinstance(self.main, DensityCurve):
            self.main.show(snapshot)
        self.show_pictures(snapshot, predictive)
        if self.slice:
            self.slice.show(step.mesh, step.density[row], row)
        if self._extra and self.layout.extra == "phases":
            self._extra.show(drawings.bifurcation(scenario, step, snapshot.phases))
        elif self._extra:
            self._extra.show(drawings.profile(scenario, step))

    def show_pictures(self, snapshot: Snapshot, predictive: bool) -> None:
        """If the `predictive` is asked for, the solution stands in until the sampler has one."""
        step = snapshot.step
        assert step is not None
        sampled = snapshot.bands.sampled if predictive and snapshot.bands else None
        kind = "Predictive" if sampled else "Most probable" if predictive else ""
        if isinstance(self.main, DensityPlot):
            self.main.show(snapshot, sampled, kind)
        logs = log(sampled.predictive) if sampled else step.log_density
        if isinstance(self._logs, LogDensityPlot):
            holds = sampled is not None and self._predicted is step
            self._logs.show(step.mesh, logs, peak=shared_peak(snapshot), kind=kind, holds=holds)
        elif self._logs:
            self._logs.show(step.mesh, logs, kind=kind)
        self._predicted = step if sampled else None

    def show_uncertainty(
        self, snapshot: Snapshot, bands: Bands | None, row: int, kind: str
    ) -> None:
        assert snapshot.step is not None
        self.main.show_uncertainty(snapshot.step.mesh, bands, kind)
        if self.slice:
            self.slice.show_uncertainty(snapshot.step.mesh.y, bands, row, kind)
        if self._field:
            self._field.show(drawings.own_field(snapshot, bands, kind))

    def preview(self, scenario: Scenario, log_density: Array, title: str) -> None:
        self.main.preview(scenario, np.exp(log_density), f"Preview of {title}")
        if self._logs:
            self._logs.show(scenario.mesh, log_density, f"Logarithm of {title}")
        if self.slice:
            self.slice.clear()

    def clear(self) -> None:
        for part in self._parts:
            part.clear()

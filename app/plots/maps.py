"""The upper row for several x nodes: the density, a slice of it, and its logarithm."""

from bftcore import Mesh, Scenario, Step
from bftcore.arrays import Array

from ..bands import Bands
from .figures import pixels_of
from .images import DensityPlot, LogDensityPlot
from .slice import SlicePlot


class MapRow:
    def __init__(self) -> None:
        self._density, self._logs = DensityPlot(), LogDensityPlot()
        self._slice = SlicePlot(self._density.plot.y_range, upright=True)
        self.clickable = self._density.plot
        self.plots = [self._density.plot, self._slice.plot, self._logs.plot]

    def frame(self, mesh: Mesh, row: int) -> None:
        self._density.frame(mesh)
        self._logs.frame(mesh)
        self._density.marker.location = mesh.x.nodes[row]

    def place(self, across: float, up: float) -> tuple[float, float]:
        """The (x, y) of a place in the clickable plot."""
        return across, up

    def pixels(self) -> tuple[float, float]:
        """Pixels to a unit of x and of y."""
        return pixels_of(self.clickable)

    def show_points(self, scenario: Scenario) -> None:
        self._density.show_points(scenario)

    def show(self, scenario: Scenario, step: Step, row: int) -> None:
        self._density.show(step.mesh, step.log_density)
        self._density.show_regression(step)
        self._logs.show(step.mesh, step.log_density)
        self._slice.show(scenario, step.density[row], row)

    def preview(self, scenario: Scenario, log_density: Array, title: str) -> None:
        self._density.show(scenario.mesh, log_density, f"Preview of {title}")
        self._density.hide_regression()
        self._logs.show(scenario.mesh, log_density, f"Logarithm of {title}")
        self._slice.clear()

    def show_doubt(self, mesh: Mesh, bands: Bands | None, row: int, kind: str) -> None:
        self._slice.show_doubt(mesh.y.nodes, bands, row, kind)
        self._density.show_band(mesh, bands, expected=kind != "off")

    def clear(self) -> None:
        for plot in (self._density, self._logs, self._slice):
            plot.clear()

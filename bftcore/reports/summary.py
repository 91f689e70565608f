"""A result on a grid, as the exported table and the plots need it."""

import csv
import io
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Array
from ..densities.distribution import Distribution
from ..lattice.axis import Axis
from ..lattice.choosing import in_words
from ..solvers import Step
from .exact_values import ExactValues
from .tabulation import Tabulation

LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


@dataclass(frozen=True)
class Summary(Tabulation):
    """A result on a grid, in the data's own units. `ConditionalDensity.summary` returns one.

    Args:
        labels: the names of x and y.
        points: the x and the y of the data.
        x: the grid's values of x.
        y: the grid's values of y.
        density: p(y|x), as [x, y].
        mean: the mean of y at each x.
        quantiles: [x, level], at 5%, 25%, 50%, 75% and 95%.
        axes: the axes of x and y, which give the plot its scales.
        notes: sentences that say what was found.
        masses: for each value that occurs exactly, its probability at each x.
        discrete: whether `y` holds counts, and `density` their probabilities.
        categories: if x is a category, the names that it numbers from 0.
        statistics: further columns of the table, by name, with a value at each x.

    >>> from bftcore.reports.summary import Summary
    >>> axis = {"start": 0, "stop": 10, "points": 11}
    >>> scenario = Scenario(mesh={"x": axis, "y": axis}, data={"x": [5], "y": [5]})
    >>> summary = Summary.of_step(scenario.solve(), scenario.data.x, scenario.data.y)
    >>> summary.to_csv().splitlines()[0]
    'x,y,density,mean,q05,q25,q50,q75,q95'
    """

    @classmethod
    def of_distribution(
        cls,
        distribution: Distribution,
        labels: tuple[str, str],
        points: tuple[Array, Array],
        x: Array,
        y: Array,
        density: Array,
        axes: tuple[Axis, Axis],
        masses: dict[float, Array] | None = None,
        discrete: bool = False,
    ) -> Self:
        """With the mean and the quantiles of a `distribution` that has a row for each `x`.

        `labels`, `points`, `y`, `density`, `axes`, `masses` and `discrete` are as for the class.
        """
        statistics = distribution.statistics()
        return cls(
            labels=labels,
            points=points,
            x=x,
            y=y,
            density=density,
            mean=statistics.pop("mean"),
            quantiles=distribution.quantile(LEVELS[None]),
            axes=axes,
            masses=masses or {},
            discrete=discrete,
            statistics=statistics,
        )

    @classmethod
    def of_step(cls, step: Step, x: Array, y: Array) -> Self:
        """The summary of a solver's `step`, which was fitted to the points `x` and `y`."""
        mesh = step.mesh
        labels = mesh.x.label or "x", mesh.y.label or "y"
        exact = ExactValues(mesh, step.density, x, y, labels[1])
        summary = cls.of_distribution(
            exact.distribution,
            labels,
            (x, y),
            mesh.x.nodes,
            exact.y,
            exact.density,
            (mesh.x, mesh.y),
            exact.masses,
            exact.discrete,
        )
        return replace(
            summary,
            mean=summary.mean if exact.masses or exact.discrete else step.regression[0],
            quantiles=np.ceil(summary.quantiles - 0.5) + 0.0 if exact.whole else summary.quantiles,
            notes=tuple(exact.notes),
        )

    def to_csv(self) -> str:
        """CSV text with a row for each node, and the mean, quantiles and point masses at its x."""
        out = io.StringIO()
        names = [*map(as_cell_text, self.labels), "probability" if self.discrete else "density"]
        names += ["mean", *self.statistics, *(f"q{100 * p:02.0f}" for p in LEVELS)]
        names += [f"P(y={value:.12g})" for value in self.masses]
        csv.writer(out, lineterminator="\n").writerow(names)
        x, y = np.meshgrid(self.x, self.y, indexing="ij")
        columns = [self.mean, *self.statistics.values(), self.quantiles, *self.masses.values()]
        per_x = np.repeat(np.column_stack(columns), len(self.y), axis=0)
        rows = np.column_stack([x.ravel(), y.ravel(), self.density.ravel(), per_x])
        if self.categories:
            levels = [as_cell_text(level) for level in self.categories]
            cells = ([levels[round(x)], *(f"{v:.12g}" for v in rest)] for x, *rest in rows)
            csv.writer(out, lineterminator="\n").writerows(cells)
        else:
            np.savetxt(out, rows, fmt="%.12g", delimiter=",")
        return out.getvalue()

    def to_html(self) -> str:
        """The text of an HTML page with the plot and the notes, which needs no network."""
        from .figures import summary_figure  # HoloViews loads slowly
        from .page import fit_page

        title = f"{self.labels[1]} given {self.labels[0]}" if len(self.x) > 1 else self.labels[1]
        notes = self.notes or map(in_words, self.axes or (), self.labels)
        return fit_page(title, summary_figure(self), notes)


def as_cell_text(text: str) -> str:
    """A spreadsheet would run a cell that begins like a formula; an apostrophe keeps it text."""
    text = " ".join(text.split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠")) else text

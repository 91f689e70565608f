"""A result on a grid, as the exported table and the plots need it."""

import csv
import io
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Array
from ..inference.decisions import quantiles_of
from ..lattice.choosing import in_words
from ..solvers import Step
from .exact_values import with_exact_values
from .tabulation import Tabulation

LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


@dataclass(frozen=True)
class Summary(Tabulation):
    """`density` is [x, y] and `quantiles` is [x, level], at LEVELS."""

    @classmethod
    def of_step(cls, step: Step, x: Array, y: Array) -> Self:
        mesh = step.mesh
        on_mesh = cls(
            (mesh.x.label or "x", mesh.y.label or "y"), (x, y), mesh.x.nodes, mesh.y.nodes,
            step.density, step.regression[0], quantiles_of(mesh, step.density, LEVELS),
            (mesh.x, mesh.y),
        )  # fmt: skip
        return with_exact_values(on_mesh, mesh, LEVELS)

    def to_csv(self) -> str:
        """One row for each node. The mean, quantiles and point masses are those of the row's x."""
        out = io.StringIO()
        names = [*map(as_cell_text, self.labels), "probability" if self.discrete else "density"]
        names += ["mean", *(f"q{100 * p:02.0f}" for p in LEVELS)]
        names += [f"P(y={value:.12g})" for value in self.masses]
        csv.writer(out, lineterminator="\n").writerow(names)
        x, y = np.meshgrid(self.x, self.y, indexing="ij")
        per_x = np.repeat(
            np.column_stack([self.mean, self.quantiles, *self.masses.values()]), len(self.y), axis=0
        )
        rows = np.column_stack([x.ravel(), y.ravel(), self.density.ravel(), per_x])
        if self.categories:
            levels = [as_cell_text(level) for level in self.categories]
            cells = ([levels[round(x)], *(f"{v:.12g}" for v in rest)] for x, *rest in rows)
            csv.writer(out, lineterminator="\n").writerows(cells)
        else:
            np.savetxt(out, rows, fmt="%.12g", delimiter=",")
        return out.getvalue()

    def to_html(self) -> str:
        """A page with the plot that needs no network."""
        from .figures import summary_figure  # HoloViews loads slowly
        from .page import fit_page

        title = f"{self.labels[1]} given {self.labels[0]}" if len(self.x) > 1 else self.labels[1]
        notes = self.notes or map(in_words, self.axes or (), self.labels)
        return fit_page(title, summary_figure(self), notes)


def as_cell_text(text: str) -> str:
    """A spreadsheet would run a cell that begins like a formula; an apostrophe keeps it text."""
    text = " ".join(text.split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠")) else text

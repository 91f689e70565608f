"""Energy, errors and mixture coefficients against the step."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from bokeh.models import Line, MultiLine, Range1d, Scatter

from bftcore.elicitation import words

from ....compute.worker import Snapshot
from ....ui import style
from ....ui.figures import Figure, empty, fitted_range, new_figure, short, source, update
from ....ui.key import DASHED, RING, Entry, Key
from ....ui.layers import OptionalLayers, OptionalSource, Renderer, draw, renderer
from .marks import GHOST, ghost_entries

_MAX_STEPS_DRAWN = 400
_MAX_STEPS_DOTTED = 40
_MAX_NAMED_TEMPLATES = 4
_CLEAR_RISE = 0.05


class HistoryPlots:
    def __init__(self) -> None:
        self._steps = Range1d(start=-0.2, end=5.2)
        self._history = source("step", "energy", "train", "test", name="history")
        self._ghost = OptionalSource("step", "energy", "test", name="history-ghost")
        self._extent = OptionalSource("step", "energy", "test")
        self._dots: list[Any] = []
        self.energy = self._figure("energy", "Energy", "E", fitted_range(range_padding=0.15))
        self._add_ghost(self.energy, OptionalLayers(self.energy), "energy")
        self._trace(self.energy, "energy", style.INK)

        self.errors = self._figure(
            "errors", "Train and test error", "−ln p per point", fitted_range(range_padding=0.15)
        )
        self._optional = OptionalLayers(self.errors)
        self._add_ghost(self.errors, self._optional, "test")
        self._trace(self.errors, "train", style.PRIMARY)
        self._trace(self.errors, "test", style.TEST_COLOUR, marker="square", line_dash=[6, 3])
        self._lowest = OptionalSource("step", "test", name="lowest-test-error")
        self._optional.draw(
            self._lowest, Scatter, x="step", y="test", size=20, fill_color=None,
            line_color=style.INK, line_width=2,
        )  # fmt: skip

        unit = Range1d(start=-0.06, end=1.06)
        self.mixture = self._figure("mixture", "Mixture coefficients", "aⱼ", unit)
        self._shares = source("steps", "shares", "colour", "last", "share", name="mixture-history")
        draw(
            self.mixture, self._shares, MultiLine, xs="steps", ys="shares", line_color="colour",
            line_width=2.5,
        )  # fmt: skip
        draw(
            self.mixture, self._shares, Scatter, x="last", y="share", fill_color="colour",
            line_color="colour", size=9,
        )  # fmt: skip
        self._energy_key, self._error_key = Key(self.energy), Key(self.errors)
        self._mixture_key = Key(self.mixture)

    def _figure(self, name: str, title: str, y_label: str, y_range: Any) -> Figure:
        plot = new_figure(name, title, self._steps, y_range)
        plot.xaxis.axis_label, plot.yaxis.axis_label = "step", y_label
        plot.xaxis.ticker.min_interval = 1
        plot.yaxis.ticker.desired_num_ticks = 4
        return plot

    def _add_ghost(self, plot: Figure, layers: OptionalLayers, column: str) -> None:
        def extent() -> Renderer:
            """Unseen, it keeps the range wide enough for all the variants so far."""
            line = renderer(self._extent.model, Line, x="step", y=column, line_alpha=0)
            plot.y_range.renderers = [*plot.y_range.renderers, line]
            return line

        layers.draw(self._ghost, Line, x="step", y=column, line_color=GHOST, line_width=2.5)
        layers.reserve(self._extent, extent)

    def _trace(
        self, plot: Figure, column: str, colour: str, marker: str = "circle", **look: Any
    ) -> None:
        trace = partial(draw, plot, self._history, x="step", y=column, line_color=colour)
        line = trace(Line, line_width=2, **look)
        plot.y_range.renderers = [*plot.y_range.renderers, line]  # leaves the key out of the range
        self._dots.append(trace(Scatter, fill_color=colour, marker=marker).glyph)

    def show(self, snapshot: Snapshot) -> None:
        count = len(snapshot.records)
        steps = _steps_to_draw(count)
        records = [snapshot.records[step] for step in steps]
        last = records[-1]
        longest = max([count, *(len(each.records) for each in snapshot.earlier)])
        end = snapshot.scenario.view.steps or _axis_end(longest - 1)
        self._steps.update(start=-0.04 * end, end=1.04 * end)
        for glyph in self._dots:
            glyph.size = 7 if min(count, end + 1) <= _MAX_STEPS_DOTTED else 0
        self._history.data = {
            "step": steps,
            "energy": _finite([record.energy for record in records]),
            "train": _finite([record.train_error for record in records]),
            "test": _finite([record.test_error for record in records]),
        }
        self._show_ghost(snapshot)
        before = ghost_entries(snapshot.ghost)
        self._energy_key.show([Entry(f"E  {last.energy:.6g}", style.INK), *before])
        against = "truth" if snapshot.scenario.truth else "held out"
        test = "test: hold points out under Data"
        if last.test_error is not None:
            test = f"test ({against})  {_error(last.test_error)}"
        train = "no points" if last.train_error is None else f"train  {_error(last.train_error)}"
        errors = [Entry(test, style.TEST_COLOUR, DASHED), Entry(train, style.PRIMARY)]
        self._error_key.show(errors + self._mark_lowest(snapshot) + before)
        self._show_mixture(snapshot, steps, np.array([record.mixture for record in records]).T)

    def _show_ghost(self, snapshot: Snapshot) -> None:
        if snapshot.ghost is None:
            empty(self._ghost, self._extent)
            return
        # A start from delta peaks has values so large that they would flatten the rest.
        usual = (each for each in snapshot.earlier if each.scenario.solver.start != "delta")
        seen = [record for each in usual for record in each.records]
        errors = [error for r in seen for error in (r.train_error, r.test_error)]
        update(
            self._extent, step=[0, 0], energy=_ends([r.energy for r in seen]), test=_ends(errors)
        )
        steps = _steps_to_draw(len(snapshot.ghost.records))
        records = [snapshot.ghost.records[step] for step in steps]
        energy, test = (
            _finite([r.energy for r in records]),
            _finite([r.test_error for r in records]),
        )
        update(self._ghost, step=steps, energy=energy, test=test)

    def _mark_lowest(self, snapshot: Snapshot) -> list[Entry]:
        """In a lesson, where the test error has since risen for good."""
        if snapshot.scenario.lesson:
            self._optional.build(self._lowest)
        tests = _finite([record.test_error for record in snapshot.records])
        if not snapshot.scenario.lesson or not (tests < tests[-1] - _CLEAR_RISE).any():
            empty(self._lowest)
            return []
        step = int(np.nanargmin(tests))
        update(self._lowest, step=[step], test=[tests[step]])
        return [Entry(f"lowest test  {tests[step]:.4g}", style.INK, RING)]

    def _show_mixture(self, snapshot: Snapshot, steps: np.ndarray, shares: np.ndarray) -> None:
        templates = snapshot.scenario.prior.templates
        if not templates:
            empty(self._shares)
            self._mixture_key.show([Entry("A mixture takes two templates.", style.MUTED, "")])
            return
        colours = [style.template_colour(j) for j in range(len(templates))]
        names = [words.label(snapshot.scenario, j) for j in range(len(templates))]
        self._shares.data = {
            "steps": [steps] * len(shares),
            "shares": [np.ascontiguousarray(row) for row in shares],
            "colour": colours,
            "last": [steps[-1]] * len(shares),
            "share": shares[:, -1].copy(),
        }
        named = sorted(np.argsort(-shares[:, -1], kind="stable")[:_MAX_NAMED_TEMPLATES])
        lines = [
            Entry(f"{short(names[j].split(' (')[0])}  {shares[j, -1]:.3f}", colours[j])
            for j in named
        ]
        self._mixture_key.show(lines)

    def clear(self) -> None:
        empty(self._history, self._shares, self._ghost, self._extent, self._lowest)
        for key in (self._energy_key, self._error_key, self._mixture_key):
            key.show([])


def _steps_to_draw(count: int) -> np.ndarray:
    """Of a long solve all the first steps, where most happens, and ever fewer of the later ones."""
    if count <= _MAX_STEPS_DRAWN:
        return np.arange(count, dtype=np.int32)
    return np.unique(np.rint(np.geomspace(1, count, _MAX_STEPS_DRAWN)).astype(np.int32)) - 1


def _axis_end(last_step: int) -> float:
    ends = (factor * 10**power for power in range(6) for factor in (5, 10, 20))
    return next(end for end in ends if end >= last_step)


def _finite(values: Sequence[float | None]) -> np.ndarray:
    array = np.array(values, dtype=float)
    return np.where(np.isfinite(array), array, np.nan)


def _ends(values: Sequence[float | None]) -> np.ndarray:
    array = _finite([*values, None])
    return np.array([np.fmin.reduce(array), np.fmax.reduce(array)])


def _error(error: float) -> str:
    return "∞, as p = 0 there" if np.isinf(error) else f"{error:.4g}"

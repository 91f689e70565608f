"""Energy, errors and mixture coefficients against the step."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from bokeh.models import Line, MultiLine, Range1d, Scatter

from bftcore.elicitation import words
from bftcore.scenario.view import Along

from ....compute.bands import Estimate, Sampled
from ....compute.worker import Snapshot
from ....ui import style
from ....ui.estimates import with_error
from ....ui.figures import Figure, empty, fitted_range, new_figure, short, source, update
from ....ui.key import DASHED, DIAMOND, RING, Entry, Key
from ....ui.layers import OptionalLayers, OptionalSource, Renderer, draw, renderer
from .marks import GHOST, ghost_entries
from .verdicts import Diamonds

_MAX_STEPS_DRAWN = 400
_MAX_STEPS_DOTTED = 40
_MAX_NAMED_TEMPLATES = 4
_CLEAR_RISE = 0.05
# As shares of the axis of steps: where the posterior's numbers stand, and where it ends.
_DIAMOND_PLACES = 1.06, 1.1
_AXIS_END = 1.14
_WIDEST_NUMBER = "0.000 ± 0.000"
_A_AND_B = Entry("b: probability; a: share in this solution only", style.INK, DIAMOND)


class HistoryPlots:
    def __init__(self) -> None:
        self.along: Along = "steps"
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

        self._predictive = Diamonds(self.errors, "predictive-error", widens_range=True)
        self._error_entries: list[Entry] = []

        unit = Range1d(start=-0.06, end=1.06)
        self.mixture = self._figure("mixture", "Mixture coefficients", "aⱼ, bⱼ", unit)
        self._shares = source("steps", "shares", "colour", "last", "share", name="mixture-history")
        draw(
            self.mixture, self._shares, MultiLine, xs="steps", ys="shares", line_color="colour",
            line_width=2.5,
        )  # fmt: skip
        draw(
            self.mixture, self._shares, Scatter, x="last", y="share", fill_color="colour",
            line_color="colour", size=9,
        )  # fmt: skip
        self._probabilities = Diamonds(self.mixture, "probabilities")
        self._diamond_steps = [0.0, 0.0]
        self._energy_key, self._error_key = Key(self.energy), Key(self.errors)
        self._mixture_key = Key(self.mixture)

    def run_along(self, along: Along) -> None:
        self.along = along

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
        """Follow it with `show_numbers`, which writes the keys of the errors and the mixture."""
        count = len(snapshot.records)
        steps = _steps_to_draw(count)
        records = [snapshot.records[step] for step in steps]
        last = records[-1]
        longest = max([count, *(len(each.records) for each in snapshot.earlier)])
        end = snapshot.scenario.view.steps or _axis_end(longest - 1)
        self._steps.update(start=-0.04 * end, end=_AXIS_END * end)
        self._diamond_steps = [place * end for place in _DIAMOND_PLACES]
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
        self._error_entries = errors + self._mark_lowest(snapshot) + before
        self._show_mixture(snapshot, steps, np.array([record.mixture for record in records]).T)

    def show_numbers(self, snapshot: Snapshot, is_sampled: bool) -> None:
        """If it `is_sampled`, the keys keep room for the posterior's numbers until they come."""
        sampled = snapshot.bands.sampled if is_sampled and snapshot.bands else None
        awaited = "…" if not snapshot.error else "none"
        entries = list(self._error_entries)
        error = sampled.test_error if sampled else None
        drawn = [error] if error and np.isfinite(error.value) else []
        self._predictive.show(self._diamond_steps[1:], drawn, [style.PREDICTIVE_COLOUR])
        if is_sampled and snapshot.records[-1].test_error is not None:
            name = "predictive test  "
            number = with_error(*drawn[0]) if drawn else _error(error.value) if error else awaited
            entries.insert(
                2, Entry(name + number, style.PREDICTIVE_COLOUR, DIAMOND, name + _WIDEST_NUMBER)
            )
        self._error_key.show(entries)
        self._name_templates(snapshot, sampled, awaited if is_sampled else "")

    def _name_templates(self, snapshot: Snapshot, sampled: Sampled | None, awaited: str) -> None:
        """`awaited` stands for a b_j that is not there. Without it the key has only the a_j."""
        scenario = snapshot.scenario
        count = len(scenario.prior.templates)
        colours = [style.template_colour(j) for j in range(count)]
        shares = np.array(snapshot.records[-1].mixture)
        is_weighed = bool(awaited) and count > 1 and scenario.prior.is_mixture
        found: Sequence[Estimate] = sampled.probabilities if sampled and is_weighed else ()
        if sampled and len(found) != count:  # as when each place chooses its own template
            is_weighed = False
            found = ()
        # They take the places in turn, so that two error bars do not hide each other.
        self._probabilities.show(self._diamond_steps * count, found, colours)
        if not count:
            self._mixture_key.show([Entry("A mixture takes two templates.", style.MUTED, "")])
            return
        weights = np.maximum(shares, [each.value for each in found]) if found else shares
        entries = []
        for j in sorted(np.argsort(-weights, kind="stable")[:_MAX_NAMED_TEMPLATES]):
            name = short(words.label(scenario, j).split(" (")[0])
            if is_weighed:
                start = f"{name}  a {shares[j]:.3f}  b "
                number = with_error(*found[j]) if found else awaited
                entries.append(Entry(start + number, colours[j], widest=start + _WIDEST_NUMBER))
            else:
                entries.append(Entry(f"{name}  {shares[j]:.3f}", colours[j]))
        self._mixture_key.show([*entries, _A_AND_B] if is_weighed else entries)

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
            return
        colours = [style.template_colour(j) for j in range(len(templates))]
        self._shares.data = {
            "steps": [steps] * len(shares),
            "shares": [np.ascontiguousarray(row) for row in shares],
            "colour": colours,
            "last": [steps[-1]] * len(shares),
            "share": shares[:, -1].copy(),
        }

    def clear(self) -> None:
        empty(self._history, self._shares, self._ghost, self._extent, self._lowest)
        for diamonds in (self._predictive, self._probabilities):
            diamonds.show([], [], [])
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

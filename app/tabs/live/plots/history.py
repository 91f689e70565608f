"""Energy, errors and mixture coefficients along the solver's steps, the edits or the points."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from bokeh.models import Line, MultiLine, Range1d, Scatter, Segment

from bftcore import Axis
from bftcore.elicitation import words
from bftcore.reports.axes import mark
from bftcore.scenario.view import Along

from ....compute.bands import Estimate
from ....compute.history import EditOutcome
from ....compute.variants import Result
from ....compute.worker import Snapshot
from ....ui import style
from ....ui.estimates import with_error
from ....ui.figures import Figure, empty, fitted_range, new_figure, short, source, update
from ....ui.key import DASHED, DIAMOND, RING, Entry, Key
from ....ui.layers import OptionalLayers, OptionalSource, Renderer, draw, renderer
from .marks import GHOST, ghost_entries
from .timeline import LABELS, Timeline, along_outcomes, along_steps, steps_to_draw
from .verdicts import Diamonds, Series

_TICKS = 6
_MAX_STEPS_DOTTED, _MAX_OUTCOMES_DOTTED = 40, 20
_MAX_NAMED_TEMPLATES = 4
_CLEAR_RISE = 0.05
# As shares of the axis: where the posterior's numbers stand beyond the steps, and its margins.
_DIAMOND_PLACES = 1.06, 1.1
_AXIS_START, _AXIS_END = 0.04, 1.14
_WIDEST_NUMBER = "0.000 ± 0.000"
_A_AND_B = Entry("b: probability; a: share in this fit", style.INK, DIAMOND)


class HistoryPlots:
    def __init__(self) -> None:
        self.along: Along = "steps"
        self._steps = Range1d(start=-0.2, end=5.2)
        self._history = source("step", "energy", "train", "test", name="history")
        self._ghost = OptionalSource("step", "energy", "test", name="history-ghost")
        self._extent = OptionalSource("step", "energy", "test")
        self._marks = OptionalSource("step", name="history-marks")
        self._mark_layers: list[OptionalLayers] = []
        self._stages = OptionalSource("step", "energy", name="stages")
        self._dots: list[Any] = []
        self._axis: Axis | None = None
        self._places = np.zeros(0)
        # The arguments of the last `show_numbers`, for drawing them along something else.
        self._numbered: tuple[Snapshot, bool] | None = None
        self.energy = self._figure("energy", "Energy", "E", fitted_range(range_padding=0.15))
        self._add_ghost(self.energy, OptionalLayers(self.energy), "energy")
        self._trace(self.energy, "energy", style.INK)
        OptionalLayers(self.energy).draw(
            self._stages, Scatter, x="step", y="energy", size=11, fill_color="white",
            line_color=style.INK, line_width=1.5,
        )  # fmt: skip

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
        self._plots = self.energy, self.errors, self.mixture
        self._energy_key, self._error_key = Key(self.energy), Key(self.errors)
        self._mixture_key = Key(self.mixture)

    def run_along(self, along: Along) -> None:
        if along == self.along:
            return
        self.along = along
        for plot in self._plots:
            plot.xaxis.axis_label = LABELS[along]
        if self._numbered:
            self.show(self._numbered[0])
            self.show_numbers(*self._numbered)

    def _figure(self, name: str, title: str, y_label: str, y_range: Any) -> Figure:
        plot = new_figure(name, title, self._steps, y_range)
        plot.xaxis.axis_label, plot.yaxis.axis_label = LABELS[self.along], y_label
        plot.xaxis.ticker.min_interval = 1
        plot.yaxis.ticker.desired_num_ticks = 4
        self._mark_layers.append(layers := OptionalLayers(plot))
        # The key's range runs over the height of the frame.
        layers.draw(
            self._marks, Segment, x0="step", x1="step", y0=0, y1=1, y_range_name="key",
            line_color=style.MUTED, line_dash=[3, 3],
        )  # fmt: skip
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
        is_steps = self.along == "steps"
        if is_steps:
            timeline = along_steps(snapshot)
        else:
            timeline = along_outcomes(self._outcomes(snapshot), self.along)
            # An offline lesson cannot add them when the sampler has finished.
            self._predictive.build_joins()
            self._probabilities.build_joins()
        self._lay_out(timeline.axis)
        self._places = steps = timeline.places
        records = timeline.entries
        last = records[-1]
        in_sight = np.count_nonzero(steps <= timeline.axis.uniform.stop)
        most = _MAX_STEPS_DOTTED if is_steps else _MAX_OUTCOMES_DOTTED
        for glyph in self._dots:
            glyph.size = 7 if in_sight <= most else 0
        self._history.data = {
            "step": steps,
            "energy": _finite([record.energy for record in records]),
            "train": _finite([record.train_error for record in records]),
            "test": _finite([record.test_error for record in records]),
        }
        ghost = snapshot.ghost if is_steps else None
        self._show_ghost(snapshot, ghost)
        before = ghost_entries(ghost) + self._mark(timeline)
        stages = self._ring_stages(timeline)
        self._energy_key.show([Entry(f"E  {last.energy:.6g}", style.INK), *stages, *before])
        against = "truth" if snapshot.scenario.truth else "held out"
        test = "test: hold points out under Data"
        if last.test_error is not None:
            test = f"test ({against})  {_error(last.test_error)}"
        train = "no points" if last.train_error is None else f"train  {_error(last.train_error)}"
        errors = [Entry(test, style.TEST_COLOUR, DASHED), Entry(train, style.PRIMARY)]
        if last.train_error is None and last.test_error is None:
            errors = errors[1:]  # there is nothing to hold out
        self._error_entries = errors + self._mark_lowest(snapshot, is_steps) + before
        self._show_mixture(len(snapshot.scenario.prior.templates), timeline)

    def _outcomes(self, snapshot: Snapshot) -> list[EditOutcome]:
        history = snapshot.whole_history
        if self.along == "steps":
            return [history.past[-1]]
        return history.along_points if self.along == "points" else history.along_edits

    def _lay_out(self, axis: Axis) -> None:
        if axis == self._axis:
            return
        self._axis = axis
        start, end = axis.uniform.start, axis.uniform.stop
        span = end - start
        self._steps.update(start=start - _AXIS_START * span, end=start + _AXIS_END * span)
        for plot in self._plots:
            mark(plot.xaxis[0], axis, _TICKS)
            if axis.is_linear:
                plot.xaxis.ticker.min_interval = 1

    def _mark(self, timeline: Timeline) -> list[Entry]:
        """Draw a line wherever something began, and give the entries that name the lines."""
        if timeline.entries[0].activity:  # an offline lesson cannot add them later
            for layers in self._mark_layers:
                layers.build(self._marks)
        update(self._marks, step=list(timeline.marks))
        return [Entry(name, style.MUTED, DASHED) for name in dict.fromkeys(timeline.marks.values())]

    def _ring_stages(self, timeline: Timeline) -> list[Entry]:
        staged = [k for k, entry in enumerate(timeline.entries) if entry.activity]
        energies = [timeline.entries[k].energy for k in staged]
        update(self._stages, step=timeline.places[staged], energy=_finite(energies))
        return [Entry(timeline.entries[k].activity, style.INK, RING) for k in staged[:1]]

    def show_numbers(self, snapshot: Snapshot, is_sampled: bool) -> None:
        """If it `is_sampled`, the keys keep room for the posterior's numbers until they come."""
        self._numbered = snapshot, is_sampled
        sampled = snapshot.bands.sampled if is_sampled and snapshot.bands else None
        awaited = "…" if not snapshot.error else "none"
        entries = list(self._error_entries)
        outcomes = self._outcomes(snapshot)
        self._show_estimates(outcomes if is_sampled else [], len(snapshot.scenario.prior.templates))
        if is_sampled and snapshot.records[-1].test_error is not None:
            error = outcomes[-1].predictive
            name = "predictive test  "
            number = awaited
            if error:
                number = with_error(*error) if np.isfinite(error.value) else _error(error.value)
            entries.insert(
                2, Entry(name + number, style.PREDICTIVE_COLOUR, DIAMOND, name + _WIDEST_NUMBER)
            )
        self._error_key.show(entries)
        found = outcomes[-1].probabilities if sampled else ()
        can_weigh = is_sampled and bool(found or not sampled)
        self._name_templates(snapshot, found, awaited if can_weigh else "")

    def _show_estimates(self, outcomes: list[EditOutcome], count: int) -> None:
        """Diamonds stand only where the sampler gave a number, and thin lines join them."""
        errors = [Series(style.PREDICTIVE_COLOUR)]
        probabilities = [Series(style.template_colour(j)) for j in range(count)]
        for place, outcome in zip(self._places.tolist(), outcomes, strict=False):
            places = [place] * max(count, 2)
            if self.along == "steps" and self._axis:
                # Beyond the last step they take turns, so that two error bars do not coincide.
                places = [each * self._axis.stop for each in _DIAMOND_PLACES] * max(count, 1)
            if outcome.predictive and np.isfinite(outcome.predictive.value):
                errors[0].estimates[places[1]] = outcome.predictive
            for series, at, each in zip(probabilities, places, outcome.probabilities, strict=False):
                series.estimates[at] = each
        self._predictive.show(errors)
        self._probabilities.show(probabilities)

    def _name_templates(self, snapshot: Snapshot, found: Sequence[Estimate], awaited: str) -> None:
        """`awaited` stands for a b_j that is not there. Without it the key has only the a_j."""
        scenario = snapshot.scenario
        count = len(scenario.prior.templates)
        colours = [style.template_colour(j) for j in range(count)]
        shares = np.array(snapshot.records[-1].mixture)
        is_weighed = bool(awaited) and count > 1 and scenario.prior.is_mixture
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

    def _show_ghost(self, snapshot: Snapshot, ghost: Result | None) -> None:
        if ghost is None:
            empty(self._ghost, self._extent)
            return
        # A start from delta peaks has values so large that they would flatten the rest.
        usual = (each for each in snapshot.earlier if each.scenario.solver.start != "delta")
        seen = [record for each in usual for record in each.records]
        errors = [error for r in seen for error in (r.train_error, r.test_error)]
        update(
            self._extent, step=[0, 0], energy=_ends([r.energy for r in seen]), test=_ends(errors)
        )
        steps = steps_to_draw(len(ghost.records))
        records = [ghost.records[step] for step in steps]
        energy, test = (
            _finite([r.energy for r in records]),
            _finite([r.test_error for r in records]),
        )
        update(self._ghost, step=steps, energy=energy, test=test)

    def _mark_lowest(self, snapshot: Snapshot, is_steps: bool) -> list[Entry]:
        """In a lesson, where the test error has since risen for good."""
        is_wanted = is_steps and snapshot.scenario.lesson
        if is_wanted:
            self._optional.build(self._lowest)
        tests = _finite([record.test_error for record in snapshot.records])
        if not is_wanted or not (tests < tests[-1] - _CLEAR_RISE).any():
            empty(self._lowest)
            return []
        step = int(np.nanargmin(tests))
        update(self._lowest, step=[step], test=[tests[step]])
        return [Entry(f"lowest test  {tests[step]:.4g}", style.INK, RING)]

    def _show_mixture(self, count: int, timeline: Timeline) -> None:
        if not count:
            empty(self._shares)
            return
        # A template's line begins where it was added.
        steps = timeline.places
        shares = np.full((count, len(steps)), np.nan)
        for column, entry in zip(shares.T, timeline.entries, strict=True):
            column[: len(entry.mixture)] = entry.mixture
        colours = [style.template_colour(j) for j in range(count)]
        self._shares.data = {
            "steps": [steps] * len(shares),
            "shares": [np.ascontiguousarray(row) for row in shares],
            "colour": colours,
            "last": [steps[-1]] * len(shares),
            "share": shares[:, -1].copy(),
        }

    def clear(self) -> None:
        empty(self._history, self._shares, self._ghost, self._extent, self._lowest)
        empty(self._marks, self._stages)
        self._numbered = None
        for diamonds in (self._predictive, self._probabilities):
            diamonds.show([])
        for key in (self._energy_key, self._error_key, self._mixture_key):
            key.show([])


def _finite(values: Sequence[float | None]) -> np.ndarray:
    array = np.array(values, dtype=float)
    return np.where(np.isfinite(array), array, np.nan)


def _ends(values: Sequence[float | None]) -> np.ndarray:
    array = _finite([*values, None])
    return np.array([np.fmin.reduce(array), np.fmax.reduce(array)])


def _error(error: float) -> str:
    return "∞, as p = 0 there" if np.isinf(error) else f"{error:.4g}"

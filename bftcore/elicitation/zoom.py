"""The y axis of an elicitation: a scale and a close-up on which every judgement is resolved."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..densities.judgements import Quantiles
from ..errors import InputError
from ..lattice.axis import MAX_NODES, Axis, Scale
from ..lattice.choosing import axis_for, usual_knee
from ..lattice.mesh import MAX_CELLS
from ..scenario import Scenario
from ..scenario.pairings import MAX_COUPLED_CELLS

# An axis is good enough with this many cells between neighbouring quantiles, if the judgements
# also fill this share of it.
_ENOUGH_CELLS, _ENOUGH_FILL = 2.5, 0.3
_MARGIN = 0.08
# 120 intervals have many divisors, so round values of y are nodes.
Y_NODES = 121


def bounds_of(scenario: Scenario) -> tuple[float, float]:
    """The least and the greatest y that the experts were told of."""
    y = scenario.mesh.y
    low, high = y.bounds or (None, None)
    return y.start if low is None else low, y.stop if high is None else high


def zoomed(
    scenario: Scenario, bounds: tuple[float, float] | None = None, afresh: bool = False
) -> Scenario:
    """The scenario on the simplest y axis that resolves the judgements and holds the points.

    `add_expert`, `add_points` and `revise` call this. Call it after editing those by other means.

    Args:
        scenario: the elicitation.
        bounds: a new least and greatest value of y.
        afresh: whether to choose the axis again even if the present one is good enough.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> el.zoomed(asked, (0, 500)).mesh.y.bounds
    (0.0, 500.0)
    """
    if scenario.elicitation is None or scenario.elicitation.y_scale is None:
        return scenario
    mesh, present = scenario.mesh, scenario.mesh.y
    low, high = bounds = bounds or bounds_of(scenario)
    whole = Axis(start=low, stop=high, points=present.points, bounds=bounds, label=present.label)
    pinned = {path: shape.pinned(mesh) for path, shape in scenario.shapes.items()}
    wide = scenario.edit({**pinned, "mesh.y": whole.ten_long(), "data.outside": "ignore"})
    needs = _Needs(wide)
    wanted = scenario.elicitation.y_scale
    keeps = present.bounds == bounds and wanted in ("auto", present.transform) and not afresh
    if keeps and needs.cells_on(present) >= _ENOUGH_CELLS and needs.fits(present):
        return scenario
    cells = MAX_COUPLED_CELLS if scenario.prior.is_local else MAX_CELLS // 4
    most, best, resolved = min(MAX_NODES, cells // mesh.x.points), whole, -1.0
    for axis in _candidates(needs, whole, wanted, most):
        if (own := needs.cells_on(axis)) > resolved:
            best, resolved = axis, own
        if resolved >= 1.2 * _ENOUGH_CELLS:
            break
    changed = wide.edit({"mesh.y": best.edit({"boundary": present.boundary}).ten_long()})
    return changed.edit({"data": scenario.data}) if changed.inside.all() else changed


class _Needs:
    """What the y axis must show.

    `rows` has each judgement's quantiles at a few x, and `points` the other values of y.
    """

    def __init__(self, wide: Scenario) -> None:
        self.rows: list[Array] = []
        self.points = wide.data.y[wide.inside]
        templates = [*wide.prior.templates, *filter(None, [wide.prior.consensus])]
        # Sketches and chips are drawn on the plot, which should then hold still.
        self.may_zoom = all(t.statements for t in templates)
        for template in templates:
            for shape in template.statements if template.statements is not None else (template,):
                self.may_zoom &= isinstance(shape.judgement, Quantiles)
                if shape.judgement:
                    marks = shape.judgement.marks(wide.mesh)
                    self.rows += list(marks.clip(*template.limits or (-np.inf, np.inf)))
                else:
                    self.points = np.append(self.points, wide.mesh.y.nodes[[0, -1]])
        if self.rows and any(t.statements == () for t in templates):
            # Whoever has yet to speak must not be steered by a close-up of the others.
            self.points = np.append(self.points, wide.mesh.y.at_fractions([0.02, 0.98]))
        self.span = np.concatenate([self.points, *self.rows])
        pairs = [pair for row in self.rows for pair in pairwise(sorted(set(row[2:-2].tolist())))]
        self._neighbours = np.reshape(pairs, (-1, 2)).T

    def cells_on(self, axis: Axis) -> float:
        """The fewest cells between two neighbouring quantiles, not counting two at each end."""
        lower, upper = axis.fractions(self._neighbours.clip(*axis.edges))
        return axis.points * float((upper - lower).min(initial=np.inf))

    def fits(self, axis: Axis) -> bool:
        if not self.rows:
            return bool(axis.covers(self.points).all())
        usual = np.concatenate([self.points, *(row[1:-1] for row in self.rows)])
        usual = usual[np.isfinite(axis.coordinate(usual))]
        filled = np.ptp(axis.fractions(usual)) >= _ENOUGH_FILL or not self.may_zoom
        return bool(filled and axis.covers(usual).all() and axis.covers(self.points).all())


def _candidates(needs: _Needs, whole: Axis, wanted: str, most: int) -> Iterator[Axis]:
    """The plainest first: all of the range, a close-up, log, logit, a knee, then more nodes."""
    (low, high), points = whole.support, min(whole.points, Y_NODES)
    if wanted in ("auto", "linear") and needs.fits(whole):
        yield whole.edit({"points": points})
    kinds = ("linear", "log", "logit") if wanted == "auto" else (wanted,)
    scales = [Scale(transform=kind, bounds=(low, high)) for kind in kinds]
    span = needs.span
    if not needs.rows:  # four decades from each bound
        span = np.append(span, low + (high - low) * np.array([1e-4, 1 - 1e-4]))
    if wanted == "asinh":
        scales = [scales[0].edit({"knee": usual_knee(span)})]
    elif wanted == "auto" and needs.rows:
        scales.append(_with_knee(needs, scales[-1]))
    while True:
        for scale in scales:
            with suppress(InputError):  # its nodes would be too close to tell apart
                yield axis_for(span, scale, _MARGIN, points, whole.label)
        if (points := 2 * points - 1) > most:
            return


def _with_knee(needs: _Needs, scale: Scale) -> Scale:
    """With a knee about the two quantiles that lie closest."""
    narrowest, centre = np.inf, float(np.mean(scale.support))
    for row in needs.rows:
        u = np.unique(scale.mapping(row[2:-2]))
        if len(u := u[np.isfinite(u)]) > 1 and (gaps := np.diff(u)).min() < narrowest:
            narrowest, k = float(gaps.min()), int(gaps.argmin())
            centre = float(scale.mapping.inverse(u[k : k + 2].mean()))
    return scale.edit({"knee": min(2 * narrowest, 1.0), "centre": centre})

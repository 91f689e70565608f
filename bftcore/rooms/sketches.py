"""A class's sketches as priors: their pool, and whose predicted the points best."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, softmax
from ..densities.judgements import Sketch
from ..densities.judgements.sketch import Stroke
from ..errors import InputError
from ..lattice.axis import Scale
from ..lattice.mesh import Mesh
from ..scenario import Scenario, Template


@dataclass(frozen=True)
class Sketched:
    """One person's strokes. A spread is a share of the y axis's length."""

    person: int
    name: str
    strokes: tuple[Stroke, ...]

    def template(self, mesh: Mesh) -> Template:
        """What lies beyond the mesh, which may have changed since, moves to its edge."""
        x, y = mesh.x.nodes[[0, -1]], mesh.y.nodes[[0, -1]]
        scale = Scale(**{key: getattr(mesh.y, key) for key in Scale.model_fields})
        length = float(np.ptp(scale.mapping(y)))
        strokes = [
            Stroke(x=each.x.clip(*x), y=each.y.clip(*y), spread=each.spread * length)
            for each in self.strokes
        ]
        return Template(name=self.name, sketch=Sketch(strokes=strokes, y_scale=scale))


@dataclass(frozen=True)
class Score:
    """`error` is the mean −ln p(y|x) of the points under the sketch.

    `probability` is the sketch's posterior probability, if all were equally probable before.
    """

    person: int
    name: str
    error: float
    probability: float


def pooled(
    scenario: Scenario, sketches: Sequence[Sketched], checkpoint: Callable[[], None] = lambda: None
) -> Scenario:
    """The scenario with the average of the sketches' densities as its only template."""
    _check_any(sketches)
    mesh = scenario.mesh
    total = sum(np.exp(_log_density(each, mesh, checkpoint)) for each in sketches)
    pool = Template(name="The class", density=total / len(sketches)).pinned(mesh)
    changes = {"prior.templates": [pool], "prior.combine": "or"}
    if scenario.solver.start not in ("uniform", "last"):
        changes["solver.start"] = "uniform"
    return scenario.edit(changes)


def ranking(
    scenario: Scenario, sketches: Sequence[Sketched], checkpoint: Callable[[], None] = lambda: None
) -> list[Score]:
    """The best first, by all of the scenario's points that lie on its mesh."""
    _check_any(sketches)
    mesh, inside = scenario.mesh, scenario.inside
    if not inside.any():
        raise InputError("there are no points to score the sketches by")
    counts = mesh.counts(scenario.data.x[inside], scenario.data.y[inside])
    logs = np.array([np.vdot(counts, _log_density(each, mesh, checkpoint)) for each in sketches])
    scores = [
        Score(each.person, each.name, float(-log / inside.sum()), float(probability))
        for each, log, probability in zip(sketches, logs, softmax(logs)[0], strict=True)
    ]
    return sorted(scores, key=lambda score: score.error)


def _check_any(sketches: Sequence[Sketched]) -> None:
    if not sketches:
        raise InputError("nobody has drawn a sketch yet")


def _log_density(sketch: Sketched, mesh: Mesh, checkpoint: Callable[[], None]) -> Array:
    checkpoint()
    return sketch.template(mesh).log_density(mesh)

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
    """One person's sketch. `ClassHost.sketches` lists them.

    Args:
        person: their `Person.id`.
        name: their name.
        strokes: their curves. Each one's spread is a share of the y axis's length.

    >>> from bftcore.rooms import Rooms, new_secret
    >>> rooms, axis = Rooms("store"), {"start": 0, "stop": 10, "points": 11}
    >>> host = rooms.new_class(Scenario(mesh={"x": axis, "y": axis}))
    >>> student = rooms.join(host.invitation, new_secret())
    >>> host.ask_for_sketch()
    >>> student.add_stroke([0, 10], [5, 5], spread=0.1)
    >>> host.sketches()[0].template(host.scenario().mesh).name
    'Participant 1'
    """

    person: int
    name: str
    strokes: tuple[Stroke, ...]

    def template(self, mesh: Mesh) -> Template:
        """The sketch as a template on `mesh`. Whatever lies beyond the mesh moves to its edge."""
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
    """How well one person's sketch predicted the points. `ranking` returns these.

    Args:
        person: their `Person.id`.
        name: their name.
        error: the mean of −ln p(y|x) over the points, under the sketch.
        probability: the sketch's posterior probability, if all were equally probable before.

    >>> from bftcore.rooms import Rooms, new_secret
    >>> rooms, axis = Rooms("store"), {"start": 0, "stop": 10, "points": 11}
    >>> host = rooms.new_class(Scenario(mesh={"x": axis, "y": axis}))
    >>> student = rooms.join(host.invitation, new_secret())
    >>> host.ask_for_sketch()
    >>> student.add_stroke([0, 10], [5, 5], spread=0.1)
    >>> from bftcore.rooms import ranking
    >>> [score] = ranking(host.scenario().edit({"data": {"x": [5], "y": [5]}}), host.sketches())
    >>> round(score.error, 1), score.probability
    (1.0, 1.0)
    """

    person: int
    name: str
    error: float
    probability: float


def pooled(
    scenario: Scenario, sketches: Sequence[Sketched], checkpoint: Callable[[], None] = lambda: None
) -> Scenario:
    """The scenario with the average of the sketches' densities as its only template.

    Args:
        scenario: gives the mesh and all other settings.
        sketches: as `ClassHost.sketches` returns them.
        checkpoint: is called often, and may raise to stop the work.

    >>> from bftcore.rooms import Rooms, new_secret
    >>> rooms, axis = Rooms("store"), {"start": 0, "stop": 10, "points": 11}
    >>> host = rooms.new_class(Scenario(mesh={"x": axis, "y": axis}))
    >>> student = rooms.join(host.invitation, new_secret())
    >>> host.ask_for_sketch()
    >>> student.add_stroke([0, 10], [5, 5], spread=0.1)
    >>> from bftcore.rooms import pooled
    >>> [each.name for each in pooled(host.scenario(), host.sketches()).prior.templates]
    ['The class']
    """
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
    """A `Score` for each sketch, with the one that predicted the points best first.

    Args:
        scenario: all of its points that lie on its mesh are used.
        sketches: as `ClassHost.sketches` returns them.
        checkpoint: is called often, and may raise to stop the work.

    >>> from bftcore.rooms import Rooms, new_secret
    >>> rooms, axis = Rooms("store"), {"start": 0, "stop": 10, "points": 11}
    >>> host = rooms.new_class(Scenario(mesh={"x": axis, "y": axis}))
    >>> student = rooms.join(host.invitation, new_secret())
    >>> host.ask_for_sketch()
    >>> student.add_stroke([0, 10], [5, 5], spread=0.1)
    >>> from bftcore.rooms import ranking
    >>> rooms.join(host.code, new_secret(), "B").add_stroke([0, 10], [8, 8])
    >>> seen = host.scenario().edit({"data": {"x": [5], "y": [7]}})
    >>> [each.name for each in ranking(seen, host.sketches())]
    ['B', 'Participant 1']
    """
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

"""The templates and the truth on the mesh, which a solution is compared with."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, softmax
from ..densities.shapes import Shape
from ..solvers.step import Step
from .limits import check_size
from .priors.context import field_of
from .scenario import Scenario
from .templates import Template

# A high power of a density leaves only its highest ridge.
_RIDGE_POWER = 6
# A Gaussian has 68% within one deviation; more means that a few far points widen it.
_SHARE_OF_ONE_RIDGE = 0.8


@dataclass(frozen=True, eq=False)
class References:
    """Log-densities. `key` is what they depend on."""

    key: tuple[object, ...] = ()
    templates: tuple[Array, ...] = ()
    truth: Array | None = None

    def following(self, scenario: Scenario, checkpoint: Callable[[], None]) -> "References":
        """Those of another scenario; a new point leaves them as they are."""
        key = scenario.mesh, scenario.model, scenario.truth, scenario.prior.templates
        if key == self.key:
            return self
        check_size(scenario)

        def logs(shape: Shape) -> Array:
            checkpoint()
            if isinstance(shape, Template) and shape.is_expert:
                return shape.opinion(scenario.mesh, checkpoint).log_density
            return scenario.log_density_of(shape)

        truth = logs(scenario.truth) if scenario.truth else None
        return References(key, tuple(map(logs, scenario.prior.templates)), truth)


def template_fields(scenario: Scenario, step: Step) -> list[Array]:
    """Each template in the model's own field, where it has moved to if it adapts."""
    moved = step.learnt
    fields = []
    for number, template in enumerate(scenario.prior.templates, 1):
        name = f"template {number}"
        if name in moved:
            fields.append(np.asarray(moved[name]))
        else:
            fields.append(field_of(template, step.problem.likelihood))
    return fields


def true_curves(scenario: Scenario, step: Step, references: References) -> Array | None:
    """Where one ridge holds most of the truth, a regression seeks that ridge and not the mean."""
    truth = scenario.truth
    logs = references.truth
    assert truth is not None and logs is not None
    likelihood = step.problem.likelihood
    curves = likelihood.curves_of(field_of(truth, likelihood))
    if truth.curves or curves is None or len(curves) > 1 or not scenario.model.uses("noise"):
        return curves
    y = step.mesh.y.nodes
    shares = softmax(logs)[0]
    ridge = softmax(_RIDGE_POWER * logs)[0] @ y
    deviation = np.sqrt(np.vecdot(shares, (y - curves.T) ** 2))
    near = np.abs(y - ridge[:, None]) < deviation[:, None]
    return ridge[None] if np.vecdot(shares, near).min() > _SHARE_OF_ONE_RIDGE else curves

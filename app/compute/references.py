"""The templates and the truth on the mesh, worked out off the page's thread."""

from collections.abc import Callable
from dataclasses import dataclass

from bftcore import Scenario, Shape
from bftcore.arrays import Array
from bftcore.scenario import Template
from bftcore.scenario.limits import check_size


@dataclass(frozen=True, eq=False)
class References:
    """Log-densities. `key` is what they depend on."""

    key: tuple[object, ...] = ()
    templates: tuple[Array, ...] = ()
    truth: Array | None = None

    def following(self, scenario: Scenario, checkpoint: Callable[[], None]) -> "References":
        """Those of another scenario; a click leaves them as they are."""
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

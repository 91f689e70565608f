"""What a kind of prior tells the rest of the program."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from ...arrays import Array
from ...priors import Gaussian, Prior
from ...solvers import Step
from ...spec import Spec
from ..mathml import Formula
from .context import Build, PriorContext
from .gaussian import GaussianSettings


@dataclass(frozen=True)
class Profile:
    """Curves that a prior learns along one axis, by the index of their template or else None."""

    title: str
    symbol: str
    curves: dict[int | None, Array]
    span: tuple[float, float] | None = None


class PriorPart(Spec):
    """One way in which a prior departs from a Gaussian about each template.

    A subclass's fields are its settings, and those with a title get a control in the dashboard. It
    defines one of `term`, `in_place_of`, `beside` and `about_templates`. Entering it in `PRIORS`
    makes it a key of the prior section, as docs/architecture.md shows.

    >>> from bftcore.scenario.priors import Build, PriorPart
    >>> class Shrinkage(PriorPart):
    ...     pull: float = 2.0
    ...     def term(self, build):
    ...         return Gaussian(self.pull * mass(build.domain))
    >>> axis = {"start": 0, "stop": 4, "points": 5}
    >>> scenario = Scenario(mesh={"x": axis, "y": axis}, data={"x": [1, 3], "y": [1, 3]})
    >>> build = Build(scenario, scenario.problem().likelihood)
    >>> Shrinkage(pull=4).term(build).at(np.ones((5, 5))).energy
    50.0
    """

    label: ClassVar[str] = ""
    tip: ClassVar[str] = ""
    # What one of several is called.
    noun: ClassVar[str] = "term"
    # How many a scenario may hold. Above 1 its key holds a list; at 0 it has no key of its own.
    most: ClassVar[int] = 1
    # What it is, which decides the pairings, the starts on offer and whether there is evidence.
    is_quadratic: ClassVar[bool] = True
    is_local: ClassVar[bool] = False
    # Whether the start "placed" applies: the points first choose where each template lies.
    is_placed: ClassVar[bool] = False
    has_profile: ClassVar[bool] = False

    @classmethod
    def stated(cls, prior: GaussianSettings, key: str) -> tuple[Self, ...]:
        """The parts of this kind that the `prior` section holds under the `key`."""
        value = getattr(prior, key, None) or ()
        return value if isinstance(value, tuple) else (value,)

    @property
    def learns(self) -> bool:
        """Whether it has hyperparameters."""
        return False

    @property
    def has_several_minima(self) -> bool:
        """Whether it can give the energy more than one minimum."""
        return not self.is_quadratic

    @property
    def separable(self) -> bool:
        """Whether its K is one part along x plus one along y."""
        return True

    @property
    def along(self) -> str:
        """The axes along which the model's field must vary."""
        return getattr(self, "axis", "")

    def objections(self, scenario: PriorContext) -> Iterator[str]:
        """The reasons, if any, why it cannot go with the rest of the `scenario`."""
        return iter(())

    def term(self, build: Build) -> Prior | None:
        """A term to add to the energy, made from `build`, or None."""
        return None

    def in_place_of(self, gaussian: Gaussian, template: int | None, build: Build) -> Prior | None:
        """What replaces the Gaussian about one template, or None to keep it.

        Args:
            gaussian: That Gaussian.
            template: The template's index, or None for a pool or a prior without templates.
            build: What the prior is built from.
        """
        return None

    def beside(self, centre: Array | None, build: Build) -> Prior | None:
        """A term to add to the Gaussian about each template, or None.

        Args:
            centre: The template's field, or None if there are no templates.
            build: What the prior is built from.
        """
        return None

    def about_templates(self, build: Build) -> Prior | None:
        """What replaces the mixture of all templates, made from `build`, or None to keep it."""
        return None

    @property
    def is_idle(self) -> bool:
        """Whether its settings make its energy zero, so that the formula leaves it out."""
        return False

    def write(self, formula: Formula, prior: GaussianSettings) -> None:
        """Add its symbols to the `formula` that a lesson shows for this `prior` section."""

    def profile(self, step: Step) -> Profile:
        """The curves that it has learnt at a `step`, to be plotted if it `has_profile`."""
        raise NotImplementedError

    @classmethod
    def offers(cls, scenario: PriorContext) -> dict[str, Self]:
        """The variants that the dashboard offers to add to the `scenario`, by label."""
        return {cls.label: cls()}

    @property
    def caption(self) -> str:
        """Its name in a list of several."""
        return self.label

    def when_added(self, scenario: PriorContext) -> dict[str, Any]:
        """Other changes to the `scenario`, by path, that the dashboard makes on adding it."""
        return {}

    def when_removed(self, scenario: PriorContext) -> dict[str, Any]:
        """Other changes to the `scenario`, by path, that the dashboard makes on removing it."""
        return {}


def long_axes(scenario: PriorContext) -> list[str]:
    """Those along which the field varies over more than two nodes."""
    return [name for name in scenario.model.axes if getattr(scenario.mesh, name).points > 2]

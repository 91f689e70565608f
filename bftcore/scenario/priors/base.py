"""What a kind of prior tells the rest of the program."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from ...arrays import Array
from ...priors import Gaussian, Prior
from ...solvers import Step
from ...spec import Spec
from ..mathml import Formula
from .gaussian import Build, Context, GaussianSettings


@dataclass(frozen=True)
class Profile:
    """Curves that a prior learns along one axis, by the index of their template or else None."""

    title: str
    symbol: str
    curves: dict[int | None, Array]
    span: tuple[float, float] | None = None


class PriorPart(Spec):
    """One way in which a prior departs from a Gaussian about each template.

    Its fields are its settings; those with a title get a control in the dashboard. It defines one
    of `term`, `in_place_of`, `beside` and `about_templates`.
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
    is_placed: ClassVar[bool] = False
    has_profile: ClassVar[bool] = False

    @classmethod
    def stated(cls, prior: GaussianSettings, key: str) -> tuple[Self, ...]:
        value = getattr(prior, key, None) or ()
        return value if isinstance(value, tuple) else (value,)

    @property
    def learns(self) -> bool:
        """Whether it has hyperparameters."""
        return False

    @property
    def has_several_minima(self) -> bool:
        return not self.is_quadratic

    @property
    def separable(self) -> bool:
        """Whether its K is one part along x plus one along y."""
        return True

    @property
    def along(self) -> str:
        """The axes along which the model's field must vary."""
        return getattr(self, "axis", "")

    def objections(self, scenario: Context) -> Iterator[str]:
        """The reason for each pairing that it refuses."""
        return iter(())

    def term(self, build: Build) -> Prior | None:
        """A term that is added to the energy."""
        return None

    def in_place_of(self, gaussian: Gaussian, template: int | None, build: Build) -> Prior | None:
        """What replaces the Gaussian about one template."""
        return None

    def beside(self, centre: Array | None, build: Build) -> Prior | None:
        """A term that is added to the Gaussian about each template."""
        return None

    def about_templates(self, build: Build) -> Prior | None:
        """What replaces the mixture of all templates."""
        return None

    def write(self, formula: Formula, prior: GaussianSettings) -> None:
        """Enter itself in the formula that a lesson shows."""

    def profile(self, step: Step) -> Profile:
        """What to plot, if it `has_profile`."""
        raise NotImplementedError

    @classmethod
    def offers(cls, scenario: Context) -> dict[str, Self]:
        """What the dashboard offers to add, by label."""
        return {cls.label: cls()}

    @property
    def caption(self) -> str:
        """Its name in a list of several."""
        return self.label

    def when_added(self, scenario: Context) -> dict[str, Any]:
        """Other changes that the dashboard makes along with it, by path."""
        return {}

    def when_removed(self, scenario: Context) -> dict[str, Any]:
        return {}


def long_axes(scenario: Context) -> list[str]:
    """Those along which the field varies over more than two nodes."""
    return [name for name in scenario.model.axes if getattr(scenario.mesh, name).points > 2]

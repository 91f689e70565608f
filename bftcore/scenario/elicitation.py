"""The elicitation section of a scenario."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from ..lattice.transforms import TRANSFORMS
from ..spec import Name, Number, Spec, Text, at_most, one_of
from .priors.gaussian import MAX_TEMPLATES
from .templates import MAX_SEED_LEVELS, MAX_SEEDS, Template

MAX_ROUNDS = 20
WEIGHTINGS = {
    "stated": "As stated",
    "equal": "Equal weights",
    "global": "Global weights",
    "optimised": "Global weights, best cut-off",
    "item": "Item weights, best cut-off",
}


class Seed(Spec):
    """A question whose answer, `truth`, the facilitator knows. Answers refer to it by `name`."""

    name: Annotated[Name, Field(min_length=1)]
    question: Text = ""
    unit: Name = ""
    logarithmic: StrictBool = False
    truth: Number | None = None

    @model_validator(mode="after")
    def _has_a_logarithm(self) -> Self:
        if self.logarithmic and self.truth is not None and self.truth <= 0:
            raise ValueError("the true value of a logarithmic seed must be above 0")
        return self


class Round(Spec):
    """The judgements as they stood when a round ended."""

    experts: Annotated[tuple[Template, ...], at_most(MAX_TEMPLATES)] = ()
    consensus: Template | None = None


class Elicitation(Spec):
    """What the experts were asked. The quantities' names are the axes' labels."""

    question: Text = ""
    x_unit: Name = ""
    y_unit: Name = ""
    # With "auto" or a scale, the y axis follows the judgements. Without, it is left as it is.
    y_scale: Annotated[str, one_of(["auto"], TRANSFORMS)] | None = None
    # The x and the threshold in y of the sentence that the experts check.
    at: Number | None = None
    threshold: Number | None = None
    date: Name = ""
    facilitator: Name = ""
    definitions: Text = ""
    by_letter: StrictBool = False
    # The rounds that have ended. The present one is the prior's templates.
    rounds: Annotated[tuple[Round, ...], at_most(MAX_ROUNDS)] = ()
    seeds: Annotated[tuple[Seed, ...], at_most(MAX_SEEDS)] = ()
    seed_levels: Annotated[tuple[Number, ...], at_most(MAX_SEED_LEVELS)] = (0.05, 0.5, 0.95)
    weighting: Annotated[str, one_of(WEIGHTINGS)] = "stated"

    @model_validator(mode="after")
    def _has_distinct_seeds(self) -> Self:
        names = [seed.name for seed in self.seeds]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"two seeds are called {name!r}")
        if len(self.seed_levels) < 2 or any(a >= b for a, b in pairwise((0, *self.seed_levels, 1))):
            raise ValueError("seed_levels must be at least 2 rising numbers between 0 and 1")
        return self

    @property
    def round(self) -> int:
        """The number of the present round, from 1."""
        return len(self.rounds) + 1

    def check_answers(self, expert: Template, path: str) -> None:
        seeds = {seed.name: seed for seed in self.seeds}
        for answer in expert.seeds:
            about = f"{path}: the answer to the seed {answer.seed!r}"
            if answer.seed not in seeds:
                raise ValueError(f"{path}: there is no seed called {answer.seed!r}")
            if len(answer.values) != len(self.seed_levels):
                raise ValueError(f"{about} needs {len(self.seed_levels)} quantiles")
            if seeds[answer.seed].logarithmic and answer.values[0] <= 0:
                raise ValueError(f"{about} must be above 0, as that seed is logarithmic")

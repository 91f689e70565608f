"""The lesson section of a scenario. `teaching.navigation` moves through it."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from ..spec import LARGEST, Name, Spec, Text, Whole, at_most
from .view import View

MAX_VARIANTS, MAX_STEPS, MAX_CHOICES = 12, 30, 6
# The answer to a question that was revealed with no choice made.
NO_CHOICE = -1
_MOST_PATHS, _MOST_VALUES, _MOST_LEVELS = 60, 50_000, 10


def _bounded(changes: dict[str, Any]) -> dict[str, Any]:
    """The changes with tuples for lists. They must be JSON values, of bounded size and depth."""
    left = _MOST_VALUES

    def checked(value: Any, level: int) -> Any:
        nonlocal left
        if isinstance(value, list | tuple | dict):
            left -= len(value)
            if left < 0:
                raise ValueError(f"hold more than the limit of {_MOST_VALUES:,} values")
            if level > _MOST_LEVELS:
                raise ValueError(f"are nested deeper than the limit of {_MOST_LEVELS} levels")
            if isinstance(value, dict):
                return {checked(str(k), level): checked(v, level + 1) for k, v in value.items()}
            return tuple(checked(item, level + 1) for item in value)
        if isinstance(value, str):
            if len(value.encode()) > 40_000:
                raise ValueError("hold a text that is too long")
        elif value is not None and not (isinstance(value, int | float) and abs(value) <= LARGEST):
            raise ValueError("must hold only finite numbers, texts, lists and objects")
        return value

    return {path: checked(value, 1) for path, value in changes.items()}


# New values at dotted paths, as `Scenario.edit` takes them.
Changes = Annotated[dict[Name, Any], at_most(_MOST_PATHS), AfterValidator(_bounded)]
Index = Annotated[Whole, Field(ge=0)]


def is_within(path: str, outer: str) -> bool:
    return path == outer or path.startswith(f"{outer}.")


class Variant(Spec):
    """A button of a lesson: new values at dotted paths."""

    label: Name
    changes: Changes


class Question(Spec):
    """A prediction to make. `right` is the index of the right choice, from 0. A poll has none."""

    prompt: Text
    choices: Annotated[tuple[Name, ...], at_most(MAX_CHOICES)]
    right: Index | None = None
    explanation: Text = ""

    @model_validator(mode="after")
    def _can_be_answered(self) -> Self:
        if len(self.choices) < 2:
            raise ValueError("a question needs at least two choices")
        if self.right is not None and self.right >= len(self.choices):
            raise ValueError(f"right must be a choice's index, from 0 to {len(self.choices) - 1}")
        return self

    @property
    def model_answer(self) -> int:
        """The answer with which the lesson goes on when nobody chooses."""
        return NO_CHOICE if self.right is None else self.right

    def verdict(self, answer: int | None) -> str:
        """What is said, once the question is revealed, to someone who gave this `answer`."""
        if self.right is None:
            return self.explanation or "This poll has no right answer."
        if answer == self.right:
            return f"Right. {self.explanation}"
        return f"The answer is “{self.choices[self.right]}”. {self.explanation}"


class LessonStep(Spec):
    """Its changes and its view hold from here on, but only once its question is answered."""

    text: Text = ""
    changes: Changes = Field(default_factory=dict)
    view: View | None = None
    question: Question | None = None
    notes: Text = ""

    @property
    def sets_points(self) -> bool:
        return any(is_within(path, "data") or is_within(path, "mesh") for path in self.changes)


class Lesson(Spec):
    """Plain text above the plots: what to see, and something to try.

    With steps, `text` is shown on the first, and `task` and `variants` on the last. The first
    step's changes are the starting values of all that later steps change. `step` is the index of
    the present step, and `answer` the choice made at its question. `notes`, here and on a step, are
    for the teacher alone.
    """

    text: Text = ""
    task: Text = ""
    notes: Text = ""
    variants: Annotated[tuple[Variant, ...], at_most(MAX_VARIANTS)] = ()
    view: View = View()
    steps: Annotated[tuple[LessonStep, ...], at_most(MAX_STEPS)] = ()
    step: Index = 0
    answer: Annotated[Whole, Field(ge=NO_CHOICE)] | None = None
    formula: bool = Field(default=True, strict=True)

    @model_validator(mode="after")
    def _has_consistent_steps(self) -> Self:
        if self.step >= max(len(self.steps), 1):
            raise ValueError(f"there is no step of index {self.step}")
        choices = self.question.choices if self.question else ()
        if self.answer is not None and (not choices or self.answer >= len(choices)):
            raise ValueError(f"the present step has no choice of index {self.answer}")
        for number, step in enumerate(self.steps, 1):
            for path in step.changes:
                if is_within(path, "lesson"):
                    raise ValueError(f"step {number} cannot change the lesson itself")
                if not any(is_within(path, start) for start in self.steps[0].changes):
                    raise ValueError(
                        f"step {number} changes {path[:60]!r}, so the first step's changes must "
                        "give its starting value"
                    )
        return self

    def without_notes(self) -> Self:
        steps = tuple(step.model_copy(update={"notes": ""}) for step in self.steps)
        return self.model_copy(update={"notes": "", "steps": steps})

    @property
    def question(self) -> Question | None:
        """That of the present step."""
        return self.steps[self.step].question if self.steps else None

    @property
    def awaits_answer(self) -> bool:
        return self.question is not None and self.answer is None

    @property
    def steps_in_force(self) -> tuple[LessonStep, ...]:
        """The first step is always among them, since nothing comes before it."""
        return self.steps[: max(self.step, 1) if self.awaits_answer else self.step + 1]

    @property
    def present_view(self) -> View:
        return next((step.view for step in reversed(self.steps_in_force) if step.view), self.view)

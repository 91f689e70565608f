"""A class's activities. Each request of the host is one, and has its place in a lesson."""

import hashlib
from functools import lru_cache
from typing import Any

from ..scenario import Scenario
from ..scenario.lesson import Lesson, Question
from ..spec import Spec
from .member import Access
from .state import ClassState, Task

MARK_OF = {"points": "point", "sketch": "stroke", "question": "choice"}
# What the host sets for the whole room, and going back therefore leaves as it is.
_OF_THE_ROOM = ("title", "mesh", "shows_density", "points_each")
_parsed = lru_cache(maxsize=64)(ClassState.model_validate_json)


class Activity(Spec):
    """`lesson` is a `lesson_key`, and is empty until the room first follows a scenario.

    The points of the steps from `points_since` up to `step` count here, and likewise the strokes.
    `votes` are the numbers of the activities that hold the first and second vote on `question`.
    """

    state: ClassState
    lesson: str = ""
    step: int = 0
    points_since: int = 0
    strokes_since: int = 0
    question: Question | None = None
    votes: tuple[int, ...] = ()
    pauses_points: bool = False

    def counted(self, kind: str) -> str:
        """The SQL condition for the marks of one kind that count in this activity."""
        if kind == "choice":
            return f"(kind = 'choice' AND activity = {self.votes[-1] if self.votes else 0})"
        since = self.points_since if kind == "point" else self.strokes_since
        own = f"SELECT lesson FROM activities WHERE room = :room AND number = {self.state.number}"
        return (
            f"(kind = '{kind}' AND (activity = {self.state.number} OR activity IN"
            f" (SELECT number FROM activities WHERE room = :room AND lesson = ({own})"
            f" AND step BETWEEN {since} AND {self.step})))"
        )

    def all_counted(self) -> str:
        return f"({' OR '.join(map(self.counted, MARK_OF.values()))})"


_read = lru_cache(maxsize=256)(Activity.model_validate_json)


def class_state(access: Access) -> ClassState:
    return _parsed(access.room["state"])


def stored_activities(access: Access, condition: str = "1", **values: Any) -> list[Activity]:
    """The one that was last in force comes first."""
    query = f"SELECT body FROM activities WHERE room = :room AND {condition} ORDER BY id DESC"
    return [_read(row["body"]) for row in access.rows(query, **values)]


def numbered(access: Access, number: int) -> Activity | None:
    return next(iter(stored_activities(access, "number = :number", number=number)), None)


def present(access: Access) -> Activity:
    state = class_state(access)
    if found := numbered(access, state.number):
        return found
    # The host has done nothing since the room was made, or since version 1 of the store.
    asked = access.document("question")
    question = Question.model_validate_json(asked) if asked else None
    return Activity(state=state, question=question, votes=(state.number,) if asked else ())


def enter(access: Access, activity: Activity, **changes: Any) -> Activity:
    """Put the activity in force, with these changes to its state."""
    activity = activity.model_copy(update={"state": activity.state.edit(changes)})
    _store(access, activity)
    access.set_state(activity.state)
    return activity


def ask(access: Access, at: Activity, task: Task, prompt: str = "", **changes: Any) -> Activity:
    """Begin a new activity at the place of `at`. A question is a further vote on that of `at`."""
    _keep_the_first(access)
    number = access.rows("SELECT max(number) + 1 FROM activities WHERE room = :room")[0][0]
    kept = {key: getattr(at.state, key) for key in (*_OF_THE_ROOM, "paused")}
    state = ClassState(task=task, number=number, prompt=prompt, hides_data=task == "sketch", **kept)
    new: dict[str, Any] = {"state": state}
    if task == "question" and (question := at.question):
        new["votes"] = (*at.votes, number)
        poll = "open" if question.right is None else None
        changes |= {"prompt": question.prompt, "choices": question.choices, "poll": poll}
        changes["vote"] = len(new["votes"])
    return enter(access, at.model_copy(update=new), **changes)


def ask_afresh(access: Access, at: Activity, question: Question, **changes: Any) -> Activity:
    unasked = at.model_copy(update={"question": question, "votes": ()})
    return ask(access, unasked, "question", **changes)


def come_back(access: Access, earlier: Activity, now: Activity) -> Activity:
    return enter(access, earlier, **{key: getattr(now.state, key) for key in _OF_THE_ROOM})


def settle(access: Access, activity: Activity) -> None:
    question = activity.question
    assert question is not None
    told = {"right": question.right, "explanation": question.explanation, "shows_tally": True}
    enter(access, activity, poll="closed" if question.right is None else None, **told)


def lesson_key(scenario: Scenario) -> str:
    """Tells lessons apart by their words, as a teacher's own may share a title."""
    words = [scenario.title]
    if lesson := scenario.lesson:
        words += [lesson.text, lesson.task]
        words += [
            step.text + (step.question.prompt if step.question else "") for step in lesson.steps
        ]
    return hashlib.sha256(repr(words).encode()).hexdigest()[:16]


def follow(access: Access, scenario: Scenario, is_edit: bool) -> None:
    """Put in force the activity that belongs to the scenario's lesson and step."""
    _keep_the_first(access)
    before, lesson, key = present(access), scenario.lesson, lesson_key(scenario)
    step, question = (lesson.step, lesson.question) if lesson else (0, None)
    if not before.lesson:
        before = _moved(access, before, lesson=key, step=step, strokes_since=step)
    elif lesson is None and (is_edit or scenario.title == before.state.title):
        key, step = before.lesson, before.step  # the lesson's text was closed
    elif is_edit and key != before.lesson:
        before = _moved(access, before, lesson=key)
    state = before.state.edit({"title": scenario.title, "mesh": scenario.mesh})
    now = before.model_copy(update={"state": state})
    if (key, step) != (now.lesson, now.step):
        now = _arrive(access, now, key, lesson)
    elif question and question != now.question:
        now = ask_afresh(access, now, question, paused=False)
    elif not question and now.state.task == "question" and access.scenario().lesson:
        now = ask(access, now, "points", paused=now.pauses_points)
    if lesson:
        now = now.model_copy(update={"points_since": _last_to_set_points(scenario)})
    enter(access, now)
    if lesson and lesson.answer is not None and now.state.task == "question":
        settle(access, now)
    if (now.lesson, now.step, now.points_since) != (
        before.lesson,
        before.step,
        before.points_since,
    ):
        access.rows("UPDATE rooms SET removals = removals + 1 WHERE id = :room")


def _arrive(access: Access, left: Activity, key: str, lesson: Lesson | None) -> Activity:
    step, question = (lesson.step, lesson.question) if lesson else (0, None)
    state = left.state
    pauses = state.paused if state.task == "points" else left.pauses_points
    # A sketch goes on, or this step's points would be seen before the host reveals them.
    goes_on = state.hides_data and not question and key == left.lesson and step > left.step
    place = "lesson = :lesson AND step = :step"
    for last in stored_activities(access, place, lesson=key, step=step)[:1]:
        is_outdated = lesson and question != last.question  # the lesson has been edited
        if not is_outdated and (last.state.task == "sketch" or not goes_on):
            return come_back(access, last, left)
    at = Activity(state=state, lesson=key, step=step, strokes_since=step, pauses_points=pauses)
    if question:
        return ask_afresh(access, at, question, paused=False)
    if goes_on:
        return ask(access, at.edit({"strokes_since": left.strokes_since}), "sketch", state.prompt)
    return ask(access, at, "points", paused=pauses)


def _last_to_set_points(scenario: Scenario) -> int:
    """The class's points stay for as long as the host's own do."""
    steps = scenario.lesson.steps_in_force if scenario.lesson else ()
    return max((index for index, step in enumerate(steps) if step.sets_points), default=0)


def _moved(access: Access, activity: Activity, **place: Any) -> Activity:
    """Give the activity, and all others of its lesson, another place."""
    for each in reversed(stored_activities(access, "lesson = :lesson", lesson=activity.lesson)):
        _store(access, each.model_copy(update=place))
    return activity.model_copy(update=place)


def _keep_the_first(access: Access) -> None:
    if not access.rows("SELECT 1 FROM activities WHERE room = :room LIMIT 1"):
        _store(access, present(access))


def _store(access: Access, activity: Activity) -> None:
    place = {"number": activity.state.number, "lesson": activity.lesson, "step": activity.step}
    query = "REPLACE INTO activities VALUES (NULL, :room, :number, :lesson, :step, :body)"
    access.rows(query, body=activity.model_dump_json(), **place)

"""The lessons that this server offers: a lecturer's own, then those that come with the program."""

import os
from dataclasses import dataclass
from functools import cache

from bftcore import InputError, Scenario
from bftcore.scenario.lesson import Lesson
from bftcore.teaching import authoring, catalogue, navigation

from ...session.opening import opening_scenario

OWN_CHAPTER = "This course"
_UNMOVED = {"step": 0, "answer": None}


@cache
def chapters() -> dict[str, dict[str, Scenario]]:
    """The lessons by name, under each chapter's title, in the order of a course."""
    folder = os.environ.get(catalogue.FOLDER_VARIABLE)
    own = catalogue.read_folder(folder)[0] if folder else {}
    return ({OWN_CHAPTER: own} if own else {}) | {
        title: {name: catalogue.lesson(name) for name in names}
        for title, names in catalogue.CHAPTERS.items()
    }


def lessons() -> dict[str, Scenario]:
    return {name: each for chapter in chapters().values() for name, each in chapter.items()}


def lesson(name: str) -> Scenario:
    offered, name = lessons(), catalogue.FORMER_NAMES.get(name, name)
    if name not in offered:
        raise InputError(f"there is no lesson {name[:40]!r}; there are {', '.join(offered)}")
    return offered[name]


@dataclass(frozen=True)
class Place:
    """A lesson's name, and its `number` among the `count` of its chapter."""

    name: str
    chapter: str
    number: int
    count: int

    def beside(self, by: int) -> Scenario | None:
        """The lesson so many further on in the whole course."""
        offered = lessons()
        index = list(offered).index(self.name) + by
        return list(offered.values())[index] if 0 <= index < len(offered) else None


def place_of(scenario: Scenario) -> Place | None:
    """Which lesson this is, at whatever step and with whatever points and settings."""
    for title, chapter in chapters().items():
        for number, (name, each) in enumerate(chapter.items(), 1):
            if each.title == scenario.title and _content(each) == _content(scenario):
                return Place(name, title, number, len(chapter))
    return None


def is_example(scenario: Scenario) -> bool:
    """Whether it is the opening example, or a lesson with none of the visitor's own work."""
    if scenario.lesson is None or (place := place_of(scenario)) is None:
        return scenario == opening_scenario()
    unmoved = scenario.lesson.model_copy(update=_UNMOVED)  # a link has left out its notes
    given = lesson(place.name).model_copy(update={"lesson": unmoved})
    reached = navigation.at_step(given, scenario.lesson.step, scenario.lesson.answer)
    return scenario in (given, reached) or any(
        navigation.leads_to(variant, reached, scenario) for variant in scenario.lesson.variants
    )


def rewound(scenario: Scenario) -> Scenario:
    """At its lesson's first step, unanswered. The same object, if it is there already."""
    told = scenario.lesson
    if told is None or (told.step == 0 and told.answer is None):
        return scenario
    place = place_of(scenario)
    return authoring.at_start(lesson(place.name) if place else scenario, scenario)


def note_on_replacing(scenario: Scenario) -> str:
    """What to tell a visitor when a lesson takes the place of this scenario."""
    return "" if is_example(scenario) else "Undo brings your work back."


def without_given_templates(scenario: Scenario) -> Scenario:
    """Those that come and go with an offered lesson's steps are not the visitor's work."""
    if not (scenario.lesson and scenario.lesson.steps and (place := place_of(scenario))):
        return scenario
    start = lesson(place.name)
    told, end = navigation.lesson_of(start), navigation.at_end(start)
    stages = [start, *(navigation.revealed(start, k) for k in range(len(told.steps)))]
    stages += [navigation.with_variant(end, k) for k in range(len(told.variants))]
    given = [template for stage in stages for template in stage.prior.templates]
    own = tuple(each for each in scenario.prior.templates if each not in given)
    prior = scenario.prior.model_copy(update={"templates": own})
    return scenario.model_copy(update={"prior": prior})


def _content(scenario: Scenario) -> Lesson | None:
    return scenario.lesson and scenario.lesson.without_notes().model_copy(update=_UNMOVED)

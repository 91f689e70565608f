"""The lessons that this server offers: a lecturer's own, then those that come with the program."""

import os
from functools import cache

from bftcore import InputError, Scenario
from bftcore.scenario import catalogue

OWN_CHAPTER = "This course"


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
    offered = lessons()
    if name not in offered:
        raise InputError(f"there is no lesson {name[:40]!r}; there are {', '.join(offered)}")
    return offered[name]

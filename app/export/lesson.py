"""A lesson as one HTML file that needs no server and no network."""

import html
import json
from string import Template
from typing import Any

from bokeh.util.paths import static_path

from bftcore import InputError, Scenario
from bftcore.files import bundled
from bftcore.scenario.lesson import NO_CHOICE, Lesson, Question
from bftcore.teaching import navigation

from ..compute.inline import InlineWorker
from ..compute.jobs import Job
from ..tabs.lessons.catalogue import rewound
from ..tabs.lessons.formula import formula
from ..tabs.lessons.mathematics import typeset
from ..tabs.lessons.scores import score_of
from .recording import recording_of

MAX_BYTES = 10_000_000
_ROOM_FOR_SCORES = 20_000
_SCRIPTS = "page/dark", "page/enlarge", "page/bokeh", "offline/player", "offline/lesson"


class Scenes:
    """The distinct scenarios that a lesson's steps and variants show. Each is solved once."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[str, object], int] = {}
        self._listed: list[tuple[Scenario, str]] = []
        self.scores: list[str] = []

    def number_of(self, scenario: Scenario, place: str) -> int:
        key = scenario.model_dump_json(exclude={"lesson"}), scenario.view.model_dump_json()
        if key not in self._numbers:
            self._numbers[key] = len(self._listed)
            self._listed.append((scenario, place))
        return self._numbers[key]

    def formulas(self) -> list[str]:
        return [formula(scenario) for scenario, _ in self._listed]

    def recordings(self, most_bytes: int, job: Job) -> list[str]:
        """One worker solves them all, so a variant shows the one before it as a ghost."""
        recordings: list[str] = []
        worker = InlineWorker()
        for done, (scenario, place) in enumerate(self._listed):
            job.report(done / len(self._listed))
            share = (most_bytes - sum(map(len, recordings))) // (len(self._listed) - done)
            try:
                recordings.append(recording_of(scenario, share, job, worker))
            except InputError as error:
                raise InputError(f"{place}{error}") from None
            assert worker.solution and scenario.lesson
            self.scores.append(score_of(worker.solution, scenario.lesson.formula))
        return recordings


def lesson_page(scenario: Scenario, job: Job | None = None, most_bytes: int = MAX_BYTES) -> str:
    """A scenario without a lesson gives a page with its plots and the solver's steps."""
    if scenario.lesson is None:
        scenario = scenario.edit({"lesson": Lesson()})
    navigation.check(scenario)
    scenes = Scenes()
    content = _content(rewound(scenario), scenes)
    room = most_bytes - len(_page(scenario.title, content).encode()) - _ROOM_FOR_SCORES
    recordings = scenes.recordings(room, job or Job())
    return _page(scenario.title, content | {"recordings": recordings, "scores": scenes.scores})


def _content(scenario: Scenario, scenes: Scenes) -> dict[str, Any]:
    """A step shows the scene `asked` until its question is answered. Texts are typeset."""
    lesson, steps = scenario.lesson, []
    assert lesson is not None
    for index, step in enumerate(lesson.steps):
        place = f"step {index + 1}: "
        asked = scenes.number_of(navigation.at_step(scenario, index), place)
        scenario = navigation.revealed(scenario, index)
        question = step.question and _typeset(step.question)
        shown = scenes.number_of(scenario, place)
        told = typeset(step.text).html
        steps.append({"text": told, "question": question, "asked": asked, "scene": shown})
    variants = [
        {
            "label": typeset(variant.label).html,
            "scene": scenes.number_of(
                navigation.with_variant(scenario, k), f"variant {variant.label[:40]!r}: "
            ),
        }
        for k, variant in enumerate(lesson.variants)
    ]
    return {
        "text": typeset(lesson.text).html,
        "task": typeset(lesson.task).html,
        "steps": steps or [{"text": "", "scene": scenes.number_of(scenario, "")}],
        "variants": variants,
        "formulas": scenes.formulas() if lesson.formula else [],
    }


def _typeset(question: Question) -> dict[str, Any]:
    answers = range(NO_CHOICE, len(question.choices))
    return {
        "prompt": typeset(question.prompt).html,
        "choices": [typeset(choice).html for choice in question.choices],
        "right": question.right,
        "verdicts": {answer: typeset(question.verdict(answer)).html for answer in answers},
    }


def _page(title: str, content: dict[str, Any]) -> str:
    def asset(name: str) -> str:
        return (bundled("assets") / name).read_text(encoding="utf-8")

    return Template(asset("offline/lesson.html")).substitute(
        title=html.escape(title or "Bayesian field theory"),
        style=asset("offline/lesson.css"),
        # No text can then close the element that holds it.
        content=json.dumps(content).replace("<", "\\u003c"),
        bokeh=(static_path() / "js" / "bokeh.min.js").read_text(encoding="utf-8"),
        plot_styles=asset("page/plots.css"),
        script="\n".join(asset(f"{name}.js") for name in _SCRIPTS),
    )

"""What the host of a class sees and does, in the Room tab and beside the live plots."""

from collections.abc import Callable
from functools import partial

from bftcore import InputError, Scenario
from bftcore.rooms import ClassHost, Score, pooled, ranking
from bftcore.scenario.lesson import Question
from bftcore.teaching import navigation

from ...compute.jobs import Job, Slot
from ...compute.visit import Visit
from ...session.losses import counted
from ...session.state import Change
from ...ui.region import Region
from ...ui.widgets import (
    Widget,
    button,
    checkbox,
    column,
    dialog,
    heading,
    menu,
    number_box,
    progress,
    row,
    table,
    text,
    text_box,
)
from ...ui.workspace import LIVE
from ..lessons.mathematics import with_mathematics
from .class_sync import ClassSync
from .hosting import Hosting, RoomControls
from .invitation import invitation

_BEST_SHOWN = 5
_POOL_TIP = "The average of the sketches replaces your templates."
_SKETCH_TIP = "The points are hidden until you reveal them."
_CLEARED = {"Points": "points", "Sketches": "sketch", "Answers": "question"}


class ClassControls(RoomControls):
    def __init__(self, hosting: Hosting, host: ClassHost) -> None:
        self._hosting, self._host, self._invitation = hosting, host, host.invitation
        self._visit: Visit = hosting.visit
        self._sync = ClassSync(self._visit, host)
        self._scores: list[Score] = []
        self._scoring, self._shows_code = Slot[Job](), True
        self._visit.state.on_change(self._follow_lesson)
        hosting.workspace.show_beside_live(Region(self._visit, self._beside_plots))

    def resumed(self) -> None:
        self._sync.resume()
        if self._is_revealed:
            self._rank()

    def changed(self) -> None:
        self._sync.follow()

    def close(self) -> None:
        self._scoring.clear()
        self._hosting.workspace.show_beside_live(None)
        self._sync.close()

    def view(self) -> Widget:
        host, state, people = self._host, self._sync.state, self._sync.people
        marked = {
            f"{each.name} ({counted(each.points + each.strokes, 'mark')}, no. {number})": each.id
            for number, each in enumerate(people, 1)
            if each.points or each.strokes or each.has_answered
        }
        clearing = (
            button(f"clear.{task}", f"Clear the {label.lower()}", self._action(host.clear, task))
            for label, task in _CLEARED.items()
        )
        limit, show = self._then_sync(host.limit_points), self._then_sync(host.show_density)
        return column(
            *self._asking(),
            state.task != "question"
            and text_box(
                "prompt", "What the phones ask", state.prompt, self._then_sync(self._reword)
            ),
            row(
                checkbox("density", "Show the density on phones", state.shows_density, show),
                checkbox("code", "Show the code beside the plots", self._shows_code, self._show),
                number_box("limit", "Points each", state.points_each, limit, whole=True),
                look="wrap",
            ),
            row(
                bool(marked)
                and menu(
                    "remove",
                    "Remove one person's marks",
                    marked,
                    self._then_sync(host.remove_marks),
                ),
                dialog(
                    "clear",
                    "Clear…",
                    text("This erases everyone's marks. Undo cannot bring them back.", "plain"),
                    row(*clearing, look="wrap"),
                ),
                button("plots", "Go to the plots", partial(self._hosting.workspace.show, LIVE)),
                look="wrap",
            ),
            id="class",
        )

    def _beside_plots(self) -> Widget:
        if self._hosting.controls is not self or self._hosting.workspace.shown != LIVE:
            return column(look="beside")
        return column(
            self._shows_code and invitation(self._hosting.address, self._invitation),
            *self._asking(),
            look="beside",
            label="Class",
        )

    def _asking(self) -> list[Widget]:
        host, state, people = self._host, self._sync.state, self._sync.people
        given = {
            "points": counted(self._sync.count, "point"),
            "sketch": f"{sum(bool(each.strokes) for each in people)} sketched",
            "question": f"{sum(self._sync.votes)} answered",
        }
        question = self._question
        question_tip = "Ask the lesson's question." if question else "This step has no question."
        asks: list[tuple[str, str, Callable[[], None], str]] = [
            ("points", "Points", host.ask_for_points, "Ask for points."),
            ("sketch", "Sketch", host.ask_for_sketch, f"Ask for a sketch. {_SKETCH_TIP}"),
            ("question", "Question", self._ask_question, question_tip),
        ]
        buttons = (
            button(
                f"ask.{task}",
                label,
                self._action(self._ask, ask),
                tip,
                pressed=task == state.task,
                enabled=task != "question" or question is not None,
            )
            for task, label, ask, tip in asks
        )
        pause = self._action(host.pause, not state.paused)
        parts = [
            row(
                text(f"{len(people):,} joined, {given[state.task]}", "heading class-count"),
                button("pause", "Reopen" if state.paused else "Pause the room", pause),
                look="wrap spread",
            ),
            row(*buttons, look="tight", label="Ask the class for"),
        ]
        if state.task == "sketch":
            parts += self._sketching()
        if state.task == "question":
            parts += self._tally()
        return parts

    def _sketching(self) -> list[Widget]:
        reveal = "Score again" if self._is_revealed else "Reveal the data"
        parts = [
            row(
                button("pool", "Pool", self._pool, _POOL_TIP),
                button("reveal", reveal, self._action(self._reveal_data), "It ends the sketching."),
                look="tight",
            )
        ]
        if self._is_revealed and self._scores:
            best = [
                (each.name, f"{each.error:.2f}", f"{each.probability:.0%}")
                for each in self._scores[:_BEST_SHOWN]
            ]
            parts += [heading("Who predicted best"), table(("Sketch", "Error", "Posterior"), best)]
        return parts

    def _tally(self) -> list[Widget]:
        state, votes = self._sync.state, self._sync.votes
        parts = [
            column(
                with_mathematics(
                    text(f"{'✓ ' if index == state.right else ''}{choice}: {count}", "plain tally")
                ),
                row(progress(choice, count / max(sum(votes), 1))),
                look="close",
            )
            for index, (choice, count) in enumerate(zip(state.choices, votes, strict=False))
        ]
        if not state.is_settled:
            label = "Close the poll" if state.poll else "Reveal the answer"
            parts.append(row(button("answer", label, self._action(self._answer))))
        return parts

    @property
    def _question(self) -> Question | None:
        lesson = self._visit.scenario.lesson
        return lesson.question if lesson else None

    @property
    def _is_being_asked(self) -> bool:
        """Whether the question on the screen is open on the phones."""
        state, question = self._sync.state, self._question
        is_open = state.task == "question" and not state.is_settled
        return is_open and question is not None and question.prompt == state.prompt

    @property
    def _is_revealed(self) -> bool:
        return self._sync.state.task == "sketch" and not self._sync.state.hides_data

    def _then_sync(self, change: Callable[..., object]) -> Callable[..., None]:
        """`change`, followed by reading the room, so that it shows before the next poll."""

        def act(*values: object) -> None:
            change(*values)
            self._sync.follow()

        return act

    def _action(self, change: Callable[..., object], *values: object) -> Callable[[], None]:
        return partial(self._then_sync(change), *values)

    def _show(self, shows_code: bool) -> None:
        self._shows_code = shows_code

    def _ask(self, ask: Callable[[], None]) -> None:
        ask()
        self._host.pause(False)

    def _reword(self, prompt: str) -> None:
        host = self._host
        (host.ask_for_sketch if self._sync.state.task == "sketch" else host.ask_for_points)(prompt)

    def _ask_question(self) -> None:
        if (question := self._question) is None:
            raise InputError("this step of the lesson has no question")
        if not self._is_being_asked:  # asking again would drop the answers
            self._host.ask_question(question)

    def _answer(self) -> None:
        scenario, lesson = self._visit.scenario, self._visit.scenario.lesson
        if self._is_being_asked and lesson and lesson.question and lesson.awaits_answer:
            self._visit.state.set(navigation.revealed(scenario, lesson.step), afresh=True)
        self._host.reveal_answer()

    def _follow_lesson(self, change: Change) -> None:
        """Once the lesson's card shows the answer, the phones do too."""
        before, after = change.before.lesson, change.after.lesson
        is_answered = before and after and before.awaits_answer and after.answer is not None
        if is_answered and self._hosting.controls is self and self._is_being_asked:
            with self._visit.state.reporting():
                self._host.reveal_answer()

    def _pool(self) -> None:
        state, own, sketches = self._visit.state, self._visit.state.own, self._host.sketches()

        def show(scenario: Scenario) -> None:
            pool = {"prior": scenario.prior, "solver": scenario.solver}
            note = f"The prior is now the average of the class's sketches ({len(sketches)})."
            state.set(state.scenario.edit(pool), afresh=True, note=note)

        self._visit.start_task("Pooling", lambda job: pooled(own, sketches, job.checkpoint), show)

    def _reveal_data(self) -> None:
        self._host.reveal_data()
        self._rank()

    def _rank(self) -> None:
        host, self._scores = self._host, []

        def show(scores: list[Score]) -> None:
            self._scores = scores

        self._visit.in_background(
            lambda job: ranking(host.export(), host.sketches(), job.checkpoint),
            show,
            "Scoring the sketches",
            self._scoring,
        )

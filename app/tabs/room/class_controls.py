"""What the host of a class sees and does, in the Room tab and beside the live plots."""

from collections.abc import Callable
from functools import partial

from bftcore import Scenario
from bftcore.rooms import ClassHost, Score, pooled, ranking

from ...compute.jobs import Job, Slot
from ...compute.visit import Download, Visit
from ...session.losses import counted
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
    row,
    table,
    text,
    text_box,
)
from ...ui.workspace import LIVE
from .class_sync import ClassSync
from .class_voting import Voting
from .hosting import Hosting, RoomControls
from .invitation import invitation

_BEST_SHOWN = 5
_POOL_TIP = "The average of the sketches replaces your templates."
_SKETCH_TIP = "The points are hidden until you reveal them."
_RESULTS_TIP = "Every answer, point and sketch of every lesson, as CSV."
_CLEAR_WARNING = "This erases everyone's marks at this step. Undo cannot bring them back."
_CLEARED = {"Points": "points", "Sketches": "sketch", "Answers": "question"}


class ClassControls(RoomControls):
    def __init__(self, hosting: Hosting, host: ClassHost) -> None:
        self._hosting, self._host, self._invitation = hosting, host, host.invitation
        self._visit: Visit = hosting.visit
        self._sync = ClassSync(hosting, host)
        self._voting = Voting(hosting, host, self._sync)
        self._scores: list[Score] = []
        self._scoring, self._shows_code, self._shows_sketches = Slot[Job](), True, True
        self._followed = self._sync.state
        self._visit.on_refresh(self._project, first=True)
        hosting.workspace.show_beside_live(Region(self._visit, self._beside_plots))

    def resumed(self) -> None:
        self._sync.resume()
        if self._is_revealed:
            self._rank()

    def changed(self) -> None:
        self._sync.follow()
        self._follow()

    def close(self) -> None:
        self._scoring.clear()
        self._hosting.workspace.show_beside_live(None)
        self._sync.close()
        self._visit.state.projected = ()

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
        limit, show = self._sending(host.limit_points), self._sending(host.show_density)
        return column(
            *self._asking(),
            state.task != "question"
            and text_box("prompt", "What the phones ask", state.prompt, self._reword),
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
                    self._sending(host.remove_marks),
                ),
                dialog(
                    "clear",
                    "Clear…",
                    text(_CLEAR_WARNING, "plain"),
                    row(*clearing, look="wrap"),
                ),
                button("results", "Download the results", self._download, _RESULTS_TIP),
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
            "question": f"{sum(self._sync.tallies[-1])} answered" + " again" * (state.vote > 1),
        }
        question = self._voting.question
        question_tip = "Ask the lesson's question." if question else "This step has no question."
        asks: list[tuple[str, str, Callable[[], None], str]] = [
            ("points", "Points", self._action(host.ask_for_points), "Ask for points."),
            (
                "sketch",
                "Sketch",
                self._action(host.ask_for_sketch),
                f"Ask for a sketch. {_SKETCH_TIP}",
            ),
            ("question", "Question", self._voting.ask, question_tip),
        ]
        buttons = (
            button(
                f"ask.{task}",
                label,
                partial(self._ask, ask),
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
            parts += self._voting.view()
        return parts

    def _sketching(self) -> list[Widget]:
        reveal = "Score again" if self._is_revealed else "Reveal the data"
        toggle = partial(setattr, self, "_shows_sketches", not self._shows_sketches)
        parts = [
            row(
                button("lines", "Sketches", toggle, "Show them.", pressed=self._shows_sketches),
                button("pool", "Pool", self._pool, _POOL_TIP),
                button("reveal", reveal, self._reveal_data, "It ends the sketching."),
                look="wrap voting",
            )
        ]
        if self._is_revealed and self._scores:
            best = [
                (each.name, f"{each.error:.2f}", f"{each.probability:.0%}")
                for each in self._scores[:_BEST_SHOWN]
            ]
            parts += [heading("Who predicted best"), table(("Sketch", "Error", "Posterior"), best)]
        return parts

    @property
    def _is_revealed(self) -> bool:
        return self._sync.state.task == "sketch" and not self._sync.state.hides_data

    def _sending(self, change: Callable[..., object]) -> Callable[..., None]:
        return lambda *values: self._hosting.write(partial(change, *values))

    def _action(self, change: Callable[..., object], *values: object) -> Callable[[], None]:
        return partial(self._sending(change), *values)

    def _show(self, shows_code: bool) -> None:
        self._shows_code = shows_code

    def _ask(self, ask: Callable[[], None]) -> None:
        ask()
        self._sending(self._host.pause)(False)

    def _reword(self, prompt: str) -> None:
        host = self._host
        is_sketch = self._sync.state.task == "sketch"
        self._sending(host.ask_for_sketch if is_sketch else host.ask_for_points)(prompt)

    def _follow(self) -> None:
        """An activity that comes back is shown as it was left."""
        before, state = self._followed, self._sync.state
        self._followed = state
        self._shows_sketches |= state.task != "sketch"
        if (before.number, before.hides_data) == (state.number, state.hides_data):
            return
        self._scoring.clear()
        if self._is_revealed:
            self._rank()
        if state.is_settled:
            self._voting.answer_on_card()

    def _project(self) -> None:
        if self._hosting.controls is self:
            sketches = self._sync.sketches if self._shows_sketches else ()
            self._visit.state.projected = tuple(line for each in sketches for line in each.strokes)

    def _download(self) -> None:
        content = self._host.results().to_csv()
        self._visit.downloads.append(Download(f"class-{self._host.code}.csv", content))

    def _pool(self) -> None:
        state, own, sketches = self._visit.state, self._visit.state.own, self._host.sketches()

        def show(scenario: Scenario) -> None:
            pool = {"prior": scenario.prior, "solver": scenario.solver}
            note = f"The prior is now the average of the class's sketches ({len(sketches)})."
            self._shows_sketches = False
            state.set(state.scenario.edit(pool), afresh=True, note=note)

        self._visit.start_task("Pooling", lambda job: pooled(own, sketches, job.checkpoint), show)

    def _reveal_data(self) -> None:
        self._hosting.write(self._host.reveal_data)
        if self._is_revealed:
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

"""Keeps the host's screen and the stored class in step, in both directions."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from bftcore import Scenario
from bftcore.rooms import ClassHost, Person, Sketched
from bftcore.rooms.activities import lesson_key

from ...compute.worker import Snapshot
from ...session.state import Change
from .class_points import ClassPoints
from .hosting import Hosting
from .pad import picture_of
from .throttle import Throttle

_PEOPLE_SECONDS, _PICTURE_SECONDS = 0.5, 0.7


class ClassSync:
    """`state`, `people`, `sketches` and each vote's `tallies` are the room's, as last read."""

    def __init__(self, hosting: Hosting, host: ClassHost) -> None:
        self._hosting = hosting
        self._visit = visit = hosting.visit
        self._write, self._host, self._is_open = hosting.write, host, True
        self.state, self._revision = host.state(), host.revision()
        self.people: list[Person] = []
        self.tallies: list[list[int]] = []
        self.sketches: list[Sketched] = []
        self._read_people()
        self._saved = visit.state.own
        self._overlay = ClassPoints(host.points(), self.state.hides_data, self.state.title)
        # New points wait until the running solve is drawn. Otherwise a steady stream of them
        # would restart it again and again.
        self._is_solving = self._is_drawn = self._has_news = False
        self._people_later = self._throttled(_PEOPLE_SECONDS, self._read_people)
        self._picture_later = self._throttled(_PICTURE_SECONDS, self._publish)
        visit.state.on_change(self._save)
        visit.player.on_snapshot(self._solved)
        visit.on_refresh(self._refreshed)
        visit.state.overlay_with(self._overlay)
        self._write(lambda: host.follow(host.scenario(), is_edit=True))

    @property
    def count(self) -> int:
        """The number of the participants' points."""
        return len(self._overlay.points.x)

    def resume(self) -> None:
        self._saved = self._host.scenario()
        self._visit.state.begin_with(self._saved)

    def close(self) -> None:
        self._is_open, state = False, self._visit.state
        state.overlay_with(None)
        with state.reporting():
            state.set(replace(self._overlay, hides_data=False).shown(state.own))

    def follow(self) -> None:
        """Read what has changed in the room."""
        revision, before, number = self._host.revision(), self._revision, self.state.number
        self._revision, self._has_news = revision, True
        if revision.state != before.state:
            self.state = self._host.state()
            self._read_people()
            self._show_picture()
            if number != self.state.number:
                self._join_the_phones()
        elif revision.room != before.room:
            self._people_later()
        if not self._is_solving or self._is_outdated or number != self.state.number:
            self._take_points()

    def _join_the_phones(self) -> None:
        """Another of the host's pages may have moved them on, such as the one before a reload."""
        if self._hosting.is_saved and _place(self._host.scenario()) != _place(self._saved):
            self.resume()

    @property
    def _is_outdated(self) -> bool:
        overlay, state = self._overlay, self.state
        return (overlay.hides_data, overlay.title) != (state.hides_data, state.title)

    def _take_points(self) -> None:
        self._has_news, points = False, self._host.points(self._overlay.points)
        if points is not self._overlay.points or self._is_outdated:
            new = ClassPoints(points, self.state.hides_data, self.state.title)
            self._visit.state.overlay_with(new)
            self._overlay = new

    def _save(self, change: Change) -> None:
        own, self._is_solving, self._is_drawn = self._visit.state.own, True, False
        if self._is_open and own is not self._saved:
            self._saved, is_edit = own, not change.afresh
            replaces = repr((_place(own), is_edit))
            self._write(partial(self._host.follow, own, is_edit), replaces=replaces)

    def _solved(self, _: Snapshot) -> None:
        self._is_drawn = True
        self._show_picture()

    def _refreshed(self) -> None:
        if self._is_solving and self._is_drawn:
            self._is_solving = False
            if self._has_news:
                self._visit.schedule(lambda: self._attempt(self._take_points))

    def _read_people(self) -> None:
        host, state = self._host, self.state
        self.people = host.people()
        self.tallies = [host.votes(first=True)] * (state.vote > 1) + [host.votes()]
        self.sketches = host.sketches() if state.task == "sketch" else []

    def _show_picture(self) -> None:
        if self.state.shows_density:
            self._picture_later()

    def _publish(self) -> None:
        if step := self._visit.player.worker.solution:
            self._write(partial(self._host.publish, picture_of(step)), replaces="picture")

    def _throttled(self, seconds: float, action: Callable[[], None]) -> Throttle:
        return Throttle(seconds, lambda: self._visit.schedule(lambda: self._attempt(action)))

    def _attempt(self, action: Callable[[], None]) -> None:
        if self._is_open:
            with self._visit.state.reporting():
                action()


def _place(scenario: Scenario) -> tuple[object, ...]:
    lesson = scenario.lesson
    return lesson_key(scenario), lesson and (lesson.step, lesson.answer)

"""Keeps the host's screen and the stored class in step, in both directions."""

from collections.abc import Callable

from bftcore.rooms import ClassHost, Person

from ...compute.visit import Visit
from ...compute.worker import Snapshot
from ...session.state import Change
from .class_points import ClassPoints
from .pad import picture_of
from .throttle import Throttle

_PEOPLE_SECONDS, _PICTURE_SECONDS = 0.5, 0.7


class ClassSync:
    """`state`, `people` and `votes` are the room's, as last read."""

    def __init__(self, visit: Visit, host: ClassHost) -> None:
        self._visit, self._host, self._is_open = visit, host, True
        self.state, self._revision = host.state(), host.revision()
        self.people: list[Person] = []
        self.votes: list[int] = []
        self._read_people()
        self._saved = visit.state.own
        self._overlay = ClassPoints(host.points(), self.state.hides_data)
        # New points wait until the running solve is drawn. Otherwise a steady stream of them
        # would restart it again and again.
        self._is_solving = self._is_drawn = self._has_news = False
        self._people_later = self._throttled(_PEOPLE_SECONDS, self._read_people)
        self._picture_later = self._throttled(_PICTURE_SECONDS, self._publish)
        visit.state.on_change(self._save)
        visit.player.on_snapshot(self._solved)
        visit.on_refresh(self._refreshed)
        visit.state.overlay_with(self._overlay)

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
            state.set(ClassPoints(self._overlay.points, False).shown(state.own))

    def follow(self) -> None:
        """Read what has changed in the room."""
        revision, before = self._host.revision(), self._revision
        self._revision, self._has_news = revision, True
        if revision.state != before.state:
            self.state = self._host.state()
            self._read_people()
            self._show_picture()
        elif revision.room != before.room:
            self._people_later()
        if not self._is_solving or self.state.hides_data != self._overlay.hides_data:
            self._take_points()

    def _take_points(self) -> None:
        self._has_news, old = False, self._overlay
        points = self._host.points(old.points)
        if points is not old.points or self.state.hides_data != old.hides_data:
            new = ClassPoints(points, self.state.hides_data)
            self._visit.state.overlay_with(new)
            self._overlay = new

    def _save(self, _: Change) -> None:
        state, self._is_solving, self._is_drawn = self._visit.state, True, False
        if self._is_open and state.own is not self._saved:
            with state.reporting("The room could not keep this change"):
                self._host.save(state.own)
                self._saved = state.own

    def _solved(self, _: Snapshot) -> None:
        self._is_drawn = True
        self._show_picture()

    def _refreshed(self) -> None:
        if self._is_solving and self._is_drawn:
            self._is_solving = False
            if self._has_news:
                self._visit.schedule(lambda: self._attempt(self._take_points))

    def _read_people(self) -> None:
        self.people, self.votes = self._host.people(), self._host.votes()

    def _show_picture(self) -> None:
        if self.state.shows_density:
            self._picture_later()

    def _publish(self) -> None:
        if step := self._visit.player.worker.solution:
            self._host.publish(picture_of(step))

    def _throttled(self, seconds: float, action: Callable[[], None]) -> Throttle:
        return Throttle(seconds, lambda: self._visit.schedule(lambda: self._attempt(action)))

    def _attempt(self, action: Callable[[], None]) -> None:
        if self._is_open:
            with self._visit.state.reporting():
                action()

"""What a page needs so that a change which was held up does not overwrite a newer one."""

from collections.abc import Callable

from .expert import Expert
from .member import Access, Attendee


def actions_of(member: Attendee, most: int = -1) -> list[str]:
    """The ids of the member's stored actions, the newest first."""
    with member._open() as (access, _):
        query = "SELECT id FROM actions WHERE member = :me ORDER BY number DESC LIMIT :most"
        return [row["id"] for row in access.rows(query, me=member.id, most=most)]


class Guarded(Expert):
    """The same expert. `check` may refuse a new action, while nobody else can write."""

    def __init__(self, expert: Expert, check: Callable[[], None]) -> None:
        vars(self).update(vars(expert))
        self._check = check

    def _act(self, action: str | None, change: Callable[[Access], object]) -> None:
        super()._act(action, lambda access: (self._check(), change(access)))

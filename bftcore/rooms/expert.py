"""One expert of a panel."""

import time
from dataclasses import dataclass
from sqlite3 import Row
from typing import Literal

from ..elicitation.rounds import own_part
from ..errors import InputError
from ..scenario import Scenario, Template
from . import limits
from .answers import ended_rounds, export_panel, last_revealed, latest, own_scenario, panel_state
from .blinding import blank_form, own_form
from .member import Access, Attendee, stored
from .state import PanelState

# "revising" has handed in, and has changed the draft since.
Progress = Literal["waiting", "drafting", "handed in", "revising"]


def progress_of(access: Access, expert: Row) -> tuple[Progress, float | None]:
    """The expert's progress in the present round, and the time of their last change."""
    query = "SELECT * FROM answers WHERE member = :expert AND round = :round"
    rows = access.rows(query, expert=expert["id"], round=panel_state(access).round)
    if not rows:
        return "waiting", None
    row = rows[0]
    if row["handed_in"] is None:
        return "drafting", row["changed"]
    return "handed in" if row["handed_in"] == row["draft"] else "revising", row["changed"]


def _began_with_draft(access: Access, expert: Row) -> bool:
    query = "SELECT * FROM answers WHERE member = :expert AND round < :round ORDER BY round DESC"
    rows = access.rows(query, expert=expert["id"], round=panel_state(access).round)
    handed_in = next((row["handed_in"] for row in rows if row["handed_in"]), None)
    return bool(rows) and rows[0]["draft"] != handed_in


@dataclass(frozen=True)
class ExpertView:
    """Where an expert stands in their panel. `Expert.view` returns it.

    Args:
        name: the expert's name.
        identity: the `id` of their template.
        state: the panel's round and its status.
        progress: "waiting", "drafting", "handed in", or "revising" if the draft has changed since
            it was handed in.
        began_with_draft: whether they came into this round with changes that were never handed in.

    >>> from bftcore import elicitation as el
    >>> from bftcore.rooms import Rooms
    >>> rooms = Rooms("store")
    >>> facilitator = rooms.new_panel(el.begin(y=("cost", 0, 100)))
    >>> view = rooms.expert(facilitator.invite("A").secret).view()
    >>> view.name, view.progress, view.state.round
    ('A', 'waiting', 1)
    """

    name: str
    identity: str
    state: PanelState
    progress: Progress
    began_with_draft: bool = False


class Expert(Attendee):
    """An expert of a panel, who sees no other's answer before a reveal. `Rooms.expert` returns one.

    Args:
        database: the store's file, which `Rooms` supplies.
        secret: this person's secret, which is checked on every call.

    >>> from bftcore import elicitation as el
    >>> from bftcore.rooms import Rooms
    >>> rooms = Rooms("store")
    >>> facilitator = rooms.new_panel(el.begin(y=("cost", 0, 100)))
    >>> expert = rooms.expert(facilitator.invite("A").secret)
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> answer = expert.scenario().prior.templates[0].edit({"statements": [said]})
    >>> expert.hand_in(answer, round=1)
    >>> expert.save_draft(answer.edit({"worth": 5}), round=1)
    >>> expert.view().progress, expert.revealed()
    ('revising', None)
    """

    ROLE = "expert"

    def news(self) -> int:
        """A counter that rises only when what this expert may see has changed. It is cheap."""
        with self._open() as (access, me):
            return int(me["actions"] + access.room["picture_revision"])

    def view(self) -> ExpertView:
        """The expert's name and progress, and the state of the panel."""
        with self._open() as (access, me):
            progress, _ = progress_of(access, me)
            state, unsent = panel_state(access), _began_with_draft(access, me)
            return ExpertView(me["name"], me["identity"], state, progress, unsent)

    def scenario(self) -> Scenario:
        """The questions, with the expert's own latest draft as the only template."""
        with self._open() as (access, me):
            scenario, rounds = own_scenario(access), ended_rounds(access)
            answer = latest(access, me, scenario, drafts=True)
        return own_form(blank_form(scenario), answer, rounds)

    def revealed(self) -> Scenario | None:
        """The last revealed round, as it stood when it was revealed, or None if there is none."""
        with self._open() as (access, _):
            return last_revealed(access)

    def save_draft(self, answer: Template, round: int, *, action: str | None = None) -> None:
        """Store an answer that nobody else sees.

        Args:
            answer: the template of `scenario()`, with the expert's changes.
            round: the round that the expert's page shows. It must be open.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        self._act(action, lambda access: self._store(access, answer, round, final=False))

    def hand_in(self, answer: Template, round: int, *, action: str | None = None) -> None:
        """Give an answer to the facilitator. While the round is open, a later one replaces it.

        Args:
            answer: the template of `scenario()`, with at least one statement.
            round: the round that the expert's page shows. It must be open.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        if not answer.statements:
            raise InputError("give a judgement before you hand in")
        self._act(action, lambda access: self._store(access, answer, round, final=True))

    def _store(self, access: Access, answer: Template, round: int, final: bool) -> None:
        state, scenario = panel_state(access), own_scenario(access)
        if round != state.round or state.status != "open":
            raise InputError(f"round {round} is not open")
        if not answer.is_expert:
            raise InputError("an expert's answer is made of statements")
        stored(answer, limits.ANSWER_BYTES, "the answer")
        [me] = access.rows("SELECT * FROM members WHERE id = :me", me=self.id)
        before = latest(access, me, scenario)
        answer = before.edit(own_part(answer))
        for name in state.told:
            old, new = ([a for a in each.seeds if a.seed == name] for each in (before, answer))
            if old != new:
                raise InputError(f"the seed {name!r} has been revealed, so its answer is final")
        body = answer.pinned(own_form(blank_form(scenario), answer).mesh).model_dump_json(
            exclude_none=True
        )
        access.rows(
            "INSERT INTO answers VALUES (:me, :round, :draft, :final, :now)"
            " ON CONFLICT (member, round) DO UPDATE"
            " SET draft = :draft, handed_in = coalesce(:final, handed_in), changed = :now",
            me=self.id,
            round=round,
            draft=body,
            final=body if final else None,
            now=time.time(),
        )
        if final:
            try:
                export_panel(access)
            except InputError:  # its cause may quote another expert
                raise InputError(
                    "this answer does not go with the facilitator's settings; ask them about it"
                ) from None

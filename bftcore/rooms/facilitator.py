"""The facilitator of a panel."""

import re
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from sqlite3 import Row

from ..elicitation import next_round
from ..elicitation.setup import new_id, unused_name
from ..errors import InputError
from ..scenario import Scenario, Template
from ..scenario.elicitation import Elicitation
from ..scenario.priors.gaussian import MAX_TEMPLATES
from . import keys, limits
from .answers import Record, export_panel, latest, own_scenario, panel_state, put_rounds, record_of
from .blinding import blank_form, disclosed, own_form
from .expert import Progress, progress_of
from .member import Access, Host, checked_name, stored
from .state import PanelState

_EXPERTS = "SELECT * FROM members WHERE room = :room AND role = 'expert' ORDER BY id"


@dataclass(frozen=True)
class Invitation:
    """An expert as the facilitator sees them. `Facilitator.invite` returns one.

    Args:
        identity: the `id` of their template.
        name: their name.
        secret: the secret of their link, for `Rooms.expert`.
        progress: "waiting", "drafting", "handed in" or "revising", in the present round.
        changed: when they last saved in this round, or None.

    >>> from bftcore import elicitation as el
    >>> from bftcore.rooms import Rooms
    >>> rooms = Rooms("store")
    >>> facilitator = rooms.new_panel(el.begin(y=("cost", 0, 100)))
    >>> invitation = facilitator.invite("A")
    >>> invitation.progress, rooms.expert(invitation.secret).view().name
    ('waiting', 'A')
    """

    identity: str
    name: str
    secret: str
    progress: Progress
    changed: datetime | None


def set_up_panel(access: Access, secret: str, scenario: Scenario) -> None:
    """The scenario's experts are invited, and what they have stated counts as handed in.

    One who has a default name and has said nothing is left out.
    """
    kept = [each for each in scenario.prior.templates if not _is_placeholder(each)]
    if len(kept) < len(scenario.prior.templates) and scenario.solver.start_template is not None:
        scenario = scenario.edit({"solver.start": "uniform"})  # it names a template by its place
    asked = scenario.elicitation or Elicitation()
    access.set_state(PanelState(round=asked.round))
    put_rounds(access, asked.rounds)
    templates: list[Template] = []
    for each in kept:
        each = each.pinned(scenario.mesh)
        if each.is_expert:
            if not each.id or each.id in [other.id for other in templates]:
                each = each.edit({"id": new_id()})
            member = _add_expert(access, secret, each.name, each.id)
            if each.statements or each.seeds:
                access.rows(
                    "INSERT INTO answers VALUES (:member, :round, :body, :body, :now)",
                    member=member,
                    round=asked.round,
                    body=each.model_dump_json(exclude_none=True),
                    now=time.time(),
                )
        templates.append(each)
    _put_scenario(access, scenario.edit({"prior.templates": templates}))


class Facilitator(Host):
    """The facilitator of a panel. `Rooms.new_panel` and `Rooms.host` return one.

    A round is open, then closed, then revealed. Only what was handed in is ever shown.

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
    >>> [(each.name, each.progress) for each in facilitator.experts()]
    [('A', 'handed in')]
    >>> facilitator.close_round()
    >>> facilitator.reveal()
    >>> facilitator.next_round()
    >>> facilitator.state().round, len(facilitator.export().prior.templates)
    (2, 1)
    """

    ROLE = "facilitator"

    def state(self) -> PanelState:
        """The present round and its status."""
        with self._open() as (access, _):
            return panel_state(access)

    def record(self) -> Record:
        """What a shared screen may show. The present round enters it when it is revealed."""
        with self._open() as (access, _):
            blind = panel_state(access).status != "revealed"
            return record_of(access, own_scenario(access), blind)

    def export(self) -> Scenario:
        """The facilitator's scenario with the answers handed in, and the ended rounds."""
        with self._open() as (access, _):
            return export_panel(access)

    def experts(self) -> list[Invitation]:
        """The experts, in the order in which they were invited."""
        with self._open() as (access, _):
            return [self._invitation(access, row) for row in access.rows(_EXPERTS)]

    def invite(self, name: str, *, action: str | None = None) -> Invitation:
        """Add an expert, and return their `Invitation`.

        Args:
            name: their name. If it is taken, a number is added.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        name, action = checked_name(name), action or keys.new_secret()
        identity = keys.derived(self.secret, f"identity {action!a}")[:12]

        def change(access: Access) -> None:
            names = [row["name"] for row in access.rows(_EXPERTS)]
            unused = unused_name(name or f"Expert {len(names) + 1}", names)
            _add_expert(access, self.secret, unused, identity)
            _check_count(access)

        self._act(action, change)
        with self._open() as (access, _):
            return self._invitation(access, _expert(access, identity))

    def renew_link(self, identity: str, *, action: str | None = None) -> None:
        """Give an expert a new secret. The old link stops working, and their answers stay.

        Args:
            identity: that of their `Invitation`.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """

        def change(access: Access) -> None:
            salt = keys.new_secret()
            access.rows(
                "UPDATE members SET salt = :salt, digest = :digest WHERE id = :id",
                salt=salt,
                digest=keys.digest(keys.derived(self.secret, salt)),
                id=_expert(access, identity)["id"],
            )

        self._act(action, change)

    def remove(self, identity: str, *, action: str | None = None) -> None:
        """Remove an expert with their link and answer. Ended rounds keep what they said then.

        Args:
            identity: that of their `Invitation`.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """

        def change(access: Access) -> None:
            member = _expert(access, identity)["id"]
            access.rows("UPDATE members SET role = 'removed' WHERE id = :id", id=member)
            access.rows("DELETE FROM answers WHERE member = :id", id=member)
            export_panel(access)  # refuses if the rest would make no scenario

        self._act(action, change)

    def save(self, scenario: Scenario, *, action: str | None = None) -> None:
        """Replace the questions, seeds, points, weights and consensus.

        Args:
            scenario: the new ones. The invited experts' answers and the rounds stay as the room
                has them.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        self._act(action, lambda access: _put_scenario(access, scenario))

    def close_round(self, *, action: str | None = None) -> None:
        """Stop taking answers in this round.

        Args:
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        self._act(action, lambda access: _set_status(access, "closed"))

    def reopen_round(self, *, action: str | None = None) -> None:
        """Take answers again, unless the round has been revealed.

        Args:
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        self._act(action, lambda access: _set_status(access, "open"))

    def reveal(
        self, truths: bool = False, points: bool = False, *, action: str | None = None
    ) -> None:
        """Close the round and show the experts each other's answers. It may be done again.

        Args:
            truths: whether they see the seeds' true values. Their answers to those become final.
            points: whether they see the points.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """

        def change(access: Access) -> None:
            state, scenario = panel_state(access), export_panel(access)
            if not any(each.statements for each in scenario.prior.templates):
                raise InputError("nobody has handed in an answer yet")
            shown = disclosed(scenario, truths, points)
            seeds = (shown.elicitation or Elicitation()).seeds
            told = {*state.told, *(seed.name for seed in seeds if seed.truth is not None)}
            access.put("revealed", shown.to_json().encode())
            changes = {"status": "revealed", "revealed": state.round, "told": sorted(told)}
            _announce(access, state.edit(changes))
            if truths:  # a draft could otherwise differ, for good, from the final answer
                _settle_seeds(access, scenario, told)

        self._act(action, change)

    def next_round(self, *, action: str | None = None) -> None:
        """End this round, revealed or not, and open the next. Answers hold until revised.

        Args:
            action: an id that the caller makes up. A call that repeats one does nothing.
        """

        def change(access: Access) -> None:
            asked = next_round(export_panel(access)).elicitation or Elicitation()
            put_rounds(access, asked.rounds)
            _announce(access, panel_state(access).edit({"round": asked.round, "status": "open"}))

        self._act(action, change)

    def _invitation(self, access: Access, expert: Row) -> Invitation:
        progress, changed = progress_of(access, expert)
        when = None if changed is None else datetime.fromtimestamp(changed, UTC)
        secret = keys.derived(self.secret, expert["salt"])
        return Invitation(expert["identity"], expert["name"], secret, progress, when)


def _is_placeholder(template: Template) -> bool:
    has_spoken = template.statements or template.seeds or template.limits or template.note
    has_default_name = re.fullmatch(r"Expert \d+", template.name) is not None
    return template.is_expert and has_default_name and not has_spoken


def _add_expert(access: Access, secret: str, name: str, identity: str) -> int | None:
    salt = keys.new_secret()
    return access.db.execute(
        "INSERT INTO members (room, role, digest, name, identity, salt)"
        " VALUES (?, 'expert', ?, ?, ?, ?)",
        (access.room["id"], keys.digest(keys.derived(secret, salt)), name, identity, salt),
    ).lastrowid


def _expert(access: Access, identity: str) -> Row:
    for row in access.rows(_EXPERTS):
        if row["identity"] == identity:
            return row
    raise InputError("there is no such expert")


def _check_count(access: Access) -> None:
    known = {row[0] for row in access.rows("SELECT identity FROM members WHERE room = :room")}
    others = [each for each in own_scenario(access).prior.templates if each.id not in known - {""}]
    if len(others) + len(access.rows(_EXPERTS)) > MAX_TEMPLATES:
        raise InputError(f"a panel takes at most {MAX_TEMPLATES} experts and other templates")


def _put_scenario(access: Access, scenario: Scenario) -> None:
    if scenario.elicitation is None:
        raise InputError("a panel needs an elicitation; set up its question first")
    before = blank_form(own_scenario(access)) if access.document("scenario") else None
    access.put("scenario", stored(scenario, limits.SCENARIO_BYTES, "the scenario"))
    _check_count(access)
    blank = blank_form(own_scenario(access))
    export_panel(access)
    if before and blank != before:
        _announce(access, panel_state(access))
    if before and _unworded(blank) == _unworded(before):
        return
    for expert in access.rows(_EXPERTS):
        try:
            own_form(blank, latest(access, expert, scenario, drafts=True))
        except InputError:
            raise InputError(f"the draft of {expert['name']!r} would no longer fit") from None


def _unworded(blank: Scenario) -> Scenario:
    """A change of wording cannot make a draft unfit."""
    return blank.edit({"title": "", "elicitation.question": "", "elicitation.definitions": ""})


def _set_status(access: Access, status: str) -> None:
    state = panel_state(access)
    if state.status == "revealed":
        raise InputError(f"round {state.round} has been revealed; open the next one")
    _announce(access, state.edit({"status": status}))


def _announce(access: Access, state: PanelState) -> None:
    """Every change that the experts can see comes this way, which raises `Expert.news`."""
    access.set_state(state)
    access.rows("UPDATE rooms SET picture_revision = picture_revision + 1 WHERE id = :room")


def _settle_seeds(access: Access, scenario: Scenario, told: set[str]) -> None:
    """In each draft, the answers to the revealed seeds become those that were handed in."""
    for expert in access.rows(_EXPERTS):
        final, draft = (latest(access, expert, scenario, drafts) for drafts in (False, True))
        if final.seeds != draft.seeds:
            seeds = [each for each in final.seeds if each.seed in told]
            seeds += [each for each in draft.seeds if each.seed not in told]
            access.rows(
                "UPDATE answers SET draft = :draft WHERE member = :id"
                " AND round = (SELECT max(round) FROM answers WHERE member = :id)",
                draft=draft.edit({"seeds": seeds}).model_dump_json(exclude_none=True),
                id=expert["id"],
            )

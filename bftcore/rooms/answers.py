"""A panel's stored answers, and the scenario that they make with the facilitator's own."""

from dataclasses import dataclass
from functools import lru_cache
from sqlite3 import Row
from typing import Any

from ..elicitation import zoomed
from ..elicitation.rounds import own_part
from ..elicitation.setup import USUAL_WORTH
from ..scenario import Scenario, Template
from ..scenario.elicitation import Elicitation, Round
from ..scenario.templates import SeedAnswer
from .member import Access
from .state import PanelState

# A document grows with the panel, and every expert's page needs it, so it is parsed only once.
_REMEMBERED_DOCUMENTS = 8
_scenario_in = lru_cache(_REMEMBERED_DOCUMENTS)(Scenario.from_json)
_revealed_in = lru_cache(_REMEMBERED_DOCUMENTS)(Scenario.from_json)
_rounds_in = lru_cache(_REMEMBERED_DOCUMENTS)(Elicitation.model_validate_json)


def panel_state(access: Access) -> PanelState:
    return PanelState.model_validate_json(access.room["state"])


def own_scenario(access: Access) -> Scenario:
    return _scenario_in(access.document("scenario") or b"")


def last_revealed(access: Access) -> Scenario | None:
    return _revealed_in(body) if (body := access.document("revealed")) else None


def ended_rounds(access: Access) -> tuple[Round, ...]:
    return _rounds_in(access.document("rounds") or b"{}").rounds


def put_rounds(access: Access, rounds: tuple[Round, ...]) -> None:
    access.put("rounds", Elicitation(rounds=rounds).model_dump_json(exclude_none=True).encode())


def latest(access: Access, expert: Row, scenario: Scenario, drafts: bool = False) -> Template:
    """The last answer handed in, in any round, or with `drafts` the last one saved."""
    column = "draft" if drafts else "handed_in"
    rows = access.rows(
        f"SELECT {column} FROM answers WHERE member = :expert AND {column} IS NOT NULL"
        " ORDER BY round DESC LIMIT 1",
        expert=expert["id"],
    )
    blank = Template(name=expert["name"], id=expert["identity"], statements=(), worth=USUAL_WORTH)
    if not rows:
        return blank
    answer = Template.model_validate_json(rows[0][0])
    return blank.edit(own_part(answer) | {"seeds": seeds_asked(answer, scenario)})


def seeds_asked(answer: Template, scenario: Scenario) -> tuple[SeedAnswer, ...]:
    """The answers to those seeds that the scenario still has."""
    asked = {seed.name for seed in (scenario.elicitation or Elicitation()).seeds}
    return tuple(each for each in answer.seeds if each.seed in asked)


@dataclass(frozen=True)
class Record:
    """The part of a panel that its experts have given. `Facilitator.record` returns it.

    Args:
        invited: the identities of the present experts.
        removed: the identities of those who were removed.
        answers: each expert's answer, by identity.
        rounds: the rounds that have ended.

    >>> from bftcore import elicitation as el
    >>> from bftcore.rooms import Rooms
    >>> rooms = Rooms("store")
    >>> facilitator = rooms.new_panel(el.begin(y=("cost", 0, 100)))
    >>> expert = rooms.expert(facilitator.invite("A").secret)
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> answer = expert.scenario().prior.templates[0].edit({"statements": [said]})
    >>> expert.hand_in(answer, round=1)
    >>> facilitator.reveal()
    >>> whole = facilitator.record().added_to(facilitator.scenario())
    >>> [each.name for each in whole.prior.templates]
    ['A']
    """

    invited: tuple[str, ...]
    removed: tuple[str, ...]
    answers: dict[str, Template]
    rounds: tuple[Round, ...]

    def added_to(self, scenario: Scenario) -> Scenario:
        """The facilitator's `scenario` with these answers and rounds.

        Experts who have given nothing are left out, so that they do not dilute a pool.
        """
        listed = {each.id: each for each in scenario.prior.templates}
        members = {*self.invited, *self.removed}
        templates = [each for each in scenario.prior.templates if each.id not in members]
        for identity in self.invited:
            if answer := self.answers.get(identity) or listed.get(identity):
                own = own_part(answer) | {"seeds": seeds_asked(answer, scenario)}
                if own["statements"] or own["seeds"]:
                    templates.append(listed.get(identity, answer).edit(own))
        changes: dict[str, Any] = {"prior.templates": templates, "elicitation.rounds": self.rounds}
        if (scenario.solver.start_template or 0) >= len(templates):
            changes["solver.start"] = "uniform"
        return zoomed(scenario.edit(changes))


def record_of(access: Access, scenario: Scenario, blind: bool = False) -> Record:
    """With `blind`, the answers are those of the last ended round."""
    members = access.rows("SELECT * FROM members WHERE room = :room AND identity != '' ORDER BY id")
    experts = {each["identity"]: each for each in members if each["role"] == "expert"}
    removed = tuple(each["identity"] for each in members if each["role"] != "expert")
    rounds = ended_rounds(access)
    if blind:
        answers = {each.id: each for ended in rounds[-1:] for each in ended.experts}
    else:
        answers = {identity: latest(access, each, scenario) for identity, each in experts.items()}
    return Record(tuple(experts), removed, answers, rounds)


def export_panel(access: Access) -> Scenario:
    scenario = own_scenario(access)
    return record_of(access, scenario).added_to(scenario)

"""A panel's stored answers, and the scenario that they make with the facilitator's own."""

from sqlite3 import Row
from typing import Any

from ..elicitation import zoomed
from ..elicitation.setup import USUAL_WORTH
from ..scenario import Scenario, Template
from ..scenario.elicitation import Elicitation, Round
from .member import Access
from .state import PanelState

# What an expert decides. Their name, identity and weight are the facilitator's to set.
_OWN = ("statements", "join", "limits", "worth", "note", "seeds")


def panel_state(access: Access) -> PanelState:
    return PanelState.model_validate_json(access.room["state"])


def ended_rounds(access: Access) -> tuple[Round, ...]:
    return Elicitation.model_validate_json(access.document("rounds") or b"{}").rounds


def put_rounds(access: Access, rounds: tuple[Round, ...]) -> None:
    access.put("rounds", Elicitation(rounds=rounds).model_dump_json(exclude_none=True).encode())


def own_part(answer: Template) -> dict[str, Any]:
    return {key: getattr(answer, key) for key in _OWN}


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
    asked = {seed.name for seed in (scenario.elicitation or Elicitation()).seeds}
    seeds = [each for each in answer.seeds if each.seed in asked]
    return blank.edit(own_part(answer) | {"seeds": seeds})


def export_panel(access: Access) -> Scenario:
    """Experts who have handed in nothing are left out, so that they do not dilute a pool."""
    scenario = access.scenario()
    members = access.rows("SELECT * FROM members WHERE room = :room AND identity != '' ORDER BY id")
    listed = {each.id: each for each in scenario.prior.templates}
    identities = {member["identity"] for member in members}
    templates = [each for each in scenario.prior.templates if each.id not in identities]
    for member in members:
        if member["role"] == "expert":
            answer = latest(access, member, scenario)
            if answer.statements or answer.seeds:
                templates.append(listed.get(answer.id, answer).edit(own_part(answer)))
    changes: dict[str, Any] = {
        "prior.templates": templates,
        "elicitation.rounds": ended_rounds(access),
    }
    if (scenario.solver.start_template or 0) >= len(templates):
        changes["solver.start"] = "uniform"
    return zoomed(scenario.edit(changes))

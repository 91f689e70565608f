"""Rooms: a class or a panel of experts at work on one density, or students at their homework.

    rooms = Rooms()
    host = rooms.new_class(scenario)                  # later: rooms.host(host.secret)
    student = rooms.join(host.invitation, new_secret())
    student.add_point(2.0, 7.5, action="tap-1")
    host.points().added_to(host.scenario()).solve()

    facilitator = rooms.new_panel(scenario)
    expert = rooms.expert(facilitator.invite("Expert A").secret)
    expert.hand_in(template, round=1)
    facilitator.reveal()

Each role's object checks its secret on every call, and any thread may use it. A change is stored
when its call returns. Changes take an `action`, an id that the client makes up, and one that is
repeated does nothing. Every refusal is an InputError whose message can be shown as it is.
"""

from .answers import Record
from .classroom import ClassHost, Person, Points
from .errors import NoEntry, TryLater
from .expert import Expert, ExpertView
from .facilitator import Facilitator, Invitation
from .homework import Learner, Lecturer
from .keys import link, new_secret
from .member import Revision
from .network import is_local_only, public_host
from .participant import Marks, Participant
from .sketches import Score, Sketched, pooled, ranking
from .state import ClassState, PanelState
from .store import Rooms

__all__ = [
    "ClassHost",
    "ClassState",
    "Expert",
    "ExpertView",
    "Facilitator",
    "Invitation",
    "Learner",
    "Lecturer",
    "Marks",
    "NoEntry",
    "PanelState",
    "Participant",
    "Person",
    "Points",
    "Record",
    "Revision",
    "Rooms",
    "Score",
    "Sketched",
    "TryLater",
    "is_local_only",
    "link",
    "new_secret",
    "pooled",
    "public_host",
    "ranking",
]

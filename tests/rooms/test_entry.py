import pytest

from bftcore import InputError, elicitation
from bftcore.rooms import (
    ClassHost,
    Expert,
    Facilitator,
    NoEntry,
    Participant,
    Rooms,
    TryLater,
    limits,
    new_secret,
)


def test_a_secret_opens_only_its_own_role_and_is_not_stored(rooms, host, tmp_path):
    token = new_secret()
    student = rooms.join(host.code, token)
    facilitator = rooms.new_panel(elicitation.begin(y=("y", 0, 1)))
    secrets = {
        ClassHost: host.secret,
        Participant: student.secret,
        Facilitator: facilitator.secret,
        Expert: facilitator.invite("A").secret,
    }
    stored = b"".join(path.read_bytes() for path in (tmp_path / "data").iterdir())
    assert host.code.encode() in stored
    for role, own in secrets.items():
        assert own.encode() not in stored
        for other in {*secrets.values(), token, host.invitation, "", None, "é" * 32} - {own}:
            with pytest.raises(NoEntry):
                role(rooms._database, other)
    for code in (facilitator.code, f"{host.code}-2222222222", "", "\ud800"):
        with pytest.raises(NoEntry):
            rooms.join(code, new_secret())


def test_a_host_has_no_say_in_another_room(rooms, host, scenario):
    student = rooms.join(host.code, new_secret())
    student.add_point(1, 1)
    other = rooms.new_class(scenario)
    other.remove_marks(student.id)
    other.clear()
    other.delete()
    assert student.marks().points == ((1, 1),)


def test_a_class_gets_in_past_a_guesser_at_its_own_address(rooms, host, scenario, clock):
    for _ in range(limits.GUESSES_PER_ADDRESS):
        with pytest.raises(NoEntry):
            Rooms().join("000000", new_secret(), address="school")
    elsewhere = rooms.new_class(scenario)
    for code in ("000000", elsewhere.code):
        with pytest.raises(TryLater):
            rooms.join(code, new_secret(), address="school")
    rooms.join(elsewhere.code, new_secret(), address="home")
    rooms.join(host.invitation, new_secret(), address="school")
    for _ in range(199):
        rooms.join(host.code, new_secret(), address="school")
    assert len(host.people()) == 200
    clock[0] += limits.GUESS_SECONDS + 1
    rooms.join(elsewhere.code, new_secret(), address="school")


def test_the_rate_is_each_participants_own(rooms, host, clock):
    fast, slow = (rooms.join(host.code, new_secret()) for _ in range(2))
    with pytest.raises(TryLater):
        for k in range(limits.BURST + 2):
            fast.add_point(1, 1, action=str(k))
    assert k >= limits.BURST
    fast.add_point(1, 1, action="0")
    slow.add_point(1, 1)
    clock[0] += 2 / limits.RATE
    fast.add_point(1, 1, action=str(k))
    assert [each.points for each in host.people()] == [k + 1, 1]


def test_rooms_people_and_marks_are_bounded(rooms, scenario, monkeypatch):
    for name, value in {"ROOMS": 2, "ROOMS_PER_ADDRESS": 1, "PARTICIPANTS": 1, "MARKS": 1}.items():
        monkeypatch.setattr(limits, name, value)
    host = rooms.new_class(scenario, "2001:db8::1")
    assert rooms.new_class(scenario, "2001:db8::1", host.secret).code == host.code
    with pytest.raises(InputError, match="your address"):
        rooms.new_class(scenario, "2001:db8::2")
    rooms.new_class(scenario)
    with pytest.raises(InputError, match="the server"):
        rooms.new_class(scenario)
    student = rooms.join(host.code, new_secret())
    with pytest.raises(InputError, match="full"):
        rooms.join(host.code, new_secret())
    student.add_point(1, 1)
    with pytest.raises(InputError, match="the room has reached"):
        student.add_point(1, 1)
    student.undo()
    student.add_point(1, 1)


def test_a_room_expires_unless_extended_and_leaves_nothing(rooms, host, clock):
    student = rooms.join(host.code, new_secret())
    student.add_point(1, 1)
    clock[0] += 29 * 86400
    host.extend()
    assert host.expires().timestamp() == pytest.approx(clock[0] + 30 * 86400, abs=1)
    clock[0] += 31 * 86400
    for call in (student.state, host.export, lambda: rooms.export(host.code)):
        with pytest.raises(NoEntry):
            call()
    assert rooms.listing() == []
    with rooms._database.transaction() as db:
        for table in ("documents", "members", "marks", "actions"):
            assert db.execute(f"SELECT * FROM {table}").fetchall() == []

import pytest

from bftcore import InputError, elicitation
from bftcore.rooms import NoEntry


def stated(*y):
    return [{"quantiles": {"levels": [0.25, 0.5, 0.75], "x": [0], "y": [list(y)]}}]


def answer(expert, *y, seed=(1, 2, 3)):
    changes = {"statements": stated(*y), "seeds": [{"seed": "Depth", "values": seed}]}
    return expert.scenario().prior.templates[0].edit(changes)


@pytest.fixture
def asked():
    return elicitation.add_seed(elicitation.begin(y=("Cost", 0, 1000)), "Depth", 7.654321)


@pytest.fixture
def panel(rooms, asked):
    facilitator = rooms.new_panel(elicitation.add_points(asked, y=[43.21]))
    return facilitator, *(rooms.expert(facilitator.invite(name).secret) for name in ("Ax", "Bx"))


def test_a_form_is_the_same_whatever_others_have_said(rooms, asked):
    busy = elicitation.add_expert(asked, "Other", stated(40.1, 40.2, 40.4), note="private")
    busy = elicitation.set_consensus(busy, stated(40, 40.3, 40.5))
    busy = elicitation.add_points(busy, y=[40.25]).edit({"elicitation.seeds.0.truth": 5})
    assert busy.mesh.y.stop < 100
    forms = []
    for scenario in (asked, busy):
        form = rooms.expert(rooms.new_panel(scenario).invite("New").secret).scenario()
        forms.append(form.edit({"prior.templates.0.id": ""}))
    assert forms[0] == forms[1]
    assert forms[0].elicitation.seeds[0].truth is None


def test_two_blind_rounds(panel):
    facilitator, a, b = panel
    blank = b.scenario()
    a.hand_in(answer(a, 11.125, 12, 13).edit({"id": b.view().identity, "weight": 99}), 1)
    assert (b.scenario(), b.revealed()) == (blank, None)
    b.save_draft(answer(b, 500, 600, 700), 1)
    assert [each.progress for each in facilitator.experts()] == ["handed in", "drafting"]
    [only] = facilitator.export().prior.templates
    assert (only.id, only.weight) == (a.view().identity, 1)
    facilitator.close_round()
    with pytest.raises(InputError, match="not open"):
        b.hand_in(b.scenario().prior.templates[0], 1)
    facilitator.reopen_round()
    b.hand_in(b.scenario().prior.templates[0], 1)
    facilitator.reveal()
    shown = b.revealed().to_json()
    assert "11.125" in shown
    assert "7.654321" not in shown
    assert "43.21" not in shown
    for _ in range(2):
        facilitator.next_round(action="next")
    with pytest.raises(InputError, match="not open"):
        a.hand_in(answer(a, 1, 2, 3), 1)
    a.hand_in(answer(a, 222.125, 300, 400), 2)
    assert b.revealed().to_json() == shown
    assert ".125" not in b.scenario().prior.model_dump_json() + str(b.scenario().elicitation)
    facilitator.save(facilitator.export().edit({"prior.templates": [], "elicitation.rounds": []}))
    whole = facilitator.export()
    history = elicitation.history(whole, 0)
    assert [each.statements[0].values[0] for each in history.values()] == [11.125, 222.125]
    assert whole.solve().converged


def test_revealed_seeds_are_final_and_letters_hide_names(panel):
    facilitator, a, _ = panel
    facilitator.save(facilitator.export().edit({"elicitation.by_letter": True}))
    a.hand_in(answer(a, 10, 20, 30), 1)
    a.save_draft(answer(a, 10, 20, 30, seed=(4, 5, 6)), 1)
    facilitator.reveal(truths=True, points=True)
    shown = a.revealed()
    assert (shown.elicitation.seeds[0].truth, shown.data.y[0]) == (7.654321, 43.21)
    assert "Ax" not in shown.to_json()
    facilitator.next_round()
    with pytest.raises(InputError, match="final"):
        a.hand_in(answer(a, 10, 20, 30, seed=(7, 7.6, 8)), 2)
    a.hand_in(a.scenario().prior.templates[0], 2)


def test_links_are_renewed_and_withdrawn(rooms, panel):
    facilitator, a, _ = panel
    assert facilitator.invite("C", action="c") == facilitator.invite("C", action="c")
    a.hand_in(answer(a, 10, 20, 30), 1)
    identity = a.view().identity
    facilitator.save(facilitator.export())
    facilitator.renew_link(identity)
    with pytest.raises(NoEntry):
        a.view()
    a = rooms.expert(facilitator.experts()[0].secret)
    assert a.view().progress == "handed in"
    facilitator.remove(identity)
    with pytest.raises(NoEntry):
        a.scenario()
    assert facilitator.export().prior.templates == ()


def test_an_answer_out_of_range_is_refused_and_the_draft_stays(panel):
    _, a, _ = panel
    a.save_draft(answer(a, 10, 20, 30), 1)
    before = a.scenario()
    with pytest.raises(InputError, match="3000"):
        a.save_draft(answer(a, 10, 20, 3000), 1)
    assert a.scenario() == before


def test_the_last_expert_with_a_weight_cannot_be_removed(rooms, asked):
    facilitator = rooms.new_panel(elicitation.add_expert(elicitation.add_expert(asked, "A"), "B"))
    a, b = (rooms.expert(each.secret) for each in facilitator.experts())
    for expert in (a, b):
        expert.hand_in(answer(expert, 10, 20, 30), 1)
    facilitator.save(facilitator.export().edit({"prior.templates.0.weight": 0}))
    with pytest.raises(InputError, match="weight"):
        facilitator.remove(b.view().identity)
    assert len(facilitator.export().prior.templates) == 2

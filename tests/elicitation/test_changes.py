"""What the report and "What moved" say of a second round and of the data. All is made up."""

import numpy as np
import pytest

from bftcore import elicitation as el
from bftcore.elicitation.changes import LATE_SEEDS
from bftcore.elicitation.feedback import check_of
from bftcore.elicitation.record import judgements, points, scoring

from .test_record import body, rows_of, said

STEPS = {"x": [20, 100, 400], "lowest": [0.05, 0.3, 0.5], "highest": [0.3, 0.65, 0.85]}
STEPS |= {"best": [0.15, 0.45, 0.7], "sure": [80, 70, 90]}


@pytest.fixture(scope="module")
def first():
    scenario = el.begin(("dose", 0, 600), ("chance", 0, 1))
    rows = [[0.05, 0.08, 0.13], [0.2, 0.28, 0.37], [0.42, 0.52, 0.61]]
    scenario = el.add_expert(scenario, "A", said(rows, STEPS["x"]))
    scenario = el.add_expert(scenario, "C", [{"steps": STEPS}])
    for name, truth in (("one", 4), ("two", 6)):
        scenario = el.answer_seed(el.add_seed(scenario, name, truth), 0, name, [1, 5, 9])
        scenario = el.answer_seed(scenario, 1, name, [7, 8, 9])
    return scenario.edit({"prior.combine": "linear", "elicitation.weighting": "global"})


def test_changed_seed_answers_are_shown_with_a_warning(first):
    late = el.answer_seed(el.next_round(first), 1, "one", [3, 4.5, 5])
    kept, changed = (move.sentence for move in el.moved(late))
    assert "one was 7 / 8 / 9, and is now 3 / 4.5 / 5" in changed and LATE_SEEDS in changed
    assert "seed" not in kept and LATE_SEEDS in "".join(judgements.rounds(late))
    page = "".join(scoring.seeds(el.next_round(late)))
    rows, weights = rows_of(page), [f"{each.weights[1, 0]:.3f}" for each in (first, late)]
    assert ["C, round 1", "7", "8", "9"] in rows and ["C, round 2", "3", "4.5", "5"] in rows
    assert ["C", *weights] in rows and weights[0] != weights[1] and LATE_SEEDS in page
    assert LATE_SEEDS not in "".join(scoring.seeds(el.next_round(first)))


def test_what_moved_keeps_to_the_experts_own_numbers(first):
    steps = STEPS | {"best": [0.15, 0.45, 0.6]}
    revised = el.revise(first, 1, statements=[{"steps": steps}], worth=5)
    moves = "".join(judgements.rounds(revised)).split("What moved")[1]
    sentence = (
        "At dose = 400, C lowered the best guess from 0.7 to 0.6, "
        "and kept the 90% range at 0.5 to 0.85."
    )
    assert sentence in moves and moves.count("At dose") == moves.count("confidence") == 1
    assert el.moved(revised)[1].sentence.startswith(sentence)


def test_the_feedback_is_at_the_middle_stated_x(first):
    assert check_of(first)[0] == 100 and check_of(first.edit({"elicitation.at": 7}))[0] == 7
    assert (
        check_of(first.edit({"elicitation.weighting": "stated", "prior.templates": []}))[0] == 300
    )


def test_the_table_of_points_is_bounded(first):
    page = "".join(points.listed(el.add_points(first, np.arange(500), np.full(500, 0.3))))
    assert len(rows_of(page)) == 101 and "Points: 500. These are the first 100" in page


@pytest.mark.slow
def test_the_report_has_the_points_and_the_weights_before_them(first):
    page = body(el.add_points(first, [20, 100, 700], [0, 0.3, 0.5]))
    assert ["20", "0", "Fitted"] in rows_of(page) and ["700", "0.5", "Out of range"] in rows_of(
        page
    )
    pool, posterior = page.split("<h2>Pool")[1].split("<h2>Posterior")
    assert "Points at exactly 0: 1" in pool and "Points at exactly 0: 1" in posterior
    head, a, _ = rows_of(posterior.split("What the points say")[1])[:3]
    assert head[1] == "Weight before the points" and a[1] == f"{first.weights[0, 0]:.3f}"


def test_a_new_x_is_not_compared_with_what_nobody_said(first):
    rows = [[0.02, 0.04, 0.07], *first.prior.templates[0].statements[0].quantiles.y.tolist()]
    revised = el.revise(first, 0, statements=said(rows, [0, *STEPS["x"]]))
    assert el.moved(revised)[0].sentence == (
        "At dose = 0, A added a judgement, with the median at 0.04 "
        "and the 50% range at 0.02 to 0.07."
    )


@pytest.mark.parametrize("places", [[1, 6], [6, 9]])
def test_of_two_middle_x_the_more_central_is_taken(places):
    empty = el.begin(("x", 0, 10), ("y", 0, 10))
    assert check_of(el.add_expert(empty, "A", said([[3, 4, 5]] * 2, places)))[0] == 6

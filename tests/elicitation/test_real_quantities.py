"""Skewed and bounded judgements, given with nothing but a name and a range."""

import csv
import io

import numpy as np
import pytest
from scipy import stats

from bftcore import InputError, Scenario
from bftcore.elicitation import (
    Feedback,
    add_expert,
    add_points,
    begin,
    densities_csv,
    merge,
    quantiles_csv,
    samples_csv,
    zoomed,
)

LEVELS = [0.25, 0.5, 0.75]
# The bounds of y, the stated x, and the quartiles there.
CASES = {
    "skewed": (0, 100, [50], [[0.5, 1, 2]]),
    "cost": (0, 1e6, [27, 55, 83], [[500, 2e3, 8e3], [1500, 6e3, 25e3], [5e3, 2e4, 8e4]]),
    "plain": (0, 20, [30, 80], [[4, 5, 6], [12, 14, 15]]),
    "near one": (0, 1, [50], [[0.99, 0.999, 0.9999]]),
    "six decades": (0, 1e9, [22, 51, 88], [[1, 2, 3], [700, 1e3, 1500], [5e5, 1e6, 3e6]]),
    "lopsided": (-1e3, 1e3, [50], [[0, 50, 50.1]]),
    "a needle": (-1e6, 1e6, [50], [[8, 8.01, 8.02]]),
}


def stated(low, high, x, y, worth=10, ages=(20, 90)):
    statement = {"quantiles": {"levels": LEVELS, "x": x, "y": y}}
    return add_expert(begin(("age", *ages), ("amount", low, high)), "Made up", [statement], worth)


def columns(text):
    rows = [row[2:] for row in csv.reader(io.StringIO(text)) if row[0] == "expert"]
    return np.array(rows, dtype=float).T


@pytest.mark.parametrize("case", CASES)
def test_quantiles_come_back_and_nothing_leaves_the_bounds(case):
    low, high, x, y = CASES[case]
    feedback = Feedback(scenario := stated(*CASES[case]), 0)
    for at, row in zip(x, y, strict=True):
        back = [1 - feedback.chance_above(at, value)[0] for value in row]
        np.testing.assert_allclose(back, LEVELS, atol=0.001)
    assert feedback.chance_above(50, low) == pytest.approx(1) and not feedback.warnings()
    assert feedback.chance_above(50, high) == pytest.approx(0, abs=1e-12)
    ages, samples = columns(samples_csv(scenario))
    assert low <= samples.min() and samples.max() <= high and 20 <= ages.min() <= ages.max() <= 90
    assert Scenario.from_json(scenario.to_json()) == scenario == zoomed(scenario)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "worth"), [("skewed", 2), ("cost", 3), ("plain", 5), ("near one", 50)]
)
def test_the_draws_average_to_the_statement_with_the_stated_confidence(case, worth):
    feedback = Feedback(stated(*CASES[case], worth), 0, 1024, seed=3)
    widths = feedback.mesh.y.widths
    drawn, said = (np.cumsum(each * widths, axis=-1) for each in (feedback.draws, feedback.density))
    assert np.abs(drawn.mean(axis=0) - said).max() < 0.02
    below = [[np.interp(0.5, s, d) for s, d in zip(said, draw, strict=True)] for draw in drawn]
    assert np.mean(below, axis=1).std() == pytest.approx(0.5 / worth**0.5, rel=0.1)
    x, y = CASES[case][2][0], CASES[case][3][0][0]
    assert feedback.chance_above(x, y, feedback.draws).mean() == pytest.approx(0.75, abs=0.02)


def test_log_normal_quartiles_give_its_tails_whatever_the_far_bound():
    truth, levels = stats.lognorm(1.0), np.array([0.05, 0.95])
    for high in (1e3, 1e6, 1e12):
        feedback = Feedback(stated(0, high, [50], [truth.ppf(LEVELS).tolist()]))
        np.testing.assert_allclose(truth.cdf(feedback.quantiles_at(50, levels)), levels, atol=0.002)


def test_tails_move_smoothly_and_the_exports_agree():
    scenario = stated(*CASES["cost"])
    x, *quantiles = columns(quantiles_csv(scenario))
    assert (np.diff(np.log(quantiles)) > -1e-9).all() and np.diff(np.log(quantiles)).max() < 0.2
    _, y, density = (each.reshape(len(x), -1) for each in columns(densities_csv(scenario)))
    summed = [
        np.trapezoid(np.where(y[i] <= quantiles[3][i], density[i], 0), y[i]) for i in (0, 30, 60)
    ]
    np.testing.assert_allclose(summed, 0.75, atol=0.025)
    ages, samples = columns(samples_csv(scenario))
    for level, row in zip((0.05, 0.25, 0.5, 0.75, 0.95), quantiles, strict=True):
        assert np.mean(samples < np.interp(ages, x, row)) == pytest.approx(level, abs=0.02)


def test_a_judgement_outside_the_bounds_is_refused():
    with pytest.raises(InputError, match="outside the bounds; keep it between 0 and 100"):
        stated(0, 100, [50], [[-0.1, 1, 2]])


def test_doses_over_decades_and_a_quantile_on_the_bound():
    scenario = stated(
        0, 1, [1, 10, 1000], [[0, 0.01, 0.03], [0.1, 0.2, 0.3], [0.9, 0.99, 1]], ages=(1, 1000)
    )
    assert scenario.mesh.x.transform == "log"
    assert Feedback(scenario).chance_above(10, 0.3) == pytest.approx(0.25, abs=0.001)


def test_the_axis_takes_in_other_experts_and_points():
    mine, theirs = stated(*CASES["skewed"]), stated(0, 1e4, [50], [[300, 500, 900]])
    theirs = theirs.edit({"prior.templates.0.name": "Also made up"})
    both = zoomed(
        merge(mine, theirs).edit({"data": {"x": [30, 40], "y": [0, 9e3], "outside": "ignore"}})
    )
    assert both.mesh.y.bounds == (0, 1e4) and both.inside.all() and both.solve().converged
    for expert, quartile in enumerate((2, 900)):
        assert Feedback(both, expert).chance_above(50, quartile) == pytest.approx(0.25, abs=0.001)
    assert mine.edit({"mesh.y.stop": 500}).mesh.y.bounds == (0, 500)


@pytest.mark.parametrize("scale", ["auto", "log", "logit", "asinh"])
def test_chips_and_sketches_keep_their_shares_on_any_scale(scale):
    empty = begin(("age", 20, 90), ("amount", 0, 1e4)).edit({"elicitation.y_scale": scale})
    chips = {"chips": {"edges": [0, 10, 100, 1000], "x": [50], "counts": [[1, 2, 1]]}}
    stroke = {"x": [20, 90], "y": [100, 100], "spread": 1}
    sketch = {"sketch": {"strokes": [stroke], "y_scale": {"transform": "log"}}}
    both = add_expert(add_expert(empty, "A", [chips]), "B", [sketch])
    assert Feedback(both, 0).chance_above(50, 100) == pytest.approx(0.25, abs=0.01)
    assert Feedback(both, 1).chance_above(50, 100 * np.e) == pytest.approx(0.1587, abs=0.005)


def test_a_later_experts_outer_quantile_is_brought_onto_the_axis():
    scenario, levels = begin(("age", 20, 90), ("amount", 0, 400)), [0.05, 0.5, 0.95]
    for y in ([10, 40, 70], [5, 20, 200]):
        scenario = add_expert(
            scenario, "A", [{"quantiles": {"levels": levels, "x": [50], "y": [y]}}]
        )
    assert Feedback(scenario, 1).chance_above(50, 200) == pytest.approx(0.05, abs=0.001)


def test_what_a_density_cannot_say_is_said_in_words():
    with pytest.raises(InputError, match="the chance of 0 as one question"):
        stated(0, 100, [50], [[0, 0, 20]])
    assert "exactly 0 is taken" in Feedback(stated(0, 1e3, [50], [[0, 1, 3]])).warnings()[0]
    feedback = Feedback(add_points(stated(*CASES["cost"]), [50], [0]))
    assert "Points at exactly 0: 1" in feedback.warnings()[0]
    assert feedback.sentences(27, 9e5)[1].endswith("very probably below 1%.")


def test_a_tenfold_rise_is_geometric_between_the_stated_x():
    feedback = Feedback(stated(0, 1e9, [30, 80], [[1, 3, 10], [10, 30, 100]]))
    assert feedback.quantiles_at(55, np.array([0.5])) == pytest.approx(90**0.5, rel=0.01)

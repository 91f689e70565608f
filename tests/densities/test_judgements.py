"""Each way of stating gives back what was stated."""

import numpy as np
import pytest
from scipy import stats

from bftcore import InputError, Mesh, Scenario, Shape

MESH = Mesh(x={"start": 0, "stop": 10, "points": 41}, y={"start": 0, "stop": 20, "points": 81})


def below(density, y, mesh=MESH):
    edges = np.linspace(*mesh.y.edges, mesh.y.points + 1)
    return np.interp(y, edges, np.cumsum([0, *density]) * mesh.y.spacing)


def without_data(field="L", **template):
    step = Scenario(mesh=MESH, model={"field": field}, prior={"templates": [template]}).solve()
    assert step.converged
    return step.density


@pytest.mark.parametrize("field", ["L", "g", "P"])
@pytest.mark.parametrize("levels", [(0.25, 0.5, 0.75), (1 / 3, 0.5, 2 / 3), (0.05, 0.5, 0.95)])
def test_stated_quantiles_come_back(field, levels):
    y = [[4, 5, 6], [0.4, 1.1, 9], [8, 18.5, 19.6], [9.6, 10, 10.5]]
    density = without_data(field, quantiles={"levels": levels, "x": [1, 4, 7, 10], "y": y})
    for row, values in zip((4, 16, 28, 40), y, strict=True):
        np.testing.assert_allclose(below(density[row], values), levels, atol=0.002)


@pytest.mark.parametrize("seed", range(30))
def test_any_quantiles_a_cell_apart_come_back(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 8)
    levels = np.sort(rng.choice(np.arange(1, 20) / 20, count, replace=False))
    y = np.sort(rng.choice(np.arange(1, 50) * 0.4, count, replace=False))
    logs = Shape(quantiles={"levels": levels, "x": [5], "y": [y.tolist()]}).log_density(MESH)
    np.testing.assert_allclose(below(np.exp(logs[0]), y), levels, atol=0.01)


def test_symmetric_quantiles_give_about_a_gaussian():
    y = stats.norm.ppf([0.25, 0.5, 0.75], 10, 1).tolist()
    density = without_data(quantiles={"levels": [0.25, 0.5, 0.75], "x": [5], "y": [y]})
    np.testing.assert_allclose(density[7], stats.norm.pdf(MESH.y.nodes, 10, 1), atol=0.003)


@pytest.mark.parametrize(
    "stated",
    [
        {"quantiles": {"levels": [0.25, 0.5, 0.75], "x": [10, 0], "y": [[15, 16, 17], [3, 4, 5]]}},
        {"chips": {"edges": [3, 5, 15, 17], "x": [0, 10], "counts": [[4, 0, 0], [0, 0, 9]]}},
    ],
)
def test_a_peak_moves_instead_of_fading(stated):
    density = without_data(**stated)
    assert MESH.y.nodes[density[20].argmax()] == pytest.approx(10, abs=0.3)
    assert density[20].max() == pytest.approx(density[0].max(), rel=0.1)


def test_each_bin_keeps_its_share_of_the_chips():
    counts, edges = [[0, 1, 5, 0, 0, 3, 1, 0], [2, 2, 0, 0, 0, 0, 0, 16]], np.linspace(0, 20, 9)
    density = without_data(chips={"edges": edges, "x": [0, 5], "counts": counts})
    for row, chips in zip((0, 20), np.array(counts), strict=True):
        np.testing.assert_allclose(
            np.diff(below(density[row], edges)), chips / chips.sum(), atol=0.01
        )


def test_branches_of_a_sketch_give_several_modes():
    trunk = {"x": [0, 10], "y": [5, 5], "spread": 1}
    branch = {"x": [5, 10], "y": [5, 15], "spread": 0.5, "weight": 3}
    density, y = without_data(sketch={"strokes": [trunk, branch]}), MESH.y.nodes
    np.testing.assert_allclose(density[4], stats.norm.pdf(y, 5, 1), atol=0.003)
    both = 0.25 * stats.norm.pdf(y, 5, 1) + 0.75 * stats.norm.pdf(y, 15, 0.5)
    np.testing.assert_allclose(density[40], both, atol=0.008)


def test_a_stroke_that_turns_back_is_two_branches():
    turn = np.linspace(0, 2 * np.pi, 60)
    ring = {"x": 5 + 4 * np.cos(turn), "y": 10 + 6 * np.sin(turn), "spread": 0.7}
    shares = np.diff(below(without_data(sketch={"strokes": [ring]})[20], [0, 7, 13, 20]))
    np.testing.assert_allclose(shares, [0.5, 0, 0.5], atol=0.005)


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        (
            {"quantiles": {"levels": [0.25, 0.5, 0.75], "x": [4], "y": [[5, 4, 6]]}},
            "cross at x = 4: the 25% value, 5, must be below the 50% value, 4; lower",
        ),
        ({"quantiles": {"levels": [0.5, 0.25], "x": [4], "y": [[5, 6]]}}, "rising numbers"),
        ({"quantiles": {"levels": [0.2, 0.8], "x": [4, 4], "y": [[5, 6]] * 2}}, "given twice"),
        ({"quantiles": {"levels": [0.2, 0.8], "x": [4], "y": [[5, 26]]}}, "y = 26.*widen"),
        ({"chips": {"edges": [0, 1, 2], "x": [3], "counts": [[0, 0]]}}, "no chips at x = 3; place"),
        ({"sketch": {"strokes": [{"x": [1, 2], "y": [3, 30], "spread": 1}]}}, "stroke 1.*widen"),
        ({"sketch": {"strokes": [{"x": [11, 12], "y": [3, 3], "spread": 1}]}}, "move it between"),
    ],
)
def test_a_bad_judgement_says_what_to_change(stated, message):
    with pytest.raises(InputError, match=message):
        without_data(**stated)

import numpy as np
import pytest

from bftcore import Axis, InputError, Mesh
from bftcore.densities.judgements import Chips, Quantiles
from bftcore.elicitation import add_expert, add_points, begin
from bftcore.elicitation import judgement_edits as edit
from bftcore.elicitation.own_view import own_view
from bftcore.elicitation.shares import weight_shares

Y = Axis(start=0, stop=20, points=201)
MESH = Mesh(x=Axis(start=0, stop=10, points=11), y=Y)
QUARTILES = Quantiles(levels=[0.25, 0.5, 0.75], x=[2, 8], y=[[9, 10, 11], [7, 8, 9]])


def test_other_levels_state_about_the_same_density():
    wide = Quantiles(**edit.with_levels(QUARTILES, (0.05, 0.5, 0.95), MESH, None))
    np.testing.assert_allclose(wide.y[0], [7.56, 10, 12.44], atol=0.1)


def test_places_stay_in_order_and_the_last_one_stays():
    assert edit.free_place(QUARTILES.x, MESH) == 5
    more = Quantiles(**edit.with_place(QUARTILES, "y", 5, [1, 2, 3]))
    assert more.x.tolist() == [2, 5, 8] and more.y[1].tolist() == [1, 2, 3]
    one = Quantiles(**edit.without_place(QUARTILES, "y", 0))
    with pytest.raises(InputError, match="at least one x"):
        edit.without_place(one, "y", 0)


def test_the_middle_quantile_takes_the_others_along_and_none_passes_another():
    row = QUARTILES.y[0]
    assert edit.with_quantile_at(row, 1, 15, Y, None).tolist() == [14, 15, 16]
    assert edit.with_quantile_at(row, 0, 15, Y, None).tolist() == [9.9, 10, 11]
    squeezed = edit.with_quantile_at(row, 1, 25, Y, None)
    assert (np.diff(squeezed) > 0).all() and squeezed[-1] < Y.stop


@pytest.mark.parametrize("bins", [2, 7, 60])
def test_other_bins_keep_every_chip(bins):
    chips = Chips(edges=[0, 5, 10, 20], x=[1], counts=[[3, 8, 2]])
    counts = edit.with_bins(chips, bins, Y)["counts"]
    assert counts.shape == (1, bins) and counts.sum() == 13 and counts.min() >= 0


def test_a_stroke_keeps_its_part_on_the_mesh():
    x, y = edit.stroke_through(np.array([[0.0, 4], [10, 14], [30, 90]]), MESH)
    np.testing.assert_allclose(y, x + 4, atol=0.02)
    with pytest.raises(InputError, match="off the plot"):
        edit.stroke_through(np.array([[30.0, 90]]), MESH)


def test_an_experts_own_view_holds_nothing_of_the_others():
    scenario = begin(("x", 0, 10), ("y", 0, 20))
    for name, weight in (("A", 1), ("B", 3)):
        scenario = add_expert(scenario, name, [{"quantiles": QUARTILES}], weight=weight)
    scenario = add_points(scenario, [5], [9])
    view = own_view(scenario, scenario.prior.templates[1])
    assert [each.name for each in view.prior.templates] == ["B"] and not len(view.data.x)
    np.testing.assert_allclose(weight_shares(scenario), [0.25, 0.75])

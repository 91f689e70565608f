"""What the plots make of a lesson: ghosts, shared scales, and the marks that carry its claim."""

import numpy as np
import pytest

from app.session import edits
from app.tabs.compare.plots import density_plots
from app.tabs.lessons.catalogue import lesson
from app.tabs.live.plots import Board
from app.tabs.live.plots.drawings import own_field, profile
from app.tabs.live.plots.rows import PlotChoice, TopRow
from bftcore.teaching.navigation import at_end, revealed, with_variant


def solved(page, scenario, afresh=True):
    page.state.set(scenario, afresh=afresh)
    return page.settled()


def with_bands(page):
    page.until(lambda: page.player.worker.snapshot.bands)
    return page.player.worker.snapshot


def drawn(snapshot):
    top = TopRow(PlotChoice.of(snapshot.scenario))
    top.set_axes(snapshot.scenario, 0)
    top.show(snapshot, 0)
    top.show_uncertainty(snapshot, None, 0, "off")
    return top


def data(part, name):
    return part.plot.select_one({"name": name}).data


def test_the_last_variant_stays_as_a_ghost_until_the_points_change(page):
    scenario = with_variant(at_end(lesson("trial-spaces")), 0)
    first = solved(page, scenario)
    second = solved(page, with_variant(scenario, 2))
    assert first.ghost is None and second.ghost.label == "The whole mesh"
    before, after = drawn(first), drawn(second)
    np.testing.assert_allclose(data(after.slice, "slice-ghost")["p"], scenario.solve().density[0])
    assert second.step.density.max() < 0.6 * first.step.density.max()
    assert after.main.plot.right[0].color_mapper.high == before.main.plot.right[0].color_mapper.high
    assert solved(page, edits.add_point(second.scenario, 5, 5), afresh=False).ghost is None


def test_a_mixture_knows_of_its_lower_minimum(page):
    stuck = revealed(lesson("phase-transition"), 1)
    stuck = stuck.edit({"lesson.view.uncertainty": "band"})
    assert solved(page, stuck).step.mixture[1] > 0.9
    lower = stuck.edit({"solver.start": "template:1"})
    assert with_bands(page).bands.lower_minimum == (pytest.approx(lower.solve().energy), 0)
    solved(page, lower)
    assert with_bands(page).bands.lower_minimum is None


def test_the_dashed_truth_is_the_wave_without_its_outliers(page):
    lines = own_field(solved(page, lesson("outliers")), None, "off").lines
    (truth,) = (line for line in lines if line.dash == "dashed")
    np.testing.assert_allclose(truth.y, 5.5 + 2.5 * np.sin(0.8 * (truth.x - 1)), atol=0.02)


def test_a_curve_stays_in_its_frame_and_goes_with_its_points(page):
    scenario = lesson("regression").edit({"data": {"x": [3, 5, 7], "y": [10, 9, 5]}})
    snapshot = solved(page, scenario)
    assert own_field(snapshot, None, "off").span[0] <= snapshot.step.curves.min() < 0.5
    assert np.ptp(solved(page, edits.clear_points(scenario), afresh=False).step.curves) < 1e-9


def test_a_spare_cluster_shows_under_its_twin(page):
    drawing = own_field(solved(page, at_end(lesson("clusters"))), None, "off")
    under, over, _ = drawing.lines
    assert np.abs(under.y - over.y).max() < 0.05 and under.width > over.width + 3
    assert "under another" in drawing.key[0].text


def test_each_point_has_its_image_in_the_mirror(page):
    scenario = revealed(lesson("symmetry"), 1)
    main = drawn(solved(page, scenario)).main
    assert list(data(main, "mirrors")["y0"]) == [7.5]
    np.testing.assert_allclose(data(main, "mirror-images")["y"], 15 - scenario.data.y)


@pytest.mark.parametrize("step", [1, 2])
def test_a_learnt_profile_is_named_without_raw_notation(step):
    scenario = revealed(lesson("regimes"), step)
    drawing = profile(scenario, scenario.solve())
    words = " ".join([drawing.title, *drawing.labels, *(each.text for each in drawing.key)])
    assert not set(words) & set("^_{}\\")


def test_compared_densities_share_a_scale_and_rounding_is_no_difference():
    step = lesson("mixture").solve()
    shown = {
        "truth": step.density,
        "empirical": 9 * step.density,
        "difference": 1e-17 * step.density,
    }
    truth, points, difference = density_plots(step.mesh, shown).children
    assert len({plot.renderers[0].glyph.color_mapper.high for plot in (truth, points)}) == 1
    assert difference.title.text == "No difference"
    assert not difference.renderers[0].data_source.data["image"][0].any()


def test_the_slice_is_marked_only_while_it_is_in_sight(page):
    board = Board(page.visit)
    for plots, alpha in ((("density",), 0), (None, 1)):
        board.arrangement.choose(plots)
        board.refresh()
        assert board._top.main.marker.line_alpha == alpha

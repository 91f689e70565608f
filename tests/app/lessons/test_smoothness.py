"""Each lesson of the chapter on smoothness shows what its text says."""

import numpy as np
import pytest
from scipy import signal, stats

from bftcore import ExactRegression
from bftcore.teaching import navigation
from bftcore.teaching.catalogue import lesson

from .test_first_steps import answers, at, with_points


def variants(name):
    end = navigation.at_end(lesson(name))
    return [navigation.with_variant(end, k) for k in range(len(end.lesson.variants))]


def test_two_points_in_l_and_in_p():
    in_l, in_p = (at("two-points", k).solve() for k in (0, 1))
    assert [in_l.density.max(), in_p.density.max()] == pytest.approx([0.6, 0.6], abs=0.015)
    assert in_l.density.min() > 0.005 and (in_p.density == 0).sum() == 20
    has_zeros = [(each.solve().density == 0).any() for each in variants("two-points")]
    assert has_zeros == [False, True, False, True]


def test_two_points_of_first_and_third_order():
    needle, hill = (at("two-points", k).solve().density[6] for k in (2, 3))  # at x = 3
    assert (needle > needle.max() / 2).sum() == 1 and (hill > hill.max() / 2).sum() > 10
    assert np.sort(hill)[-3] > 0.9 * hill.max()
    assert answers("two-points") == ["P drops to exactly 0", "Round hills"]


def lift(scenario):
    """The nodes, and how far the curve lies above the lesson's wave."""
    x = scenario.mesh.x.nodes
    return x, scenario.solve().curves[0] - 3 - 0.7 * np.cos(0.4 * np.pi * (x - 5))


def test_without_a_mass_a_point_lifts_the_whole_curve():
    assert lift(at("mass", 0))[1] == pytest.approx(0, abs=0.01)
    assert lift(at("mass", 1))[1] == pytest.approx(8.5 - 3.7, abs=0.01)


@pytest.mark.parametrize(("index", "reach"), [(2, 1), (3, 0.2)])
def test_a_points_pull_fades_over_the_reach_that_the_mass_gives(index, reach):
    scenario = at("mass", index)
    x, above = lift(scenario)
    assert scenario.prior.smoothness.orders[0] == pytest.approx(reach**-2)
    assert above.max() > 4
    assert above / above.max() == pytest.approx(np.exp(-np.abs(x - 5) / reach), abs=0.01)


def test_the_solvers_masses_leave_the_curve_as_it_is():
    direct, massive = (at("mass", k).solve() for k in (4, 5))
    assert direct.index == 1 and massive.index > 20 and massive.converged
    np.testing.assert_allclose(massive.curves, direct.curves, atol=1e-3)
    started = [at("two-points", 0).edit({"solver.kernel_mass_squared": mass}) for mass in (0.1, 10)]
    light, heavy = (list(each.steps()) for each in started)
    assert np.abs(light[0].density - heavy[0].density).max() > 0.1
    np.testing.assert_allclose(light[-1].density, heavy[-1].density, atol=1e-4)
    assert answers("mass") == [
        "Rise as a whole",
        "Return to the template",
        "It gets narrower",
        "At the same peak",
    ]


@pytest.mark.parametrize(("index", "width"), [(0, 0.25), (1, 0.25), (3, 1)])
def test_parzens_estimate_is_a_sum_of_kernels(index, width):
    scenario = at("parzen", index)
    y, (low, high) = scenario.data.y, scenario.mesh.y.edges
    mirrored = np.concatenate([y, 2 * low - y, 2 * high - y])  # the ends reflect
    kernels = stats.laplace.pdf(scenario.mesh.y.nodes[:, None], mirrored, width)
    np.testing.assert_allclose(scenario.solve().density[0], kernels.sum(axis=1) / 6, atol=4e-3)


def test_parzen():
    apart, piled, tips, hills = (at("parzen", k).solve().density[0] for k in (0, 1, 3, 4))
    assert piled.max() == pytest.approx(2 * apart.max(), rel=0.01)
    assert [len(signal.find_peaks(each, prominence=0.01)[0]) for each in (tips, hills)] == [6, 2]
    assert np.abs(np.diff(hills, 2)).max() < np.abs(np.diff(tips, 2)).max() / 20
    assert answers("parzen") == [
        "Get twice as tall",
        "Two hills with sharp tips",
        "Two round hills",
    ]


def band_widths(step):
    return np.ptp(ExactRegression(step.problem).band(), axis=0)


def test_regression():
    middle, loose, learnt = (at("regression", k).solve() for k in (1, 2, 3))
    x, widths = middle.mesh.x.nodes, band_widths(middle)
    assert not (np.abs(lesson("regression").data.x - 6.2) < 1.9).any()
    assert 5 < x[widths.argmax()] < 7.5 and widths.max() > 2.5 * widths[x < 4].mean()
    assert band_widths(loose).mean() > 3 * widths.mean()
    crests = [len(signal.find_peaks(each.curves[0])[0]) for each in (middle, loose, learnt)]
    assert crests[0] == crests[2] == 1 and crests[1] >= 4 and np.ptp(learnt.curves) > 4
    assert loose.train_error < middle.train_error
    assert max(middle.test_error, learnt.test_error) + 0.3 < loose.test_error
    assert answers("regression") == [
        "In the gap",
        "The curve wiggles, the band swells",
        "A smooth wave",
    ]
    tapped = with_points(at("regression", 1), [5.5, 6, 6.5, 7], [7, 6, 5, 5]).solve()
    assert band_widths(tapped)[widths.argmax()] < widths.max() / 2


def off_the_wave(scenario):
    x = scenario.mesh.x.nodes
    return np.abs(scenario.solve().curves[0] - 5.5 - 2.5 * np.sin(0.8 * (x - 1))).mean()


def test_outliers():
    shown = [at("outliers", k) for k in range(3)]
    clean, dragged, robust = map(off_the_wave, shown)
    assert max(clean, robust) < 0.25 and dragged > 1.5
    assert [len(each.data.x) for each in shown] == [56, 56 + 14, 56 + 14]
    assert answers("outliers") == ["Be dragged off the wave", "Return to the wave"]
    squared, insensitive, mixed = map(off_the_wave, variants("outliers"))
    assert squared > 3 * insensitive > 3 * mixed

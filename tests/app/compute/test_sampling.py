"""The sampler behind the Live page: what it publishes, when it stops, and whom it waits for."""

import threading
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from app.compute import sampling
from app.compute.inline import InlineWorker, opening_snapshot
from app.compute.sampling import Findings, Sampling
from app.compute.scheduler import Scheduler
from app.compute.settling import settling_bands, why_no_bands
from app.session import edits
from app.session.opening import opening_scenario
from app.tabs.live.controls.sampler_status import sampler_status
from app.tabs.live.plots.rows import PlotChoice, TopRow
from app.ui.estimates import with_error
from bftcore import ExactRegression, InputError
from bftcore.likelihoods import FIELDS
from bftcore.scenario.change_field import with_field
from bftcore.scenario.change_model import with_model

SMALL = edits.change_mesh(opening_scenario(), {"mesh.x.points": 6, "mesh.y.points": 10})
PLAIN = SMALL.edit({"prior.templates": ()})


def first(scenario):
    worker = InlineWorker()
    worker.start(scenario, warm=False)
    *_, last = worker.snapshots(lambda: None)
    return last


def status(snapshot):
    return sampler_status(snapshot.scenario, snapshot).props["text"]


@pytest.fixture
def scheduler(monkeypatch):
    monkeypatch.setattr(sampling, "SCHEDULER", own := Scheduler())
    return own


@pytest.fixture
def endless(monkeypatch):
    """A sampler that gives a first band, and then polishes until it is stopped."""
    bands = first(PLAIN).bands
    ended = threading.Semaphore(0)

    def rounds(scenario, step, checkpoint, seconds):
        try:
            yield bands
            while True:
                checkpoint()
        finally:
            ended.release()

    monkeypatch.setattr(sampling, "settling_bands", rounds)
    return ended


@pytest.mark.parametrize("field", FIELDS)
def test_every_field_has_a_band_and_gets_its_strength_back(field):
    changed = with_field(PLAIN, field)
    bands = first(changed).bands
    low, high = bands.density
    assert (low < bands.sampled.predictive).all() and (bands.sampled.predictive < high).all()
    assert with_field(with_field(changed, "sqrtP"), "L") == PLAIN


@pytest.mark.slow
@pytest.mark.parametrize("field", ["P", "CDF"])
def test_clicks_narrow_the_band_of_a_bounded_field_on_the_opening_page(field):
    rng = np.random.default_rng(1)
    x, y = rng.uniform(2, 9.5, 40), rng.normal(7.5, 1, 40)

    def width(count):
        clicked = opening_scenario().edit({"data": {"x": x[:count], "y": y[:count]}})
        low, high = first(with_field(clicked, field)).bands.density
        return (high - low).mean()

    assert width(40) < 0.87 * width(3)


def test_an_automatic_strength_stays_so_in_another_field():
    assert with_field(PLAIN.edit({"prior.strength": "auto"}), "P").prior.strength == "auto"


@pytest.mark.slow
def test_the_quantum_model_has_a_band_about_its_potential():
    snapshot = first(with_model(PLAIN, "quantum"))
    top = TopRow(PlotChoice.of(snapshot.scenario))
    top.show_uncertainty(snapshot, snapshot.bands, 0, "band")
    areas = top.plots[-1].select_one({"name": "field-bands"}).data
    assert len(areas["xs"]) == 3  # two are where there are no points


def test_gaussian_regression_keeps_its_closed_form():
    snapshot = first(with_model(PLAIN, "regression"))
    exact = ExactRegression(snapshot.step.problem).band(0.9)
    np.testing.assert_array_equal(snapshot.bands.regression, exact)


def test_the_draws_on_the_screen_stay_while_the_band_settles():
    rounds = list(settling_bands(PLAIN, PLAIN.solve(), lambda: None, 15))
    assert len(rounds) > 1 and rounds[-1].sampled.is_settled
    np.testing.assert_array_equal(rounds[0].draws, rounds[-1].draws)
    assert not np.array_equal(rounds[0].density, rounds[-1].density)


def test_a_mesh_too_large_to_sample_gets_a_named_approximation(monkeypatch):
    monkeypatch.setattr("app.compute.settling.MAX_SAMPLED_CELLS", 10)
    snapshot = first(PLAIN)
    assert snapshot.bands.sampled is None and "Laplace's approximation" in status(snapshot)
    assert "too large" in why_no_bands(with_field(PLAIN, "P"))


def test_the_switch_puts_the_predictive_on_both_pictures():
    snapshot = first(SMALL)
    top = TopRow(PlotChoice.of(SMALL))
    top.set_axes(SMALL, 0)
    density, _, logs = top.plots
    top.show(replace(snapshot, bands=None), 0, predictive=True)
    assert all(plot.title.text.startswith("Most probable") for plot in (density, logs))
    top.show_pictures(snapshot, predictive=True)
    assert all(plot.title.text.startswith("Predictive") for plot in (density, logs))
    (image,) = density.select_one({"name": "density-image"}).data["image"]
    np.testing.assert_allclose(image.T, snapshot.bands.sampled.predictive, rtol=1e-5)


@pytest.mark.parametrize("stop", ["click", "off", "leave"])
def test_the_sampler_stops_at_once(endless, page, stop):
    worker = page.player.worker
    page.until(lambda: worker.snapshot.bands)
    if stop == "click":
        page.state.set(edits.add_point(page.state.scenario, 5, 5))
    elif stop == "off":
        worker.set_bands(False)
    else:
        page.visit.close()
    assert endless.acquire(timeout=60)


def test_a_refusal_is_shown_and_the_solution_stands(monkeypatch, request):
    def refuse(*_):
        raise InputError("there is no posterior")

    monkeypatch.setattr(sampling, "settling_bands", refuse)
    page = request.getfixturevalue("page")
    page.until(lambda: page.frames[-1].error)
    assert page.frames[-1].step.converged and status(page.frames[-1]) == "No band"


def test_everyone_gets_a_first_band_before_anyone_is_polished(endless, scheduler, page):
    page.player.worker.set_bands(False)
    step = PLAIN.solve()
    crowd = [Sampling(PLAIN, step, Findings(), lambda *_: None) for _ in range(6)]
    try:
        for each in crowd:
            each.start()
        page.until(lambda: all(each.findings.doubt.bands for each in crowd))
        assert sum(each.findings.doubt.gave_way for each in crowd) >= 3
    finally:
        for each in crowd:
            each.cancelled = True
    page.until(lambda: not scheduler.without_band)


def test_a_long_queue_gets_a_named_approximation(scheduler):
    scheduler.without_band |= dict.fromkeys(range(4), False)
    snapshot = first(PLAIN)
    late = Sampling(snapshot.scenario, snapshot.step, Findings(), lambda *_: None)
    late._work()
    doubt = late.findings.doubt
    shown = replace(snapshot, bands=doubt.bands, gave_way=doubt.gave_way)
    assert status(shown) == "Laplace's approximation; the server is busy"


@pytest.mark.slow
def test_sampling_the_opening_holds_at_most_20_megabytes():
    solved = opening_snapshot()
    tracemalloc.start()
    try:
        for bands in settling_bands(solved.scenario, solved.step, lambda: None, 15):
            if bands.sampled.effective_draws >= 200:  # no more draws are kept after that
                break
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20e6


@pytest.mark.parametrize(
    ("value", "error", "written"),
    [
        (0.6512, 0.031, "0.65 ± 0.04"),
        (0.6512, 0.096, "0.7 ± 0.1"),
        (1e-11, 1e-12, "0.000 ± 0.001"),
        (123.4, 17, "120 ± 20"),
        (0.6512, 0, "0.651"),
    ],
)
def test_a_number_has_no_more_digits_than_its_error_supports(value, error, written):
    assert with_error(value, error) == written

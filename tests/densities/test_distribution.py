"""`Distribution` against scipy's closed forms, and every source against its own draws."""

import numpy as np
import pytest
from scipy import stats

from bftcore import Axis, ConditionalDensity, Distribution, InputError, Scenario
from bftcore import elicitation as el

LEVELS = np.array([0.01, 0.2, 0.5, 0.9])


@pytest.mark.parametrize("transform", ["linear", "log"])
def test_a_density_on_an_axis_has_the_closed_forms(transform):
    axis = Axis(start=0.02, stop=40, points=1000, transform=transform)
    truths = stats.gamma(5), stats.gamma(9)
    found = Distribution.on_axis(axis, [each.pdf(axis.nodes) for each in truths])
    for row, truth in enumerate(truths):
        mean, variance, skewness = truth.stats("mvs")
        own = found[row]
        assert own.mean == pytest.approx(mean, rel=1e-3)
        assert own.variance == pytest.approx(variance, rel=1e-3)
        assert own.central_moment(3) / own.deviation**3 == pytest.approx(skewness, rel=2e-3)
        assert own.quantile(LEVELS) == pytest.approx(truth.ppf(LEVELS), rel=1e-3)
        assert own.cdf([3, 8]) == pytest.approx(truth.cdf([3, 8]), abs=1e-4)
        assert own.pdf(axis.nodes[700]) == pytest.approx(truth.pdf(axis.nodes[700]), rel=1e-3)
    assert found.pdf([[-1, 50, np.inf]]).tolist() == [[0, 0, 0]] * 2
    assert found.cdf([[-np.inf, -1, 50]]).tolist() == [[0, 0, 1]] * 2


def test_a_point_mass_takes_its_share_of_everything():
    axis = Axis(start=0.5, stop=3.5, points=4)
    found = Distribution.on_axis(axis, np.ones(4), {1.0: np.array([0.2])})
    assert found.mean == pytest.approx(0.2 * 1 + 0.8 * 2)
    assert found.variance == pytest.approx(0.2 * 1 + 0.8 * 16 / 3 - 1.8**2)
    assert found.cdf([0.999999, 1]) == pytest.approx([0.2, 0.4], abs=1e-6)
    assert found.quantile([0.1, 0.21, 0.39, 0.6]) == pytest.approx([0.5, 1, 1, 2])
    assert found.pdf([1, 2]) == pytest.approx([0.2, 0.2])


def test_a_periodic_axis_has_its_moments_about_the_mean_direction():
    axis = Axis(start=0, stop=359, points=360, boundary="periodic")
    found = Distribution.on_axis(axis, np.exp(50 * np.cos(np.radians(axis.nodes - 355))))
    assert found.mean == pytest.approx(355)
    assert found.deviation == pytest.approx(np.degrees(50**-0.5), rel=0.01)


def test_bad_arguments_are_named():
    found = Distribution.on_axis(Axis(start=0, stop=1, points=2), np.ones((3, 2)))
    for call, message in [
        (lambda: found.cdf([1, 2]), "each of the 3 rows"),
        (lambda: found.pdf(np.nan), "missing"),
        (lambda: found.quantile(2), "between 0 and 1"),
        (lambda: found.sample(-1), "size"),
        (lambda: Distribution.on_axis(Axis(start=0, stop=1, points=2), [1, 2, 3]), r"\[row, 2\]"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def fit(y_of, several=False, **settings):
    rng = np.random.default_rng(1)
    x = rng.uniform(0, 3, 400)
    columns = np.column_stack([x, rng.normal(size=400)]) if several else x
    model = ConditionalDensity(**settings).fit(columns, y_of(x, rng))
    return model.distribution(columns[:2])


def expert():
    said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[20, 30, 50]]}}
    return el.distribution_of(el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said]), 0)


def solution():
    axis = {"start": 0, "stop": 10, "points": 11}
    return Scenario(mesh={"x": axis, "y": axis}, data={"x": [5], "y": [2]}).solve().distribution


SOURCES = {
    "skewed": lambda: fit(lambda x, rng: (1 + x) * rng.gamma(4, size=400)),
    "zeros": lambda: fit(lambda x, rng: np.maximum(0, x + rng.normal(size=400) - 1)),
    "counts": lambda: fit(lambda x, rng: rng.poisson(3 + 2 * x)),
    "angles": lambda: fit(lambda x, rng: (x + 0.4 * rng.normal(size=400)) % 6, y_period=6),
    "table": lambda: fit(lambda x, rng: x + rng.gamma(4, size=400), several=True),
    "expert": expert,
    "solution": solution,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SOURCES)
def test_the_moments_of_every_source_are_those_of_its_quantiles(name):
    found = SOURCES[name]()
    offsets = found.quantile((np.arange(10_000)[None] + 0.5) / 10_000) - found.mean[:, None]
    if found.periodic:
        offsets = (offsets + 3) % 6 - 3
    spread = np.sqrt(np.mean(offsets**2, axis=1))
    assert offsets.mean(axis=1) / spread == pytest.approx(0, abs=0.01)
    assert found.deviation == pytest.approx(spread, rel=0.02)
    third = np.mean(offsets**3, axis=1)
    assert found.central_moment(3) / spread**3 == pytest.approx(third / spread**3, abs=0.15)

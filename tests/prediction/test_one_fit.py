"""What both engines must do alike: weights, dates, and many quantiles at once."""

import json

import numpy as np
import pytest
from scipy import stats

from bftcore import ConditionalDensity, InputError
from bftcore.cli import main

pytestmark = pytest.mark.slow
SHAPES = {
    "wave": lambda x, noise: np.sin(x) + 0.4 * noise,
    "log-normal": lambda x, noise: np.exp(x / 3 + 0.6 * noise),
    "two branches": lambda x, noise: np.where(np.arange(len(x)) % 2, x, -x) + 0.2 * noise,
    "zeros": lambda x, noise: np.maximum(0, np.sin(x) + noise),
}


def points(shape, count=300, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.uniform(0, 6, count)
    return x, SHAPES[shape](x, rng.normal(size=count))


@pytest.mark.parametrize("columns", [1, 2])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_slight_change_of_one_weight_hardly_changes_the_fit(shape, columns):
    (x, y), (new_x, new_y) = points(shape), points(shape, seed=1)
    x, new_x = (np.column_stack([each, np.cos(9 * each)][:columns]) for each in (x, new_x))
    plain, weighted = (
        ConditionalDensity().fit(x, y, np.append(first, np.ones(299))).score(new_x, new_y)
        for first in (1, 1.000001)
    )
    assert weighted == pytest.approx(plain, abs=1e-3)


def test_weights_undo_a_biased_sample_with_one_x():
    """Zeros are sampled a third as often as they occur, and the other values are too spread."""
    rng = np.random.default_rng(0)
    x, noise = rng.uniform(0, 6, 2000), 1.5 * rng.normal(size=2000)
    is_zero = rng.random(2000) < 0.25
    weights = np.where(is_zero, 3, stats.norm.pdf(noise) / stats.norm.pdf(noise, scale=1.5))
    model = ConditionalDensity().fit(x, np.where(is_zero, 0, 20 + x + noise), weights)
    assert model.pdf([1, 3, 5], 0) == pytest.approx(0.5, abs=0.05)
    zero = model.pdf(3, 0)
    others = model.quantile(3, zero + (1 - zero) * stats.norm.cdf([-1, 0, 1]))
    assert others == pytest.approx([22, 23, 24], abs=0.15)


def test_rows_of_next_to_no_weight_count_for_nothing():
    x, y = points("wave", 600)
    weights = np.where(np.arange(600) % 2, 1, 1e-6)
    model = ConditionalDensity().fit(x, y + 1.5 * (weights < 1), weights)
    new_x, new_y = points("wave", 2000, seed=1)
    assert model.score(new_x, new_y) == pytest.approx(-stats.norm(0, 0.4).entropy(), abs=0.08)


def test_a_weighted_fit_gives_the_distribution_of_y_alone_where_x_is_missing():
    x, y = points("zeros", 1000)
    model = ConditionalDensity().fit(x, y, 1 + 0.1 * (x > 3))
    assert model.cdf([np.nan, 1.5], 0) == pytest.approx([np.mean(y == 0), 0.16], abs=0.05)
    found = model.distribution([None, 1.5])
    assert found.mean[0] == pytest.approx(y.mean(), abs=0.05)
    assert found.deviation[0] == pytest.approx(y.std(), abs=0.05)
    assert found.quantile(0.9)[1] == pytest.approx(model.quantile(1.5, 0.9))
    with pytest.raises(InputError, match="finite"):
        ConditionalDensity().fit(x, y).predict([np.nan])


@pytest.mark.parametrize("period", [None, 1])
def test_one_column_of_dates_gets_the_same_fit_on_every_way_in(period, tmp_path, capsys):
    days = np.arange(0, 900, 3)
    dates = np.datetime64("2021-01-01") + days
    y = np.round(np.sin(days / 58.1) + np.random.default_rng(0).normal(0, 0.3, 300), 6)
    table = tmp_path / "rain.csv"
    table.write_text("day,rain\n" + "".join(map("{},{}\n".format, dates, y)))
    expected = ConditionalDensity(period).fit(dates, y).ensemble_.left_out_error
    for more in ([], [f"--predict={table}", f"--out={tmp_path / 'out.csv'}"]):
        main(["fit", str(table), "--json", *more, *[f"--x-period={period}"] * bool(period)])
        result = json.loads(capsys.readouterr().out)
        assert result["left_out_error"] == pytest.approx(expected)
        assert period or any(line.startswith("day is a date") for line in result["description"])


@pytest.mark.parametrize("columns", [1, 2])
@pytest.mark.parametrize("shape", SHAPES)
def test_many_quantiles_at_once_reach_their_levels(shape, columns):
    x, y = points(shape)
    x = np.column_stack([x, np.cos(9 * x)][:columns])
    model = ConditionalDensity().fit(x, y)
    levels = np.concatenate([[1e-7], np.linspace(0.005, 0.995, 100), [1 - 1e-7]])[None]
    found = model.quantile(x[:120], levels)
    misses = np.abs(model.cdf(x[:120], found) - levels)[found != 0]
    assert misses.max() < 1.1e-4 and np.median(misses) < 1e-6
    assert (np.diff(found) >= 0).all()
    assert found[:, 0] == pytest.approx(model.quantile(x[:120], 1e-7))

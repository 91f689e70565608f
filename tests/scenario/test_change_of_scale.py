import numpy as np
import pytest
from scipy import stats

from bftcore import InputError
from bftcore.cli.solve import result
from bftcore.scenario import Template, examples
from bftcore.scenario.change_mesh import change_mesh, with_bound, with_scale
from bftcore.scenario.change_model import with_model
from bftcore.scenario.from_points import from_points

RANDOM = np.random.default_rng(0)
X = RANDOM.uniform(20, 65, 600)
INCOME = RANDOM.lognormal(10, 1, 600)
RAIN = np.where(RANDOM.random(600) < 0.6, 0, RANDOM.gamma(0.8, 8, 600).round(1) + 0.1)


@pytest.mark.parametrize(
    ("y", "transform", "bounds"),
    [
        (INCOME, "log", None),
        (RAIN, "asinh", (0, None)),
        (1 / (1 + RANDOM.lognormal(-3, 1.3, 600)), "logit", None),
        (RANDOM.random(600), "linear", (0, 1)),
        (RANDOM.normal(170, 10, 600), "linear", None),
        (RANDOM.normal(0, 1, 600), "linear", None),
    ],
)
def test_a_table_gets_a_suitable_scale(y, transform, bounds):
    scenario = from_points(X, y)
    assert (scenario.mesh.y.transform, scenario.mesh.y.bounds) == (transform, bounds)
    assert scenario.inside.all()


@pytest.mark.parametrize(
    "change",
    [
        lambda scenario: scenario,
        lambda scenario: change_mesh(scenario, {"mesh.y.points": 90}),
        lambda scenario: with_model(with_model(scenario, "regression"), "density"),
    ],
)
def test_dry_days_keep_their_share(change):
    scenario = change(from_points(X, RAIN))
    printed = result(scenario, scenario.solve())
    shares = np.mean(printed["density"], axis=0) * printed["widths"]
    assert shares.sum() == pytest.approx(1)
    assert shares[0] == pytest.approx(np.mean(RAIN == 0), abs=0.04)
    assert shares[1] < 0.03 and len(scenario.prior.cuts) == 1


def test_a_template_stays_where_it_is_on_another_scale():
    before = from_points(X, RANDOM.uniform(5, 15, 600))
    before = before.edit({"prior.templates": [Template(formula="one-ridge")]})
    after = with_scale(before, "y", "log")
    axis = before.mesh.y
    unit = (axis.stop - axis.start) / 14
    exact = stats.norm(axis.start + 6.5 * unit, 2 * unit).pdf(after.mesh.y.nodes)
    assert np.exp(after.prior.templates[0].log_density(after.mesh))[0] == pytest.approx(exact, 0.01)
    assert "Gaussian ridge" not in examples.templates(after)


@pytest.mark.parametrize("kind", ["regression", "clusters", "classification", "quantum"])
def test_other_models_get_a_linear_y_and_the_density_its_own_again(kind):
    other = with_model(from_points(X, INCOME), kind)
    assert other.mesh.y.is_linear and other.inside.all()
    back = with_model(other, "density")
    assert back.mesh.y.transform == "log" and back.inside.all()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda s: with_bound(s, "y", 1, 5), f"{np.sum(RAIN > 5)} points have y above 5"),
        (lambda s: with_scale(s, "y", "logit"), "between two bounds"),
        (lambda s: with_scale(with_bound(s, "y", 0, None), "y", "log"), "reaching 0"),
    ],
)
def test_no_scale_or_bound_shuts_out_a_point(change, cause):
    with pytest.raises(InputError, match=cause):
        change(from_points(X, RAIN))

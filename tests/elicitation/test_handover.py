"""The frozen distribution, the named families, and the code for other programs."""

import ast
import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy import stats

from bftcore.elicitation import add_expert, begin, code, distribution, families
from bftcore.errors import InputError

QUARTILES, LEVELS = [0.25, 0.5, 0.75], np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])
NAMES = ["normal", "t", "log-normal", "gamma", "beta", "mixture"]


def said(x, y, levels=QUARTILES):
    return {"quantiles": {"levels": levels, "x": x, "y": y}}


def one_expert(low, high, y, levels=QUARTILES):
    return add_expert(begin(("x", 0, 10), ("y", low, high)), "A", [said([5], [y], levels)])


@pytest.fixture(scope="module")
def doses():
    scenario = begin(("dose", 1, 300), ("response", 0, 1), units=("mg", ""))
    rows = [[0.01, 0.02, 0.04], [0.1, 0.2, 0.3], [0.8, 0.9, 0.95]]
    return add_expert(scenario, "A", [said([1, 10, 300], rows)])


@pytest.fixture(scope="module")
def divided():
    """Two experts who disagree, on a range that begins below 0."""
    scenario = add_expert(one_expert(-20, 100, [18, 22, 26]), "B", [said([5], [[60, 65, 70]])])
    return scenario.edit({"prior.combine": "linear"})


def test_the_distribution_behaves_as_scipys(doses):
    frozen = distribution(doses, 0, 10)
    assert 10 not in doses.mesh.x.nodes and isinstance(frozen, type(stats.norm()))
    np.testing.assert_allclose(frozen.cdf([0.1, 0.2, 0.3]), QUARTILES, atol=0.001)
    np.testing.assert_allclose(frozen.cdf(frozen.ppf(LEVELS)), LEVELS)
    np.testing.assert_allclose(frozen.sf(frozen.isf(LEVELS)), LEVELS)
    assert frozen.interval(0.9) == pytest.approx(frozen.ppf([0.05, 0.95]))
    y = np.linspace(*frozen.support(), 400_001)
    density = frozen.pdf(y)
    assert np.trapezoid(density[y < 0.2], y[y < 0.2]) == pytest.approx(frozen.cdf(0.2), abs=1e-3)
    mean = np.trapezoid(y * density, y)
    assert frozen.mean() == pytest.approx(mean, rel=1e-3)
    assert frozen.var() == pytest.approx(np.trapezoid((y - mean) ** 2 * density, y), rel=1e-3)
    assert frozen.logpdf([[-1.0], [0.2]]).tolist() == [[-np.inf], [np.log(frozen.pdf(0.2))]]
    assert np.isnan([frozen.ppf(2), frozen.cdf(np.nan)]).all() and frozen.cdf(2) == 1
    draws = frozen.rvs((100, 200), random_state=1)
    assert draws.shape == (100, 200) and stats.kstest(draws.ravel(), frozen.cdf).pvalue > 0.01


def test_the_beta_is_shelfs():
    """From the overview of Oakley's package SHELF."""
    found = families(one_expert(0, 100, [25, 30, 40]), 0, 5)
    beta = next(each for each in found if each.name == "beta")
    assert beta.distribution.ppf(0.05) == pytest.approx(15.2, abs=0.05)
    assert sorted(each.name for each in found) == sorted(NAMES[:5])
    assert [each.misfit for each in found] == sorted(each.misfit for each in found)


@pytest.mark.parametrize(
    ("name", "truth", "low", "high"),
    [
        ("normal", stats.norm(1e6, 20), 0, 2e6),
        ("t", stats.t(3, -4, 2), -100, 100),
        ("log-normal", stats.lognorm(2, 0, 1e-5), 0, 1),
        ("gamma", stats.gamma(0.6, 10, 5), 10, 500),
        ("beta", stats.beta(9, 0.7, 2, 3), 2, 5),
    ],
)
def test_a_family_is_found_from_its_own_quantiles(name, truth, low, high):
    levels = [0.05, 0.25, 0.5, 0.75, 0.95]
    best = families(one_expert(low, high, truth.ppf(levels).tolist(), levels), 0, 5)[0]
    assert best.misfit < 1e-5 and (best.name == name or name == "normal")
    np.testing.assert_allclose(best.distribution.cdf(truth.ppf(LEVELS)), LEVELS, atol=1e-4)


def test_two_modes_get_a_mixture(divided):
    best, second, *_ = families(divided, "pool", 5)
    assert best.name == "mixture" and best.misfit < 0.01 and second.misfit > 0.08
    assert best.parameters["weight 1"] == pytest.approx(0.5, abs=0.01)
    np.testing.assert_allclose(best.distribution.cdf(best.distribution.ppf(LEVELS)), LEVELS)
    assert best.distribution.mean() == pytest.approx(43.5, abs=0.5)


def run(text):
    exec(text, names := {})
    return names["elicited"]


def cases(doses, divided):
    """The arguments of `code` but the language, the x to look at, and what must come out."""
    yield (doses, 0), {}, 10.0, distribution(doses, 0, 10)
    yield (doses, 0), {}, 47.0, distribution(doses, 0, 47)
    yield (divided, "pool"), {"x": 3}, None, distribution(divided, "pool", 3)
    for each in families(divided, "pool", 3):
        yield (divided, "pool"), {"x": 3, "family": each.name}, None, each.distribution


def test_the_scipy_code_gives_the_distribution(doses, divided):
    for source, options, x, truth in cases(doses, divided):
        elicited = run(code(*source, "scipy", **options))
        frozen = elicited if x is None else elicited(x)
        np.testing.assert_allclose(truth.cdf(frozen.ppf(LEVELS)), LEVELS, atol=0.003)
        y = np.linspace(*truth.ppf([0.05, 0.95]), 5000)
        assert np.trapezoid(frozen.pdf(y), y) == pytest.approx(0.9, abs=0.004)
        assert frozen.mean() == pytest.approx(truth.mean(), rel=0.005)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_the_r_code_gives_the_distribution(doses, divided, tmp_path):
    script, truths = f"p <- c({', '.join(map(str, LEVELS))})\n", []
    for source, options, x, truth in cases(doses, divided):
        at = "" if x is None else f", {x}"
        script += code(*source, "r", **options) + (
            f"q <- qelicited(p{at}); y <- seq(q[2], q[6], length.out = 1000); set.seed(1)\n"
            f"cat(q, pelicited(q{at}), mean(delicited(y{at})) * (q[6] - q[2]),"
            f" median(relicited(400{at})), '\\n')\n"
        )
        truths.append(truth)
    (tmp_path / "prior.R").write_text(script)
    out = subprocess.run(["Rscript", tmp_path / "prior.R"], capture_output=True, check=True)
    for row, truth in zip(np.loadtxt(out.stdout.splitlines()), truths, strict=True):
        np.testing.assert_allclose([truth.cdf(row[:7]), row[7:14]], [LEVELS] * 2, atol=0.003)
        assert row[14] == pytest.approx(0.9, abs=0.005) and 0.4 < truth.cdf(row[15]) < 0.6


@pytest.mark.slow
def test_the_pymc_code_gives_the_distribution(doses, divided):
    pm = pytest.importorskip("pymc")

    for source, options, x, truth in cases(doses, divided):
        elicited, at = run(code(*source, "pymc", **options)), () if x is None else (x,)
        with pm.Model():
            draws = pm.draw(elicited("y", *at, size=20_000), random_seed=1)
        np.testing.assert_allclose(truth.cdf(np.quantile(draws, LEVELS)), LEVELS, atol=0.012)
        if "family" not in options:  # the sampler sees a standard normal
            with pm.Model() as model:
                elicited("y", *at)
            assert model.compile_logp()({"y_score": 0.3}) == pytest.approx(stats.norm.logpdf(0.3))
        y = np.linspace(*truth.ppf([0.05, 0.95]), 2000)
        with pm.Model() as model:
            elicited("y", *(np.full(len(y), each) for each in at), observed=y)
        density = np.exp(model.compile_logp(sum=False)({})[0])
        standard = model.rvs_to_values[model.observed_RVs[0]].eval()
        assert np.trapezoid(density, standard) == pytest.approx(0.9, abs=0.004)


@pytest.mark.parametrize("language", ["scipy", "pymc", "stan", "r"])
def test_names_stay_in_comments(doses, language):
    text = 'coding: utf-7\nquit()\r*/ """ \u2028 \x00 #include <x> \\'
    named = doses.edit(
        dict.fromkeys(["mesh.x.label", "mesh.y.label", "prior.templates.0.name"], text)
    )
    plain, odd = (code(each, 0, language, 10).splitlines() for each in (doses, named))
    changed = [line for before, line in zip(plain, odd, strict=True) if line != before]
    assert len(changed) == 3 and odd[:2] == plain[:2]
    assert all(re.fullmatch(r'(#|//) \w+: ".*quit.*"( = 10)?', line) for line in changed)
    if language in ("scipy", "pymc"):
        assert len({ast.dump(ast.parse("\n".join(each).encode())) for each in (plain, odd)}) == 1


def test_bad_requests_name_their_cause(doses):
    with pytest.raises(InputError, match="one of scipy, pymc, stan, r"):
        code(doses, 0, "julia")
    with pytest.raises(InputError, match="fitted at one x"):
        code(doses, 0, "r", family="beta")
    with pytest.raises(InputError, match="not 'mixture'"):
        code(doses, 0, "r", 10, "mixture")
    with pytest.raises(InputError, match="no such expert"):
        distribution(doses, 3, 10)

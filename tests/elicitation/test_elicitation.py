import csv
import io
from html import escape

import numpy as np
import pytest

from app.session import edits
from bftcore import Gaussian, InputError, Problem, Scenario, Shape
from bftcore.elicitation import (
    Feedback,
    Verdict,
    add_expert,
    begin,
    densities_csv,
    merge,
    quantiles_csv,
    report,
    samples_csv,
)
from bftcore.elicitation.words import frequency
from bftcore.inference.evidence import evidence, laplace_evidence
from bftcore.lattice.filters import assembled, filters_of
from tests.densities.test_judgements import below

EMPTY = begin(("dose", 0, 10), ("response", 0, 20), units=("mg", "mm"))
# As the first release saved it: on a fixed plain mesh, with the first-order rule for confidence.
EMPTY = EMPTY.edit({"elicitation.y_scale": None, "prior.calibrated": False})
EMPTY = EMPTY.edit({"mesh.x.points": 11, "mesh.y.points": 61})
MESH = EMPTY.mesh
TEXTS = ['=HYPERLINK("x")', "</script><img src=x onerror=alert(1)>", "$$\\frac{a}{b}$$ «名»"]


def about(centre, **more):
    stated = {"levels": [0.25, 0.5, 0.75], "x": [5], "y": [[centre - 1, centre, centre + 1]]}
    return {"quantiles": stated, **more}


def stated(centre):
    return np.exp(Shape(**about(centre)).log_density(MESH))


def seeing(scenario, centre, count, seed=0):
    x, y = Shape(**about(centre)).sample(MESH, count, seed)
    return scenario.edit({"data": {"x": x, "y": y}})


def share_below(density, y):
    return below(density.mean(axis=0), y, MESH)


def two_experts():
    return add_expert(add_expert(EMPTY, "Low", [about(7)]), "High", [about(12)], weight=3)


@pytest.mark.parametrize("worth", [30, 300])
def test_the_prior_knows_the_median_as_well_as_that_many_observations(worth):
    draws = Feedback(add_expert(EMPTY, "A", [about(10)], worth), count=1500).draws
    spread = np.std([share_below(draw, 10) for draw in draws])
    assert spread == pytest.approx(0.5 / worth**0.5, rel=0.12)


@pytest.mark.parametrize("worth", [10, 100])
def test_that_many_observations_move_the_expert_about_half_way(worth):
    scenario, moved, shown = add_expert(EMPTY, "A", [about(10)], worth), 0, 0
    for seed in range(12):
        seen = seeing(scenario, 10.7, worth, seed)
        moved += 0.5 - share_below(seen.solve().density, 10)
        shown += 0.5 - np.mean(seen.data.y < 10)
    assert 0.4 < moved / shown < 0.65


def test_here_or_there_lets_the_data_choose_and_both_is_a_compromise():
    either = add_expert(EMPTY, "A", [about(6, weight=3), about(14)], 100)
    feedback = Feedback(either)
    np.testing.assert_allclose(feedback.density, 0.75 * stated(6) + 0.25 * stated(14), atol=1e-12)
    assert np.mean([share_below(d, 10) > 0.5 for d in feedback.draws]) == pytest.approx(
        0.75, abs=0.02
    )
    assert share_below(Verdict.of(seeing(either, 14, 4)).posterior.density, 10) < 0.05
    both = add_expert(EMPTY, "A", [about(9), about(11)], join="and").solve().density
    product = np.sqrt(stated(9) * stated(11))
    np.testing.assert_allclose(both, product / product.sum(1)[:, None] / MESH.y.spacing, atol=1e-6)


def test_a_statement_for_a_range_says_nothing_elsewhere():
    limited = add_expert(EMPTY, "A", [about(6, x_range=(0, 4))], 200)
    density = limited.solve().density
    np.testing.assert_allclose(density[:5], stated(6)[:5], atol=1e-6)
    np.testing.assert_allclose(density[5:], 1 / np.ptp(MESH.y.edges), atol=1e-6)
    against = seeing(limited, 14, 40).solve().density
    assert share_below(against[:2], 10) > 0.7 and share_below(against[-2:], 10) < 0.1
    spread = Feedback(limited).draws[:, :, :30].sum(axis=2).std(axis=0)
    assert spread[-1] > 5 * spread[0]


def test_banded_evidence_is_the_spectral_one():
    whole = seeing(add_expert(EMPTY, "A", [about(8)], None), 9, 20)
    everywhere = whole.problem().prior.operator
    local = Gaussian(assembled(MESH, filters_of(everywhere)), whole.problem().prior.template)
    problem = Problem(whole.problem().likelihood, local)
    exactly = laplace_evidence(whole.problem()).log
    assert laplace_evidence(problem).log == pytest.approx(exactly, abs=1e-3)
    banded, spectral = evidence(problem), whole.evidence()
    assert banded.log == pytest.approx(spectral.log, abs=4 * np.hypot(banded.error, spectral.error))


def test_pools():
    scenario = two_experts()
    linear, log = (scenario.edit({"prior.combine": how}).solve() for how in ("linear", "log"))
    np.testing.assert_allclose(linear.density, 0.25 * stated(7) + 0.75 * stated(12), atol=1e-6)
    product = stated(7) ** 0.25 * stated(12) ** 0.75
    np.testing.assert_allclose(log.density * product.sum(1)[0] * MESH.y.spacing, product, atol=1e-6)
    assert linear.mixture == (0.25, 0.75)


def test_the_probabilities_are_those_of_averaging_the_likelihood_over_prior_draws():
    scenario = two_experts().edit({"data": {"x": [2, 5, 9], "y": [8, 9, 10]}})
    scenario = scenario.edit({f"prior.templates.{j}.worth": 40 for j in (0, 1)})
    counts = scenario.problem().likelihood.counts
    means = [
        np.exp(np.tensordot(np.log(Feedback(scenario, j, 3000).draws), counts)).mean()
        for j in (0, 1)
    ]
    verdict, odds = Verdict.of(scenario), means[0] / (3 * means[1])
    assert verdict.probabilities[0] == pytest.approx(odds / (1 + odds), abs=0.03)
    assert max(verdict.coefficients) > 0.999 > 0.9 > max(verdict.probabilities)


def test_the_warning_comes_when_the_data_contradict_all_and_seldom_otherwise():
    assert Verdict.of(seeing(two_experts(), 17.5, 25)).contradicted
    assert not Verdict.of(seeing(two_experts(), 12, 25)).contradicted
    one = add_expert(EMPTY, "A", [about(10)])
    feedback = Feedback(one, count=30, seed=5)
    own = (dict(zip("xy", feedback.simulate(30, draw), strict=True)) for draw in range(30))
    assert sum(Verdict.of(one.edit({"data": data})).contradicted for data in own) <= 1


def test_the_sentence_can_be_checked():
    quantiles = {"levels": [0.5, 0.8], "x": [4], "y": [[8, 10]]}
    feedback = Feedback(add_expert(EMPTY, "A", [{"quantiles": quantiles}]))
    first = feedback.sentences(4, 10)[0]
    assert first == "At dose = 4 mg, response exceeds 10 mm about one time in five (20%)."
    assert not feedback.warnings()
    needle = {"levels": [0.05, 0.5, 0.95], "x": [4], "y": [[8, 8.01, 8.02]]}
    assert "too close" in Feedback(add_expert(EMPTY, "A", [{"quantiles": needle}])).warnings()[0]
    said = [frequency(chance) for chance in (0, 0.021, 0.5, 0.66, 0.95)]
    assert said[:2] == ["almost never", "about one time in 50"]
    assert said[2:] == ["about half the time", "about two times in three", "about 19 times in 20"]


def test_judgements_survive_a_file_and_a_change_of_mesh():
    scenario = two_experts().edit({"prior.templates.0.note": TEXTS[1]})
    assert Scenario.from_json(scenario.to_json()) == scenario
    wider = edits.change_mesh(scenario, {"mesh.y.stop": 40, "mesh.y.points": 200})
    assert wider.prior == scenario.prior
    assert below(Feedback(wider, 0).density[3], 8, wider.mesh) == pytest.approx(0.75, abs=0.002)
    with pytest.raises(InputError, match="widen the range of y"):
        edits.change_mesh(scenario, {"mesh.y.stop": 10})


def test_files_are_merged():
    mine = add_expert(EMPTY, "A", [about(7)])
    theirs = add_expert(EMPTY.edit({"mesh.y.stop": 30}), "B", [about(25)], note="Why")
    merged = merge(mine, theirs)
    assert [(t.name, t.note) for t in merged.prior.templates] == [("A", ""), ("B", "Why")]
    assert merged.mesh.y.stop == 30 and merge(mine, mine) == mine
    with pytest.raises(InputError, match="'response' in 'cm', but here it is 'response' in 'mm'"):
        merge(mine, theirs.edit({"elicitation.y_unit": "cm"}))
    with pytest.raises(InputError, match="no expert"):
        merge(mine, EMPTY)


def test_the_tables_hold_each_source():
    scenario = seeing(two_experts(), 12, 10)

    def rows(text, source, name=None):
        found = [row for row in csv.reader(io.StringIO(text)) if row[0] == source]
        return np.array([row[2:] for row in found if name in (None, row[1])], dtype=float)

    densities = densities_csv(scenario)
    assert densities.startswith("source,name,dose (mg),response (mm),density\n")
    np.testing.assert_allclose(rows(densities, "expert", "Low")[:, 2], stated(7).ravel())
    assert len(rows(densities, "pool")) == len(rows(densities, "posterior")) == MESH.cells
    quantiles = rows(quantiles_csv(scenario), "expert", "High")
    np.testing.assert_allclose(quantiles[0, 2:5], [11, 12, 13], atol=0.01)
    samples = rows(samples_csv(scenario), "expert", "High")[:, 1]
    np.testing.assert_allclose(np.quantile(samples, [0.25, 0.5, 0.75]), [11, 12, 13], atol=0.1)


@pytest.mark.parametrize("text", TEXTS)
def test_names_and_notes_stay_text(text):
    places = (
        "mesh.x.label",
        "elicitation.question",
        "prior.templates.0.name",
        "prior.templates.1.note",
    )
    scenario = seeing(two_experts(), 12, 5).edit(dict.fromkeys(places, text))
    page = report(scenario).split("</head>")[-1]
    assert page.count(escape(text)) >= 4 and "<img" not in page
    assert all(f"<h2>{part}" in page for part in ("High", "Pool", "Posterior", "Settings"))
    for table in (densities_csv, quantiles_csv, samples_csv):
        head, first = list(csv.reader(io.StringIO(table(scenario))))[:2]
        assert first[1] == ("'" + text if text.startswith("=") else text) and head[2][0] != "="

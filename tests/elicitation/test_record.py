"""The report of a whole workshop with made-up experts, and its agreement with the tables."""

import csv
import io
import re
from html import escape, unescape

import numpy as np
import pytest

from bftcore import elicitation as el

LEVELS, DOSES = [0.05, 0.25, 0.5, 0.75, 0.95], [0, 50, 100]
TAG = "<img src=x onerror=alert(1)>"


def said(rows, x=DOSES):
    return [{"quantiles": {"levels": LEVELS[1:4], "x": x, "y": rows}}]


def workshop(points=30):
    scenario = el.begin(
        ("dose", 0, 100), ("response", 0, 1), "What share responds?", ("mg", ""),
        date="3 May 2026", facilitator="Made-up Fay", definitions=f"Within a week.\n{TAG}",
    )  # fmt: skip
    low = [[0.04, 0.07, 0.11], [0.15, 0.2, 0.26], [0.3, 0.4, 0.5]]
    high = [[0.1, 0.15, 0.2], [0.55, 0.62, 0.69], [0.7, 0.8, 0.87]]
    steps = {"x": [0, 100], "lowest": [0.02, 0.4], "highest": [0.3, 0.9]}
    steps |= {"best": [0.1, 0.7], "sure": [80, 90]}
    scenario = el.add_expert(scenario, "Ada", said(low), limits=(0, 0.8), note="As in rats.")
    scenario = el.add_expert(scenario, "Boris", said(high), note=TAG)
    scenario = el.add_expert(scenario, "Chen", [{"steps": steps}])
    for k, truth in enumerate([12, 30, 55, 8, 140]):
        scenario = el.add_seed(scenario, f"Trial {k + 1}", truth, question="How many left it?")
        for j, (bias, width) in enumerate([(1.1, 1.5), (0.85, 1.3), (1.3, 2)]):
            centre = truth * bias ** (-1) ** k
            answer = np.round([centre / width, centre, centre * width], 1)
            scenario = el.answer_seed(scenario, j, f"Trial {k + 1}", answer.tolist())
    revised = [low[0], [0.22, 0.28, 0.34], [0.4, 0.5, 0.6]]
    scenario = el.revise(scenario, 0, statements=said(revised), note="Rats clear it faster.")
    scenario = scenario.edit({"prior.combine": "linear", "elicitation.weighting": "global"})
    rng = np.random.default_rng(1)
    x = rng.uniform(0, 100, points)
    return el.add_points(scenario, x, rng.beta(3 + 0.18 * x, 27 - 0.18 * x))


def single():
    scenario = el.begin(y=("cost", 0, 500), units=("", "k€"))
    chips = {"edges": [40, 60, 80, 100, 120], "counts": [[2, 8, 7, 3]]}
    scenario = el.add_expert(scenario, "Ada", said([[25, 30, 40]], [0]), limits=(0, 100))
    scenario = el.add_expert(scenario, "Boris", [{"chips": chips}])
    scenario = el.set_consensus(scenario, said([[40, 55, 75]], [0]), note="We met halfway.")
    return el.add_points(scenario, y=[48, 61, 52, 70]).edit({"elicitation.by_letter": True})


def body(scenario):
    return el.report(scenario).split("</head>")[-1]


def rows_of(page):
    rows = re.findall("<tr>(.*?)</tr>", page, re.DOTALL)
    return [list(map(unescape, re.findall("<t[dh]>(.*?)</t[dh]>", row, re.DOTALL))) for row in rows]


@pytest.mark.slow
def test_the_report_holds_the_workshop_and_agrees_with_the_tables():
    scenario = workshop()
    page = body(scenario)
    rows = rows_of(page)
    assert ["Date", "3 May 2026"] in rows and ["Facilitator", "Made-up Fay"] in rows
    assert page.count(escape(TAG)) == 2 and "<img" not in page
    first, second = page.split("<h2>Round 2")
    assert ["50", "0.15", "0.2", "0.26"] in rows_of(first) and "As in rats." in first
    assert ["100", "0.4", "0.9", "0.7", "90"] in rows_of(first)
    assert ["50", "0.22", "0.28", "0.34"] in rows_of(second) and "clear it faster" in second
    assert "raised the median from 0.2 to 0.28" in second and "Boris kept" not in second
    scored = next(row for row in rows if row[:2] == ["Chen", "5"])
    assert float(scored[2]) == pytest.approx(el.scores(scenario).calibration[2], rel=0.005)
    assert ["Chen", scored[4]] in rows  # the pool uses the global weight

    exported = list(csv.reader(io.StringIO(el.quantiles_csv(scenario))))[1:]
    for source, name in (("pool", "Prior (pool)"), ("posterior", "Posterior")):
        for x in DOSES:
            quantiles = el.distribution(scenario, source, x).ppf(LEVELS)
            in_table = next(row for row in exported if row[0] == source and float(row[2]) == x)
            in_report = next(row for row in rows if row[:2] == [str(x), name])
            np.testing.assert_allclose(np.array(in_table[3:], float), quantiles, rtol=1e-9)
            np.testing.assert_allclose(np.array(in_report[2:], float), quantiles, rtol=0.005)

    # The posterior has no jump halfway between two nodes, so the code can follow it there.
    exec(el.code(scenario, "posterior", "scipy"), names := {})
    halfway = scenario.mesh.x.nodes[:2].mean()
    for x in (halfway - 1e-6, halfway + 1e-6, 17.5):
        reached = el.distribution(scenario, "posterior", x).cdf(names["elicited"](x).ppf(LEVELS))
        np.testing.assert_allclose(reached, LEVELS, atol=0.004)


def test_a_single_quantity_by_letter_with_a_consensus():
    scenario = single()
    page = body(scenario)
    tables = [table(scenario) for table in (el.densities_csv, el.quantiles_csv, el.samples_csv)]
    for text in (page, *tables, el.code(scenario, 1, "r")):
        assert "Expert B" in text and not re.search(r"\b(Ada|Boris)\b", text)
    assert "<h1>Elicitation of cost</h1>" in page and "At x" not in page
    assert ["25", "30", "40"] in rows_of(page) and "We met halfway." in page
    prior = next(row for row in rows_of(page) if row[0] == "Prior (consensus)")
    np.testing.assert_allclose(np.array(prior[2:5], float), [40, 55, 75], atol=0.15)
    assert all("\nconsensus," in text and "\nposterior," in text for text in tables)
    # On her own limits, not on the bounds, Ada's beta is the one in SHELF's overview.
    beta = next(each for each in el.families(scenario, 0) if each.name == "beta")
    assert beta.distribution.ppf(0.05) == pytest.approx(15.2, abs=0.05) and str(beta) in page

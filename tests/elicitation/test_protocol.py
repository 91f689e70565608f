"""Limits, the four steps, rounds, the consensus, seeds and the spreadsheet. All are made up."""

import csv
import io

import numpy as np
import openpyxl
import pytest
from scipy.stats import chi2

from bftcore import InputError, Scenario
from bftcore import elicitation as el
from bftcore.densities.judgements import FourSteps
from bftcore.densities.judgements.base import SURPRISE
from bftcore.elicitation import words

ONE = el.begin(y=("rate", 0, 100), units=("", "%"))
DOSE = el.begin(x=("dose", 0, 10), y=("rate", 0, 100), units=("mg", "%"))
STEPS = {"lowest": [20], "highest": [60], "best": [35], "sure": [80]}


def about(median, spread=5):
    values = [median - spread, median, median + spread]
    return [{"quantiles": {"levels": [0.05, 0.5, 0.95], "y": [values]}}]


def below(scenario, source, values, x=None):
    y = scenario.mesh.y
    total = np.cumsum([0, *el.density_at(scenario, source, x) * y.widths])
    return np.interp(values, y.cell_edges, total)


def test_a_density_keeps_its_quantiles_within_the_experts_limits():
    stated = [{"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[25, 30, 40]]}}]
    asked = el.add_expert(ONE, "A", stated, limits=(20, 45))
    np.testing.assert_allclose(below(asked, 0, [25, 30, 40]), [0.25, 0.5, 0.75], atol=0.005)
    assert np.diff(below(asked, 0, [19, 46])) > 1 - SURPRISE
    sketch = [{"sketch": {"strokes": [{"x": [0], "y": [30], "spread": 20}]}}]
    drawn = el.add_expert(ONE, "A", sketch, limits=(20, 45))
    assert np.diff(below(drawn, 0, [19, 46])) > 1 - SURPRISE
    with pytest.raises(InputError, match="40 is not inside the plausible limits"):
        el.add_expert(ONE, "A", stated, limits=(20, 40))
    with pytest.raises(InputError, match="within the bounds"):
        el.add_expert(ONE, "A", stated, limits=(-1, 50))


def test_the_four_steps_become_quantiles():
    asked = el.add_expert(ONE, "A", [{"steps": STEPS}])
    np.testing.assert_allclose(below(asked, 0, [20, 35, 60]), [0.1, 0.5, 0.9], atol=0.005)
    mixed = FourSteps(x=[0, 1], lowest=[-1, -1.96], highest=[1, 1.96], best=[0, 0], sure=[80, 95])
    np.testing.assert_allclose(mixed.quantiles.y[:, 2], [1, 1.2816], atol=1e-3)


def test_a_single_quantity_has_no_x_in_words_or_tables():
    asked = el.add_expert(ONE, "A", about(30))
    assert el.sentences(asked, 0, threshold=30)[0].startswith("A: Rate exceeds 30 % about half")
    assert el.questions(asked, "tertiles", 0)["50%"].startswith("What value is rate (%)")
    assert el.questions(DOSE, [0.9], 2)["90%"].startswith("At dose = 2 mg, what")
    assert "x" not in el.judgements_csv(asked).split("\n")[0].split(",")


def test_a_merged_revision_replaces_and_keeps_the_earlier_judgement():
    first = el.add_expert(el.add_expert(ONE, "Ann", about(30)), "Bo", about(50))
    ann, bo = (
        first.edit({f"prior.templates.{j}.statements": about(median)})
        for j, median in enumerate((40, 45))
    )
    merged = el.merge(el.merge(first, ann), bo)
    assert merged.elicitation.round == 2 and el.merge(merged, first) == merged
    medians = [(move.before[1], move.after[1]) for move in el.moved(merged)]
    np.testing.assert_allclose(medians, [(30, 40), (50, 45)], atol=0.05)
    lettered = merged.edit({"elicitation.by_letter": True})
    assert el.moved(lettered)[0].sentence.startswith("Expert A raised the median from 30 % to 40 %")
    assert "Ann" not in el.judgements_csv(lettered) and words.letter(26) == "AA"
    assert el.read_judgements(lettered, el.judgements_csv(lettered)) == lettered
    assert Scenario.from_json(merged.to_json()) == merged


def test_merge_tells_unnamed_and_renamed_experts_apart():
    one, other = (el.add_expert(ONE, "Expert 1", about(median)) for median in (30, 50))
    both = el.merge(one, other)
    assert len(both.prior.templates) == 2 and el.merge(both, other) == both
    again = other.edit({"prior.templates.0.statements": about(55)})
    assert len(el.merge(both, again).prior.templates) == 2
    second = el.next_round(one)
    renamed = second.edit({"prior.templates.0.name": "Ann", "prior.templates.0.worth": 3})
    assert [each.worth for each in el.merge(second, renamed).prior.templates] == [3]


def test_an_index_out_of_range_is_refused():
    asked = el.add_expert(ONE, "A", about(30))
    with pytest.raises(InputError, match="no such expert"):
        el.history(asked, 1)
    with pytest.raises(InputError, match="from 0 to 1, not 2"):
        el.Feedback(asked, count=2).simulate(5, draw=2)


def test_an_earlier_round_outlives_a_narrower_range():
    asked = el.revise(el.add_expert(ONE, "A", about(80)), 0, statements=about(30))
    assert el.moved(el.zoomed(asked, (0, 50)))[0].before[1] == pytest.approx(80, abs=0.05)


def test_the_consensus_is_the_prior_and_the_points_move_it():
    experts = el.add_expert(el.add_expert(ONE, "A", about(20)), "B", about(70))
    agreed = el.set_consensus(experts, about(45, 15))
    assert below(agreed, "pool", 30) == pytest.approx(0.5, abs=0.01)
    assert below(agreed, "posterior", 30) == pytest.approx(0.05, abs=0.005)
    seen = el.add_points(agreed, y=np.linspace(50, 56, 40))
    alone = seen.edit({"prior.templates": [seen.prior.consensus], "prior.combine": "or"})
    np.testing.assert_allclose(seen.solve().density, alone.solve().density, atol=1e-6)
    # A beta prior worth 10 observations, after 40 above its median.
    assert below(seen, "posterior", 45) == pytest.approx(5 / 50, abs=0.04)
    with pytest.raises(InputError, match="no consensus"):
        experts.edit({"prior.combine": "consensus"})


def seeded(weighting):
    def at(spreads):
        rows = [[50 - spread, 50, 50 + spread] for spread in spreads]
        return [{"quantiles": {"levels": [0.05, 0.5, 0.95], "x": [0, 10], "y": rows}}]

    asked = el.add_expert(el.add_expert(DOSE, "A", at([10, 30])), "B", at([30, 10]))
    for name, truth in (("one", 4), ("two", 6)):
        asked = el.add_seed(asked, name, truth)
        asked = el.answer_seed(el.answer_seed(asked, 0, name, [3, 5, 7]), 1, name, [0, 5, 10])
    return asked.edit({"elicitation.weighting": weighting, "prior.combine": "linear"})


def information(low, high):
    """Of a central 90% interval on an intrinsic range from 0 to 1."""
    p = np.array([0.05, 0.45, 0.45, 0.05])
    return p @ np.log(p / np.diff([0, low, 0.5, high, 1]))


def test_the_pool_and_the_prior_use_the_scores_and_follow_edits():
    asked = seeded("global")
    assert el.scores(asked).calibration == pytest.approx([chi2.sf(4 * np.log(0.5 / 0.45), 3)] * 2)
    shares = np.array([information(4 / 12, 8 / 12), information(1 / 12, 11 / 12)])
    shares /= shares.sum()
    expected = np.tensordot(shares, [el.density_of(asked, j) for j in (0, 1)], 1)
    np.testing.assert_allclose(el.density_of(asked, "pool"), expected)
    np.testing.assert_allclose(
        asked.edit({"prior.calibrated": False}).solve().density, expected, rtol=1e-5
    )
    # A's truths now lie in the third and the fourth bin, and B's both in the third.
    later = shares * chi2.sf([2 * np.log(0.5 / 0.45 * 0.5 / 0.05), 4 * np.log(1 / 0.45)], 3)
    edited = asked.edit({"elicitation.seeds.0.truth": 9})
    np.testing.assert_allclose(edited.weights[:, 0], later / later.sum())
    assert el.add_expert(asked, "C", about(9)).weights[2, 0] == 0
    assert "truth" not in el.without_truths(asked).to_json()


def test_item_weights_follow_the_information_at_each_x():
    asked = seeded("item")
    narrow, wide = information(26 / 72, 46 / 72), information(6 / 72, 66 / 72)
    expected = np.array([narrow, (narrow + wide) / 2, wide]) / (narrow + wide)
    np.testing.assert_allclose(asked.weights[0, [0, 30, 60]], expected, atol=0.003)
    pooled = sum(asked.weights[j, :, None] * el.density_of(asked, j) for j in (0, 1))
    np.testing.assert_allclose(
        asked.edit({"prior.calibrated": False}).solve().density, pooled, rtol=1e-5
    )


def test_the_spreadsheet_is_a_round_trip():
    chips = {"chips": {"edges": [0, 30, 60], "x": [5], "counts": [[1, 3]]}, "x_range": [0, 5]}
    thirds = {"quantiles": {"levels": [1 / 3, 2 / 3], "x": [1], "y": [[1.234, 40]]}, "weight": 2}
    asked = el.add_expert(seeded("stated"), "=1+1", [chips, thirds], note='-a, "b"\n#c', join="and")
    asked = el.add_expert(asked, "#007", [{"steps": STEPS}], 3, limits=(5, 90), note="'=NA")
    asked = el.add_seed(asked, "total", 100, logarithmic=True, question="@how many?", unit="kg")
    asked = el.set_consensus(el.revise(asked, 0, statements=about(20)), about(30))
    table = el.judgements_csv(asked)
    cells = list(csv.reader(io.StringIO(table)))
    assert not any(cell.startswith(tuple("=+-@")) for row in cells for cell in row)
    book, saved = openpyxl.Workbook(), io.BytesIO()
    sheet = book.create_sheet("Judgements")
    for row in cells:
        sheet.append([float(c) if c.replace(".", "").isdigit() else c or None for c in row])
    book.save(saved)
    for content in (table, saved.getvalue()):
        back = el.read_judgements(DOSE, content)
        assert back.elicitation.seeds == asked.elicitation.seeds
        assert back.prior.consensus == asked.prior.consensus
        for j in range(4):
            found, given = (
                {number: each.edit({"id": ""}) for number, each in el.history(s, j).items()}
                for s in (back, asked)
            )
            assert found == given
    assert el.read_judgements(asked, table) == asked


def test_a_typed_sheet_revises_and_keeps_the_earlier_judgement():
    typed = "Panel\n\nExpert;Dose (mg);q25;Median;75 %\nann;1;1,5;2;3\n;9;4;5;6\n".encode("utf-16")
    asked = el.read_judgements(el.add_expert(DOSE, "Ann", about(30), worth=4), typed)
    earlier, now = el.history(asked, 0).values()
    assert now.statements[0].quantiles.y.tolist() == [[1.5, 2, 3], [4, 5, 6]] and now.worth == 4
    assert earlier.statements[0].quantiles.y[0, 1] == 30 and len(asked.prior.templates) == 1
    with pytest.raises(InputError, match="row 2: round 1 has ended"):
        el.read_judgements(asked, "expert,round,x,25%,75%\nAnn,1,2,3,4")


def test_a_seed_is_known_in_any_case_and_a_bare_name_adds_nobody():
    typed = "expert,seed,5%,50%,95%,truth\n,Placebo,,,,2\nAnn,placebo,1,2,3\nEnd of table"
    asked = el.read_judgements(ONE, typed)
    assert el.scores(asked).answered.tolist() == [1] and len(asked.elicitation.seeds) == 1


def test_experts_below_the_cut_off_have_no_say_in_a_mixture():
    asked = el.add_expert(el.add_expert(ONE, "A", about(30)), "B", about(60))
    for name, truth in (("one", 4), ("two", 6), ("three", 6)):
        asked = el.answer_seed(el.add_seed(asked, name, truth), 0, name, [3, 5, 7])
    seen = el.add_points(asked.edit({"elicitation.weighting": "optimised"}), y=[60])
    assert el.Verdict.of(seen).probabilities == (1, 0)
    assert below(seen, "posterior", 45) > 0.8


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,1,2,5,4", "row 3: the quantiles cross"),
        ("A,1,2,five,6", "row 3: 'five' under '25%' is no number"),
        ("A,1,,4,5", "row 3: the value of dose is missing"),
        ("A,1,1,4,5", "rows 2, 3: x = 1 is given twice"),
        ("A,1,2,4,", "row 3: it fills other columns"),
        ("B,1,2,4,500", "row 3: .* outside the bounds"),
        ("A,1,2,4,500", "row 3: .* outside the bounds"),
        ("A\ufffd,1,2,4,5", "row 3: a character of the name"),
        ("A,3,2,4,5", "row 3: the round must be from 1 to 2"),
        ("A,1,2,4,5,6", "row 3: a cell has no heading"),
    ],
)
def test_a_fault_in_the_sheet_names_its_row(row, cause):
    with pytest.raises(InputError, match=cause):
        el.read_judgements(DOSE, f"expert,round,x,25%,75%\nA,1,1,2,3\n{row}")

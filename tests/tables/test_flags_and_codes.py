import json

import numpy as np
import pytest

from bftcore.cli import main
from bftcore.tables import read_table

from .checks import column, notes, refusal, values, workbook

LEVELS = [f"{40 + i / 2}" for i in range(30)]


@pytest.mark.parametrize("delimiter", "\t, ")
@pytest.mark.parametrize(
    "cell",
    [
        "5.5*",
        "*5.5",
        "5.5#",
        "5.5 e",
        "5.5E",
        "E5.5",
        "E 5.5",
        "5.5 (p)",
        "5.5[r]",
        "~5.5",
        "5.5†",
        "5.5 bp",
        "5.5# Provisional",
        "5.5_A",
    ],
)
def test_flagged_values_are_kept(cell, delimiter):
    for cells in ([cell, "1", "2"], ["1", cell, cell, cell]):
        text = column(*cells, delimiter=delimiter)
        assert values(text)[1] == [5.5 if each == cell else float(each) for each in cells]
        assert "without the flags" in notes(text)


@pytest.mark.parametrize("cell", ["5k", "5 M", "5 kg", "5S", "5-6", "5e3e4", "B5"])
def test_letters_that_change_a_value_are_no_flags(cell):
    assert values(column("1", cell, "2"))[1] == [1, 2]


def test_long_columns_keep_flags_and_errors_on_their_rows():
    cells = ["1000.25"] * 30_000
    cells[20_000] = cells[29_999] = "<3"
    assert np.flatnonzero(np.array(values(column(*cells))[1]) == 1.5).tolist() == [20_000, 29_999]
    assert "'2,5' on line 30002" in refusal(column(*cells, "2,5"))


def test_labels_are_no_flagged_values():
    assert read_table("who,room,y\nP1,1a,5\nP2,2b,6").usable == ("y",)


def test_between_spaces_remarks_and_flags_shift_nothing():
    text = "a b c\n1 2 3\n2 4 e 5\n3 6 7 checked twice\n4 8 9 # 12 May\n5 1 1\n6 1 1"
    assert values(text, "b", "c") == ([2, 4, 6, 8, 1, 1], [3, 5, 7, 9, 1, 1])
    assert read_table("a b c\n1 2 e\n2 4 p").names == ("a", "b", "c")


def test_values_beyond_a_limit_are_kept():
    text = column("<0.5", "< 0.5", "≤1", "<0.5", "3", ">100")
    assert values(text)[1] == [0.25, 0.25, 0.5, 0.25, 3, 100]
    assert "4 values of 'y' that lie below a limit as half the limit" in notes(text)
    assert values(column("<-40", "<5", "-3"))[1] == [-40, 5, -3]
    assert values(column("<0,5", "1,5", delimiter=";"))[1] == [0.25, 1.5]
    assert values(text, missing=["<0.5"])[1] == [0.25, 0.5, 3, 100]


@pytest.mark.parametrize("word", ["<LOD", "ND", "BDL", "n.d.", "< DL", "trace", "not detected"])
def test_an_unknown_limit_warns_of_bias(word):
    text = "day,lead,depth\n" + "".join(f"{i},{word if i % 5 < 3 else i},7\n" for i in range(9))
    assert values(text)[1] == [3, 4, 8]
    assert "biases the fit" in notes(text)


def test_a_column_of_mostly_words_is_mentioned_and_can_be_mended():
    text = "day,rain,depth\n1,M,7\n2,M,8\n3,5,9"
    assert "Passed over 'rain'" in notes(text)
    assert values(text, missing="m") == ([3], [5])


@pytest.mark.parametrize("count", [1, 40])
@pytest.mark.parametrize(
    "code",
    [
        "-99",
        "-99.99",
        "-999.0",
        "-9999",
        "9999",
        "999.9",
        "1e20",
        "-7999",
        "9.96921e36",
        "-3.4e38",
        "-32768",
    ],
)
def test_codes_are_left_out(code, count):
    text = column(*[code] * count, *LEVELS)
    table = read_table(text)
    assert [float(each) for each in table.missing] == [float(code)]
    assert table.pairs().y.tolist() == list(map(float, LEVELS))
    assert "to mean no value" in notes(text)
    assert len(values(text, missing=[])[1]) == count + len(LEVELS)


@pytest.mark.parametrize(
    "numbers",
    [
        [*range(0, 2000, 37), 999, 999],
        [*range(900, 1000)],
        [*range(-99, 50)],
        [*range(0, 99), 99, 99],
        [*range(-1, 20)] * 3,
        [10.0**power for power in range(10, 30)],
        [4.99, 9.99, 19.99, 14.99, 24.99, 99.99, 99.99],
    ],
)
def test_true_values_that_look_like_codes_are_kept(numbers):
    table = read_table(column(*map(str, numbers)))
    assert (table.missing, table.pairs().y.tolist()) == ((), numbers)


def test_random_measurements_are_never_taken_for_codes():
    rng = np.random.default_rng(0)
    for scale in (30, 100, 300, 1000):
        for numbers in (rng.normal(0, scale, 2000), rng.exponential(scale, 2000)):
            assert read_table(column(*map(str, numbers.round()))).missing == ()


@pytest.mark.parametrize("cells", [["99"], ["-1"] * 3])
def test_a_doubtful_code_is_kept_with_a_note(cells):
    text = column(*LEVELS, *cells)
    assert values(text)[1][-1] == float(cells[0])
    assert f"add {cells[0]} to the missing codes" in notes(text)


@pytest.mark.parametrize("missing", ["-1, 7", "-1 7", "-1;7.0", ["-1.0", "7"]])
def test_given_codes_match_by_value(missing):
    assert values(column("-1", "7.00", "-999", "3"), missing=missing)[1] == [-999, 3]
    assert values(workbook(Data=[["x", "y"], [1, -1], [2, 5]]), missing=missing)[1] == [5]


def test_the_command_takes_the_header_row_and_the_codes(tmp_path, capsys):
    path = tmp_path / "levels.csv"
    path.write_text("day,level\n" + column("-5", "M", *LEVELS, delimiter=","))
    main(["fit", str(path), "--json", "--header-row", "1", "--missing=-5,M"])
    result = json.loads(capsys.readouterr().out)
    assert (result["y"], result["points"]) == ("level", len(LEVELS))

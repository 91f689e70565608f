import numpy as np
import pytest

from bftcore.tables import read_table

from .checks import column, notes, refusal, values


@pytest.mark.parametrize(
    "cell",
    [
        *("-1234567.5", "-1,234,567.5", "-1.234.567,5", "-1 234 567,5", "-1\xa0234\u202f567.5"),
        *("-1'234'567.5", "-1’234’567,5", "−1234567.5", "-12,34,567.5", "(1,234,567.50)"),
        *("1234567.5-", "-$1,234,567.5", "-1.234.567,5 €", "-1,2345675E6", "-1.2345675D+06"),
        *('="-1234567.5"', "－１２３４５６７．５"),
    ],
)
def test_spellings_of_a_number(cell):
    assert values(column(cell, "7"))[1] == [-1234567.5, 7]


@pytest.mark.parametrize(("delimiter", "mark"), [",.", ";,", " ."])
def test_floats_round_trip(delimiter, mark):
    rng = np.random.default_rng(0)
    numbers = (rng.normal(size=2000) * 10.0 ** rng.integers(-300, 300, 2000)).tolist()
    cells = [repr(number).replace(".", mark) for number in numbers]
    assert values(column(*cells, delimiter=delimiter))[1] == numbers


@pytest.mark.parametrize(
    ("text", "with_point", "with_comma"),
    [
        (column("1,234", "12,500"), [1234, 12500], [1.234, 12.5]),
        (column('"1,234"', "12", delimiter=","), [1234, 12], [1.234, 12]),
        (column("1.234", "12.500", delimiter=";"), [1.234, 12.5], [1234, 12500]),
        (column("1.234", "987"), [1.234, 987], [1234, 987]),
        (column("1.5", "2,5"), [1.5], [2.5]),
    ],
)
def test_a_doubtful_mark_needs_the_option(text, with_point, with_comma):
    message = refusal(text)
    assert "on line 2" in message
    assert "set the decimal mark to '.' or ','" in message
    assert values(text, decimal=".")[1] == with_point
    assert values(text, decimal=",")[1] == with_comma


def test_other_cells_settle_the_mark():
    assert values(column("1,234", "0,125"))[1] == [1.234, 0.125]
    assert values(column("1,234", "1,000,000"))[1] == [1234, 1e6]
    assert values(column("1.234", "1.000.000"))[1] == [1234, 1e6]
    assert values("x;y\n0,5;1,234\n1,5;2,345")[1] == [1.234, 2.345]
    assert values("x\ty\n0.5\t1,234\n1.5\t2,345")[1] == [1234, 2345]
    assert values(column("1.234", "987", delimiter=","))[1] == [1.234, 987]


def test_doubt_in_another_column_does_no_harm():
    assert values("a;b;c;d\n1;2;1,234;01/02/2024\n3;4;2,345;03/04/2024") == ([1, 3], [2, 4])


def test_units():
    assert values(column("12.5%", "7 %"))[1] == [12.5, 7]
    assert "mixes '12%' on line 2 with '0.5' on line 3" in refusal(column("12%", "0.5"))
    assert "one unit" in refusal(column("$12", "€5"))


def test_skipped_rows_are_counted_by_reason():
    bad = ["", "N/A", "1_0", "1 2", "-inf", "1e999"]
    pairs = read_table(column("1", *bad, "2", "3", "4")).pairs()
    assert (pairs.y.tolist(), pairs.skipped) == ([1, 2, 3, 4], 6)
    assert pairs.notes == (
        "Skipped 2 rows where 'y' is missing, first on line 3.",
        "Skipped 2 rows where 'y' is not a number, first '1_0' on line 5.",
        "Skipped 2 rows where 'y' is not finite, first '-inf' on line 7.",
    )


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-07-02", "2024/7/2", "02.07.2024", "2/7/24", "2 Jul 2024", "02-JUL-24"),
        *("July 2nd, 2024", "Tue, 2 July 2024", "2024年7月2日", "2024-07-02T00:00:00.000Z"),
        *("2024-07-02 05:30+05:30", "2024/07/01 23:30:00 -0030", "2/7/2024 12:00 AM"),
        "2024-07-01 24:00",
    ],
)
def test_spellings_of_a_date(cell):
    pairs = read_table(f"day;y\n{cell};1\n2023-01-01;2", date_order="dmy").pairs()
    assert (pairs.x.tolist(), pairs.x_label) == ([2024.5, 2023], "day (year)")
    assert "decimal years" in pairs.notes[0]


@pytest.mark.parametrize("cell", ["2024-01", "Jan 2024", "01/2024", "20240101"])
def test_months_and_compact_dates(cell):
    assert values(f"date,y\n{cell},1")[0] == [2024]


def test_times_between_spaces():
    assert values("when y\n2023-07-02 12:00:00 1\n1900-01-01 00:00:00 2")[0] == [2023.5, 1900]


def test_date_order():
    text = "day,y\n01/01/2024,1\n02/07/2024,2"
    message = refusal(text)
    assert "'02/07/2024' on line 3" in message
    assert "set the date order" in message
    assert values(text, date_order="dmy")[0] == [2024, 2024.5]
    assert values(text, date_order="mdy")[0] == [2024, 2024 + 37 / 366]
    assert values(text + "\n13/01/2024,3")[0][1] == 2024.5
    assert values(text + "\n01/13/2024,3")[0][1] == 2024 + 37 / 366
    assert "mixes" in refusal(text + "\n13/01/2024,3\n01/13/2024,4")


def test_an_impossible_date_is_skipped():
    assert "not a date, first '2023-02-29' on line 2" in notes("d,y\n2023-02-29,1\n2024-02-29,2")


def test_day_counts_stay_numbers_with_a_note():
    text = "date,y\n45296,1\n45339,2"
    assert values(text)[0] == [45296, 45339]
    assert "format the cells as dates" in notes(text)
